"""Measures each beat between its onset and the next.

A row depends, bit for bit, on its own onsets, the onset before and the samples within a second
of the beat. That is what lets an edit re-measure a few beats, so no running sum is used here.
"""

from __future__ import annotations

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.beats.table import MAX_PERIOD_S, Beats
from coviewer.arrays import BoolArray, FloatArray, IntArray

_Columns = dict[str, FloatArray]

_EXTREME_WINDOW_S = 0.32
_NOISE_STEP_S = 0.008
_SLOPE_STEP_S = 0.016
_LONGEST_SYSTOLE_S = 0.56
_SYSTOLE_SLACK_S = 0.16
_LARGEST_SYSTOLIC_SHARE = 0.8
_SAME_VALUE_MMHG = 0.01
_ABSURD_MMHG = 1e6
_BLOCK_SAMPLES = 1 << 17
"""Beats are measured a block at a time, to keep the work in the processor's cache."""


def measure_beats(
    pressure_mmhg: FloatArray, fs_hz: float, onsets: IntArray, *, first_sample: int = 0
) -> Beats:
    """One row for each pair of successive onsets with no gap or pause between them.

    The features follow Sun 2009. Departures: the systolic and diastolic pressures are sought
    inside the neighbouring onsets, and the slope rule's search starts at the steepest fall after
    the peak, so that a flat or twin peak does not end systole.

    `pressure_mmhg[0]` is sample `first_sample`; `onsets` and the result are absolute.
    """
    local = np.unique(np.asarray(onsets, np.int64)) - first_sample
    previous = np.r_[-1, local][:-1]
    inside = (local >= 0) & (local < len(pressure_mmhg))
    local, previous = local[inside], previous[inside]
    firsts = np.flatnonzero(np.diff(local[:-1] // _BLOCK_SAMPLES, prepend=-1))
    parts = [
        _measure_block(pressure_mmhg, fs_hz, local[first : last + 1], previous[first], first_sample)
        for first, last in zip(firsts, np.r_[firsts, len(local) - 1][1:], strict=True)
    ]
    return Beats.joined(parts) if parts else Beats.empty(fs_hz)


def _measure_block(
    pressure_mmhg: FloatArray, fs_hz: float, onsets: IntArray, previous: int, first_sample: int
) -> Beats:
    margin = round(fs_hz)
    if onsets[-1] - onsets[-2] > MAX_PERIOD_S * fs_hz:
        onsets = onsets[:-1]
    if len(onsets) < 2:
        return Beats.empty(fs_hz)
    origin = int(onsets[0]) - margin
    pressure, missing = _excerpt(pressure_mmhg, origin, int(onsets[-1]) + margin)
    bounds = onsets - origin
    start, end = bounds[:-1], bounds[1:]

    next_missing = missing.searchsorted(start)
    earliest = np.maximum(np.r_[previous - origin, start[:-1]], missing[next_missing - 1] + 1)
    columns = _levels(pressure, fs_hz, bounds) | _slopes(pressure, fs_hz, bounds)
    columns["diastolic_mmhg"] = _diastolic(pressure, fs_hz, start, earliest)
    columns |= _systole(pressure, fs_hz, start, end - start, columns["diastolic_mmhg"])

    whole = (missing[next_missing] > end) & (end - start <= MAX_PERIOD_S * fs_hz)
    rows: dict[str, Any] = {name: each[whole].astype(np.float32) for name, each in columns.items()}
    offset = origin + first_sample
    return Beats(fs_hz=fs_hz, onset=start[whole] + offset, end=end[whole] + offset, **rows)


def _excerpt(pressure: FloatArray, start: int, stop: int) -> tuple[FloatArray, IntArray]:
    """Samples with zeros for the missing ones, and where those are, with one beyond each end."""
    excerpt = np.full(stop - start, np.nan, np.float32)
    present = pressure[max(start, 0) : stop]
    excerpt[max(-start, 0) :][: len(present)] = present
    missing = np.flatnonzero(~(np.abs(excerpt) < _ABSURD_MMHG))
    excerpt[missing] = 0
    return excerpt, np.concatenate([[-1], missing, [len(excerpt)]])


def _each(reduce: np.ufunc, values: FloatArray, start: IntArray, stop: IntArray) -> FloatArray:
    """Reduce `values[start:stop]` for each pair. An empty span gives its first value."""
    return reduce.reduceat(values, np.stack([start, stop], axis=1).ravel())[::2]


def _count(mask: BoolArray, starts: IntArray) -> IntArray:
    return np.add.reduceat(mask.view(np.uint8), starts, dtype=np.uint16)


def _diastolic(
    pressure: FloatArray, fs_hz: float, onset: IntArray, earliest: IntArray
) -> FloatArray:
    start = np.maximum(onset + 1 - round(_EXTREME_WINDOW_S * fs_hz), earliest)
    return _each(np.minimum, pressure, start, onset + 1)


def _levels(pressure: FloatArray, fs_hz: float, bounds: IntArray) -> _Columns:
    beats, starts, lengths = (
        pressure[bounds[0] : bounds[-1]],
        bounds[:-1] - bounds[0],
        np.diff(bounds),
    )
    highest, lowest = np.maximum.reduceat(beats, starts), np.minimum.reduceat(beats, starts)
    depth = np.repeat(highest, lengths) - beats
    mean_depth = np.add.reduceat(depth, starts) / lengths
    variance = np.add.reduceat(depth * depth, starts) / lengths - mean_depth**2
    near_peak = depth <= np.repeat((highest - lowest) / 10, lengths)
    return {
        "mean_mmhg": highest - mean_depth,
        "sd_mmhg": np.sqrt(np.maximum(variance, 0)),
        "onset_mmhg": pressure[bounds[:-1]],
        "end_mmhg": pressure[bounds[1:]],
        "highest_mmhg": highest,
        "lowest_mmhg": lowest,
        "near_peak_s": _count(near_peak, starts) / fs_hz,
        "flat_top_s": _count(depth < _SAME_VALUE_MMHG, starts) / fs_hz,
    }


def _steps(pressure: FloatArray, bounds: IntArray, lag: int) -> FloatArray:
    """The change over the next `lag` samples, but zero where that would look past the beat."""
    steps = pressure[bounds[0] + lag : bounds[-1] + lag] - pressure[bounds[0] : bounds[-1]]
    beyond = np.maximum(bounds[1:, None] - np.arange(1, lag), bounds[:-1, None])
    steps[beyond - bounds[0]] = 0
    return steps


def _lag(step_s: float, fs_hz: float) -> int:
    return max(1, round(step_s * fs_hz))


def _slopes(pressure: FloatArray, fs_hz: float, bounds: IntArray) -> _Columns:
    starts = bounds[:-1] - bounds[0]
    noise_lag, lag = _lag(_NOISE_STEP_S, fs_hz), _lag(_SLOPE_STEP_S, fs_hz)
    fine, steps = _steps(pressure, bounds, noise_lag), _steps(pressure, bounds, lag)
    fallen = np.add.reduceat(np.minimum(fine, 0), starts)
    return {
        "noise_mmhg_s": fallen / np.maximum(_count(fine < 0, starts), 1) * (fs_hz / noise_lag),
        "steepest_rise_mmhg_s": np.maximum.reduceat(steps, starts) * (fs_hz / lag),
        "steepest_fall_mmhg_s": np.minimum.reduceat(steps, starts) * (fs_hz / lag),
        "travel_mmhg": np.add.reduceat(np.abs(steps), starts) / lag,
        "longest_rise_s": _longest_run(steps > 0, starts) / fs_hz,
    }


def _longest_run(mask: BoolArray, starts: IntArray) -> IntArray:
    changes = np.empty_like(mask)
    np.not_equal(mask[1:], mask[:-1], out=changes[1:])
    changes[starts] = True
    edges = np.flatnonzero(changes)
    lengths = np.diff(edges, append=len(mask)) * mask[edges]
    return np.maximum.reduceat(lengths, edges.searchsorted(starts))


def _systole(
    pressure: FloatArray, fs_hz: float, onset: IntArray, length: IntArray, diastolic: FloatArray
) -> _Columns:
    """Everything read from the start of each beat, which is laid out as one row of a matrix."""
    lag, width = _lag(_SLOPE_STEP_S, fs_hz), round(_LONGEST_SYSTOLE_S * fs_hz)
    wave = sliding_window_view(pressure, width + lag)[onset]
    early = wave[:, : round(_EXTREME_WINDOW_S * fs_hz)]
    peak = _largest(early.copy(), np.zeros_like(length), length)
    systolic = pressure[onset + peak]

    latest = np.maximum((length * _LARGEST_SYSTOLIC_SHARE).astype(np.int64), 1)
    by_sqrt = np.rint(0.3 * np.sqrt(length * fs_hz)).astype(np.int64).clip(1, latest)
    stop = np.minimum(np.minimum(by_sqrt + round(_SYSTOLE_SLACK_S * fs_hz), latest), width)
    by_notch, notch_depth = _notch(wave[:, :width], peak, stop, length, pressure[onset + length])
    by_slope = _first_flat(wave, lag, peak, np.minimum(stop, length - lag))

    columns = {
        "systolic_mmhg": systolic,
        "peak_s": peak / fs_hz,
        "rise_time_s": _rise_time(early, peak, systolic) / fs_hz,
        "notch_depth_mmhg": notch_depth,
    }
    for rule, found in {"sqrt": by_sqrt, "slope": by_slope, "notch": by_notch}.items():
        duration = found.clip(1, latest)
        total = _each(np.add, pressure, onset, onset + duration + 1)
        columns[f"systole_{rule}_s"] = duration / fs_hz
        columns[f"area_{rule}_mmhg_s"] = (total - diastolic * (duration + 1)) / fs_hz
    return columns


def _largest(rows: FloatArray, start: IntArray, stop: IntArray) -> IntArray:
    """Where each row is first largest from `start` to `stop`, or `start` if that span is empty.

    The rows are overwritten outside their spans.
    """
    width = rows.shape[1]
    from_here = sliding_window_view(np.repeat(np.array([0, -np.inf, 0], np.float32), width), width)
    rows += from_here[2 * width - np.minimum(start, width)]
    rows += from_here[width - stop.clip(0, width)]
    return np.maximum(rows.argmax(axis=1), start)


def _rise_time(wave: FloatArray, peak: IntArray, systolic: FloatArray) -> FloatArray:
    """Samples from 10 to 90% of the way from the onset to the peak, interpolated."""
    rows, foot = np.arange(len(wave)), wave[:, 0]

    def crossing(share: float) -> FloatArray:
        level = foot + share * (systolic - foot)
        after = np.minimum((wave >= level[:, None]).argmax(axis=1), peak)
        above, below = wave[rows, after], wave[rows, np.maximum(after - 1, 0)]
        return after - (above - level) / np.maximum(above - below, _SAME_VALUE_MMHG)

    return crossing(0.9) - crossing(0.1)


def _notch(
    wave: FloatArray, peak: IntArray, stop: IntArray, length: IntArray, end_mmhg: FloatArray
) -> tuple[IntArray, FloatArray]:
    """The deepest point under the chord from the peak to the next onset, and its depth."""
    rows = np.arange(len(wave))
    slope = (end_mmhg - wave[rows, peak]) / (length - peak).astype(np.float32)
    depth = slope[:, None] * np.arange(wave.shape[1], dtype=np.float32) - wave
    at_peak = depth[rows, peak]
    notch = _largest(depth, peak, np.maximum(stop, peak + 1))
    return notch, depth[rows, notch] - at_peak


def _first_flat(wave: FloatArray, lag: int, peak: IntArray, stop: IntArray) -> IntArray:
    """The first non-negative slope after the steepest fall, else the gentlest fall."""
    falls = np.maximum(wave[:, :-lag] - wave[:, lag:], 0)
    gentleness = -falls
    return _largest(gentleness, _largest(falls, peak, stop), stop) + lag // 2
