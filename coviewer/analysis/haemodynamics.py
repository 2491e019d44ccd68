"""What follows from cardiac output and the beats: volumes, resistance, index and variation."""

import math

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view
from numpy.typing import ArrayLike

from coviewer.analysis.beats.table import Beats
from coviewer.arrays import BoolArray, FloatArray

DYN_S_CM5_PER_PRU = 80 / 0.06
"""By the clinical convention that 1 mmHg·min/L is 80 dyn·s/cm⁵."""

_BREATH_HZ = np.arange(6, 40.1, 0.5) / 60
_BEATS_A_BREATH = 3
"""Fewer cannot sample a breath's highest and lowest pulse."""
_IRREGULAR_CHANGE = 0.1
"""A period that differs from the one before by this share of the usual period is irregular."""
_FEWEST_BREATHS = 3


def stroke_volume_ml(co_l_min: ArrayLike, rate_bpm: ArrayLike) -> FloatArray:
    return 1000 * _ratio(co_l_min, rate_bpm)


def resistance_pru(mean_mmhg: ArrayLike, co_l_min: ArrayLike) -> FloatArray:
    """Peripheral resistance in mmHg·s/mL, with venous pressure taken as 0 (Chen 2009, 3.2.2)."""
    return 0.06 * _ratio(mean_mmhg, co_l_min)


def resistance_dyn_s_cm5(mean_mmhg: ArrayLike, co_l_min: ArrayLike) -> FloatArray:
    return DYN_S_CM5_PER_PRU * resistance_pru(mean_mmhg, co_l_min)


def running_median(values: FloatArray, points: int = 31) -> FloatArray:
    """The thesis's filter of one resistance a minute. Gaps are neither filled nor spread."""
    smooth = np.full(len(values), np.nan)
    present = np.isfinite(values)
    if present.any():
        padded = np.pad(np.where(present, values, np.nan), points // 2, constant_values=np.nan)
        ranked = np.sort(sliding_window_view(padded, points | 1)[present])
        count, row = np.isfinite(ranked).sum(axis=1), np.arange(len(ranked))
        smooth[present] = (ranked[row, (count - 1) // 2] + ranked[row, count // 2]) / 2
    return smooth


def body_surface_area_m2(height_cm: float, weight_kg: float) -> float:
    """By the formula of Du Bois and Du Bois (1916)."""
    if not (height_cm > 0 and weight_kg > 0):
        return math.nan
    return 0.007184 * height_cm**0.725 * weight_kg**0.425


def cardiac_index_l_min_m2(co_l_min: ArrayLike, height_cm: float, weight_kg: float) -> FloatArray:
    return _ratio(co_l_min, body_surface_area_m2(height_cm, weight_kg))


def pulse_pressure_variation(
    beats: Beats, good: BoolArray, times_s: FloatArray, window_s: float
) -> FloatArray:
    """In percent, over the window before each time. NaN in an irregular rhythm."""
    return respiratory_variation(beats.pulse_mmhg, beats, good, times_s, window_s)


def respiratory_variation(
    values: FloatArray, beats: Beats, good: BoolArray, times_s: FloatArray, window_s: float
) -> FloatArray:
    """The range of one value a beat over its middle within a breath, averaged, in percent.

    The breath's length is that of the value's strongest swing. A breath counts only if all its
    beats are good and regular, and at least half of the window's breaths must count.
    """
    onset_s, period_s = beats.onset_s, beats.period_s
    change_s = np.where(beats.follows_previous, np.abs(np.diff(period_s, prepend=0)), np.inf)
    usable = good & (values > 0) & (change_s < _IRREGULAR_CHANGE * period_s)
    firsts = onset_s.searchsorted(np.asarray(times_s) - window_s)
    stops = (beats.end / beats.fs_hz).searchsorted(times_s, side="right")
    slowed_s = beats.profile.speed * onset_s  # A small body breathes faster too.
    return np.array(
        [
            _variation(values[first:stop], slowed_s[first:stop], usable[first:stop])
            for first, stop in zip(firsts, stops, strict=True)
        ]
    )


def _variation(values: FloatArray, onset_s: FloatArray, usable: BoolArray) -> float:
    if usable.sum() < max(_FEWEST_BREATHS * _BEATS_A_BREATH, len(usable) / 2):
        return math.nan
    since_s = onset_s - onset_s[0]
    breath_s = _breath_s(values[usable], since_s[usable])
    starts = since_s.searchsorted(np.arange(0, since_s[-1], breath_s))
    # The stretch after the last start is no whole breath.
    highest, lowest = (each.reduceat(values, starts)[:-1] for each in (np.maximum, np.minimum))
    whole = np.logical_and.reduceat(usable, starts)[:-1] & (np.diff(starts) > 1)
    if whole.sum() < max(_FEWEST_BREATHS, len(whole) / 2):
        return math.nan
    return float(np.mean(200 * (highest - lowest)[whole] / (highest + lowest)[whole]))


def _breath_s(values: FloatArray, times_s: FloatArray) -> float:
    beat_s = np.diff(times_s).min()
    rates_hz = _BREATH_HZ[: max(1, _BREATH_HZ.searchsorted(1 / (_BEATS_A_BREATH * beat_s)))]
    # Differences, so that a slow drift does not pass for a slow breath.
    swing = np.diff(values)
    phase = np.outer(2 * np.pi * rates_hz, times_s[1:]).astype(np.float32)
    return float(1 / rates_hz[np.hypot(np.cos(phase) @ swing, np.sin(phase) @ swing).argmax()])


def _ratio(above: ArrayLike, below: ArrayLike) -> FloatArray:
    below = np.asarray(below, float)
    return np.asarray(above, float) / np.where(below > 0, below, np.nan)
