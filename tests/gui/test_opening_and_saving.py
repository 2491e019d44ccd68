import errno
import sys
import threading

import numpy as np
import pytest
from PySide6.QtCore import QMimeData, QPointF, Qt, QUrl
from PySide6.QtGui import QDragEnterEvent, QDropEvent
from PySide6.QtWidgets import QApplication, QComboBox

import coviewer
from coviewer.folders import user_folder
from coviewer.gui import crashes
from coviewer.gui.model.preferences import recent_files
from coviewer.gui.shell import open_recording as opening
from coviewer.review.storage import durable
from coviewer.simulation import write_simulation
from tests.gui.conftest import simulated, simulated_state
from tests.gui.driver import LEFT, PLAIN, Driver
from tests.systems import IS_WINDOWS


@pytest.fixture
def record(tmp_path):
    write_simulation(simulated("steady", 0.1), tmp_path / "patient")
    return tmp_path / "patient.hea"


def opened(drive, path):
    user = drive()
    opening.open_path(user.window, path)
    user.settle()
    return user


def test_a_dropped_recording_opens_and_merely_looking_leaves_no_file(drive, record):
    files, user, dropped = set(record.parent.iterdir()), drive(), QMimeData()
    dropped.setUrls([QUrl.fromLocalFile(record.with_suffix(".dat")), QUrl.fromLocalFile(record)])
    for kind in (QDragEnterEvent, QDropEvent):
        event = kind(QPointF(300, 300), Qt.DropAction.CopyAction, dropped, LEFT, PLAIN)
        QApplication.sendEvent(user.window, event)
    user.settle()
    assert user.window.windowTitle() == "patient (simulated) – coviewer"
    assert recent_files() == [record]
    user.press("PgDown", "Ctrl+W")
    assert set(record.parent.iterdir()) == files


def test_an_unreadable_file_is_explained_and_the_open_review_stays(steady, tmp_path):
    name = "&lt;junk.edf" if IS_WINDOWS else "<b>junk.edf"
    (tmp_path / name).write_bytes(b"\x00junk" * 99)
    opening.open_path(steady.window, tmp_path / name)
    steady.settle()
    assert name in steady.window.warning.message.text()
    assert steady.window.warning.message.textFormat() == Qt.TextFormat.PlainText
    assert len(steady.result.beats)


def test_doubt_about_rate_and_channel_is_asked_once(drive, tmp_path):
    pressure, table = simulated("steady", 0.1).recording.abp.read(0, 5000), tmp_path / "two.csv"
    np.savetxt(table, np.c_[pressure / 4, pressure], "%.1f", ",", header="ABP,ART", comments="")
    user = opened(drive, table)
    for answer in ("125", "ART"):
        user.dialog.findChild(QComboBox).setCurrentText(answer)
        user.click_button("Open")
        user.settle()
    user.run("close")
    opening.open_path(user.window, table)
    user.settle()
    assert (user.result.recording.abp.name, user.result.beats.fs_hz) == ("ART", 125)


def test_a_second_window_on_one_review_is_read_only(drive, record):
    first = opened(drive, record)
    first.press(".", "B")
    second = opened(drive, record)
    assert second.decisions == first.decisions
    second.press(".", "U")
    assert second.decisions == first.decisions
    assert "read-only" in second.window.warning.message.text()
    assert "Read-only" in second.window.toolbar.saving.text()
    second.click_button("Save elsewhere…")
    second.dialog.reject()


def test_the_view_is_saved_with_the_edits_and_not_only_on_closing(drive, record):
    first = opened(drive, record)
    first.press("End", ".", "B", "Ctrl+S")
    first.settle()
    assert opened(drive, record).workspace.viewport.start_s == first.workspace.viewport.start_s


def test_a_full_disk_warns_keeps_the_work_and_offers_another_place(drive, record, monkeypatch):
    user, replace_whole = opened(drive, record), durable.replace_whole

    def full_for_the_review(path, *content):
        if path.name.endswith(".review.h5"):
            raise OSError(errno.ENOSPC, "No space left on device")
        return replace_whole(path, *content)

    monkeypatch.setattr(durable, "replace_whole", full_for_the_review)
    user.press(".", "B", "Ctrl+S")
    user.settle()
    assert "full" in user.window.warning.message.text()
    assert "Not saved" in user.window.toolbar.saving.text()
    user.click_button("Save elsewhere…")
    user.give_file(record.with_name("elsewhere.h5"))
    assert not user.window.warning.isVisible()
    user.run("close")
    with coviewer.open_review(record, record.with_name("elsewhere.h5")) as review:
        assert (review.beats.reviewer_verdict == "bad").sum() == 1


def test_quitting_while_analysing_keeps_the_edit_and_leaves_no_thread(drive, tmp_path):
    threads = threading.active_count()
    user = drive(simulated_state("steady", 1, tmp_path / "r.h5"), settle=False)
    user.workspace.configure("Another detector", detector="slope-sum")
    assert user.result is None
    assert user.window.close()
    assert threading.active_count() <= threads
    state = simulated_state("steady", 1, tmp_path / "r.h5")
    assert state.decisions.settings.detector == "slope-sum"
    state.close()


def test_a_late_result_of_a_slow_estimator_is_not_drawn(steady):
    steady.choose(steady.window.toolbar.methods["estimator"], "long-interval")
    steady.press("Ctrl+Z", "Ctrl+Y", "Ctrl+Z")
    steady.choose(steady.window.toolbar.methods["estimator"], "parlikar")
    steady.settle()
    fresh = simulated_state().what_if(estimator="parlikar")
    np.testing.assert_array_equal(steady.result.trend.co_l_min, fresh.trend.co_l_min)
    assert "→" in steady.window.sidebar.readout.change.text()


def test_an_unexpected_error_is_shown_and_logged_and_the_work_stays(steady, monkeypatch):
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    crashes.report_unexpected_errors(steady.window)
    steady.press(".", "B")
    monkeypatch.setattr("coviewer.review.editing.set_verdict", lambda *_: 1 / 0)
    steady.press("G")
    steady.settle()
    assert "ZeroDivisionError" in steady.dialog.text()
    assert "ZeroDivisionError" in (user_folder("log") / "errors.log").read_text("utf-8")
    steady.dialog.close()
    assert [span.verdict for span in steady.decisions.verdicts] == ["bad"]


def test_the_demo_opens_on_its_damping_and_one_key_shows_what_that_does(drive):
    user = drive()
    user.run("open-demo")
    user.settle()
    assert user.workspace.selection.episode.kind == "damping"
    error = user.result.trend.pairs.held_out.rms_percent
    user.press("Del")
    assert user.result.trend.pairs.held_out.rms_percent > 2 * error
    assert "error" in user.window.sidebar.readout.change.text()


def test_a_script_and_its_window_share_one_review(qtbot, record):
    review = coviewer.open_review(record)
    window = coviewer.show(review, at_s=100, span_s=20, block=False)
    user = Driver(qtbot, window)
    user.settle()
    assert (user.workspace.viewport.start_s, user.workspace.viewport.span_s) == (100, 20)
    review.add_reference(120, 5.0)
    assert window.sidebar.readout.figures.reading.flows[0].unit == "L/min"
    user.press(".", "B")
    assert window.close()
    assert (review.beats.reviewer_verdict == "bad").sum() == 1
    assert review.undo()


def test_the_layout_is_remembered_and_can_be_reset(qtbot, record):
    review = coviewer.open_review(record)
    window = coviewer.show(review, block=False)
    window.commands.run("panel-method")
    window.close()
    window = coviewer.show(review, block=False)
    assert window.panels.shown == ["method"]
    window.commands.run("reset-layout")
    assert window.panels.shown == []
    window.close()
