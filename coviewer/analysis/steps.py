"""Values that each hold for a stretch of time, and their sums and means over any spans."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from coviewer.arrays import BLOCK_SAMPLES, BoolArray, FloatArray, IntArray, ReadSamples

_NO_TIME_S = 1e-6
"""Less than this is an error of rounding."""


class Steps(NamedTuple):
    """In order and apart. The time between two steps has no value, and is never bridged."""

    start_s: FloatArray
    end_s: FloatArray
    value: FloatArray

    @classmethod
    def joined(cls, parts: Sequence[Steps]) -> Steps:
        start_s, end_s, value = (
            np.concatenate([np.empty(0), *(part[column] for part in parts)]) for column in range(3)
        )
        order = start_s.argsort(kind="stable")
        return cls(start_s[order], end_s[order], value[order])

    def only(self, chosen: BoolArray) -> Steps:
        return Steps(*(column[chosen] for column in self))

    def time_s(self, starts_s: FloatArray, ends_s: FloatArray) -> FloatArray:
        """How much of each span has a value."""
        time_s = self._replace(value=np.ones(len(self.value))).integral(starts_s, ends_s)
        return np.where(time_s > _NO_TIME_S, time_s.round(9), 0)

    def integral(self, starts_s: FloatArray, ends_s: FloatArray) -> FloatArray:
        """Value times seconds. A step across the edge of a span counts for its part inside."""
        if not len(self.value):
            return np.zeros(len(starts_s))
        length_s = self.end_s - self.start_s
        before = np.r_[0, np.cumsum(length_s * self.value)]
        edges_s = np.array([starts_s, ends_s])
        rows = (self.start_s.searchsorted(edges_s, side="right") - 1).clip(min=0)
        inside_s = (edges_s - self.start_s[rows]).clip(0, length_s[rows])
        until_start, until_end = before[rows] + inside_s * self.value[rows]
        return until_end - until_start


def means_of_seconds(read: ReadSamples, fs_hz: float, spans: IntArray) -> Steps:
    """A signal's mean over each second, within spans of samples that are in order and apart.

    A step ends where a span does, and at a missing sample.
    """
    parts, edges, first = [], spans.ravel(), 0
    while (row := spans[:, 1].searchsorted(first, side="right")) < len(spans):
        first = max(first, int(spans[row, 0]))
        # Blocks end on a whole second, so that the steps do not depend on where they began.
        limit = round(np.ceil((first + BLOCK_SAMPLES) / fs_hz) * fs_hz)
        stop = min(limit, int(spans[spans[:, 0].searchsorted(limit) - 1, 1]))
        parts.append(_means_in_block(read(first, stop), first, fs_hz, edges))
        first = stop
    return Steps.joined(parts)


def _means_in_block(samples: FloatArray, first: int, fs_hz: float, edges: IntArray) -> Steps:
    stop, is_present = first + len(samples), np.isfinite(samples)
    seconds = np.rint(np.arange(np.ceil(first / fs_hz), stop / fs_hz) * fs_hz).astype(np.int64)
    gaps = first + 1 + np.flatnonzero(np.diff(is_present))
    inside = edges[slice(*edges.searchsorted([first, stop]))]
    cuts = np.unique(np.r_[first, seconds, gaps, inside, stop])
    starts, ends = cuts[:-1], cuts[1:]
    sums = np.add.reduceat(np.where(is_present, samples, 0), starts - first, dtype=np.float64)
    is_wanted = is_present[starts - first] & (edges.searchsorted(starts, side="right") % 2 == 1)
    return Steps(starts / fs_hz, ends / fs_hz, sums / (ends - starts)).only(is_wanted)
