"""Finds a line that is nearly closed: the flush bag lifts the pressure, and a little pulse gets by.

No heart raises the diastolic pressure past the old mean while it halves the pulse.
"""

import numpy as np

from coviewer.analysis.line.outline import Outline, Span, steps
from coviewer.analysis.line.windows import (
    ahead,
    in_rows,
    joined_runs,
    leading,
    row_quantile,
    running_quantile,
)
from coviewer.arrays import FloatArray, runs_of

_PIECE_S = 0.4
_PIECES_A_WINDOW = 4
"""A window holds a whole beat of a slow heart."""
_PIECES_A_BLOCK = 25
_REACH_BLOCKS = 12
_USUAL_MEAN_QUANTILE, _USUAL_PULSE_QUANTILE = 0.15, 0.6
_LOWEST_LIVE_MMHG = 40.0
_ABOVE_MEAN_MMHG = 28.0
_LOWEST_FLOOR_MMHG = 100.0
_WIDEST_SHARE = 0.55
_SHORTEST_S = 3.0
_EDGE_ABOVE_MEAN_MMHG = 12.0
_LONGEST_EDGE_S = 10.0


def find_pulsing_occlusions(outline: Outline) -> list[Span]:
    width = steps(_PIECE_S)
    count = len(outline.mmhg) // width
    if count < _PIECES_A_BLOCK:
        return []
    phases = [outline.mmhg[phase::width][:count] for phase in range(width)]
    lowest, highest = np.minimum.reduce(phases), np.maximum.reduce(phases)
    floor, swing, mean = _over_windows(lowest, highest, np.mean(phases, axis=0))
    live = mean > _LOWEST_LIVE_MMHG
    usual_mean = _usual(np.where(live, mean, np.nan), _USUAL_MEAN_QUANTILE)
    usual_pulse = _usual(np.where(live, swing, np.nan), _USUAL_PULSE_QUANTILE)
    narrow = floor > np.maximum(usual_mean + _ABOVE_MEAN_MMHG, _LOWEST_FLOOR_MMHG)
    narrow &= swing < _WIDEST_SHARE * usual_pulse
    starts, stops = runs_of(narrow)
    raised, edge = lowest > usual_mean + _EDGE_ABOVE_MEAN_MMHG, round(_LONGEST_EDGE_S / _PIECE_S)
    return [
        (
            (start - leading(raised[:start][::-1][:edge])) * width,
            min(stop + leading(raised[stop:][:edge]), count) * width,
        )
        for start, stop in joined_runs(starts, stops + _PIECES_A_WINDOW - 1, 0)
        if stop - start >= _SHORTEST_S / _PIECE_S
    ]


def _over_windows(
    lowest: FloatArray, highest: FloatArray, mean: FloatArray
) -> tuple[FloatArray, FloatArray, FloatArray]:
    """The floor, the swing and the mean of the window that starts with each piece."""
    floor = ahead(np.minimum, lowest, _PIECES_A_WINDOW)
    swing = ahead(np.maximum, highest, _PIECES_A_WINDOW) - floor
    return floor, swing, ahead(np.add, mean, _PIECES_A_WINDOW) / _PIECES_A_WINDOW


def _usual(pieces: FloatArray, share: float) -> FloatArray:
    """Over two minutes either side, since such a line may be closed for one at a time."""
    blocks = row_quantile(in_rows(pieces, _PIECES_A_BLOCK))
    return running_quantile(blocks, _REACH_BLOCKS, share).repeat(_PIECES_A_BLOCK)[: len(pieces)]
