"""The published onset detector that the papers' presets use."""

from __future__ import annotations

import numpy as np

from coviewer.analysis.beats.stretches import detect_in_stretches, samples
from coviewer.arrays import FloatArray, IntArray

_TRIANGLE = np.array([1, 2, 3, 4, 5, 4, 3, 2, 1]) / 25
_WINDOW = samples(0.128)
_REFRACTORY = samples(0.256)
_LEARNING = samples(8.0)
_PATIENCE = samples(2.5)
_SEARCH_STEP = samples(2.0)
_MARGIN_MMHG = 5.0
_LEAST_SWING_MMHG = 10.0


def slope_sum_onsets(pressure_mmhg: FloatArray, fs_hz: float) -> IntArray:
    """Onsets by the slope sum (wabp, Zong 2003), with the rules of PhysioNet's CO toolbox.

    Departures: other rates are resampled to 125 Hz, the detector starts afresh after a gap or
    a dead stretch, and its level does not sink below zero.
    """
    return detect_in_stretches(_detect, pressure_mmhg, fs_hz)


def _slope_sum(pressure: FloatArray) -> FloatArray:
    smooth = np.convolve(np.pad(pressure, len(_TRIANGLE) // 2, "edge"), _TRIANGLE, "valid")
    rises = np.diff(smooth, prepend=smooth[0]).clip(min=0)
    return np.convolve(rises, np.ones(_WINDOW))[: len(pressure)]


def _detect(pressure: FloatArray) -> IntArray:
    slope_sum = _slope_sum(pressure)
    level = 3 * float(slope_sum[:_LEARNING].mean())
    onsets = []
    now, last_candidate, stop = _WINDOW + 1, 0, len(slope_sum) - _WINDOW
    while now < stop:
        ahead = np.arange(now, min(now + _SEARCH_STEP, stop))
        sunk = (ahead - max(now, last_candidate + _PATIENCE + 1)).clip(min=0)
        levels = (level - sunk).clip(min=0)
        first = int((above := slope_sum[ahead] > levels / 3 + _MARGIN_MMHG).argmax())
        if not above[first]:
            level, now = levels[-1] - (sunk[-1] > 0), ahead[-1] + 1
            continue
        level, last_candidate = levels[first], now + first
        now = last_candidate + 1
        largest = slope_sum[last_candidate : now + _WINDOW].max()
        before = slope_sum[last_candidate - _WINDOW - 1 : now]
        if largest > before[1:].min() + _LEAST_SWING_MMHG:
            quiet = np.flatnonzero(np.diff(before) < largest / 100)
            if len(quiet):
                onsets.append(last_candidate - _WINDOW + quiet[-1])
            level += (largest - level) / 10
            now = last_candidate + _REFRACTORY
    return np.array(onsets, np.int64)
