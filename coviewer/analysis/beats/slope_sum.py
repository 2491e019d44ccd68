"""The published onset detector that the papers' presets use."""

from __future__ import annotations

from functools import reduce

import numpy as np

from coviewer.analysis.beats.stretches import detect_in_stretches, samples
from coviewer.arrays import FloatArray, IntArray

_TRIANGLE = np.array([1, 2, 3, 4, 5, 4, 3, 2, 1]) / 25
_WINDOW = samples(0.128)
_REFRACTORY = samples(0.256)
_LEARNING = samples(8.0)
_PATIENCE = samples(2.5)
_MARGIN_MMHG = 5.0
_LEAST_SWING_MMHG = 10.0


def slope_sum_onsets(pressure_mmhg: FloatArray, fs_hz: float) -> IntArray:
    """Onsets by the slope sum (wabp, Zong 2003), with the rules of PhysioNet's CO toolbox.

    Departures: other rates are resampled to 125 Hz, and the detector starts afresh, between
    pulses, after a gap or a dead stretch.
    """
    return detect_in_stretches(_detect, pressure_mmhg, fs_hz)


def _slope_sum(pressure: FloatArray) -> FloatArray:
    smooth = np.convolve(np.pad(pressure, len(_TRIANGLE) // 2, "edge"), _TRIANGLE, "valid")
    rises = np.diff(smooth, prepend=smooth[0]).clip(min=0)
    return np.convolve(rises, np.ones(_WINDOW))[: len(pressure)]


def _extreme_ahead(extreme: np.ufunc, values: FloatArray) -> FloatArray:
    """Over each sample and the window after it."""
    padded = np.pad(values, (0, _WINDOW), "edge")
    return reduce(extreme, (padded[shift : shift + len(values)] for shift in range(_WINDOW + 1)))


def _detect(pressure: FloatArray) -> IntArray:
    slope_sum = _slope_sum(pressure)
    largest = _extreme_ahead(np.maximum, slope_sum)
    swings = largest > _extreme_ahead(np.minimum, slope_sum[::-1])[::-1] + _LEAST_SWING_MMHG
    level = 3 * float(slope_sum[:_LEARNING].mean())
    onsets = []
    now, last_candidate, stop = _WINDOW + 1, 0, len(slope_sum) - _WINDOW
    # A pulse that is under way at the start has its onset out of sight.
    now += int((slope_sum[now:_LEARNING] <= level / 3 + _MARGIN_MMHG).argmax())
    while now < stop:
        if now > last_candidate + _PATIENCE:
            now, level = _sink_to_candidate(slope_sum, now, stop, level)
            last_candidate = now
            continue
        ahead = slice(now, min(last_candidate + _PATIENCE + 1, stop))
        candidates = now + (slope_sum[ahead] > level / 3 + _MARGIN_MMHG).nonzero()[0]
        beats = candidates[swings[candidates]]
        if not len(beats):
            now, last_candidate = ahead.stop, int(candidates.max(initial=last_candidate))
            continue
        last_candidate = beat = int(beats[0])
        growth = slope_sum[beat - _WINDOW : beat + 1] - slope_sum[beat - _WINDOW - 1 : beat]
        quiet = (growth < largest[beat] / 100).nonzero()[0]
        if len(quiet):
            onsets.append(beat - _WINDOW + quiet[-1])
        level += (largest[beat] - level) / 10
        now = beat + _REFRACTORY
    return np.array(onsets, np.int64)


def _sink_to_candidate(
    slope_sum: FloatArray, now: int, stop: int, level: float
) -> tuple[int, float]:
    """The next candidate and the level there, while the level sinks by 1 mmHg a sample."""
    # By then the threshold is negative, so that any sample is a candidate.
    count = int(min(stop - now, max(level + 3 * _MARGIN_MMHG, 0) + 2))
    levels = level - np.arange(count)
    above = slope_sum[now : now + count] > levels / 3 + _MARGIN_MMHG
    first = int(above.argmax())
    return (now + first, float(levels[first])) if above[first] else (stop, level)
