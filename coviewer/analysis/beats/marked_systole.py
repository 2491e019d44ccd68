"""Carries an end of systole that a reviewer has marked over to the like beats nearby.

Beats whose pressure takes the same course up to the mark, and just beyond it, eject for as long.
So they take the marked duration, whichever point the rule had chosen in them.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.arrays import FloatArray, IntArray, ReadSamples

REACH_S = 120.0

_PAST_MARK_SHARE = 1.25
_MOST_MISFIT = 0.08
"""The RMS difference of two waves, each scaled to a height of 1."""
_MOST_HEIGHT_RATIO = 1.5


@dataclass(frozen=True, eq=False)
class MarkedBeats:
    """The beats, with the marked ends of systole in place of their rule's."""

    beats: Beats
    mark_of_row: dict[int, int] = field(default_factory=dict)
    """For each row that follows a mark, the mark's sample."""


def follow_marks(beats: Beats, marks: Sequence[int], read_pressure: ReadSamples) -> MarkedBeats:
    """A beat that is like several marked ones follows the nearest. Marks are samples, in order."""
    if not marks:
        return MarkedBeats(beats)
    systole_s, area_mmhg_s = beats.systole_s.copy(), beats.systolic_area_mmhg_s.copy()
    rows_away = np.full(len(beats), len(beats))
    mark_of_row: dict[int, int] = {}
    for mark in marks:
        if (marked := row_holding(beats, mark)) is None:
            continue
        duration = mark - int(beats.onset[marked])
        rows, waves = _like_beats(beats, marked, duration, read_pressure)
        is_nearest = np.abs(rows - marked) <= rows_away[rows]
        rows, waves = rows[is_nearest], waves[is_nearest, : duration + 1]
        rows_away[rows] = np.abs(rows - marked)
        systole_s[rows] = duration / beats.fs_hz
        area_mmhg_s[rows] = (waves - beats.diastolic_mmhg[rows, None]).sum(axis=1) / beats.fs_hz
        mark_of_row |= dict.fromkeys(rows.tolist(), mark)
    rule = beats.end_systole_rule
    columns: dict[str, Any] = {f"systole_{rule}_s": systole_s, f"area_{rule}_mmhg_s": area_mmhg_s}
    return MarkedBeats(replace(beats, **columns), mark_of_row)


def row_holding(beats: Beats, sample: int) -> int | None:
    """The beat that the sample lies in, after its onset."""
    row = int(beats.onset.searchsorted(sample)) - 1
    return row if row >= 0 and sample < beats.end[row] else None


def _like_beats(
    beats: Beats, marked: int, duration: int, read_pressure: ReadSamples
) -> tuple[IntArray, FloatArray]:
    """Their rows, the marked one among them, and the pressure from each one's onset."""
    onset, reach = int(beats.onset[marked]), round(REACH_S * beats.fs_hz)
    nearby = beats.starting_in(onset - reach, onset + reach)
    lengths = beats.end[nearby] - beats.onset[nearby]
    compared = min(int(_PAST_MARK_SHARE * duration) + 1, int(beats.end[marked]) - onset)
    rows = nearby.start + np.flatnonzero(lengths >= compared)
    origin = int(beats.onset[rows[0]])
    pressure = read_pressure(origin, int(beats.end[rows[-1]]))
    waves = pressure[beats.onset[rows, None] - origin + np.arange(compared)]
    height = np.maximum(np.ptp(waves, axis=1), 1e-3)
    shapes = (waves - waves.mean(axis=1, keepdims=True)) / height[:, None]
    own = rows.searchsorted(marked)
    is_like = np.sqrt(np.mean((shapes - shapes[own]) ** 2, axis=1)) <= _MOST_MISFIT
    is_like &= np.maximum(height / height[own], height[own] / height) <= _MOST_HEIGHT_RATIO
    return rows[is_like], waves[is_like]
