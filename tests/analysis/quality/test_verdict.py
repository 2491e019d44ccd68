import re
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.onsets import DETECTORS
from coviewer.analysis.beats.table import Beats
from coviewer.analysis.ecg.marks import EcgMarks
from coviewer.analysis.quality.explanations import explain
from coviewer.analysis.quality.jsqi import JsqiLimits, jsqi_flags
from coviewer.analysis.quality.reasons import Reason
from coviewer.analysis.quality.verdict import default_flags
from coviewer.errors import CoviewerError
from tests.analysis import beat_scores as scores
from tests.analysis.pulse_trains import FS_HZ, coloured_noise, pulse_train, rhythm, wave

LIMITS = JsqiLimits()
ONSETS_S = rhythm(0.8)
CLEAN = pulse_train(ONSETS_S)
TIME_S = np.arange(len(CLEAN)) / FS_HZ
SPOILT_ROW = 30


def measured(pressure, onsets_s=ONSETS_S):
    return measure_beats(pressure.astype(np.float32), FS_HZ, np.rint(onsets_s * FS_HZ))


def during(start_s, end_s):
    since_s = TIME_S - ONSETS_S[SPOILT_ROW]
    return (since_s >= start_s) & (since_s < end_s)


@pytest.mark.parametrize(
    ("reason", "pressure"),
    [
        (Reason.WHIP, CLEAN + 35 * during(0.1, 0.12)),
        (Reason.RAGGED, CLEAN + 8 * np.sin(60 * TIME_S) * during(0.2, 0.7)),
        (Reason.NOISY, CLEAN + 9 * np.sin(200 * TIME_S) * during(0.1, 0.7)),
        (Reason.CLIPPED_PEAK, np.where(during(0, 0.8), np.minimum(CLEAN, 95), CLEAN)),
        (Reason.LATE_PEAK, CLEAN + 70 * during(0.5, 0.7)),
        (Reason.DIP, CLEAN - 25 * during(0.35, 0.45)),
        (Reason.PLATEAU, np.where(during(0.1, 0.7), 110 + 2 * np.sin(20 * TIME_S), CLEAN)),
        (Reason.SYSTOLIC_OUTLIER, CLEAN + (CLEAN - 62) * during(0, 0.8)),
        (Reason.DIASTOLIC_OUTLIER, CLEAN - 30 * during(-0.01, 0.01)),
    ],
    ids=lambda each: getattr(each, "name", ""),
)
def test_one_spoilt_beat_is_rejected_for_its_own_reason(reason, pressure):
    flags = default_flags(measured(pressure), LIMITS)
    assert flags[SPOILT_ROW] & reason
    assert not np.delete(flags, SPOILT_ROW + np.arange(-1, 2)).any()


def test_a_beat_that_covers_several_pulses_is_rejected():
    beats = measured(CLEAN, np.delete(ONSETS_S, [SPOILT_ROW + 1, SPOILT_ROW + 2]))
    assert default_flags(beats, LIMITS)[SPOILT_ROW] & Reason.PAUSE


def test_a_clean_beat_amid_artifact_is_not_trusted():
    shaken = during(-1.6, -0.35) | during(0.9, 2.3)
    flags = default_flags(measured(CLEAN + 8 * np.sin(60 * TIME_S) * shaken), LIMITS)
    assert flags[SPOILT_ROW] == Reason.AMID_ARTIFACT


def test_troughs_cut_off_by_the_recorder_are_rejected():
    flags = default_flags(measured(np.maximum(CLEAN, 75)), LIMITS)
    assert np.all(flags & Reason.CLIPPED_TROUGH)


@pytest.mark.parametrize(
    "shape",
    [np.sin, lambda phase: np.sign(np.sin(phase)), lambda phase: np.arcsin(np.sin(phase))],
    ids=["sine", "square", "triangle"],
)
def test_a_test_pattern_has_no_good_beats(shape):
    _, flags = scores.judged((100 + 20 * shape(8 * TIME_S)).astype(np.float32), FS_HZ)
    assert len(flags) > 50
    assert np.all(flags & Reason.TEST_PATTERN)


def test_a_real_monitors_test_pattern_has_no_good_beats(data):
    assert scores.judged(*scores.pressure_of(data / "mimic/3975656_0012"))[1].all()


def test_slow_noise_that_the_slope_sum_takes_for_beats_is_rejected():
    noise = coloured_noise(1)
    flags = default_flags(measure_beats(noise, FS_HZ, DETECTORS["slope-sum"](noise, FS_HZ)), LIMITS)
    assert len(flags) > 100
    assert np.mean(flags == 0) < 0.03


def test_clean_beats_of_an_irregular_rhythm_are_spared(data):
    shares = scores.clean_irregular_shares(data)
    assert shares["default"] > 0.95 > 0.6 > shares["jSQI"]


@pytest.mark.parametrize("intervals_s", [[3.4], [2.8, 3.3], [1, 1, 1, 3.5]], ids=str)
def test_the_beats_of_a_very_slow_heart_count_whatever_ripples_between(intervals_s):
    onsets_s = rhythm(*intervals_s, repeats=20)
    pressure = pulse_train(onsets_s)
    if min(intervals_s) > 2:  # In heart block the atria beat on.
        pressure += 2.5 * wave(np.arange(len(pressure)) / FS_HZ % 0.9, 0.2)
    beats, flags = scores.judged(pressure, FS_HZ)
    assert beats.onset_s[flags == 0] == pytest.approx(onsets_s[:-1], abs=0.15)


def test_the_pulses_of_a_fast_irregular_rhythm_count():
    periods_s = np.random.default_rng(0).lognormal(np.log(0.345), 0.2, 300).clip(0.24, 0.7)
    onsets_s = 0.5 + np.r_[0, np.cumsum(periods_s)]
    beats, flags = scores.judged(pulse_train(onsets_s, 2 * np.r_[0.35, periods_s]), FS_HZ)
    assert np.mean(scores.distance_to_nearest(onsets_s, beats.onset_s[flags == 0]) < 0.03) > 0.98


def test_a_crisp_narrow_pulse_counts(data):
    beats, flags = scores.judged(*scores.pressure_of(data / "labelled/v551l"))
    is_narrow = beats.pulse_mmhg < LIMITS.min_pulse_mmhg
    assert is_narrow.sum() > 100
    assert np.mean(flags[is_narrow] == 0) > 0.9


def test_a_pulse_that_each_breath_takes_across_the_limit_counts_whole():
    beats = measured(pulse_train(ONSETS_S, 0.47 + 0.04 * np.sin(1.5 * ONSETS_S)))[5:]
    assert 0.1 < np.mean(beats.pulse_mmhg < LIMITS.min_pulse_mmhg) < 0.5
    assert not default_flags(replace(beats, rise_time_s=2 * beats.rise_time_s), LIMITS).any()


@pytest.mark.parametrize(("ecg_sqi", "is_rejected"), [(1, True), (0.5, False)])
def test_only_a_sound_ecg_can_deny_a_beat(ecg_sqi, is_rejected):
    onsets_s = np.insert(ONSETS_S, SPOILT_ROW + 1, ONSETS_S[SPOILT_ROW] + 0.4)
    ecg = EcgMarks(ONSETS_S - 0.2, np.full(6, ecg_sqi))
    flags = default_flags(measured(pulse_train(onsets_s), onsets_s), LIMITS, ecg)
    denied = np.flatnonzero(flags & Reason.NO_QRS).tolist()
    assert denied == [SPOILT_ROW, SPOILT_ROW + 1] * is_rejected


def test_no_beat_survives_amid_real_motion_even_without_the_ecg(data):
    beats, flags = scores.judged(*scores.pressure_of(data / scores.IRREGULAR))
    assert flags[(beats.onset_s > 6204) & (beats.onset_s < 6210)].all()


def test_a_long_icu_record_keeps_enough_beats_in_nearly_every_minute(data):
    assert (
        np.mean(scores.good_beats_a_minute(*scores.pressure_of(data / scores.IRREGULAR)) >= 8)
        > 0.95
    )


@pytest.mark.parametrize("record", ["normal", "shock"])
def test_every_minute_of_the_mock_loop_keeps_its_steady_beats(data, record):
    assert scores.good_beats_a_minute(*scores.pressure_of(data / "mock-loop" / record)).min() >= 8


def test_herd_follows_the_mock_loops_flow(data):
    assert scores.herd_error(data) <= 0.01


@pytest.mark.parametrize("verdict", [default_flags, jsqi_flags])
@pytest.mark.parametrize(
    ("setting", "value", "words"),
    [
        ("max_systolic_mmhg", 90, r"systolic pressure 11\d mmHg, over 90"),
        ("min_diastolic_mmhg", 70, r"diastolic pressure 6\d mmHg, under 70"),
        ("min_mean_mmhg", 90, r"mean pressure 7\d mmHg, under 90"),
        ("max_mean_mmhg", 60, r"mean pressure 7\d mmHg, over 60"),
        ("min_rate_bpm", 90, r"heart rate 7\d bpm, under 90"),
        ("max_rate_bpm", 60, r"heart rate 7\d bpm, over 60"),
        ("min_pulse_mmhg", 50, r"pulse pressure 4\d mmHg, under 50"),
        ("min_noise_mmhg_s", -20, r"noisy: mean fall -\d+ mmHg/s, steeper than -20"),
    ],
)
def test_each_limit_is_obeyed_and_explained(verdict, setting, value, words):
    beats, limits = measured(CLEAN)[5:], JsqiLimits(**{setting: value})
    assert not verdict(beats, LIMITS).any()
    flags = verdict(beats, limits)
    assert flags.all()
    assert re.fullmatch(words, *explain(beats, 9, flags[9], limits))


@pytest.mark.parametrize(("pulse_mmhg", "shown"), [(14, "14"), (19.8, "19.8")])
def test_a_small_pulse_is_explained_with_the_digits_that_matter(pulse_mmhg, shown):
    beats = measured(CLEAN)
    beats = replace(beats, systolic_mmhg=beats.diastolic_mmhg + pulse_mmhg)
    assert explain(beats, 0, Reason.LOW_PULSE, LIMITS) == [f"pulse pressure {shown} mmHg, under 20"]


def test_every_reason_has_its_own_words():
    beats = measured(CLEAN)[:1]
    assert len(set(explain(beats, 0, sum(Reason), LIMITS))) == len(Reason)
    assert explain(beats, 0, 0, LIMITS) == []


@pytest.mark.parametrize("verdict", [default_flags, jsqi_flags])
def test_no_beats_have_no_flags(verdict):
    flags = verdict(Beats.empty(FS_HZ), LIMITS)
    assert (flags.dtype, len(flags)) == (np.uint32, 0)


@pytest.mark.parametrize("setting", [{"min_pulse_mmhg": np.nan}, {"min_rate_bpm": 300}])
def test_impossible_limits_are_refused(setting):
    with pytest.raises(CoviewerError):
        JsqiLimits(**setting)


@given(st.integers(0, 2**32 - 1), st.sampled_from([1, 0.5, 0.1]))
def test_a_verdict_depends_only_on_the_beats_within_a_minute(seed, kept_share):
    random, noise = np.random.default_rng(seed), coloured_noise(3, 600)
    beats = measure_beats(
        noise, FS_HZ, np.cumsum(random.integers(30, random.integers(80, 800), 900))
    )
    beats = beats[random.random(len(beats)) < kept_share]
    flags = default_flags(beats, LIMITS)
    for row in random.permutation(len(beats))[:6]:
        minute = beats.starting_in(beats.onset[row] - 7500, beats.onset[row] + 7500)
        assert default_flags(beats[minute], LIMITS)[row - minute.start] == flags[row]
