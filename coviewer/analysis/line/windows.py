"""Statistics over blocks and sliding windows, in which NaN means no value."""

from math import isnan

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.arrays import BoolArray, FloatArray, IntArray, merged_runs, runs_of


def in_rows(values: FloatArray, width: int) -> FloatArray:
    """Successive blocks as the rows of a matrix, the last one filled up with NaN."""
    spare = -len(values) % width
    if spare:
        values = np.concatenate([values, np.full(spare, np.nan, values.dtype)])
    return values.reshape(-1, width)


def row_quantile(rows: FloatArray, share: float = 0.5) -> FloatArray:
    """Like `np.nanquantile` along the last axis, but fast, and silent about empty rows."""
    ordered = np.sort(rows, axis=-1)
    width = ordered.shape[-1]
    last = np.maximum(width - 1 - np.isnan(ordered).sum(axis=-1), 0)
    position, firsts = share * last, np.arange(0, ordered.size, width).reshape(ordered.shape[:-1])
    below, above = (ordered.take(firsts + f(position).astype(int)) for f in (np.floor, np.ceil))
    return np.asarray(below + (above - below) * (position % 1))


def median(values: FloatArray) -> float:
    """NaN if there is no value."""
    ordered = values.flatten()
    ordered.sort()
    count = len(ordered)
    if count and isnan(ordered[-1]):
        count = int(ordered.searchsorted(ordered[-1]))
    return float(ordered[(count - 1) // 2] + ordered[count // 2]) / 2 if count else np.nan


def running_quantile(values: FloatArray, reach: int, share: float = 0.5) -> FloatArray:
    """The quantile of each value and the `reach` values on either side of it."""
    if not len(values):
        return values
    edge = np.full(reach, np.nan, values.dtype)
    padded = np.concatenate([edge, values, edge])
    return row_quantile(sliding_window_view(padded, 2 * reach + 1), share)


def ahead(extreme: np.ufunc, values: FloatArray, width: int) -> FloatArray:
    """`np.minimum` or `np.maximum` of the `width` values from each on; NaN past the end."""
    result = np.concatenate([values, np.full(width - 1, np.nan, values.dtype)])
    covered = 1
    while covered < width:
        step = min(covered, width - covered)
        result = extreme(result[:-step], result[step:])
        covered += step
    return result


def joined_runs(starts: IntArray, stops: IntArray, bridge: float) -> list[tuple[int, int]]:
    """`merged_runs`, as pairs."""
    firsts, lasts = merged_runs(starts, stops, bridge)
    return list(zip(firsts.tolist(), lasts.tolist(), strict=True))


def leading(mask: BoolArray) -> int:
    """How many values are True before the first False."""
    if not len(mask):
        return 0
    first = int(mask.argmin())
    return len(mask) if mask[first] else first


def in_long_runs(mask: BoolArray, least: int) -> BoolArray:
    """True where `mask` is, for `least` values in a row or more."""
    starts, stops = runs_of(mask)
    kept = np.zeros(len(mask), bool)
    kept[mask] = np.repeat(stops - starts >= least, stops - starts)
    return kept
