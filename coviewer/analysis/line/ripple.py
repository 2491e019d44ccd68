"""Whether the pressure still pulsates where no beats were found."""

from functools import cache

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.line.outline import steps
from coviewer.analysis.line.windows import in_long_runs, row_quantile
from coviewer.arrays import BoolArray, FloatArray

_WINDOW_S = 4.0
_LONGEST_PERIOD_S = 1.6
"""A ventilator moves even a pulseless pressure, but more slowly."""
_SMALLEST_SWING_MMHG = 2.0
_LEAST_REPETITION = 0.5


def pulsating(outline_mmhg: FloatArray) -> BoolArray:
    """Where a swing of any shape repeats at a heart's rate, judged in windows that overlap."""
    width = steps(_WINDOW_S)
    found = np.zeros(len(outline_mmhg), bool)
    present = np.flatnonzero(~np.isnan(outline_mmhg))
    if len(outline_mmhg) < width or not len(present):
        return found
    # A recorder may drop every trough that leaves its range, and then no beat is whole.
    bridged = np.interp(np.arange(len(found)), present, outline_mmhg[present])
    firsts = np.r_[np.arange(0, len(found) - width, width // 2), len(found) - width]
    windows = sliding_window_view(bridged, width)[firsts]
    moving = np.ptp(windows, axis=1) >= _SMALLEST_SWING_MMHG
    swings = _without_drift(windows[moving])
    large = row_quantile(swings, 0.9) - row_quantile(swings, 0.1) >= _SMALLEST_SWING_MMHG
    for first in firsts[moving][large][_repetition(swings[large]) >= _LEAST_REPETITION]:
        found[first : first + width] = True
    # One window alone may hold the ringing of a knock.
    return in_long_runs(found, min(width + width // 2, len(found)))


def _without_drift(windows: FloatArray) -> FloatArray:
    """Each row less the cubic that fits it best."""
    cubics = _cubics(windows.shape[1])
    return windows - windows @ cubics @ cubics.T


@cache
def _cubics(width: int) -> FloatArray:
    return np.linalg.qr(np.vander(np.linspace(-1, 1, width), 4))[0]


def _repetition(swings: FloatArray) -> FloatArray:
    """The highest peak of each row's autocorrelation, beyond its first trough."""
    width, lags = swings.shape[1], np.arange(steps(_LONGEST_PERIOD_S))
    products = np.fft.irfft(np.abs(np.fft.rfft(swings, 2 * width)) ** 2)[:, lags] / (width - lags)
    correlation = products / products[:, :1]
    past_trough = np.minimum.accumulate(correlation, axis=1) < 0
    return np.where(past_trough, correlation, 0).max(axis=1)
