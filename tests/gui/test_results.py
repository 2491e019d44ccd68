"""Periods, events and the tables of results, by keys and mouse."""

import io
import re

import pandas as pd
from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication
from pytest import approx

from coviewer import Review
from coviewer.recording import open_recording
from coviewer.review.open_review import open_state
from tests.review.generated import recording


def answer(user, *texts):
    """Type into a dialog's fields in turn. None leaves a field as it is."""
    for text in texts:
        if text is not None:
            user.type(text)
        user.press("Tab")
    user.dialog.accept()
    user.reactivate()
    user.settle()


def shown(grid):
    """By the column's title, and then the row's."""
    model = grid.model()

    def titles(count, side):
        return [" ".join(model.headerData(place, side).split()) for place in range(count)]

    rows = titles(model.rowCount(), Qt.Orientation.Vertical)
    return {
        title: {name: model.index(row, column).data() for row, name in enumerate(rows)}
        for column, title in enumerate(titles(model.columnCount(), Qt.Orientation.Horizontal))
    }


def open_tab(user, place):
    panel = user.window.panels.show("results")
    panel.tabs.setCurrentIndex(place)
    user.settle()
    user.settle()
    return panel


def test_two_periods_are_marked_compared_exported_and_read_back(drive, data, tmp_path):
    state = open_state(open_recording(data / "surgery" / "flotrac1"), None, "A")
    review, user = Review(state), drive(state)
    review.load_references(data / "surgery" / "flotrac1-reference.csv")
    user.look_at(0, 1200)
    on_trend = user.window.panes.trend, Qt.KeyboardModifier.ShiftModifier
    for drag, name in (((30, 270), None), ((700, 400, *on_trend), "=1+1")):
        user.drag(*drag)
        user.settle()
        on_card = user.window.span_statistics.means.text()
        user.press("P")
        answer(user, name)
    assert user.window.panels.is_shown("results")
    panel, periods = open_tab(user, 0), review.periods
    _, first, second = periods.itertuples()
    assert (second.start_s, second.end_s) == (approx(400, abs=3), approx(700, abs=3))
    assert on_card.startswith(
        f"{second.systolic_mmhg:.0f}/{second.diastolic_mmhg:.0f} ({second.mean_mmhg:.0f}) mmHg"
    )
    table = shown(panel.periods)
    assert list(table) == ["whole record", "Baseline", "=1+1"]
    change_mmhg = second.mean_mmhg - first.mean_mmhg
    assert change_mmhg > 10
    assert table["=1+1"]["Mean, mmHg"] == f"{second.mean_mmhg:.1f} (+{change_mmhg:.1f})"
    assert table["Baseline"]["CO, L/min"] == f"{first.co_l_min:.2f}"
    assert table["=1+1"]["Under 65 mmHg, s"] == f"{second.hypotension_s:.0f}"

    user.click_cell(panel.periods, 3, 1)
    assert user.workspace.selection.span_s == (first.start_s, first.end_s)
    user.press("Ctrl+C")
    text, mark = QApplication.clipboard().text(), QLocale.system().decimalPoint()
    pasted = pd.read_csv(io.StringIO(text), sep="\t", decimal=mark)
    assert (pasted.name[2], list(pasted.mean_mmhg)) == ("'=1+1", approx(list(periods.mean_mmhg)))

    user.press("Ctrl+E")
    user.give_file(tmp_path / "results.xlsx")
    user.settle()
    book = pd.read_excel(tmp_path / "results.xlsx", sheet_name=None)
    assert list(book["periods"].name) == list(table)
    for name in ("periods", "minutes"):
        numbers = getattr(review, name).select_dtypes("number")
        pd.testing.assert_frame_equal(book[name][list(numbers)], numbers, check_dtype=False)
    minutes = shown(open_tab(user, 1).minutes)["Systolic mmHg"]
    assert list(minutes.values()) == [f"{each:.1f}" for each in book["minutes"].systolic_mmhg]
    raw = shown(open_tab(user, 3).cleaning)["Raw"]
    assert raw["Under 65 mmHg, s"] == f"{periods.raw_hypotension_s[0]:.0f}"


def test_events_are_named_visited_renamed_removed_and_undone(steady):
    def add(text):
        steady.press("Ctrl+B")
        answer(steady, text)

    for start_s, text in ((195, "<b>later</b> & more"), (45, "earlier")):
        steady.look_at(start_s)
        add(text)
    steady.press("J")
    assert steady.workspace.viewport.centre_s == 200
    steady.press("J")
    assert steady.workspace.viewport.centre_s == 50
    add("first")
    assert [each.text for each in steady.decisions.events] == ["first", "<b>later</b> & more"]
    steady.choose_in_menu("Go to an event", "0:03:20   <b>later</b> && more")
    steady.press("Ctrl+Shift+B", "Ctrl+Shift+B")
    assert [each.text for each in steady.decisions.events] == ["first"]
    steady.press("Ctrl+Z", "Home", "Shift+J")
    assert steady.workspace.viewport.centre_s == 200


def test_periods_are_laid_around_loaded_events_and_changed_and_removed(steady, tmp_path):
    (tmp_path / "chart.csv").write_text("time_s,event\n100,bolus\n200,turned\n")
    bare = steady.window.panes.trend.grab().toImage()
    steady.run("load-events")
    steady.give_file(tmp_path / "chart.csv")
    assert steady.window.panes.trend.grab().toImage() != bare
    events = open_tab(steady, 2).events.table
    steady.click_cell(events, 0, 0, double=True)
    steady.type("2:00")
    steady.press("Return")
    steady.settle()
    steady.run("periods-around")
    answer(steady, "bol", "1", "30 s")
    assert "Give its unit" in steady.dialog.refusal.text()
    steady.press("Shift+Tab", "Shift+Tab")
    answer(steady, "1 min")
    assert [each[:3] for each in steady.decisions.periods] == [
        (60 * 250, 120 * 250, "before bolus"),
        (120 * 250, 150 * 250, "after bolus"),
    ]
    panel = open_tab(steady, 0)
    steady.click_cell(panel.periods, 0, 2)
    steady.click_button("Change…", panel)
    answer(steady, "later", None, "3:00")
    steady.settle()
    assert shown(panel.periods)["later"]["For"] == "60 s"
    steady.click_button("Remove", panel)
    assert [each.name for each in steady.decisions.periods] == ["before bolus"]
    steady.press("Ctrl+Z", "Ctrl+Z")
    assert steady.decisions.periods[1].name == "after bolus"


def test_blind_mode_gives_away_neither_output_nor_the_rules(real):
    review, card = Review(real.workspace.state), real.window.span_statistics
    review.configure(calibration="population", quality="jsqi", max_systolic_jump_mmhg=4)
    panel = open_tab(real, 0)
    real.look_at(100, 100)
    real.press("Ctrl+A")
    real.settle()
    assert re.fullmatch(r"CO [\d.]+ L/min, \d\d% counted", card.details.text())
    real.run("blind")
    real.settle()
    assert card.details.text() == "100% counted"
    assert not panel.body.isVisible()
    assert not real.window.commands["export-results"].isEnabled()


def test_the_tables_follow_a_slow_estimator_and_another_record(steady):
    review, panel = Review(steady.workspace.state), open_tab(steady, 0)
    review.add_period("first", 0, 120)
    review.configure(estimator="parlikar")
    open_tab(steady, 0)
    assert shown(panel.periods)["first"]["CO, L/min"] == f"{review.periods.co_l_min[1]:.2f}"
    steady.window.show_review(open_state(recording(), None, "A"))
    assert "first" not in shown(panel.periods)
    open_tab(steady, 0)
    assert shown(panel.periods)["whole record"]["For"] == "5 min"
