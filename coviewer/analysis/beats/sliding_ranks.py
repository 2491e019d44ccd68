"""The value of one rank in every window of a series, several times faster than sorting each.

Neighbouring windows share their parts, so all short runs are sorted at once, by Batcher's odd-even
merge of whole columns. NaN counts as the largest value, as in `np.sort`.
"""

from __future__ import annotations

from functools import reduce

import numpy as np

from coviewer.arrays import FloatArray

_WIDEST_MERGED, _FEWEST_MERGED = 12, 1000
"""With a longer reach or fewer values, plain sorting is quicker."""

_Columns = list[FloatArray]
"""Rising lists, one for each position: the first array holds the least value of every list."""


def sliding_ranks(values: FloatArray, reach: int, *ranks: int) -> list[FloatArray]:
    """For each rank, counted from 0, its value in every window of `2 * reach + 1` items."""
    if not 0 < reach <= _WIDEST_MERGED or len(values) < _FEWEST_MERGED:
        shape = len(values) - 2 * reach, 2 * reach + 1
        ranked = np.sort(np.ndarray(shape, values.dtype, values, strides=2 * values.strides))
        return [ranked[:, rank].copy() for rank in ranks]
    runs = _sorted_runs(values, reach)
    before, after = [each[: -reach - 1] for each in runs], [each[reach + 1 :] for each in runs]

    def with_middle(rank: int) -> FloatArray:
        found = values[reach:-reach]
        if rank > 0:
            found = np.maximum(found, _at_rank(before, after, rank - 1))
        return np.fmin(found, _at_rank(before, after, rank)) if rank < 2 * reach else found

    return [with_middle(rank) for rank in ranks]


def _sorted_runs(values: FloatArray, length: int) -> _Columns:
    if length == 1:
        return [values]
    if length % 2:
        shorter = _sorted_runs(values[:-1], length - 1)
        return _merged(shorter, [values[length - 1 :]])
    half = length // 2
    halves = _sorted_runs(values, half)
    return _merged([each[:-half] for each in halves], [each[half:] for each in halves])


def _merged(one: _Columns, other: _Columns) -> _Columns:
    if not one or not other:
        return one or other
    if len(one) == len(other) == 1:
        return [np.fmin(*one, *other), np.maximum(*one, *other)]
    evens, odds = _merged(one[::2], other[::2]), _merged(one[1::2], other[1::2])
    merged = evens[:1]
    for odd, even in zip(odds, evens[1:], strict=False):
        merged += [np.fmin(odd, even), np.maximum(odd, even)]
    return merged + odds[len(evens) - 1 :] + evens[len(odds) + 1 :]


def _at_rank(one: _Columns, other: _Columns, rank: int) -> FloatArray:
    """Of two lists of one length together: the least top of any `rank + 1` of their first items."""
    splits = range(max(rank - len(other), 0), min(rank, len(one)))
    tops = [np.maximum(one[last], other[rank - 1 - last]) for last in splits]
    return reduce(np.fmin, tops + one[rank : rank + 1] + other[rank : rank + 1])
