"""Finds occlusions: the pulse vanishes, and the flush bag slowly pumps the transducer up."""

import numpy as np

from coviewer.analysis.beats.stretches import runs_of
from coviewer.analysis.line.outline import Outline, steps
from coviewer.analysis.line.windows import leading, median
from coviewer.arrays import FloatArray

_STEP_S = 0.2
_STEEPEST_CLIMB_MMHG_S = 75.0
_STEEPEST_SAG_MMHG_S = 5.0
_SHORTEST_CLIMB_S = 2.4
_SETTLING_S = 1.0
"""A flush through an air bubble also creeps up, but is done by then."""
_LEAST_GAIN_MMHG = 15.0
_ABOVE_MEAN_MMHG = 25.0
_LONGEST_S = 120.0
_RELEASED_SHARE = 0.4
_FLUSH_STEP_MMHG = 25.0


def find_climbs(outline: Outline) -> list[tuple[int, int]]:
    """Each pulseless climb, from its foot until the pressure drops or the pulse returns."""
    width = steps(_STEP_S)
    count = len(outline.mmhg) // width
    mmhg = np.mean([outline.mmhg[phase::width][:count] for phase in range(width)], axis=0)
    slope = np.diff(mmhg) / _STEP_S
    starts, stops = runs_of((slope > -_STEEPEST_SAG_MMHG_S) & (slope < _STEEPEST_CLIMB_MMHG_S))
    long = stops - starts >= round(_SHORTEST_CLIMB_S / _STEP_S)
    starts, stops = starts[long], stops[long]
    usual = outline.usual_mean_mmhg[starts * width]
    gained = mmhg[stops] - mmhg[starts + round(_SETTLING_S / _STEP_S)] >= _LEAST_GAIN_MMHG
    kept = gained & (mmhg[stops] > usual + _ABOVE_MEAN_MMHG)

    climbs: list[tuple[int, int]] = []
    for start, stop, base in zip(starts[kept], stops[kept], usual[kept], strict=True):
        earliest = climbs[-1][1] if climbs else 0
        if stop > earliest:
            start = max(start, earliest)
            first = start - _climbing(mmhg[earliest : start + 1][::-1], base)
            climbs.append((int(first), int(stop + _held(mmhg[stop:], base))))
    return [(start * width, stop * width) for start, stop in climbs]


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
