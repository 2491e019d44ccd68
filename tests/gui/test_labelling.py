import numpy as np
import pytest
from PySide6.QtCore import QPoint, Qt
from PySide6.QtTest import QTest

from coviewer import from_arrays
from coviewer.review.open_review import open_state
from coviewer.review.verdicts import BAD, GOOD, UNCERTAIN
from tests.analysis.other_bodies import rescaled
from tests.analysis.pulse_trains import pulse_train, rhythm
from tests.gui.conftest import simulated, simulated_state
from tests.gui.driver import LEFT


def drawn(user):
    fs_hz = user.result.beats.fs_hz
    rows = user.decisions.episodes
    return [(row.kind, round(row.start / fs_hz, 1), round(row.end / fs_hz, 1)) for row in rows]


def draw(user, start_s, end_s, key):
    user.press("Esc")
    user.drag(user.point(start_s, user.window.panes.pressure.frame.low + 1), end_s)
    user.press(key)


def test_each_verdict_key_acts_on_the_selected_beat_alone(steady):
    steady.press(".", ".")
    row = steady.workspace.beat_row
    for key, code in (("B", BAD), ("U", UNCERTAIN), ("G", GOOD), ("R", 0)):
        steady.press(key)
        reviewer = steady.result.verdicts.reviewer
        assert (reviewer[row], np.count_nonzero(reviewer)) == (code, bool(code))
        assert steady.result.verdicts.good[row] == (code in (0, GOOD))
    assert steady.decisions.verdicts == ()


def test_a_span_inside_one_beat_marks_that_beat(steady):
    onset_s = steady.result.beats.onset_s[5]
    steady.drag(onset_s + 0.3, onset_s + 0.45)
    steady.press("B")
    assert np.flatnonzero(steady.result.verdicts.reviewer).tolist() == [5]


def test_brackets_select_a_span_longer_than_the_view(steady):
    steady.press("[", "PgDown", "PgDown", "]", "2")
    assert drawn(steady) == [("damping", 5, 25)]


def test_a_span_drawn_backwards_or_past_the_end_is_valid(steady):
    steady.press("End")
    draw(steady, 354.0, 352.0, "3")
    steady.drag(steady.point(357.0, 50), QPoint(5000, 100))
    steady.press("4")
    assert drawn(steady) == [("occlusion", 352, 354), ("zeroing", 357, 360)]


def test_same_kinds_merge_others_stay_and_only_the_chosen_one_is_deleted(steady):
    draw(steady, 1.0, 2.0, "1")
    draw(steady, 3.0, 4.0, "1")
    draw(steady, 6.0, 9.0, "2")
    steady.drag(steady.tab_point(1.5), steady.tab_point(3.0))
    assert drawn(steady) == [("flush", 2.5, 4), ("damping", 6, 9)]
    steady.drag(steady.tab_point(3.25), steady.tab_point(7.25))
    assert drawn(steady) == [("damping", 6, 9), ("flush", 6.5, 8)]
    steady.press("Del")
    assert drawn(steady) == [("damping", 6, 9)]
    steady.press("Ctrl+Z", "Ctrl+Z")
    assert drawn(steady) == [("flush", 2.5, 4), ("damping", 6, 9)]


def test_an_episode_is_resized_retyped_and_annotated(steady):
    draw(steady, 2.0, 4.0, "1")
    steady.drag(4.0, 6.0)
    assert drawn(steady) == [("flush", 2, 6)]
    steady.press(*["Alt+Right"] * 10, "{", "3", "F2")
    steady.type("<b>gap</b> =1+1")
    steady.press("Return")
    assert drawn(steady) == [("occlusion", 3.5, 6)]
    assert steady.decisions.episodes[0].note == "<b>gap</b> =1+1"
    assert not steady.decisions.verdicts, "the note's letters were taken for commands"
    draw(steady, 8.0, 9.0, "1")
    assert drawn(steady)[1] == ("flush", 8, 9)


def test_a_note_that_is_still_being_typed_is_kept_on_leaving(steady):
    draw(steady, 2.0, 4.0, "1")
    state = steady.workspace.state
    steady.press("F2")
    steady.type("clot")
    steady.run("close")
    assert state.decisions.episodes[0].note == "clot"


def test_deleting_the_episode_that_is_being_dragged_is_harmless(steady):
    draw(steady, 2.0, 4.0, "1")
    surface = steady.window.panes.pressure.viewport()
    QTest.mousePress(surface, LEFT, pos=steady.tab_point(3.0))
    QTest.mouseMove(surface, steady.tab_point(5.0))
    steady.press("Del")
    QTest.mouseRelease(surface, LEFT, pos=steady.tab_point(6.0))
    assert drawn(steady) == []


def test_onsets_are_deleted_inserted_and_dragged_with_snapping(real):
    real.look_at(100)
    beats = real.result.beats
    row = int(beats.onset_s.searchsorted(104))
    onset, onset_s = beats.onset[row], beats.onset_s[row]
    mark = real.point(onset_s, beats.onset_mmhg[row]) + QPoint(0, 8)
    real.click(mark)
    real.press("Del")
    assert len(real.result.beats) == len(beats) - 1
    real.click(onset_s + 0.08)
    real.press("I")
    assert abs(real.result.beats.onset[row] - onset) <= 2
    real.drag(mark, mark + QPoint(30, 0), keys=Qt.KeyboardModifier.ControlModifier)
    moved_s = 30 / real.window.panes.pressure.frame.pixels_per_s
    assert real.result.beats.onset_s[row] == pytest.approx(onset_s + moved_s, abs=0.02)
    real.click(onset_s - 0.1)
    real.press("O")
    assert abs(real.result.beats.onset[row] - onset) <= 2
    real.press(*["Ctrl+Z"] * 4)
    np.testing.assert_array_equal(real.result.beats.onset, beats.onset)


def test_a_dragged_end_of_systole_moves_like_beats_and_the_trend(real):
    real.workspace.configure("Estimator", estimator="systolic-area")
    real.look_at(100)
    before, row = real.result, int(real.result.beats.onset_s.searchsorted(104))
    end_s = before.beats.end_systole_s[row]
    sample = round(end_s * before.beats.fs_hz)
    (end_mmhg,) = before.recording.abp.read(sample, sample + 1)
    real.drag(real.point(end_s, end_mmhg), real.point(end_s - 0.1, end_mmhg))
    moved_s = real.result.beats.systole_s - before.beats.systole_s
    assert moved_s[row] == pytest.approx(-0.1, abs=0.02)
    assert np.median(moved_s[row - 50 : row + 50]) == pytest.approx(-0.1, abs=0.02)
    minute = before.trend.row_at(120)
    assert real.result.trend.uncalibrated[minute] < 0.95 * before.trend.uncalibrated[minute]

    real.click(end_s + 0.1)
    real.press("Y")
    assert len(real.decisions.systole_marks) == 1
    assert real.result.beats.end_systole_s[row] == pytest.approx(end_s + 0.1, abs=0.02)
    real.press("Shift+Y")
    np.testing.assert_array_equal(real.result.trend.uncalibrated, before.trend.uncalibrated)

    real.click(before.beats.onset_s[row] + 0.04)
    real.press("Y")
    assert "between a beat's peak and the next onset" in real.window.warning.message.text()
    assert real.decisions.systole_marks == ()


def test_a_rats_profile_is_offered_and_its_onsets_snap(drive):
    pressure, fs_hz, _ = rescaled(pulse_train(rhythm(0.8, repeats=200)), 125, 75, "rat")
    user = drive(open_state(from_arrays(pressure, fs_hz), None, "A"))
    user.click_button("It is a rat", user.window.hint)
    user.settle()
    beats = user.result.beats
    assert user.result.verdicts.good.sum() > 190
    assert not user.window.hint.isVisible()
    user.look_at(beats.onset_s[50] - 1, 2)
    user.click(beats.onset_s[50] + 0.02)
    user.press("Shift+I", "I")
    assert user.result.beats.onset == pytest.approx(beats.onset, abs=2)
    user.choose_in_menu("Profile", "Adult")
    user.settle()
    assert "too fast for an adult" in user.window.hint.message.text()


def test_a_rejected_beat_says_why_with_its_numbers(steady):
    steady.workspace.configure("Limit", min_pulse_mmhg=150)
    steady.click(5.0)
    steady.settle()
    card, pulse = steady.window.inspector.beat, steady.result.beats.pulse_mmhg
    assert card.verdict.text() == "Bad, by the quality indices"
    assert f"{pulse[steady.workspace.beat_row]:.0f} mmHg, under 150" in card.reasons.text()


def test_the_queue_is_worked_off_with_three_keys(real):
    places, visited = real.workspace.queue.places, set()
    assert len(places) >= 2
    for _ in places:
        real.press("N")
        visited.add(real.workspace.selection.place.span)
        assert all(map(real.workspace.viewport.shows, real.workspace.selected_span_s))
        real.press("Del" if real.workspace.selection.place.counted else "Return")
        real.settle()
    assert visited == {place.span for place in places}
    assert {place.kind for place in real.workspace.queue.places} == {"spot-check"}


def test_the_search_moves_with_its_slider_and_its_result_can_be_taken(drive):
    user = drive(simulated_state("damping", 0.75))
    user.press("N")
    user.settle()
    card, proposed = user.window.search, user.workspace.selection.episode
    assert card.found.damping.start == proposed.start
    assert not card.use.isEnabled()
    card.sigma.slider.setFocus(Qt.FocusReason.TabFocusReason)
    user.press("End")
    later = card.found.damping.start
    assert later > proposed.start
    user.click_button("Use this")
    dampings = [row for row in user.result.episodes.rows if row.kind == "damping"]
    assert [(row.start, row.status) for row in dampings] == [(later, "accepted")]


def test_references_are_typed_switched_off_loaded_and_removed(steady, tmp_path):
    steady.window.references.come_forward()
    table, count = steady.window.references.table, len(steady.decisions.references)

    def type_into(row, column, text):
        steady.click_cell(table, row, column, double=True)
        steady.type(text)
        steady.press("Return")
        steady.settle()

    type_into(count, 0, "5:55")
    type_into(count, 1, "500")
    assert "500" in steady.window.warning.message.text()
    type_into(count, 1, "4.25")
    assert steady.decisions.references[-1] == (355, 4.25, True)
    pairs = len(steady.result.trend.pairs)
    box = table.visualRect(table.model().index(count, 0))
    QTest.mouseClick(table.viewport(), LEFT, pos=QPoint(box.left() + 12, box.center().y()))
    assert len(steady.result.trend.pairs) == pairs - 1
    steady.click_cell(table, count, 2)
    steady.press("Del")
    assert len(steady.decisions.references) == count

    (tmp_path / "co.csv").write_text("time (min);CO\n1,5;4,8\n")
    steady.click_button("Load…")
    steady.give_file(tmp_path / "co.csv")
    assert (90, 4.8, True) in steady.decisions.references


def test_undo_returns_to_the_decision_so_that_it_can_be_made_anew(real):
    real.run("move-on")
    real.workspace.queue.set_order("time")
    zeroing, following = real.workspace.queue.places[:2]
    real.press("N", "Del", "End", "Ctrl+Z")
    assert real.workspace.selection.episode == zeroing.episode
    assert real.workspace.viewport.start_s < zeroing.end / real.result.beats.fs_hz
    real.press("Return")
    assert {row.status for row in real.decisions.episodes} == {"accepted"}
    assert real.workspace.selection.place.span == following.span


def test_undo_brings_a_doubtful_stretch_back_for_another_answer(drive):
    abp = simulated("steady", 0.1).recording.abp
    pressure = abp.read(0, round(90 * abp.fs_hz))
    weak = pressure[round(40 * abp.fs_hz) : round(48 * abp.fs_hz)]
    weak[:] = weak.mean() + 0.3 * (weak - weak.mean())
    user = drive(open_state(from_arrays(pressure, abp.fs_hz), None))
    user.press("N")
    doubt = user.workspace.selection.place
    user.press("Return", "Esc", "Ctrl+Z")
    assert doubt is not None
    assert user.workspace.selection.place == doubt


def test_nothing_is_edited_out_of_sight_and_here_is_dated_once_left(steady):
    viewport, change = steady.workspace.viewport, steady.window.sidebar.readout.change
    steady.drag(3.0, 5.0)
    steady.press("End", "M")
    assert steady.decisions.reviewed[0].start > 300 * steady.result.beats.fs_hz
    decisions = steady.decisions
    steady.press("B", "1")
    assert steady.decisions == decisions and not viewport.shows(4.0)
    assert "at 0:00:03, is out of view" in steady.window.warning.message.text()
    steady.press("Z", "B")
    assert viewport.shows(4.0) and not steady.window.warning.isVisible()
    assert "CO here" in change.text()
    steady.press("End")
    assert "At 0:00:10, CO" in change.text()


def test_a_button_that_vanishes_hands_the_keys_to_the_waveform(real):
    real.press("E")
    real.settle()
    real.window.inspector.episode.accept.setFocus(Qt.FocusReason.TabFocusReason)
    real.press("Return")
    real.settle()
    real.press("Return")
    assert [row.status for row in real.decisions.episodes] == ["accepted"]
    assert real.focused is real.window.panes.pressure


def test_a_drag_that_returns_to_its_start_selects_the_beat_there(steady):
    surface = steady.window.panes.pressure.viewport()
    start = steady.point(5.0, steady.window.panes.pressure.frame.low + 1)
    QTest.mousePress(surface, LEFT, pos=start)
    QTest.mouseMove(surface, start + QPoint(40, 0))
    QTest.mouseRelease(surface, LEFT, pos=start)
    steady.settle()
    assert steady.workspace.selection.span_s is None
    assert steady.window.inspector.beat.isVisible()
