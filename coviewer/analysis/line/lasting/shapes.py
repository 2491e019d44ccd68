"""Measures the shape of a few beats in every quarter minute: enough for a fault that lasts."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.outline import ABSURD_MMHG
from coviewer.analysis.line.windows import row_quantile
from coviewer.arrays import BoolArray, FloatArray, IntArray

GROUP_EVERY_S = 15.0
BEATS_A_GROUP = 6
"""Successive ones, so that two are assisted even by a pump that skips two beats in three."""

_LOWEST_MEAN_MMHG, _LEAST_PULSE_MMHG = 30.0, 10.0
_WORKING_HZ = 125.0
_WINDOW_S = 0.8
_SLOPE_SPAN_S = 0.024
_FOOT_S = 0.04
_SWING_COUNT = 3
_FIRST_PEAK_WITHIN_S = 0.2
_SECOND_FOOT_S = (0.17, 0.42)
_SECOND_PEAK_WITHIN_S = 0.56


class Shapes(NamedTuple):
    """One row a group of beats."""

    start: IntArray
    end: IntArray
    swing_s: FloatArray
    """A column a swing of the slope: the time from one crest to the next. NaN if there is none."""
    trough: FloatArray
    """The slope in each swing's trough, as a share of the upstroke's."""
    rebound: FloatArray
    """How far the slope then rises again, likewise."""
    second_peak: FloatArray
    """A column a beat: the height of the wave after systole, as a share of the first peak's."""
    second_foot: FloatArray
    """The height from which that wave rises, likewise."""

    @classmethod
    def joined(cls, parts: Sequence[Shapes]) -> Shapes:
        return cls._make(map(np.concatenate, zip(_NO_SHAPES, *parts, strict=True)))


_NO_SHAPES = Shapes(
    *np.empty((2, 0), np.int64), *np.empty((3, 0, _SWING_COUNT)), *np.empty((2, 0, BEATS_A_GROUP))
)


def measure_shapes(pressure_mmhg: FloatArray, beats: Beats, first_sample: int = 0) -> Shapes:
    """`pressure_mmhg[0]` is sample `first_sample`. Only an adult's shapes are known."""
    if not beats.profile.is_adult:
        return _NO_SHAPES
    stride = max(round(beats.fs_hz / _WORKING_HZ), 1)
    step_s, width = stride / beats.fs_hz, round(_WINDOW_S * beats.fs_hz)
    whole = beats.starting_in(first_sample, first_sample + len(pressure_mmhg) - width)
    slots = beats.onset[whole] // round(GROUP_EVERY_S * beats.fs_hz)
    _, firsts, counts = np.unique(slots, return_index=True, return_counts=True)
    rows = whole.start + firsts[counts >= BEATS_A_GROUP, None] + np.arange(BEATS_A_GROUP)
    arterial = row_quantile(beats.mean_mmhg[rows]) > _LOWEST_MEAN_MMHG
    pulse_mmhg = row_quantile(beats.systolic_mmhg[rows] - beats.diastolic_mmhg[rows])
    rows = rows[arterial & (pulse_mmhg > _LEAST_PULSE_MMHG)]
    if not len(rows):
        return _NO_SHAPES
    onsets, ends = beats.onset[rows], beats.end[rows]
    waves = sliding_window_view(pressure_mmhg, width)[:, ::stride][onsets - first_sample]
    waves = np.where(np.abs(waves) < ABSURD_MMHG, waves, np.nan).astype(np.float32, copy=False)
    inside = (
        np.arange(waves.shape[-1]) * step_s < (ends - onsets)[..., None] / beats.fs_hz - _FOOT_S
    )
    return Shapes(
        onsets[:, 0],
        ends[:, -1],
        *_swings(_typical_slope(waves, inside, step_s), step_s),
        *_second_wave(waves, step_s),
    )


def _typical_slope(waves: FloatArray, inside: BoolArray, step_s: float) -> FloatArray:
    """The mean over each group's beats, which keeps what the upstroke sets off and drops noise."""
    lag = max(round(_SLOPE_SPAN_S / step_s), 1)
    inside = inside[..., lag:]
    total = np.where(inside, waves[..., lag:] - waves[..., :-lag], 0).sum(axis=1)
    count = inside.sum(axis=1)
    return total / np.where(count >= BEATS_A_GROUP / 2, count, np.nan)


def _swings(slope: FloatArray, step_s: float) -> tuple[FloatArray, FloatArray, FloatArray]:
    """A swing runs from one crest of the slope to the next, and the upstroke is the first crest."""
    early = slope[:, : round(_FIRST_PEAK_WITHIN_S / step_s)]
    upstroke = np.nan_to_num(early).argmax(axis=1)[:, None]
    rising, falling = np.diff(slope) > 0, np.diff(slope) <= 0
    turns = (rising[:, :-1] & falling[:, 1:]) | (falling[:, :-1] & rising[:, 1:])
    turns = np.pad(turns, ((0, 0), (1, 1)))
    turns &= np.arange(slope.shape[1]) > upstroke
    later = np.argsort(~turns, axis=1, kind="stable")[:, : 2 * _SWING_COUNT]
    places = np.hstack([upstroke, later])
    found = np.arange(places.shape[1]) <= turns.sum(axis=1, keepdims=True)
    heights = np.where(found, np.take_along_axis(slope, places, axis=1), np.nan)
    heights /= np.where(heights[:, :1] > 0, heights[:, :1], np.nan)
    crests_s = np.where(found, places * step_s, np.nan)[:, ::2]
    return np.diff(crests_s), heights[:, 1::2], heights[:, 2::2] - heights[:, 1::2]


def _second_wave(waves: FloatArray, step_s: float) -> tuple[FloatArray, FloatArray]:
    """The tallest rise that starts near the end of systole, whether or not it was called a beat."""
    first, last = (round(each / step_s) for each in _SECOND_FOOT_S)
    rise = waves[..., : round(_SECOND_PEAK_WITHIN_S / step_s)] - waves[..., :1]
    feet = rise[..., first:last]
    peaks = np.maximum.accumulate(rise[..., : first - 1 : -1], axis=-1)[..., ::-1][
        ..., : last - first
    ]
    best = (peaks - feet).argmax(axis=-1)[..., None]
    foot, peak = (np.take_along_axis(each, best, axis=-1)[..., 0] for each in (feet, peaks))
    before_foot = np.arange(last) <= first + best
    height = np.where(before_foot, rise[..., :last], 0).max(axis=-1)
    height = np.where(height > 0, height, np.nan)
    return peak / height, foot / height
