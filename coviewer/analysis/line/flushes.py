"""Finds flushes: square waves that stand above the patient's own pressure."""

import numpy as np

from coviewer.analysis.line.outline import Outline, Span, steps
from coviewer.analysis.line.windows import ahead, joined_runs, leading, median
from coviewer.arrays import BoolArray, FloatArray, IntArray, runs_of

_BOXCAR_S = 0.2
"""The thesis's N: what a slow or ringing line leaves flat of the shortest flush, 0.4 s."""
_LEAST_FLAT_S = (0.8, 0.28, _BOXCAR_S)
_ABOVE_SYSTOLIC_MMHG = (15.0, 90.0)
"""The higher a plateau stands, the shorter it may be. One that does not must outlast a systole."""
_NEIGHBOURS_S = 10.0
_OUTLASTING = 2.0
_LEAST_OUTLASTING_S = 0.4
_LOWEST_PLATEAU_MMHG = 120.0
_ABOVE_MEAN_MMHG = 25.0
_CLIPPING_SLACK_MMHG = 3.0
_RIPPLE_SHARE = 0.2
_CUTS = (0.5, 0.8)
"""The second is for a flush released against a closed stopcock, which falls only part way."""
_UNEVENNESS = 0.045
_CRISP_UNEVENNESS = 0.08
"""Median distance from the plateau, over its height. Coughs are rounder, with softer edges."""
_CRISP_EDGE_S = 0.12
_SHORTEST_SAGGING_S = 1.5
"""A plateau that outlasts a cough may sag, as it does from a soft bag."""
_JITTER = 0.05
"""Median step along the plateau, over its height. A shaken line jitters more."""
_LEAST_RELEASE_MMHG = 20.0
_LONGEST_DIP_S = 0.2
_LONGEST_RISE_S = 1.0
_LONGEST_FALL_S = 0.6
_FOOT_SHARE = 0.25
_SHARP_EDGE_S = 0.08
_ON_TOP_SHARE = 0.04

_LEAST_SQUARENESS = 1.2
"""In the tuning records, heaves and kinks reached 1.12, and flushes began at 1.3."""
_BAG_MMHG, _LEAST_SQUARENESS_AT_BAG = 250.0, 1.05


def find_plateaus(outline: Outline) -> list[Span]:
    """Square waves of any length, each from the foot of its rise to the foot of its fall.

    The thesis (4.2.1) thresholds a boxcar's mean at a fixed level. Here the boxcar's lowest
    value must clear the patient's own pressure, and the edges must be steep, so the level at
    which a recorder clips does not matter.
    """
    plateaus: list[Span] = []
    for first, last in _flat_tops(outline):
        if plateaus and first < plateaus[-1][1]:
            continue
        earliest = plateaus[-1][1] if plateaus else 0
        waves = (_square_wave(outline, (first, last), earliest, cut) for cut in _CUTS)
        if plateau := next(filter(None, waves), None):
            plateaus.append(plateau)
    return _without_test_pattern(plateaus, outline.mmhg)


def is_flush(outline: Outline, plateau: Span) -> bool:
    """A cough or a kink makes a rounded heave, and seldom reaches the flush bag's pressure."""
    at_bag = median(outline.mmhg[slice(*plateau)]) >= _BAG_MMHG
    return squareness(outline, plateau) >= (
        _LEAST_SQUARENESS_AT_BAG if at_bag else _LEAST_SQUARENESS
    )


def squareness(outline: Outline, span: Span) -> float:
    """About 2 for a square wave, and under 1 for a rounded one.

    It is the share of the height that the sharpest edge covers in 80 ms, plus the share of the
    wave's upper half that lies level.
    """
    (start, stop), edge = span, steps(_SHARP_EDGE_S)
    wave = outline.mmhg[start:stop]
    top = median(wave)
    height = max(top - float(outline.usual_mean_mmhg[start]), 1)
    around = outline.mmhg[max(start - edge, 0) : stop + edge]
    sharpest = np.fmax.reduce(np.abs(around[edge:] - around[:-edge]), initial=0)
    level = np.abs(wave[wave > top - height / 2] - top) < _ON_TOP_SHARE * height
    return float(min(sharpest / height, 1.2) + level.sum() / max(len(level), 1))


def _flat_tops(outline: Outline) -> list[Span]:
    mmhg, mean, systolic, _ = outline
    width = steps(_BOXCAR_S)
    lowest = ahead(np.minimum, mmhg, width)
    high = (lowest > _LOWEST_PLATEAU_MMHG) & (lowest > mean + _ABOVE_MEAN_MMHG)
    if not high.any():
        return []
    flat = high & (ahead(np.maximum, mmhg, width) - lowest < _RIPPLE_SHARE * (lowest - mean))
    starts, stops = runs_of(flat & (lowest > systolic - _CLIPPING_SLACK_MMHG))
    middles, stops = (starts + stops) // 2, stops + width - 1
    lengths, above = stops - starts, lowest[middles] - systolic[middles]
    least = np.array([steps(each) for each in _LEAST_FLAT_S])
    kept = lengths >= least[np.searchsorted(_ABOVE_SYSTOLIC_MMHG, above)]
    kept |= _outlasts_neighbours(starts, lengths)
    return joined_runs(starts[kept], stops[kept], -width)


def _outlasts_neighbours(starts: IntArray, lengths: IntArray) -> BoolArray:
    """Tells a short flush from the systoles, where a recorder clips both at one level."""
    outlasts = lengths >= steps(_LEAST_OUTLASTING_S)
    for row in np.flatnonzero(outlasts):
        first, stop = starts.searchsorted(starts[row] + np.array([-1, 1]) * steps(_NEIGHBOURS_S))
        others = np.delete(lengths[first:stop], row - first)
        outlasts[row] = lengths[row] >= _OUTLASTING * others.max(initial=0)
    return outlasts


def _square_wave(outline: Outline, top: Span, earliest: int, cut: float) -> Span | None:
    """The wave around a flat top, cut off at a share of its height, if it is square."""
    (first, last), mmhg = top, outline.mmhg
    base = float(outline.usual_mean_mmhg[first])
    level = base + cut * (median(mmhg[first:last]) - base)
    start = first - _time_above(mmhg[earliest:first][::-1], level)
    stop = last + _time_above(mmhg[last:], level)
    plateau = median(mmhg[start:stop])
    height = plateau - base
    foot = base + _FOOT_SHARE * height

    on_top = start + np.flatnonzero(mmhg[start:stop] >= plateau - _FOOT_SHARE * abs(height))
    risen, falling = int(on_top[0]), int(on_top[-1]) + 1
    before, after = mmhg[: risen + 1][::-1], mmhg[falling - 1 :]
    rise = _time_to(before, foot, _LONGEST_RISE_S)
    fall = _time_to(after, min(level, plateau - _LEAST_RELEASE_MMHG), _LONGEST_FALL_S)
    if rise is None or fall is None or (cut > _CUTS[0] and stop - start < steps(_LONGEST_RISE_S)):
        return None
    if not _is_level(mmhg[risen:stop], height, crisp=max(rise, fall) <= steps(_CRISP_EDGE_S)):
        return None
    start, stop = min(start, risen - rise), max(stop, falling + fall)
    stop += leading(mmhg[stop - 1 : stop + steps(_LONGEST_DIP_S)] > foot)
    return max(start, earliest), min(stop, len(mmhg))


def _is_level(top: FloatArray, height: float, *, crisp: bool) -> bool:
    if crisp and len(top) > steps(_SHORTEST_SAGGING_S):
        half = len(top) // 2
        sag = max(median(top[:half]) - median(top[-half:]), 0)
        top = top + np.arange(len(top)) * sag / half
    unevenness = median(np.abs(top - median(top)))
    shaken = len(top) > steps(_LEAST_FLAT_S[0]) and median(np.abs(np.diff(top))) > _JITTER * height
    return not shaken and unevenness <= height * (_CRISP_UNEVENNESS if crisp else _UNEVENNESS)


def _time_to(outwards: FloatArray, level: float, longest_s: float) -> int | None:
    """Steps that an edge takes to get down to `level`, or out of sight. None if too many."""
    taken = leading(outwards[: steps(longest_s) + 1] > level)
    return taken if taken <= steps(longest_s) else None


def _time_above(mmhg: FloatArray, level: float) -> int:
    """Steps until the pressure drops under `level`, or goes missing, for more than a moment."""
    dip, reach = steps(_LONGEST_DIP_S), steps(20)
    while True:
        still_up = ahead(np.fmax, mmhg[: reach + dip], dip)[:reach] > level
        if not still_up.all() or reach >= len(mmhg):
            return leading(still_up)
        reach *= 8


def _without_test_pattern(plateaus: list[Span], mmhg: FloatArray) -> list[Span]:
    """A monitor's square wave keeps time, and is dead flat between its plateaus."""
    pattern: set[Span] = set()
    for trio in zip(plateaus, plateaus[1:], plateaus[2:], strict=False):
        (start, stop), (second, second_stop), (third, _) = trio
        regular = abs(third - 2 * second + start) <= 2 and second - stop < 2 * (stop - start)
        between = np.r_[mmhg[stop + 3 : second - 1], mmhg[second_stop + 3 : third - 1]]
        if regular and len(between) and median(np.abs(between - median(between))) < 0.5:
            pattern.update(trio)
    return [plateau for plateau in plateaus if plateau not in pattern]
