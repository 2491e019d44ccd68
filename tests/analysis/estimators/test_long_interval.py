import numpy as np
import pytest

from coviewer.analysis.estimators.long_interval import fit_long_interval, long_interval
from coviewer.analysis.estimators.registry import NoEstimate
from tests.analysis.estimators.circuits import (
    real_taus_s,
    reflecting_windkessel,
    tau_errors_percent,
    window_over,
)


@pytest.mark.parametrize(("tau_s", "fs_hz"), [(0.8, 125.0), (1.5, 100.0), (2.8, 360.0)])
def test_it_finds_a_tau_that_echoes_hide_from_the_diastolic_decay(tau_s, fs_hz):
    ours, decay = tau_errors_percent(tau_s, fs_hz, rate_bpm=70)
    assert abs(ours) < 5 < abs(decay)


def test_it_finds_tau_under_ringing():
    assert abs(tau_errors_percent(1.5, rate_bpm=60, ringing=True)[0]) < 5


@pytest.mark.parametrize("ringing", [False, True])
def test_it_finds_tau_when_reflections_last_into_the_next_beat(ringing):
    assert abs(tau_errors_percent(1.5, rate_bpm=105, ringing=ringing)[0]) < 5


def test_rejected_beats_play_no_part():
    pressure, onsets = reflecting_windkessel(1.5, rate_bpm=70)
    pressure[10_000:14_000] = 250
    window = window_over(
        pressure, 125.0, onsets, good=lambda beats: (beats.end < 10_000) | (beats.onset > 14_100)
    )
    fit = fit_long_interval(window)
    assert fit.tau_s == pytest.approx(1.5, rel=0.05)
    assert long_interval(window) == pytest.approx(90 / 1.5, rel=0.05)
    tail = np.isin(fit.times_s, fit.tail_times_s)
    assert fit.tail_fit == pytest.approx(fit.response[tail], rel=0.02)


@pytest.mark.parametrize(
    "good",
    [
        lambda beats: beats.onset < 0,
        lambda beats: beats.onset_s < 100,
        lambda beats: np.arange(len(beats)) % 2 == 0,
    ],
    ids=["none", "too few", "no runs"],
)
def test_too_little_good_signal_gives_the_reason(good):
    pressure, onsets = reflecting_windkessel(1.5)
    with pytest.raises(NoEstimate, match="the fit needs 120 s"):
        long_interval(window_over(pressure, 125.0, onsets, good))


def test_a_line_without_pulses_gives_no_value():
    with pytest.raises(NoEstimate):
        long_interval(window_over(np.full(45_000, 80.0), 125.0, np.arange(0, 45_000, 100)))


def test_tau_is_stable_on_real_pressure(data):
    taus_s = real_taus_s(data / "beats-annotated/1003", [0, 120, 240], 360)
    assert taus_s == pytest.approx(np.median(taus_s), rel=0.1)
