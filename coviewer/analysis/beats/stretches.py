"""Hands a detector one unbroken stretch of pressure at a time, always at the same rate."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from coviewer.arrays import BoolArray, FloatArray, IntArray, distinct, runs_of

WORKING_HZ = 125.0
ABSURD_MMHG = 1e6
"""A sample beyond this is taken as missing."""

_BRIDGED_GAP_S = 0.05
_DEAD_S = 10.0
_SHORTEST_STRETCH_S = 1.0


def samples(duration_s: float) -> int:
    """A duration in samples at the working rate."""
    return round(duration_s * WORKING_HZ)


def detect_in_stretches(
    detect: Callable[[FloatArray], IntArray], pressure_mmhg: FloatArray, fs_hz: float
) -> IntArray:
    """Run a detector written for the working rate between the gaps and dead parts of a signal.

    A dropout of a few samples is bridged, so that it costs the beat it falls in and no other.
    """
    pressure = np.asarray(pressure_mmhg, np.float32)
    missing = ~(np.abs(pressure) < ABSURD_MMHG)
    gap_starts, gap_stops = runs_of(missing)
    if len(gap_starts):
        pressure = _bridged(pressure, missing, gap_starts, gap_stops, _BRIDGED_GAP_S * fs_hz)
    found = [np.empty(0, np.int64)]
    for start, stop in _live_stretches(pressure, fs_hz):
        working, first, step = to_working_rate(pressure[start:stop], fs_hz)
        onsets = np.rint(first + step * detect(working)).astype(np.int64)
        found.append(start + onsets.clip(0, stop - start - 1))
    onsets = np.concatenate(found)
    lost = missing[onsets]
    onsets[lost] = gap_stops[gap_stops.searchsorted(onsets[lost], side="right")]
    return distinct(onsets)


def to_working_rate(pressure: FloatArray, fs_hz: float) -> tuple[FloatArray, float, float]:
    """The resampled signal, its first sample's position and its step, in original samples."""
    factor = max(1, int(fs_hz / WORKING_HZ + 0.01))
    if factor > 1:
        whole = len(pressure) // factor * factor
        total = pressure[:whole:factor].copy()
        for phase in range(1, factor):
            total += pressure[phase:whole:factor]
        pressure = total / np.float32(factor)
    first, stride = (factor - 1) / 2, fs_hz / factor / WORKING_HZ
    if abs(stride - 1) < 0.01:
        return pressure, first, factor
    positions = np.arange(0, len(pressure) - 1, stride)
    resampled = np.interp(positions, np.arange(len(pressure)), pressure)
    return resampled.astype(np.float32), first, factor * stride


def _bridged(
    pressure: FloatArray, missing: BoolArray, starts: IntArray, stops: IntArray, longest: float
) -> FloatArray:
    """A copy with straight lines across the short gaps and NaN in the others."""
    bridged = pressure.copy()
    bridged[missing] = np.nan
    short = (stops - starts <= longest) & (starts > 0) & (stops < len(pressure))
    if short.any():
        holes = np.flatnonzero(missing)[np.repeat(short, stops - starts)]
        banks = np.union1d(starts[short] - 1, stops[short])
        bridged[holes] = np.interp(holes, banks, pressure[banks])
    return bridged


def _live_stretches(pressure: FloatArray, fs_hz: float) -> list[tuple[int, int]]:
    live = ~np.isnan(pressure)
    unchanged = pressure[1:] == pressure[:-1]
    block = int(_DEAD_S * fs_hz / 2)
    # Coarsely quantised signals have millions of short flat runs: list them only when needed.
    if unchanged[: len(unchanged) // block * block].reshape(-1, block).all(axis=1).any():
        starts, stops = runs_of(unchanged)
        dead = stops - starts >= _DEAD_S * fs_hz
        for start, stop in zip(starts[dead], stops[dead], strict=True):
            live[start : stop + 1] = False
    starts, stops = runs_of(live)
    usable = stops - starts >= _SHORTEST_STRETCH_S * fs_hz
    return list(zip(starts[usable].tolist(), stops[usable].tolist(), strict=True))
