"""The flush test, the quality indices, the method and Modelflow, as a user meets them."""

from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton

from coviewer.analysis.estimators.long_interval import LongIntervalFit
from coviewer.review.open_review import open_state
from tests.gui.conftest import simulated, simulated_state
from tests.gui.driver import LEFT

PANELS = ("flush_test", "quality", "method", "agreement", "haemodynamics")


def enter(user, field, text):
    field.setFocus()
    field.selectAll()
    user.press("Backspace")
    user.type(text)
    user.press("Return")


def test_the_panels_give_way_to_a_notice_when_blind_or_empty(steady):
    panels = [steady.window.panels.show(name) for name in PANELS]
    steady.workspace.state.set_blind(True)
    steady.settle()
    assert {each.notice.text() for each in panels} == {"This is hidden in blind mode."}
    assert not any(each.body.isVisible() for each in panels)
    assert not panels[1].lane.isVisible()
    steady.window.show_review(None)
    steady.settle()
    assert {each.notice.text() for each in panels} == {"Open a recording first."}


def test_a_panel_closes_by_a_button_that_can_be_seen(steady):
    steady.window.panels.show("quality")
    steady.settle()
    button = steady.window.findChild(QAbstractButton, "qt_dockwidget_closebutton")
    picture = button.grab().toImage()
    assert picture.pixel(button.rect().center()) != picture.pixel(0, 0)
    QTest.mouseClick(button, LEFT)
    assert not steady.window.panels.shown


def test_a_selected_flush_is_placed_on_gardners_chart(drive):
    user = drive(simulated_state("resonance", hours=None))
    panel = user.window.panels.show("flush_test")
    assert panel.notice.text().startswith("Select a flush")
    seen = {}
    for flush in [each for each in user.result.episodes.rows if each.kind == "flush"][:2]:
        user.workspace.select_episode(flush, frame=True)
        user.qtbot.waitUntil(lambda: panel.test is not None and panel.verdict.text() not in seen)
        seen[panel.verdict.text()] = panel.test
        assert f"{panel.test.natural_hz:.1f} Hz" in panel.values.text()
        (x,), (y,) = panel.chart.getPlotItem().items[-1].getData()
        assert (x, y) == (panel.test.natural_hz, panel.test.damping_coefficient)
    assert list(seen) == ["Adequate", "Underdamped"]


def test_a_span_that_is_no_flush_cannot_tell_and_says_why(steady):
    panel = steady.window.panels.show("flush_test")
    steady.settle()
    steady.drag(2, 5)
    steady.press("1")
    steady.qtbot.waitUntil(lambda: panel.verdict.text() == "Cannot tell")
    assert "No plateau" in panel.reason.text()
    assert not panel.values.isVisible()


def test_a_dragged_threshold_redraws_at_once_and_is_one_step_of_undo(drive):
    user = drive(simulated_state("atrial-fibrillation", hours=0.25))
    panel = user.window.panels.show("quality")
    user.settle()
    slider, history = panel.sliders["min_abpsqi"].slider, user.workspace.state.history
    good, kept, error = user.result.verdicts.good.sum(), panel.kept.text(), panel.error.text()
    trend, middle = user.result.trend.co_l_min, slider.height() // 2

    QTest.mousePress(slider, LEFT, pos=QPoint(6, middle))
    for share in (0.4, 0.7, 0.93):
        QTest.mouseMove(slider, QPoint(round(share * slider.width()), middle))
    user.settle()
    previewed = user.result.verdicts.good.sum()
    assert previewed < good
    assert not np.array_equal(user.result.trend.co_l_min, trend, equal_nan=True)
    assert panel.kept.text() != kept
    assert panel.error.text() != error
    assert not history.undoable

    QTest.mouseRelease(slider, LEFT, pos=QPoint(round(0.93 * slider.width()), middle))
    assert len(history.undoable) == 1
    assert user.decisions.settings.min_abpsqi == slider.value() / 100
    assert user.result.verdicts.good.sum() == previewed
    user.press("Ctrl+Z")
    user.settle()
    assert (slider.value(), panel.kept.text()) == (0, kept)


def test_the_indices_are_traced_without_an_ecg_until_the_panel_closes(drive):
    recording = simulated("steady", 0.1).recording
    user = drive(open_state(replace(recording, channels=(recording.abp,)), None, "A"))
    panel = user.window.panels.show("quality")
    user.click_button("wSQI", panel)
    assert panel.no_ecg.isVisible()
    assert panel.lane.names == ["abpsqi", "hrsqi", "fused_rate_bpm"]
    user.look_at(0, 360)
    assert not panel.lane.grab().isNull()
    assert "ABPSQI 1.00   HRSQI 1.00   Fused rate" in panel.lane.describe(100)
    user.window.panels.hide("quality")
    assert not panel.lane.isVisible()


def test_a_typed_limit_rejects_beats_until_the_published_limits_are_put_back(steady):
    panel = steady.window.panels.show("quality")
    steady.choose(panel.form.controls["quality"], "jsqi")
    enter(steady, panel.form.controls["max_systolic_mmhg"], "80,5")
    assert steady.decisions.settings.limits.max_systolic_mmhg == 80.5
    assert not steady.result.verdicts.good.any()
    steady.click_button("Published limits", panel)
    assert steady.result.verdicts.good.mean() > 0.9


def test_an_altered_preset_says_so_and_can_be_restored(steady):
    panel = steady.window.panels.show("method")
    assert not panel.altered.isVisible()
    enter(steady, panel.form.controls["window_s"], "3")
    steady.choose(panel.form.controls["average"], "median")
    steady.settle()
    assert (steady.result.settings.window_s, steady.result.settings.average) == (180, "median")
    assert "2 settings changed" in panel.altered.text()
    steady.click_button("Restore the preset", panel)
    steady.settle()
    assert panel.form.controls["window_s"].text() == "1"
    assert not panel.altered.isVisible()


def test_a_bad_number_is_refused_in_the_forms_own_unit(steady):
    field = steady.window.panels.show("method").form.controls["window_s"]
    for text in ("9", "long", "nan", ""):
        enter(steady, field, text)
        assert steady.window.warning.message.text().endswith("to 7 min.")
        assert field.text() == "1"
    assert not steady.workspace.state.history.undoable


def test_long_interval_shows_its_fit_at_the_cursor_or_why_it_has_none(steady):
    panel = steady.window.panels.show("method")
    response = panel.response
    steady.choose(panel.form.controls["estimator"], "long-interval")
    steady.settle()
    steady.qtbot.waitUntil(lambda: "the fit needs 120 s" in response.words.text())
    assert not response.plot.isVisible()
    steady.workspace.go_to(350)
    steady.qtbot.waitUntil(lambda: isinstance(response.fit, LongIntervalFit))
    fit = response.fit
    assert response.words.text().startswith(f"τ = {fit.tau_s:.2f} s at 0:06:00")
    assert fit.mean_mmhg / fit.tau_s == pytest.approx(steady.result.trend.uncalibrated[-1])


def test_modelflow_asks_for_the_patient_and_draws_a_flow_whose_mean_is_the_output(steady):
    steady.choose_in_menu("Estimator", "Modelflow")
    assert steady.window.panels.is_shown("haemodynamics")
    panel, lane = (
        steady.window.panels.show("haemodynamics"),
        steady.window.modelflow.lane,
    )
    steady.settle()
    assert panel.remark.text() == "Modelflow needs the patient's age and sex."
    assert "age and sex" in lane.message

    enter(steady, panel.form.controls["age"], "60")
    steady.choose(panel.form.controls["sex"], "female")
    steady.settle()
    steady.look_at(130, 40)
    assert lane.is_in_l_min
    assert np.nanmean(lane.flow) == pytest.approx(steady.result.trend.co_l_min[2], rel=0.05)

    steady.workspace.edit("Remove references", lambda: replace(steady.decisions, references=()))
    assert not lane.is_in_l_min
    assert "L/min" not in lane.describe(140)
    steady.choose_in_menu("Estimator", "Herd")
    assert not lane.isVisible()


def test_new_limits_on_a_long_record_are_applied_in_the_background(steady, monkeypatch):
    monkeypatch.setattr("coviewer.gui.model.document.MANY_BEATS", 100)
    steady.workspace.configure("Limit", quality="jsqi", max_systolic_mmhg=80)
    assert steady.result is None
    steady.settle()
    assert not steady.result.verdicts.good.any()
