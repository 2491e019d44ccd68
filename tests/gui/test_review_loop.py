"""The main job on a real record: see, correct, recompute, save and resume."""

import hashlib
import threading

import h5py
import numpy as np
import pytest

import coviewer
from coviewer.gui.model import queue as queue_model
from coviewer.gui.shell import open_recording as opening


def digest(record):
    files = sorted(path for path in record.parent.iterdir() if path.suffix in (".hea", ".dat"))
    return [hashlib.sha256(path.read_bytes()).hexdigest() for path in files]


def test_the_whole_loop_on_three_hours_of_an_icu_patient(drive, icu_record):
    before = digest(icu_record)
    user = drive()
    user.press("Ctrl+O")
    user.give_file(icu_record.with_suffix(".hea"))
    user.settle()
    window, viewport, readout = user.window, user.workspace.viewport, user.window.sidebar.readout
    assert "83404654_0018" in window.windowTitle()
    assert readout.figures.reading.flows[0].unit == "% from its median"

    # A reference, typed at the cursor, turns the trend into L/min.
    user.press("Ctrl+G")
    user.type("6 min")
    user.press("Return")
    user.reactivate()
    assert viewport.centre_s == 360
    user.press("T")
    user.type("5,1")
    user.press("Return")
    user.settle()
    assert readout.figures.reading.flows[0][1:] == ("5.1", "L/min")

    # A click on a beat shows it, and B rejects it.
    user.click(358.0)
    row = user.workspace.beat_row
    assert user.result.beats.onset_s[row] <= 358.0 < user.result.beats.onset_s[row + 1]
    user.press("B")
    user.settle()
    assert np.flatnonzero(user.result.verdicts.reviewer).tolist() == [row]
    assert window.inspector.beat.verdict.text() == "Bad, by the reviewer's verdict"

    # Rejecting the calibration minute drops its pair, and undo brings it back.
    user.press(*["Down"] * 5)
    user.drag(362.0, viewport.start_s)
    user.press("B")
    assert not user.result.trend.is_calibrated
    assert "pairs 1 → 0" in readout.change.text()
    user.press("Ctrl+Z")
    assert len(user.result.trend.pairs) == 1

    # The queue leads to the damping. Calling it sound lets its beats in, and the window says so.
    kinds = [place.kind for place in user.workspace.queue.places]
    user.press(*["N"] * (kinds.index("damping") + 1))
    assert user.workspace.selection.episode.kind == "damping"
    assert viewport.shows(700)
    good_before = user.result.verdicts.good.sum()
    user.press("Del")
    assert user.result.verdicts.good.sum() > good_before
    assert readout.change.text().startswith("Decide on damping: sound\nCO here")
    user.press("Ctrl+Z", "Return")
    assert user.workspace.selection.episode.status == "accepted"

    user.choose(window.toolbar.methods["estimator"], "herd")
    assert user.result.settings.estimator == "herd"
    user.click(6000.0, window.panes.overview)
    assert viewport.centre_s == pytest.approx(6000, abs=15)
    user.press("M")
    decisions, trend, start_s = user.decisions, user.result.trend.co_l_min, viewport.start_s
    path = user.workspace.state.store.path
    user.qtbot.waitUntil(lambda: "Saved" in window.toolbar.saving.text(), timeout=20_000)
    with h5py.File(path) as file:
        assert file.attrs["format"] == "coviewer-review"

    user.press("Ctrl+W")
    assert user.workspace.document is None
    opening.open_path(window, icu_record)
    user.settle()
    assert user.decisions == decisions
    assert viewport.start_s == start_s
    np.testing.assert_array_equal(user.result.trend.co_l_min, trend)
    user.press("Ctrl+Z", "Ctrl+Y", "Ctrl+W")

    with coviewer.open_review(icu_record, path) as review:
        np.testing.assert_array_equal(review.trend.co_l_min, trend)
    assert digest(icu_record) == before


def test_a_long_record_is_ranked_off_the_windows_thread_and_its_list_follows(real, monkeypatch):
    threads, rank = [], queue_model.review_queue

    def watched(*arguments):
        threads.append(threading.current_thread())
        return rank(*arguments)

    monkeypatch.setattr(queue_model, "MANY_BEATS", 100)
    monkeypatch.setattr(queue_model, "review_queue", watched)
    starter, before = real.window.queue.starter, real.workspace.queue.places
    worded = starter.text()
    real.workspace.decide([(before[0], before[0].is_presumed_bad)])
    real.qtbot.waitUntil(lambda: starter.text() != worded)
    assert starter.text().startswith(f"Decide {len(real.workspace.queue.places)} ")
    assert threads
    assert threading.main_thread() not in threads
    real.workspace.state.undo()
    assert real.workspace.queue.places == before
