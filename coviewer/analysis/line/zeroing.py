"""Finds zeroing: the transducer is open to air, so the pressure is flat and near zero."""

import numpy as np

from coviewer.analysis.line.outline import Span, steps
from coviewer.analysis.line.ripple import pulsating
from coviewer.analysis.line.windows import ahead, joined_runs, leading
from coviewer.arrays import FloatArray, runs_of

_OFFSET_MMHG = 12.0
_RIPPLE_MMHG = 6.0
_WINDOW_S = 1.0
_SHORTEST_S = 3.0
_APPROACH_S = 2.0
_DRAINED_MMHG = (_OFFSET_MMHG - 2, 25.0)
_MOST_PULSATING = 0.25
_AROUND_S = 30.0


def find_zeroings(mmhg: FloatArray) -> list[Span]:
    near_zero = np.abs(mmhg) < _OFFSET_MMHG
    if not near_zero.any():
        return []
    width = steps(_WINDOW_S)
    ripple = ahead(np.maximum, mmhg, width) - ahead(np.minimum, mmhg, width)
    starts, stops = runs_of(near_zero & (ripple < _RIPPLE_MMHG))
    return [
        (start, stop)
        for start, stop in joined_runs(starts, stops + width - 1, width)
        if stop - start >= steps(_SHORTEST_S)
        and not _drains_into(mmhg[max(start - steps(_APPROACH_S), 0) : start])
        and not _is_venous(mmhg, start, stop)
    ]


def _drains_into(before: FloatArray) -> bool:
    """A stopcock opens at once. After an arrest the pressure sinks as low, but slowly."""
    return bool(len(before) and before.min() > _DRAINED_MMHG[0] and before.max() < _DRAINED_MMHG[1])


def _is_venous(mmhg: FloatArray, start: int, stop: int) -> bool:
    """Whether a small pulse goes on near zero, through the span or beside it."""
    if pulsating(mmhg[start:stop]).mean() > _MOST_PULSATING:
        return True
    reach = steps(_AROUND_S)
    sides = mmhg[max(start - reach, 0) : start][::-1], mmhg[stop : stop + reach]
    return any(pulsating(side[: leading(np.abs(side) < _DRAINED_MMHG[1])]).any() for side in sides)
