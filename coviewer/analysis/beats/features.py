"""Measures each beat between its onset and the next.

A row depends, bit for bit, on its own onsets, the onset before and the samples within a second
of the beat. That is what lets an edit re-measure a few beats, so no running sum is used here.
"""

from __future__ import annotations

from dataclasses import replace
from typing import Any

import numpy as np

from coviewer.analysis.beats.stretches import ABSURD_MMHG
from coviewer.analysis.beats.systole import measure_systole, slope_lag
from coviewer.analysis.beats.table import MAX_PERIOD_S, Beats
from coviewer.analysis.profiles import ADULT, Profile
from coviewer.arrays import BoolArray, FloatArray, IntArray, distinct

_Columns = dict[str, FloatArray]

_NOISE_STEP_S = 0.008
_SAME_VALUE_MMHG = 0.01
_BLOCK_SAMPLES = 1 << 18
"""Beats are measured a block at a time, to keep the work in the processor's cache."""


def measure_beats(
    pressure_mmhg: FloatArray,
    fs_hz: float,
    onsets: IntArray,
    *,
    first_sample: int = 0,
    profile: Profile = ADULT,
) -> Beats:
    """One row for each pair of successive onsets with no gap or pause between them.

    The features follow Sun 2009. Departures: the systolic and diastolic pressures are sought
    inside the neighbouring onsets, and the slope rule's search starts at the steepest fall after
    the peak, so that a flat or twin peak does not end systole.

    `pressure_mmhg[0]` is sample `first_sample`; `onsets` and the result are absolute.
    """
    local = distinct(np.asarray(onsets, np.int64)) - first_sample
    previous = np.r_[-1, local][:-1]
    inside = (local >= 0) & (local < len(pressure_mmhg))
    local, previous = local[inside], previous[inside]
    firsts = np.flatnonzero(np.diff(local[:-1] // _BLOCK_SAMPLES, prepend=-1))
    slow_hz = fs_hz / profile.speed
    parts = [
        _measure_block(
            pressure_mmhg, slow_hz, local[first : last + 1], previous[first], first_sample
        )
        for first, last in zip(firsts, np.r_[firsts, len(local) - 1][1:], strict=True)
    ]
    beats = Beats.joined(parts) if parts else Beats.empty(fs_hz)
    return replace(beats.played_at(fs_hz), profile=profile)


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
    columns |= measure_systole(pressure, fs_hz, start, end - start, earliest)

    whole = (missing[next_missing] > end) & (end - start <= MAX_PERIOD_S * fs_hz)
    rows: dict[str, Any] = {name: each[whole].astype(np.float32) for name, each in columns.items()}
    offset = origin + first_sample
    return Beats(fs_hz=fs_hz, onset=start[whole] + offset, end=end[whole] + offset, **rows)


def _excerpt(pressure: FloatArray, start: int, stop: int) -> tuple[FloatArray, IntArray]:
    """Samples with zeros for the missing ones, and where those are, with one beyond each end."""
    excerpt = np.full(stop - start, np.nan, np.float32)
    present = pressure[max(start, 0) : stop]
    excerpt[max(-start, 0) :][: len(present)] = present
    missing = np.flatnonzero(~(np.abs(excerpt) < ABSURD_MMHG))
    excerpt[missing] = 0
    return excerpt, np.concatenate([[-1], missing, [len(excerpt)]])


def _count(mask: BoolArray, starts: IntArray) -> IntArray:
    return np.add.reduceat(mask.view(np.uint8), starts, dtype=np.uint16)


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
    at_bottom = depth > np.repeat(highest - lowest - _SAME_VALUE_MMHG, lengths)
    tenth = np.repeat((highest - lowest) / 10, lengths)
    return {
        "mean_mmhg": highest - mean_depth,
        "sd_mmhg": np.sqrt(np.maximum(variance, 0)),
        "onset_mmhg": pressure[bounds[:-1]],
        "end_mmhg": pressure[bounds[1:]],
        "highest_mmhg": highest,
        "lowest_mmhg": lowest,
        "near_peak_s": _count(depth <= tenth, starts) / fs_hz,
        "flat_top_s": _count(depth * 10 <= tenth, starts) / fs_hz,
        "flat_bottom_s": _count(at_bottom, starts) / fs_hz,
    }


def _steps(pressure: FloatArray, bounds: IntArray, lag: int) -> FloatArray:
    """The change over the next `lag` samples, but zero where that would look past the beat."""
    steps = pressure[bounds[0] + lag : bounds[-1] + lag] - pressure[bounds[0] : bounds[-1]]
    beyond = np.maximum(bounds[1:, None] - np.arange(1, lag), bounds[:-1, None])
    steps[beyond - bounds[0]] = 0
    return steps


def _slopes(pressure: FloatArray, fs_hz: float, bounds: IntArray) -> _Columns:
    starts = bounds[:-1] - bounds[0]
    noise_lag, lag = max(1, round(_NOISE_STEP_S * fs_hz)), slope_lag(fs_hz)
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
