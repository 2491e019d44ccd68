from dataclasses import replace

import numpy as np
import pytest

from coviewer.analysis.line.damping import explain_damping, rise_time_warning
from coviewer.analysis.line.line_event import LineEvent
from coviewer.simulation import simulate
from tests.analysis.line import scores, trials
from tests.analysis.line.lines import FS_HZ, damped, flushed, pulses, span, through
from tests.analysis.line.scores import analyse


def damping_s(pressure, **options):
    return analyse(pressure, **options).spans_s("damping")


def near(*spans):
    return [pytest.approx(each, abs=6) for each in spans]


@pytest.mark.parametrize("when", [(200, 400), (300, 600), (0, 200), (200, 240), (30, 600)])
def test_damping_needs_no_flush(when):
    assert damping_s(damped(pulses(600), *when)) == near(when)


def test_damping_may_begin_with_a_flush():
    assert damping_s(flushed(damped(pulses(600), 300, 600), 298, 301)) == near((303, 600))


@pytest.mark.parametrize("length_s", [6, 12, 18])
def test_damping_of_a_few_seconds_is_found_to_the_beat(length_s):
    found = analyse(damped(pulses(120), 60, 60 + length_s))
    assert found.spans_s("damping") == [pytest.approx((60, 60 + length_s), abs=1)]
    assert not found.damping[0].suspected


@pytest.mark.parametrize(
    "change", [{"mean": 60, "pulse": 15, "period_s": 0.32}, {"mean": 72, "pulse": 28}]
)
def test_a_run_of_fast_or_weak_beats_is_no_brief_damping(change):
    assert damping_s(np.r_[pulses(64), pulses(9.6, **change), pulses(64)]) == []


def test_mild_damping_that_a_flush_begins_is_suspected_and_without_the_flush_unseen():
    mild = damped(pulses(400), 200, 400, lag_s=0.09)
    (event,) = analyse(flushed(mild, 198, 201)).damping
    assert (event.start / FS_HZ, event.end / FS_HZ) == pytest.approx((201, 400), abs=6)
    assert event.suspected
    assert "since a flush" in event.evidence
    assert damping_s(mild) == []


def test_a_flush_that_stops_a_line_ringing_begins_no_damping():
    pressure = np.r_[through(pulses(200), 6, 0.05), through(pulses(200), 25, 0.4)]
    assert damping_s(flushed(pressure, 198, 201)) == []


@pytest.mark.parametrize("ramp_s", [1, 120])
def test_a_crisp_pulse_is_not_damped_because_a_later_one_is_wider(ramp_s):
    pulse = np.interp(np.arange(600 * FS_HZ) / FS_HZ, [250, 250 + ramp_s], [20, 85])
    assert damping_s(pulses(600, pulse=pulse)) == []


def test_a_crisp_pulse_that_narrows_is_asked_about_and_goes_on_counting():
    pulse = np.interp(np.arange(600 * FS_HZ) / FS_HZ, [250, 350], [85, 20])
    (event,) = analyse(pulses(600, pulse=pulse)).damping
    assert event.suspected
    assert "may be the patient's" in event.evidence


def test_true_responses_imposed_on_real_pressure_are_never_left_out(data):
    found = (analyse(trials.response_trial(data, seed)) for seed in range(len(trials.CLEAN)))
    assert [event for each in found for event in each.damping if not event.suspected] == []


def test_a_flush_that_doubles_the_pulse_may_lift_the_mean_a_little():
    pressure = flushed(np.r_[pulses(100, mean=58, pulse=18), pulses(60, mean=70)], 99, 102)
    assert damping_s(pressure) == near((0, 102))


def test_damping_is_found_where_the_detector_loses_the_pulse():
    found = analyse(damped(pulses(600), 300, 600, lag_s=2), detector="slope-sum")
    assert found.beats.onset_s.max() < 310
    assert found.spans_s("damping") == near((300, 600))


def test_a_flush_that_fails_lies_inside_the_episode_that_the_next_one_ends():
    pressure = flushed(flushed(damped(pulses(900), 200, 700), 400, 403), 700, 703)
    assert damping_s(pressure) == near((200, 703))


def test_a_line_that_clots_again_has_two_episodes():
    pressure = damped(damped(pulses(1000), 200, 400), 600, 800)
    pressure = flushed(flushed(pressure, 400, 403), 800, 803)
    assert damping_s(pressure) == near((200, 403), (600, 803))


def test_hours_of_damping_are_followed_to_their_start():
    assert damping_s(flushed(damped(pulses(9000), 300, 8800), 8800, 8803)) == near((300, 8803))


def test_damping_does_not_reach_across_a_long_gap():
    pressure = flushed(damped(pulses(1500), 0, 1300), 1300, 1303)
    pressure[span(200, 1000)] = np.nan
    assert damping_s(pressure) == near((1000, 1303))


def test_an_earlier_true_change_in_the_pulse_is_left_out():
    pressure = np.r_[pulses(600, pulse=36), pulses(800)]
    assert damping_s(flushed(damped(pressure, 600, 1200), 1200, 1203)) == near((600, 1203))


@pytest.mark.parametrize(
    "change",
    [
        {"mean": 55, "pulse": 15},
        {"mean": 85, "pulse": 28},
        {"mean": 80, "pulse": 18, "period_s": 0.4},
        {"mean": 20, "pulse": 0},
    ],
)
def test_a_change_in_the_patient_is_not_damping(change):
    assert damping_s(np.r_[pulses(400), pulses(200, **change), pulses(200)]) == []


def test_a_sound_line_is_not_damped_beside_one_that_rang():
    ringing = through(pulses(400), 6, 0.05)
    assert damping_s(np.r_[ringing, through(pulses(400), 25, 0.4)]) == []


@pytest.mark.parametrize("pressure", [[], [np.nan] * 5000, [80.0] * 5000])
def test_no_pulse_is_no_damping(pressure):
    assert damping_s(pressure) == []


def test_imposed_damping_is_dated_to_three_minutes_in_nine_trials_of_ten(data):
    cases = [trials.damping_trial(data, seed) for seed in range(2 * len(trials.CLEAN))]
    errors_s = [scores.start_error_s(analyse(case.pressure), case.lost_s) for case in cases]
    assert np.mean(np.abs(errors_s) <= scores.ON_TIME_S) >= 0.9


@pytest.mark.parametrize("trial", [trials.fall_trial, trials.flush_trial])
def test_true_falls_and_routine_flushes_raise_nothing(data, trial):
    cases = [trial(data, seed, longest_min=10) for seed in range(len(trials.CLEAN))]
    assert [case.label for case in cases if damping_s(case.pressure)] == []


@pytest.mark.parametrize("name", ["normal", "shock"])
def test_the_mock_loop_has_no_line_trouble(data, name):
    found = scores.analyse_record(data, name)
    assert found.events + found.damping == []


@pytest.mark.parametrize("name", ["damping", "demo"])
def test_a_simulated_clot_is_found(name):
    simulation = simulate(name)
    (clot,) = (fault for fault in simulation.faults if fault.kind == "damping")
    found = analyse(*scores.pressure_of(simulation.recording)).spans_s("damping")
    assert found == [pytest.approx((clot.start_s, clot.end_s), abs=scores.ON_TIME_S)]


@pytest.mark.parametrize(
    "name", ["haemorrhage", "vasopressor", "sepsis", "steady", "atrial-fibrillation", "resonance"]
)
def test_a_simulated_patient_with_no_clot_has_no_damping(name):
    assert analyse(*scores.pressure_of(simulate(name).recording)).damping == []


def test_an_episode_explains_itself():
    found = analyse(flushed(damped(pulses(700), 300, 500), 500, 503))
    words = explain_damping(found.damping[0], found.beats, found.events)
    assert "against 50" in words
    assert "85 against 85" in words
    assert "3 min, and a flush ends it" in words
    assert "no flush ends it" in explain_damping(found.damping[0], found.beats, [])
    beyond = LineEvent(round(800 * FS_HZ), round(900 * FS_HZ), "damping")
    assert "Too few pulses" in explain_damping(beyond, found.beats, [])


def test_jansens_warning_starts_at_100_ms_and_sharpens_at_150():
    beats = replace(analyse(pulses(10)).beats[:3], rise_time_s=np.array([0.09, 0.12, 0.16]))
    assert rise_time_warning(beats, 0) is None
    assert "120 ms, over 100 ms" in rise_time_warning(beats, 1)
    assert "160 ms, over 150 ms" in rise_time_warning(beats, 2)
