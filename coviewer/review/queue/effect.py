"""How far the other answer on a place would move cardiac output. A ranking need not be exact."""

import numpy as np

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.arrays import BoolArray, FloatArray, IntArray
from coviewer.review.result import Result
from coviewer.review.verdicts import NO_VERDICT

_NEGLIGIBLE_PERCENT = 0.05
_WINDOWS_AROUND = 5


def beat_volumes(result: Result) -> FloatArray:
    """In proportion to stroke volume. Liljestrand stands in for an estimator of whole windows."""
    estimator = ESTIMATORS[result.settings.estimator]
    if estimator.of_beats is None:
        estimator = ESTIMATORS["liljestrand"]
    assert estimator.of_beats
    values = estimator.of_beats(result.beats)
    return values if estimator.times_rate else values * result.beats.period_s


def effects_percent(
    result: Result, starts: IntArray, ends: IntArray, counted: BoolArray
) -> tuple[FloatArray, FloatArray]:
    """On the trend at each place, and on a least-squares factor. Neither is over 100."""
    verdicts, fs_hz, volumes = result.verdicts, result.beats.fs_hz, beat_volumes(result)
    good = _Totals(result, volumes, verdicts.good)
    left_out = _Totals(result, volumes, ~verdicts.good & (verdicts.reviewer == NO_VERDICT))

    def gained(starts: np.ndarray, ends: np.ndarray) -> FloatArray:
        return np.where(counted, -good.between(starts, ends), left_out.between(starts, ends))

    window = round(result.settings.window_s * fs_hz)
    own, reach = np.abs(gained(starts, ends)), _WINDOWS_AROUND * window
    around = good.between(starts - reach, starts) + good.between(ends, ends + reach)
    share = np.minimum(own[1] / result.settings.window_s, 1)
    # With nothing to compare it with, a place decides whether there is a value at all.
    local = np.nan_to_num(np.abs(_flow(own) / _flow(around) - 1), nan=1).clip(max=1) * share

    times_s, reference = result.trend.reference_windows.time_s, result.trend.reference_l_min
    stops = np.rint(times_s * fs_hz)
    now = good.between(stops - window, stops)
    flow = np.nan_to_num(_flow(now))
    sums = np.array([[reference @ flow], [flow @ flow]])
    moved = np.repeat(sums, len(starts), axis=1)
    for row, stop in enumerate(stops):
        extra = gained(np.maximum(starts, stop - window), np.minimum(ends, stop))
        new = np.nan_to_num(_flow(now[:, [row]] + extra))
        moved += [reference[row] * (new - flow[row]), new**2 - flow[row] ** 2]
    # A decision that gives the first pair, or takes the last, is as large as any can be.
    change = np.abs(_flow(moved) / _flow(sums) - 1) if sums.all() else moved[1] > 0
    percent = 100 * np.nan_to_num(change.astype(float), nan=1).clip(max=1)
    return 100 * local, np.where(percent < _NEGLIGIBLE_PERCENT, 0, percent)


class _Totals:
    """Volume and time of some of the beats, summed over any spans."""

    def __init__(self, result: Result, volumes: FloatArray, chosen: BoolArray) -> None:
        rows = np.flatnonzero(chosen & np.isfinite(volumes))
        self._onsets = result.beats.onset[rows]
        period_s = (result.beats.end[rows] - self._onsets) / result.beats.fs_hz
        self._running = np.zeros((2, len(rows) + 1))
        np.cumsum([volumes[rows], period_s], axis=1, out=self._running[:, 1:])

    def between(self, starts: np.ndarray, ends: np.ndarray) -> FloatArray:
        first, stop = self._onsets.searchsorted(starts), self._onsets.searchsorted(ends)
        return self._running[:, np.maximum(first, stop)] - self._running[:, first]


def _flow(totals: FloatArray) -> FloatArray:
    return totals[0] / np.where((totals[1] > 1e-9) & (totals[0] > 0), totals[1], np.nan)
