"""Blind mode, the audit trail, other reviewers' lanes, and labels that come and go."""

import threading
from dataclasses import replace

import pandas as pd
import pytest
from PySide6.QtCore import Qt

import coviewer
from coviewer.gui.features.datasets import export_dialog as exporting
from coviewer.gui.features.labelling.beat_card import SpanCard
from coviewer.gui.shell import open_recording as opening
from coviewer.review.open_review import open_state
from coviewer.review.result import compute_result
from tests.gui.team import cells, sign_in, tick
from tests.study.records import judge_beats, pulses, write_record


@pytest.fixture
def record(tmp_path):
    """The reviewer <b> has been through it, and calls the beats at 3 and 4 s bad."""
    record = write_record(tmp_path / "study", "bed", pulses(40))
    with coviewer.open_review(record, record.with_name("theirs.h5"), "<b>") as review:
        judge_beats(review, 3, 4, "bad")
        review.mark_reviewed(0, 40)
    return record


@pytest.fixture
def user(drive, record):
    user = drive()
    sign_in(user, "=1+1")
    opening.open_path(user.window, record)
    user.settle()
    return user


def test_a_blind_window_looks_the_same_whatever_the_algorithm_thinks(real, drive):
    analysis = real.result.analysis
    assert analysis.detection.events
    assert analysis.flags.any()
    detection = replace(analysis.detection, events=())
    content = open_state(real.result.recording, None, "A")
    analysis = replace(analysis, detection=detection, flags=analysis.flags * 0)
    content.adopt(compute_result(content.recording, content.decisions, analysis))
    other = drive(content)
    assert other.result.verdicts.good.all()
    pictures = []
    for each in (real, other):
        each.window.activateWindow()
        each.run("blind")
        each.look_at(0, 30)
        pictures.append([])
        for key in ("N", "E", ".", "B", "1", "W"):
            each.click(9.0)
            each.press(key)
            each.settle()
            pictures[-1].append(each.window.centralWidget().grab().toImage())
    assert [one == two for one, two in zip(*pictures, strict=True)] == [True] * 6


def test_the_audit_trail_leads_to_an_edit_and_keeps_the_algorithm_from_the_blind(real):
    panel = real.window.panels.show("audit")
    real.press("N", "Return")
    real.look_at(200)
    real.press("Esc", "M", "PgDown", "M", "Home")
    real.settle()
    assert cells(panel.table)[0][1:] == ["A", "Mark 10 s as reviewed", "reviewer"]
    assert cells(panel.table)[2][2].startswith("Decide on")
    real.click_cell(panel.table, 0)
    assert real.workspace.selection.span_s == (210, 220)
    assert real.workspace.viewport.shows(215)
    real.run("blind")
    real.press("M", *["Ctrl+Z"] * 3)
    real.settle()
    assert [row[2] for row in cells(panel.table)] == ["Turn blind mode on", "Start the review"]


def test_another_review_is_offered_compared_and_hidden_in_blind_mode(user):
    panel, comparison = user.window.panels.show("reviewers"), user.window.raters.comparison
    user.settle()
    assert cells(panel.reviews) == [["<b>", "40 s"]]
    tick(user, panel.reviews, 0)
    assert comparison.lanes.describe(3.5).endswith("<b>: bad")
    user.drag(3.3, 4.5)
    user.press("B", "Esc", "M")
    user.settle()
    assert cells(panel.figures.pairs)[0][2:] == ["100.0%", "1.00"]
    assert "&lt;b&gt;" in panel.figures.pairs.model().index(0, 0).data(Qt.ItemDataRole.ToolTipRole)
    user.run("blind")
    user.settle()
    assert not comparison.lanes.isVisible()
    assert not panel.reviews.isVisible()
    assert not user.window.commands["adjudicate"].isEnabled()


def test_an_adjudicator_may_overrule_both(user, record):
    user.press("M")
    user.run("load-review")
    user.give_file(record.with_name("theirs.h5"))
    user.settle()
    user.run("adjudicate")
    user.settle()
    user.settle()
    bar = user.window.raters.adjudicator
    assert bar.count.text() == "1 of 1 left"
    user.press("End", "F6")
    assert bar.count.text() == "1 of 1 left"
    user.press("D", "U", "K")
    assert bar.count.text() == "All 1 decided"
    assert [each[2:4] for each in user.decisions.verdicts] == [("uncertain", "adjudication")]


def test_imported_labels_wait_in_the_queue_and_a_formula_is_exported_as_text(user, tmp_path):
    (tmp_path / "model.csv").write_text("kind,start_s,end_s,note\nflush,20,24,=1+1\n")
    user.run("import-labels")
    user.give_file(tmp_path / "model.csv")
    user.settle()
    user.press("N")
    assert user.workspace.selection.episode[:6] == (
        2500,
        3000,
        "flush",
        "proposed",
        "import",
        "=1+1",
    )
    (tmp_path / "out").mkdir()
    user.run("export-labels")
    user.click_button("Export…")
    user.give_file(tmp_path / "out")
    user.settle()
    table = pd.read_csv(tmp_path / "out/bed/episodes.csv")
    assert [*table.note, *table.reviewer] == ["'=1+1"] * 2
    assert "no label is confirmed" in user.window.hint.message.text()


def test_the_dialog_refuses_an_unknown_channel_and_exports_a_known_one(user, tmp_path):
    user.run("export-labels")
    form = user.dialog.findChild(exporting.ExportForm)
    user.choose(form.format, "dataset")
    user.choose(form.stratify, "artifact")
    form.channels.setText("abp, CVP")
    user.click_button("Export…")
    assert "no channel 'CVP'" in user.dialog.refusal.text()
    form.channels.setText("abp")
    user.click_button("Export…")
    user.give_file(tmp_path / "set.h5")
    user.settle()
    card = (tmp_path / "set.card.md").read_text("utf-8")
    assert "Other channels: abp." in card and "stratified by artifact" in card


def test_a_cancelled_export_leaves_nothing(user, tmp_path, monkeypatch):
    go_on, export = threading.Event(), exporting.export_reviews
    monkeypatch.setattr(
        exporting, "export_reviews", lambda *a, **k: go_on.wait() and export(*a, **k)
    )
    (tmp_path / "out").mkdir()
    user.run("export-labels")
    user.choose(user.dialog.findChild(exporting.ExportForm).format, "edf")
    user.click_button("Export…")
    user.give_file(tmp_path / "out")
    user.click_button("Cancel")
    go_on.set()
    user.workspace.tasks.wait_for("export")
    assert not list((tmp_path / "out").iterdir())


def test_a_span_counts_the_beats_that_a_verdict_would_reach(steady):
    onsets_s = steady.result.beats.onset_s
    steady.drag(onsets_s[2] - 0.03, onsets_s[5] + 0.03)
    steady.press("B")
    steady.settle()
    assert steady.workspace.state.history.log[-1].title == "Mark 3 beats bad"
    assert steady.window.findChild(SpanCard).summary.text().startswith("3 beats; no good beat")
