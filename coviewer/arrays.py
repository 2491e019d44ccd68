"""The kinds of array that pass between modules, their blocks, and the runs in a mask."""

from collections.abc import Callable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]

ReadSamples = Callable[[int, int], FloatArray]
"""Returns samples `start` to `stop` (half-open) of one signal, with NaN where there are none."""

BLOCK_SAMPLES = 1 << 18


def blocks(count: int, length: int = BLOCK_SAMPLES) -> Iterator[tuple[int, int]]:
    """The start and stop of each block, for work that must not hold a whole signal."""
    return ((start, min(start + length, count)) for start in range(0, count, length))


def runs_of(mask: BoolArray) -> tuple[IntArray, IntArray]:
    """The first index of each run of True, and the index after its last."""
    padded = np.zeros(len(mask) + 2, bool)
    padded[1:-1] = mask
    (edges,) = (padded[1:] != padded[:-1]).nonzero()
    return edges[::2], edges[1::2]


def merged_runs(starts: IntArray, stops: IntArray, bridge: float) -> tuple[IntArray, IntArray]:
    """Runs in order of their starts, with those no more than `bridge` apart made one."""
    if not len(starts):
        return starts, stops
    stops = np.maximum.accumulate(stops)
    apart = np.ones(len(starts) + 1, bool)
    apart[1:-1] = starts[1:] - stops[:-1] > bridge
    return starts[apart[:-1]], stops[apart[1:]]


def distinct(values: IntArray) -> IntArray:
    """In order. `np.unique` hashes integers first, which takes several times as long."""
    ordered = np.sort(values, axis=None)
    is_new = np.ones(len(ordered), bool)
    is_new[1:] = ordered[1:] != ordered[:-1]
    return ordered[is_new]
