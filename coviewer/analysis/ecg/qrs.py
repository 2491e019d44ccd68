"""Two QRS detectors that work on different principles, so that their agreement means something.

Both take a lead with no missing samples, in any unit.
"""

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.arrays import FloatArray, IntArray, runs_of

_REFRACTORY_S = 0.2
_T_WAVE_S = 0.36
_SMOOTHING_S = 0.012
_QRS_S = 0.1
_BLOCK_S = 2.0
_BLOCKS = 7
_THRESHOLD = 0.3
"""Of the way from the level between beats to that of a typical QRS."""


def curve_length_qrs(lead: FloatArray, fs_hz: float) -> IntArray:
    """Peaks of the trace's length over 100 ms, after Zong, Moody and Jiang (2003).

    Departure: the threshold comes from medians of the 14 s around each peak, not from the past,
    so that an artefact blinds it for no longer than the artefact lasts.

    It does without SciPy: the line's detectors call it in the window's own process.
    """
    sigma = _SMOOTHING_S * fs_hz
    lag = np.arange(-round(2.5 * sigma), round(2.5 * sigma) + 1)
    slope = np.correlate(
        lead, (lag * np.exp(-0.5 * (lag / sigma) ** 2)).astype(lead.dtype), "valid"
    )
    length = _running_mean(np.abs(slope), round(_QRS_S * fs_hz) | 1)
    block = round(_BLOCK_S * fs_hz)
    starts = np.arange(0, max(1, len(length) - block // 2), block)
    top, floor = (
        _running_median(extreme.reduceat(length, starts), _BLOCKS)
        for extreme in (np.maximum, np.minimum)
    )
    threshold = np.repeat(floor + _THRESHOLD * (top - floor), np.diff(starts, append=len(length)))
    peaks = _highest_apart(_peaks(length, threshold), length, round(_REFRACTORY_S * fs_hz))
    height = length[peaks]
    is_t_wave = np.zeros(len(peaks), bool)
    is_t_wave[1:] = (np.diff(peaks) < _T_WAVE_S * fs_hz) & (height[1:] < 0.6 * height[:-1])
    return _largest_deflection(lead, peaks[~is_t_wave] + lag[-1], fs_hz)


def pan_tompkins_qrs(lead: FloatArray, fs_hz: float) -> IntArray:
    """Pan and Tompkins (1985), as sleepecg has it."""
    from sleepecg import detect_heartbeats

    # sleepecg's table of intervals has no room for a lead that fires at the highest rate from end
    # to end, as a test tone does. A quiet tail makes the room.
    padded = np.pad(lead.astype(float), (0, round(5 * fs_hz)), mode="edge")
    marks = detect_heartbeats(padded, fs_hz)
    return marks[marks < len(lead)]


def _running_mean(values: FloatArray, size: int) -> FloatArray:
    padded = np.pad(values, size // 2, mode="symmetric")
    steps = padded.astype(float)
    steps[size:] -= padded[:-size]
    sums = np.cumsum(steps, out=steps)[size - 1 :]
    return np.divide(sums, size, out=np.empty_like(values), casting="same_kind")


def _running_median(values: FloatArray, size: int) -> FloatArray:
    windows = sliding_window_view(np.pad(values, size // 2, mode="reflect"), size)
    return np.sort(windows)[:, size // 2]


def _peaks(values: FloatArray, least: FloatArray) -> IntArray:
    """Local maxima that reach `least`. A flat top counts at its middle."""
    rises, falls = values[1:] > values[:-1], values[1:] < values[:-1]
    rise_ends, fall_starts = runs_of(rises)[1], runs_of(falls)[0]
    following = fall_starts.searchsorted(rise_ends)
    is_last_rise = np.diff(following, append=len(fall_starts)) > 0
    peaks = (rise_ends[is_last_rise] + fall_starts[following[is_last_rise]]) // 2
    return peaks[values[peaks] >= least[peaks]]


def _highest_apart(peaks: IntArray, values: FloatArray, distance: int) -> IntArray:
    """From the highest down, each peak that stays removes those nearer than `distance`."""
    firsts = peaks.searchsorted(peaks - distance, side="right")
    stops = peaks.searchsorted(peaks + distance)
    order = values[peaks].astype(float).argsort()[::-1]
    crowded = order[(stops - firsts > 1)[order]]
    is_removed = bytearray(len(peaks))
    for row, first, stop in np.column_stack([crowded, firsts[crowded], stops[crowded]]).tolist():
        if not is_removed[row]:
            is_removed[first:stop] = b"\1" * (stop - first)
            is_removed[row] = 0
    return peaks[~np.frombuffer(is_removed, bool)]


def _largest_deflection(lead: FloatArray, near: IntArray, fs_hz: float) -> IntArray:
    reach = round(0.6 * _QRS_S * fs_hz)
    around = np.clip(near[:, None] + np.arange(-reach, reach + 1), 0, len(lead) - 1)
    samples = lead[around]
    deflection = np.abs(samples - (samples[:, :1] + samples[:, -1:]) / 2)
    return around[np.arange(len(near)), deflection.argmax(axis=1)]
