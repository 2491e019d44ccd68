"""Finds occlusions: the pulse vanishes, and the flush bag slowly pumps the transducer up."""

import numpy as np

from coviewer.analysis.line.outline import Outline, Span, steps
from coviewer.analysis.line.windows import leading, median
from coviewer.arrays import FloatArray, IntArray, runs_of

_STEP_S = 0.2
_STEEPEST_CLIMB_MMHG_S = 75.0
_STEEPEST_SAG_MMHG_S = 5.0
_SHORTEST_CLIMB_S = 2.4
_SETTLING_S = 1.0
"""A flush through an air bubble also creeps up, but is done by then."""
_LEAST_GAIN_MMHG = 15.0
_ABOVE_MEAN_MMHG = 25.0
_ROUGH_SAG_MMHG_S = 20.0
_SLOWEST_ROUGH_MMHG_S = 2.0
_ROUGH_ABOVE_MEAN_MMHG = 10.0
_RELEASE_S = 1.0
_LEAST_RELEASE_MMHG = 20.0
_LONGEST_S = 120.0
_RELEASED_SHARE = 0.4
_FLUSH_STEP_MMHG = 25.0
_FAST_PULSE_MMHG = 8.0


def find_climbs(outline: Outline) -> tuple[list[Span], list[Span]]:
    """The smooth climbs and the rough ones, each until the pressure drops or the pulse returns."""
    width = steps(_STEP_S)
    count = len(outline.mmhg) // width
    mmhg = np.mean([outline.mmhg[phase::width][:count] for phase in range(width)], axis=0)
    usual = outline.usual_mean_mmhg[::width]
    smooth, rough = (
        [
            (start * width, stop * width)
            for start, stop in find(mmhg, usual)
            if not _hides_a_pulse(outline.mmhg[start * width : stop * width])
        ]
        for find in (_smooth_climbs, _rough_climbs)
    )
    return smooth, rough


def _hides_a_pulse(mmhg: FloatArray) -> bool:
    """A rodent's pulse is so fast that the means over a step smooth it away."""
    return median(np.abs(np.diff(mmhg, 2))) > _FAST_PULSE_MMHG


def _gaining_runs(mmhg: FloatArray, steepest_sag_mmhg_s: float) -> tuple[IntArray, IntArray]:
    """The first and last steps of the long runs that gain pressure with no pulse."""
    slope = np.diff(mmhg) / _STEP_S
    starts, stops = runs_of((slope > -steepest_sag_mmhg_s) & (slope < _STEEPEST_CLIMB_MMHG_S))
    long = stops - starts >= round(_SHORTEST_CLIMB_S / _STEP_S)
    starts, stops = starts[long], stops[long]
    gained = mmhg[stops] - mmhg[starts + round(_SETTLING_S / _STEP_S)] >= _LEAST_GAIN_MMHG
    return starts[gained], stops[gained]


def _smooth_climbs(mmhg: FloatArray, usual: FloatArray) -> list[Span]:
    climbs: list[Span] = []
    for start, stop in zip(*_gaining_runs(mmhg, _STEEPEST_SAG_MMHG_S), strict=True):
        base, earliest = usual[start], climbs[-1][1] if climbs else 0
        if stop > earliest and mmhg[stop] > base + _ABOVE_MEAN_MMHG:
            start = max(start, earliest)
            first = start - _climbing(mmhg[earliest : start + 1][::-1], base)
            climbs.append((int(first), int(stop + _held(mmhg[stop:], base))))
    return climbs


def _rough_climbs(mmhg: FloatArray, usual: FloatArray) -> list[Span]:
    """A climb that is low, is knocked or lets a little pulse through is known by its sudden end."""
    starts, stops = _gaining_runs(mmhg, _ROUGH_SAG_MMHG_S)
    after = mmhg.take(stops[:, None] + np.arange(round(_RELEASE_S / _STEP_S) + 1), mode="clip")
    kept = mmhg[stops] - np.fmin.reduce(after, axis=1) > _LEAST_RELEASE_MMHG
    kept &= mmhg[stops] - mmhg[starts] > _SLOWEST_ROUGH_MMHG_S * _STEP_S * (stops - starts)
    kept &= mmhg[stops] > usual[starts] + _ROUGH_ABOVE_MEAN_MMHG
    return list(zip(starts[kept].tolist(), (stops[kept] + 1).tolist(), strict=True))


def _climbing(backwards: FloatArray, base: float) -> int:
    """How long the climb had been going on already, when a knock on the line broke its run."""
    backwards, second = backwards[: round(_LONGEST_S / _STEP_S)], round(1 / _STEP_S)
    raised = backwards[: leading(backwards > base + _ABOVE_MEAN_MMHG / 2)]
    return leading(raised[second:] < raised[:-second] - 1)


def _held(onwards: FloatArray, base: float) -> int:
    """How long the pressure stays up after the smooth part of a climb."""
    onwards = onwards[: round(_LONGEST_S / _STEP_S)]
    peak = np.fmax.accumulate(onwards)
    return leading(peak - onwards < _RELEASED_SHARE * (peak - base))


def closing_flush(mmhg: FloatArray) -> int | None:
    """Where an occlusion steps up into the flush that ends it, if it does."""
    edge, settled = steps(0.24), steps(0.4)
    jumps = np.flatnonzero(mmhg[edge:-settled] - mmhg[: -edge - settled] > _FLUSH_STEP_MMHG)
    for jump in jumps[jumps > steps(_SHORTEST_CLIMB_S)]:
        before, top = median(mmhg[jump - settled : jump + 1]), mmhg[jump + edge : -edge]
        if np.mean(np.abs(top - median(top)) < (median(top) - before) / 3) > 0.8:
            return int(jump + leading(mmhg[jump:] < before + _FLUSH_STEP_MMHG / 2) - 1)
    return None
