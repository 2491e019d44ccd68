"""Value ranges that keep the beats readable, and hold still while the view moves a little."""

import math

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.model.viewport import Viewport
from coviewer.review.result import Result
from coviewer.review.vocabulary import Spoils

Extent = tuple[float, float]

_SHORTEST_BLOCK_S = 16
_FURTHER_AFIELD_S = 120
_PULSELESS_SCALE_MMHG = (10, 80)
"""On a tighter scale, the ripple of a flat line would look like a pulse."""
_LEAST_SCALE_MMHG = 30
_MOST_PAUSES = 8
_MOST_BEATS = 2000
_ENVELOPE_COLUMNS = 48


def context_s(viewport: Viewport) -> tuple[float, float]:
    """The view, widened to whole blocks of time. A scale is a function of this alone."""
    block_s = max(2 ** math.ceil(math.log2(viewport.span_s / 2)), _SHORTEST_BLOCK_S)
    first, last = math.floor(viewport.start_s / block_s), math.ceil(viewport.end_s / block_s)
    return first * block_s, min(last * block_s, viewport.duration_s)


def pressure_extent_mmhg(
    result: Result | None, pyramid: Pyramid, start_s: float, end_s: float
) -> Extent:
    """Where the patient's pressure lies: the sound beats and an arrest, but not a brief flush."""
    # Masked, every beat is good, and one in a flush would flatten the rest.
    if result is None or result.is_masked:
        low, high = signal_extent(pyramid, start_s, end_s) or (40, 140)
        spare = max(_LEAST_SCALE_MMHG - (high - low), 0) / 2
        return low - spare, high + spare
    extents = [_extent_of_beats(result, start_s, end_s)]
    if extents[0] is None:
        around = beats_extent_mmhg(result, start_s, end_s)
        low, high = np.multiply(_PULSELESS_SCALE_MMHG, result.settings.body.pressure_scale)
        extents = [around or (low, high), signal_extent(pyramid, start_s, end_s)]
    return joined(*extents, *_pauses_extents_mmhg(result, pyramid, start_s, end_s))


def beats_extent_mmhg(result: Result, start_s: float, end_s: float) -> Extent | None:
    """Where the sound beats lie. Amid a flush, that takes a look further afield."""
    further_s = start_s - _FURTHER_AFIELD_S, end_s + _FURTHER_AFIELD_S
    return _extent_of_beats(result, start_s, end_s) or _extent_of_beats(result, *further_s)


def _extent_of_beats(result: Result, start_s: float, end_s: float) -> Extent | None:
    beats, verdicts = result.beats, result.verdicts
    rows = beats.touching(int(start_s * beats.fs_hz), int(end_s * beats.fs_hz))
    rows = slice(rows.start, rows.stop, (rows.stop - rows.start) // _MOST_BEATS + 1)
    usable = verdicts.flags[rows] == 0
    if usable.sum() < max(3, 0.3 * len(usable)):
        usable = ~verdicts.in_episode[rows]
    if usable.sum() < 3:
        return None
    return bulk(beats.diastolic_mmhg[rows][usable], beats.systolic_mmhg[rows][usable], 0.01)


def _pauses_extents_mmhg(
    result: Result, pyramid: Pyramid, start_s: float, end_s: float
) -> list[Extent | None]:
    """Of the longest stretches in which the pressure counts although there is no beat."""
    timeline, fs_hz = result.timeline, result.beats.fs_hz
    rows = timeline.touching(int(start_s * fs_hz), int(end_s * fs_hz))
    chosen = ~timeline.has_beats[rows] & (timeline.spoils[rows] < Spoils.EVERYTHING)
    spans = np.column_stack([timeline.start[rows], timeline.end[rows]])[chosen]
    spans_s = (spans / fs_hz).clip(start_s, end_s)
    longest_s = spans_s[np.diff(spans_s).ravel().argsort()[-_MOST_PAUSES:]]
    return [whole_extent(pyramid, *span_s) for span_s in longest_s]


def whole_extent(pyramid: Pyramid, start_s: float, end_s: float) -> Extent | None:
    """From the lowest sample to the highest."""
    if end_s <= start_s:
        return None
    lows, highs = pyramid.envelope(start_s, end_s, _ENVELOPE_COLUMNS)
    return None if np.isnan(lows).all() else (float(np.nanmin(lows)), float(np.nanmax(highs)))


def joined(*extents: Extent | None) -> Extent:
    """At least one must be known."""
    lows, highs = zip(*filter(None, extents), strict=True)
    return min(lows), max(highs)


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
