"""Trouble that lasts and keeps the pulse: it is named and asked about, and goes on counting."""

import numpy as np
import pytest

import coviewer
from tests.analysis.line.lasting_trials import NARROWINGS, fault_trial
from tests.analysis.line.lines import FS_HZ, damped, flushed, pulses, span, through

TIME_S = np.arange(600 * FS_HZ) / FS_HZ


def reviewed(pressure):
    noise = np.random.default_rng(0).normal(0, 0.2, len(pressure))
    return coviewer.open_review(coviewer.from_arrays(pressure + noise, fs_hz=FS_HZ))


def found_in(pressure):
    with reviewed(pressure) as review:
        return list(review.episodes[["kind", "start_s", "end_s"]].itertuples(False, None))


def near(kind, start_s, end_s, slack_s=3.0):
    return kind, pytest.approx(start_s, abs=slack_s), pytest.approx(end_s, abs=slack_s)


def during(start_s, end_s):
    return (start_s <= TIME_S) & (end_s > TIME_S)


def test_a_raised_transducer_is_asked_about_with_its_height_and_goes_on_counting():
    with reviewed(pulses(600) - 20 * during(200, 380)) as review:
        (shift,) = review.episodes.itertuples()
        assert (shift.kind, shift.start_s, shift.end_s) == near("level-shift", 200, 380)
        assert shift.evidence.startswith("All pressures fell 20 mmHg within a few beats")
        assert "27 cm too high" in shift.evidence
        assert review.beats.query("210 < onset_s < 370").good.all()
        assert review.queue.query("kind == 'level-shift'").counted.tolist() == [1]


def test_a_shift_is_found_amid_slow_waves_of_its_own_size():
    waves = 7 * np.sin(2 * np.pi * TIME_S / 45)
    assert found_in(pulses(600) + waves) == []
    shifted = pulses(600) + waves + 15 * during(200, 380)
    assert found_in(shifted) == [near("level-shift", 200, 380, slack_s=30)]


def test_a_shift_that_stays_is_asked_about_from_its_step_on():
    assert found_in(pulses(600) + 18 * during(420, 600)) == [near("level-shift", 420, 600)]


def test_the_side_that_a_zeroing_ends_is_the_suspect_one():
    pressure = flushed(pulses(600) + 18 * during(0, 400), 400, 415, level=0)
    assert found_in(pressure) == [near("level-shift", 0, 400), near("zeroing", 400, 415)]


@pytest.mark.parametrize(
    ("ramp_s", "pulse_change"), [(1, 20), (40, 0), (40, 20)], ids=["wider", "slow", "both"]
)
def test_the_patients_own_rise_is_no_shift(ramp_s, pulse_change):
    grown = np.interp(TIME_S, [300, 300 + ramp_s], [0, 1])
    found = found_in(pulses(600, mean=85 + 25 * grown, pulse=50 + pulse_change * grown))
    assert "level-shift" not in [kind for kind, *_ in found]


@pytest.mark.parametrize("fault", NARROWINGS)
def test_the_slow_artifacts_of_the_thesis_are_asked_about(fault):
    trial = fault_trial(pulses(320), fault, seed=3, is_long=False)
    with reviewed(trial.pressure) as review:
        episodes = review.episodes
    covered_s = episodes[["start_s", "end_s"]].clip(trial.start_s, trial.end_s).diff(axis=1).end_s
    assert covered_s.sum() > 0.95 * (trial.end_s - trial.start_s)
    assert episodes.start_s.min() > trial.mild_s - 15 and episodes.end_s.max() < trial.end_s + 5


def test_a_narrowing_says_what_moved_what_held_and_what_it_does_to_output():
    lost = np.interp(TIME_S, [120, 360], [0, 22]) * during(0, 420)
    wave = pulses(600, mean=0, pulse=1)
    with reviewed(120 + (50 - lost) * (wave - wave.max())) as review:
        (narrowing,) = review.episodes.itertuples()
    assert narrowing.kind == "narrowing" and narrowing.suspected
    assert narrowing.evidence == (
        "Diastolic rose 22 mmHg over 5 min; systolic and rate held; it ended within a few beats. "
        "CO here is 50% lower."
    )


def test_a_pulse_that_narrows_as_its_beats_grow_uneven_is_the_patients():
    lost = np.interp(TIME_S, [120, 360], [0, 1])
    wave, uneven = pulses(600, mean=0, pulse=1), np.sin(2 * np.pi * (TIME_S // 0.8) / 4.3)
    steady, bleeding = (
        60 + (55 - 22 * lost + each * lost) * (wave - wave.min()) for each in (0, 5 * uneven)
    )
    assert [kind for kind, *_ in found_in(steady)] == ["narrowing"]
    assert found_in(bleeding) == []


@pytest.mark.parametrize("natural_hz", [5, 11])
def test_ringing_that_comes_and_goes_is_found_to_the_beat(natural_hz):
    pressure = through(pulses(600), 8, 1.0)
    pressure[span(200, 380)] = through(pulses(600), natural_hz, 0.12)[span(200, 380)]
    assert found_in(pressure) == [near("ringing", 200, 380)]


def test_a_line_that_rings_throughout_is_found_with_its_frequency():
    with reviewed(through(pulses(200), 10, 0.08)) as review:
        (ringing,) = review.episodes.itertuples()
    assert (ringing.kind, ringing.start_s, ringing.end_s) == near("ringing", 0, 200)
    assert "10 times a second" in ringing.evidence


def test_the_sound_time_between_two_damped_stretches_is_not_ringing():
    pressure = damped(damped(pulses(900), 300, 400), 550, 650)
    assert [kind for kind, *_ in found_in(pressure)] == ["damping", "damping"]


@pytest.mark.parametrize(
    ("name", "kind", "start_s", "end_s"),
    [
        ("v221l", "level-shift", 304.5, 329),
        ("v169l", "level-shift", 181, 210),
        ("v479l", "ringing", 5, 325),
        ("a429l", "damping", 5, 325),
    ],
)
def test_real_trouble_that_lasts_is_asked_about(data, name, kind, start_s, end_s):
    with coviewer.open_review(data / "labelled" / name) as review:
        places = review.queue.query("kind == @kind and counted == 1")
    assert ((places.start_s <= start_s) & (places.end_s >= end_s)).any()


def test_a_balloon_pump_keeps_its_pressures_and_has_no_output(data):
    with coviewer.open_review(data / "labelled/v295l") as review:
        assert review.episodes.kind.tolist() == ["balloon-pump"]
        assert review.minutes.systolic_mmhg.between(90, 110).all()
        assert review.trend.uncalibrated.isna().all()
        assert "balloon pump" in review.summary["notices"][0]


@pytest.mark.parametrize(
    "name", ["surgery/flotrac1", "surgery/flotrac2", "mock-loop/normal", "mock-loop/shock"]
)
def test_true_changes_in_surgery_and_on_the_bench_raise_no_suspicion(data, name):
    with coviewer.open_review(data / name) as review:
        kinds = set(review.episodes.kind)
    assert not kinds & {"damping", "narrowing", "level-shift", "ringing"}
