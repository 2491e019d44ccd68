"""Labelling by fixed windows, and going from record to record."""

import h5py
import numpy as np
import pytest
import wfdb

from coviewer import export
from coviewer.recording import from_arrays
from coviewer.review.open_review import open_state
from tests.gui.team import click_tiles, open_worklist, sign_in, step
from tests.study.records import pulses, write_record


def with_faults(seconds, *spans_s):
    pressure = pulses(seconds)
    for start_s, end_s in spans_s:
        pressure[start_s * 125 : end_s * 125] = 280
    return pressure


def answers(user):
    grid = user.window.gallery.grid
    return {place: tile.answers.bad for place, tile in enumerate(grid.page.tiles) if tile.is_bad}


def in_seconds(rows):
    return [(row.start / 125, row.end / 125, row[2]) for row in rows]


@pytest.fixture
def user(drive):
    user = drive()
    sign_in(user, "A")
    return user


def test_five_minutes_with_two_artifacts_take_seven_actions_blind_and_lead_on(user, tmp_path):
    first = write_record(tmp_path / "study", "a", with_faults(300, (42, 47), (203, 228)))
    write_record(tmp_path / "study", "b", with_faults(30, (12, 17)))
    open_worklist(user, tmp_path / "study")
    step(user)
    user.run("blind")

    user.press("Shift+V")  # 1
    assert answers(user) == {}
    click_tiles(user, 4)  # 2
    user.press("1", "Return")  # 3 and 4
    click_tiles(user, 5, 7)  # 5
    user.press("3", "Return")  # 6 and 7

    user.settle()
    assert user.window.gallery.title.text().startswith("b: ")
    assert user.workspace.is_blind and answers(user) == {}
    export(first.with_name("a.A.review.h5"), "dataset", tmp_path / "set.h5", split=(1, 0, 0))
    with h5py.File(tmp_path / "set.h5") as file:
        usable, kinds = file["usable"][:].mean(axis=1), file["kinds"].asstr()[:]
        named = [(row, kinds[kind]) for row, kind in np.argwhere(file["episodes"][:].any(axis=2))]
        assert file["confirmed"][:].all()
    assert named == [(4, "flush"), (20, "occlusion"), (21, "occlusion"), (22, "occlusion")]
    assert np.flatnonzero(usable == 0).tolist() == [4, 20, 21, 22]
    assert (usable > 0.75).sum() == 26  # A beat across an edge is left out whole.


def test_sighted_a_kept_window_keeps_its_finer_label_and_undo_turns_back(drive):
    state = open_state(from_arrays(with_faults(200, (42, 47), (102, 107)), 125), None, "A")
    user = drive(state)
    user.press("Shift+V")
    assert set(answers(user)) == {4, 10} and answers(user)[4].startswith("partly")
    click_tiles(user, 10)
    click_tiles(user, 12)
    user.press("Return")
    assert in_seconds(user.decisions.verdicts) == [(100, 110, "good"), (120, 130, "bad")]
    assert in_seconds(user.decisions.reviewed) == [(0, 150, False)]
    standing = [(round(e.start / 125), e.status) for e in user.result.episodes.rows]
    assert standing == [(42, "accepted"), (102, "rejected")]
    assert user.window.gallery.position.text() == "page 2 of 2"
    user.press("Ctrl+Z")
    assert user.window.gallery.position.text() == "page 1 of 2"
    assert not user.decisions.reviewed and set(answers(user)) == {4, 10}


def test_a_blind_label_can_be_renamed_or_taken_back_and_the_length_changed(drive):
    user = drive(open_state(from_arrays(pulses(45), 125), None, "A"))
    user.run("blind")
    user.press("Shift+V")
    click_tiles(user, 0, 2)
    user.press("1", "Left", "2", "Left", "G")
    assert in_seconds(user.decisions.episodes) == [(10, 20, "damping"), (20, 30, "flush")]
    assert set(answers(user)) == {1, 2}
    user.type("-")
    assert len(user.window.gallery.page.tiles) == 9
    user.press("Return")
    assert in_seconds(user.decisions.reviewed) == [(0, 45, True)]
    assert "is reviewed" in user.window.gallery.title.text()


def test_v_goes_to_each_unreviewed_place_in_turn(drive):
    user = drive(open_state(from_arrays(pulses(60), 125), None, "A"))
    for start_s, span_s in ((0, 20), (30, 27)):
        user.look_at(start_s, span_s)
        user.press("M")
    user.look_at(0)
    visited = []
    for _ in range(3):
        user.press("V")
        visited.append(user.workspace.selection.cursor_s)
        assert user.workspace.viewport.shows(visited[-1])
    assert visited == [20, 57, 20]


def test_zoom_and_channels_outlast_a_record_that_is_short_and_lacks_them(user, tmp_path):
    folder = write_record(tmp_path / "study", "b", pulses(12)).parent
    for name in "ac":
        signals = np.column_stack([pulses(40, diastolic=ord(name) - 30)] * 3) / [1, 100, 100]
        units, names = ["mmHg", "mV", "NU"], ["ABP", "II", "PLETH"]
        wfdb.wrsamp(name, 125, units, names, p_signal=signals, write_dir=str(folder))
    open_worklist(user, folder)
    step(user)
    user.look_at(0, 30)
    user.workspace.restyle(channels=user.workspace.state.recording.channels[2:])
    step(user)
    step(user)
    assert user.workspace.state.recording.name == "c" and user.workspace.viewport.span_s == 30
    assert [each.name for each in user.workspace.look.channels] == ["PLETH"]
