"""Sets of samples: arrays with a row (start, end) for each half-open span, in order and apart."""

from collections.abc import Iterable, Sequence
from functools import reduce
from typing import Any

import numpy as np

from coviewer.arrays import BoolArray, FloatArray, IntArray, distinct, merged_runs

Intervals = IntArray


def union(spans: Iterable[Sequence[Any]] | IntArray, join_within: int = 0) -> Intervals:
    """Of rows that begin with a start and an end, in any order."""
    rows = spans if isinstance(spans, np.ndarray) else [span[:2] for span in spans]
    edges = np.array(rows, np.int64).reshape(-1, 2)
    starts, ends = edges[:, 0], edges[:, 1]
    order = starts.argsort(kind="stable")  # Quick where they are mostly in order, as beats are.
    order = order[(starts < ends)[order]]
    return np.column_stack(merged_runs(starts[order], ends[order], join_within))


def intersection(*sets: Intervals) -> Intervals:
    return reduce(lambda one, other: difference(one, difference(one, other)), sets)


def difference(kept: Intervals, removed: Intervals) -> Intervals:
    edges = distinct(np.concatenate([kept, removed]))
    stays = holds(kept, edges[:-1]) & ~holds(removed, edges[:-1])
    return union(np.column_stack([edges[:-1], edges[1:]])[stays])


def holds(spans: Intervals, samples: IntArray) -> BoolArray:
    return spans.ravel().searchsorted(samples, side="right") % 2 == 1


def size(spans: Intervals) -> int:
    return int((spans[:, 1] - spans[:, 0]).sum())


def share_in(spans: Intervals, asked: Sequence[Sequence[int]] | IntArray) -> FloatArray:
    """For each span asked about, the share of its samples that the set holds."""
    edges = np.array(asked, np.int64).reshape(-1, 2)
    if not len(spans):
        return np.zeros(len(edges))
    sizes = np.cumsum(spans[:, 1] - spans[:, 0])
    held_before = np.column_stack([np.r_[0, sizes[:-1]], sizes])
    held = np.diff(np.interp(edges, spans.ravel(), held_before.ravel()))[:, 0]
    return held.round() / np.maximum(edges[:, 1] - edges[:, 0], 1)
