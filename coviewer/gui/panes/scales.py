"""Value ranges that keep the beats readable, and hold still while the view moves a little."""

import math

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.model.viewport import Viewport
from coviewer.review.result import Result

_SHORTEST_BLOCK_S = 16
_REACHES_S = (0, 120)
_MOST_BEATS = 2000
_ENVELOPE_COLUMNS = 48


def context_s(viewport: Viewport) -> tuple[float, float]:
    """The view, widened to whole blocks of time. A scale is a function of this alone."""
    block_s = max(2 ** math.ceil(math.log2(viewport.span_s / 2)), _SHORTEST_BLOCK_S)
    first, last = math.floor(viewport.start_s / block_s), math.ceil(viewport.end_s / block_s)
    return first * block_s, min(last * block_s, viewport.duration_s)


def beats_extent_mmhg(result: Result, start_s: float, end_s: float) -> tuple[float, float] | None:
    """Where the sound beats lie. Amid a flush, that takes a look further afield."""
    beats, verdicts = result.beats, result.verdicts
    for reach_s in _REACHES_S:
        start, stop = int((start_s - reach_s) * beats.fs_hz), int((end_s + reach_s) * beats.fs_hz)
        rows = beats.touching(start, stop)
        rows = slice(rows.start, rows.stop, (rows.stop - rows.start) // _MOST_BEATS + 1)
        usable = verdicts.flags[rows] == 0
        if usable.sum() < max(3, 0.3 * len(usable)):
            usable = ~verdicts.in_episode[rows]
        if usable.sum() >= 3:
            return bulk(beats.diastolic_mmhg[rows][usable], beats.systolic_mmhg[rows][usable], 0.01)
    return None


def signal_extent(pyramid: Pyramid, start_s: float, end_s: float) -> tuple[float, float] | None:
    columns = min(math.ceil((end_s - start_s) / 2), _ENVELOPE_COLUMNS)
    lows, highs = pyramid.envelope(start_s, end_s, columns)
    known = np.isfinite(lows)
    return bulk(lows[known], highs[known], 0.15) if known.any() else None


def rounded_out(
    extent: tuple[float, float], step: float, below: float, above: float
) -> tuple[float, float]:
    """With margins, as shares of the extent."""
    low, high = extent
    size = max(high - low, step)
    return (
        math.floor((low - below * size) / step) * step,
        math.ceil((high + above * size) / step) * step,
    )


def round_step(extent: tuple[float, float]) -> float:
    """About a tenth of the extent."""
    return 2 ** math.floor(math.log2(max(extent[1] - extent[0], 1e-3) / 8))


def bulk(lows: FloatArray, highs: FloatArray, left_out: float) -> tuple[float, float]:
    skip = int(left_out * len(lows))
    return float(np.sort(lows)[skip]), float(np.sort(highs)[-1 - skip])
