"""One heart rate from several sources, by the Kalman filters of Li, Mark and Clifford (2008).

Departures: the filters step at every beat, not every 10 s, on the median of the last eight
intervals; a source's innovation is the mean over its last eight beats, since one alone is often
small by chance; Q, R₀ and the floors are ours.
"""

from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.beats.table import MAX_PERIOD_S
from coviewer.arrays import BoolArray, FloatArray

_PROCESS_VARIANCE = 0.1
_MEASUREMENT_VARIANCE = 1.0
_SQI_FLOOR = 0.05
"""exp(1/SQI² − 1) overflows under 0.04."""
_INNOVATION_FLOOR_BPM = 1.0
_UNTRIED_INNOVATION_BPM = 100.0
"""What a source's first beat, with nothing to predict it from, counts as."""
_INTERVALS = 8
"""Even, so that the median of bigeminy lies between its short and its long interval."""


@dataclass(frozen=True, eq=False)
class RateSource:
    """The beat-to-beat intervals of one signal, in time order."""

    end_s: FloatArray
    interval_s: FloatArray
    sqi: FloatArray


def fused_rate_bpm(sources: Sequence[RateSource], times_s: FloatArray) -> FloatArray:
    """The rate at each time from the intervals that have ended by then. NaN where none has."""
    total, weights = np.zeros(len(times_s)), np.zeros(len(times_s))
    for source in sources:
        if not len(source.end_s):
            continue
        rate_bpm, weight = _tracked(source)
        latest = source.end_s.searchsorted(times_s, side="right") - 1
        is_current = (latest >= 0) & (times_s - source.end_s[latest] <= MAX_PERIOD_S)
        weight = np.where(is_current, weight[latest], 0.0)
        total += weight * rate_bpm[latest]
        weights += weight
    return np.divide(total, weights, out=np.full(len(total), np.nan), where=weights > 0)


def _tracked(source: RateSource) -> tuple[FloatArray, FloatArray]:
    """One source's filtered rate, and its weight in the fusion, after each interval."""
    after_gap = np.diff(source.end_s, prepend=-np.inf) > source.interval_s + MAX_PERIOD_S
    measured_bpm = 60 / _recent_median(source.interval_s, after_gap)
    usual_sqi = np.maximum(_recent_median(source.sqi, after_gap), _SQI_FLOOR)
    sqi = np.clip(source.sqi, _SQI_FLOOR, usual_sqi)
    rate_bpm = _kalman(measured_bpm, _MEASUREMENT_VARIANCE * np.exp(1 / sqi**2 - 1), after_gap)
    surprise = np.abs(60 / source.interval_s - np.roll(rate_bpm, 1))
    surprise[after_gap] = _UNTRIED_INNOVATION_BPM
    innovation = np.convolve(surprise, np.ones(_INTERVALS) / _INTERVALS)[: len(surprise)]
    return rate_bpm, (usual_sqi / np.maximum(innovation, _INNOVATION_FLOOR_BPM)) ** 2


def _recent_median(values: FloatArray, after_gap: BoolArray) -> FloatArray:
    row = np.arange(len(values))
    count = np.minimum(row - np.maximum.accumulate(row * after_gap) + 1, _INTERVALS)
    newest_first = sliding_window_view(np.r_[np.zeros(_INTERVALS - 1), values], _INTERVALS)[:, ::-1]
    ranked = np.sort(np.where(np.arange(_INTERVALS) < count[:, None], newest_first, np.inf))
    return (ranked[row, (count - 1) // 2] + ranked[row, count // 2]) / 2


def _kalman(measured: FloatArray, noise: FloatArray, restarts: BoolArray) -> FloatArray:
    """A random walk, seen through noise of the given variance."""
    states = []
    state = variance = 0.0
    for value, spread, restart in zip(
        measured.tolist(), noise.tolist(), restarts.tolist(), strict=True
    ):
        if restart:
            state, variance = value, spread
        else:
            variance += _PROCESS_VARIANCE
            gain = variance / (variance + spread)
            state += gain * (value - state)
            variance = gain * spread
        states.append(state)
    return np.array(states)
