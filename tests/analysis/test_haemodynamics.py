import numpy as np
import pytest

from coviewer.analysis import haemodynamics
from tests.analysis.estimators.circuits import window_over


def test_a_textbook_patient():
    assert haemodynamics.stroke_volume_ml(5.25, 75) == pytest.approx(70)
    assert haemodynamics.resistance_pru(90, 5.4) == pytest.approx(1)
    assert haemodynamics.resistance_dyn_s_cm5(90, 6) == pytest.approx(1200)
    assert haemodynamics.body_surface_area_m2(170, 70) == pytest.approx(1.81, abs=0.005)
    assert haemodynamics.cardiac_index_l_min_m2(5.43, 170, 70) == pytest.approx(3, abs=0.01)


def test_no_output_gives_no_resistance():
    assert np.isnan(haemodynamics.resistance_pru([90, 90], [0, np.nan])).all()


def test_the_median_drops_a_spike_and_keeps_steps_and_gaps():
    values = np.repeat([1.0, 2.0], 50)
    values[70] = np.nan
    spiked = values.copy()
    spiked[10:20] = 9
    assert np.array_equal(haemodynamics.running_median(spiked)[35:], values[35:], equal_nan=True)
    assert (haemodynamics.running_median(spiked)[5:30] == 1).all()


def variation(periods_s, breath_s=5.0, swing=0.1, drift=0.0, good=None):
    onsets = np.round(np.r_[0, np.cumsum(periods_s)] * 125).astype(int)
    pressure = np.full(onsets[-1] + 1, 70.0)
    for onset in onsets[:-1]:
        size = 1 + swing * np.sin(2 * np.pi * onset / 125 / breath_s) + drift * onset / onsets[-1]
        pressure[onset : onset + 31] += 40 * size * np.hanning(31)
    window = window_over(pressure, 125.0, onsets, good)
    return haemodynamics.pulse_pressure_variation(window.beats, window.good, np.array([62.0]), 60)[
        0
    ]


@pytest.mark.parametrize("breath_s", [3.3, 5.0, 7.5])
def test_variation_is_the_swing_within_a_breath(breath_s):
    assert variation(np.full(110, 0.6), breath_s) == pytest.approx(20, abs=1.5)


def test_a_slow_drift_is_not_variation():
    assert variation(np.full(110, 0.6), swing=0.02, drift=0.3) < 5


def test_an_irregular_rhythm_has_no_variation():
    assert np.isnan(variation(np.random.default_rng(0).uniform(0.5, 1.0, 90)))


def test_one_ectopic_beat_costs_only_its_breath():
    periods_s = np.full(110, 0.6)
    periods_s[40:42] = 0.4, 0.8
    assert variation(periods_s) == pytest.approx(20, abs=1.5)


def test_rejected_beats_give_no_variation():
    assert np.isnan(variation(np.full(110, 0.6), good=lambda beats: beats.onset_s > 45))
