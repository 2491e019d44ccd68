"""The features of each beat's systole: its pressures, its upstroke and its three ends."""

from __future__ import annotations

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.arrays import FloatArray, IntArray

_EXTREME_WINDOW_S = 0.32
_SLOPE_STEP_S = 0.016
_LONGEST_SYSTOLE_S = 0.56
_SYSTOLE_SLACK_S = 0.16
_LARGEST_SYSTOLIC_SHARE = 0.8
_LEAST_STEP_MMHG = 0.01
_EARLIEST_NOTCH_SHARE = 0.6
"""Of 0.3·√T. An earlier dip follows an overshoot of the line, or parts two systolic peaks."""
_LEAST_BEND_SHARE = 0.03
_TROUGH_REACH_S = 0.1
_LEAST_REBOUND_MMHG = 0.3


def slope_lag(fs_hz: float) -> int:
    """The samples over which slopes are taken, so that they agree between rates."""
    return max(1, round(_SLOPE_STEP_S * fs_hz))


def measure_systole(
    pressure: FloatArray, fs_hz: float, onset: IntArray, length: IntArray, earliest: IntArray
) -> dict[str, FloatArray]:
    """Columns of `Beats`. The pressure is finite, and goes on for a second after the last beat.

    Each beat's diastolic pressure is sought no further back than `earliest`.
    """
    window, lag = round(_EXTREME_WINDOW_S * fs_hz), slope_lag(fs_hz)
    diastolic = _over_spans(
        np.minimum, pressure, np.maximum(onset + 1 - window, earliest), onset + 1
    )
    early = sliding_window_view(pressure, window)[onset]
    peak = _first_largest(early, length)
    systolic = pressure[onset + peak]

    latest = np.maximum((length * _LARGEST_SYSTOLIC_SHARE).astype(np.int64), 1)
    by_sqrt = np.rint(0.3 * np.sqrt(length * fs_hz)).astype(np.int64).clip(1, latest)
    stop = np.minimum(by_sqrt + round(_SYSTOLE_SLACK_S * fs_hz), latest)
    stop = np.minimum(stop, round(_LONGEST_SYSTOLE_S * fs_hz))
    skip = np.maximum((_EARLIEST_NOTCH_SHARE * by_sqrt).astype(np.int64) - peak, 0)
    to_bend, notch_depth = _bend(pressure, onset + peak, skip, stop - peak, length - peak)
    bend = peak + to_bend
    reach = np.minimum(round(_TROUGH_REACH_S * fs_hz), length - bend)
    notch = bend + _to_trough(pressure, onset + bend, reach)
    # A damped pulse bulges over the chord, and shows nothing of where systole ends.
    has_bend = notch_depth > _LEAST_BEND_SHARE * (systolic - diastolic)
    notch = np.where(has_bend | (notch > bend), notch, np.maximum(by_sqrt, peak))
    to_flat = _first_flat(pressure, lag, onset + peak, np.minimum(stop, length - lag) - peak)

    columns = {
        "systolic_mmhg": systolic,
        "diastolic_mmhg": diastolic,
        "peak_s": peak / fs_hz,
        "rise_time_s": _rise_time(early, peak, systolic) / fs_hz,
        "notch_depth_mmhg": notch_depth,
    }
    for rule, found in {"sqrt": by_sqrt, "slope": peak + to_flat, "notch": notch}.items():
        duration = found.clip(1, latest)
        total = _over_spans(np.add, pressure, onset, onset + duration + 1)
        columns[f"systole_{rule}_s"] = duration / fs_hz
        columns[f"area_{rule}_mmhg_s"] = (total - diastolic * (duration + 1)) / fs_hz
    return columns


def _over_spans(
    reduce: np.ufunc, values: FloatArray, start: IntArray, stop: IntArray
) -> FloatArray:
    """Reduce `values[start:stop]` for each pair. An empty span gives its first value."""
    return reduce.reduceat(values, np.stack([start, stop], axis=1).ravel())[::2]


def _rows(values: FloatArray, start: IntArray, count: IntArray) -> FloatArray:
    """A copy of the values from each start, as one row, wide enough for the largest count."""
    return sliding_window_view(values, int(count.max(initial=1)))[start]


def _first_largest(rows: FloatArray, count: IntArray) -> IntArray:
    """Where each row is first largest among its first `count` values; 0 if there are none."""
    found = rows.argmax(axis=1)
    beyond = np.flatnonzero(found >= count)
    inside = np.arange(rows.shape[1], dtype=np.int16) < count[beyond, None].astype(np.int16)
    found[beyond] = np.where(inside, rows[beyond], -np.inf).argmax(axis=1)
    return found


def _rise_time(wave: FloatArray, peak: IntArray, systolic: FloatArray) -> FloatArray:
    """Samples from 10 to 90% of the way from the onset to the peak, interpolated."""
    rows, foot = np.arange(len(wave)), wave[:, 0]

    def crossing(share: float) -> FloatArray:
        level = foot + share * (systolic - foot)
        after = np.minimum((wave >= level[:, None]).argmax(axis=1), peak)
        above, below = wave[rows, after], wave[rows, np.maximum(after - 1, 0)]
        return after - (above - level) / np.maximum(above - below, _LEAST_STEP_MMHG)

    return crossing(0.9) - crossing(0.1)


def _bend(
    pressure: FloatArray, peak: IntArray, skip: IntArray, count: IntArray, to_end: IntArray
) -> tuple[IntArray, FloatArray]:
    """The deepest point under the chord from the peak to the next onset, and its depth.

    It is sought from `skip` to `count` samples after the peak.
    """
    wave = _rows(pressure, peak + skip, count - skip)
    slope = (pressure[peak + to_end] - pressure[peak]) / to_end.astype(np.float32)
    depth = slope[:, None] * np.arange(wave.shape[1], dtype=np.float32)
    depth -= wave
    bend = skip + _first_largest(depth, count - skip)
    return bend, pressure[peak] + slope * bend - pressure[peak + bend]


def _to_trough(pressure: FloatArray, bend: IntArray, count: IntArray) -> IntArray:
    """From the bend to the bottom of the dip that it leads into. 0 if the pressure only falls."""
    trough = _first_largest(-_rows(pressure, bend, count), count)
    crest_mmhg = _over_spans(np.maximum, pressure, bend + trough, bend + count)
    return trough * (crest_mmhg - pressure[bend + trough] >= _LEAST_REBOUND_MMHG)


def _first_flat(pressure: FloatArray, lag: int, peak: IntArray, count: IntArray) -> IntArray:
    """From the peak to the first non-negative slope after the steepest fall, else the gentlest."""
    falls = np.maximum(pressure[:-lag] - pressure[lag:], 0)
    steepest = _first_largest(_rows(falls, peak, count), count)
    left = count - steepest
    return steepest + _first_largest(_rows(-falls, peak + steepest, left), left) + lag // 2
