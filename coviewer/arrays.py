"""The kinds of array that pass between modules, and the runs in a mask."""

from collections.abc import Callable
from typing import Any

import numpy as np
from numpy.typing import NDArray

FloatArray = NDArray[np.floating[Any]]
IntArray = NDArray[np.integer[Any]]
BoolArray = NDArray[np.bool_]

ReadSamples = Callable[[int, int], FloatArray]
"""Returns samples `start` to `stop` (half-open) of one signal, with NaN where there are none."""


def runs_of(mask: BoolArray) -> tuple[IntArray, IntArray]:
    """The first index of each run of True, and the index after its last."""
    edges = np.flatnonzero(np.diff(mask, prepend=False, append=False))
    return edges[::2], edges[1::2]


def merged_runs(starts: IntArray, stops: IntArray, bridge: float) -> tuple[IntArray, IntArray]:
    """Runs in order of their starts, with those no more than `bridge` apart made one."""
    if not len(starts):
        return starts, stops
    stops = np.maximum.accumulate(stops)
    apart = starts[1:] - stops[:-1] > bridge
    return starts[np.r_[True, apart]], stops[np.r_[apart, True]]
