"""A channel's samples at any zoom, at a cost that depends on the pixels and not on the span."""

import math
from bisect import bisect_right
from functools import lru_cache

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.progress import Progress
from coviewer.recording.model import Channel

_BLOCK = 1 << 14
_CACHED_BLOCKS = 128
_FINEST_S = 0.25
_FAN = 8
_LEVELS = 4
_BUILD_SAMPLES = 1 << 19


class Pyramid:
    """Minima and maxima over ever longer buckets. A bucket is a gap only if all of it is."""

    def __init__(self, channel: Channel) -> None:
        self.channel = channel
        self.built_samples = 0
        finest = 1 << max(round(math.log2(channel.fs_hz * _FINEST_S)), 3)
        self._buckets = [finest * _FAN**level for level in range(_LEVELS)]
        # Pages that are never written cost no memory, so the arrays are filled as they are built.
        self._levels = [
            np.empty((2, math.ceil(channel.sample_count / bucket)), np.float32)
            for bucket in self._buckets
        ]
        self._block = lru_cache(_CACHED_BLOCKS)(
            lambda index: channel.read(index * _BLOCK, (index + 1) * _BLOCK)
        )

    def build(self, progress: Progress) -> None:
        """May run on another thread: what is built so far can be drawn meanwhile."""
        count, step = self.channel.sample_count, max(_BUILD_SAMPLES, self._buckets[-1])
        while (start := self.built_samples) < count:
            progress(start / count)
            stop = min(start + step, count)
            lows = highs = self.channel.read(start, stop)
            for bucket, level in zip(self._buckets, self._levels, strict=True):
                firsts = np.arange(0, len(lows), _FAN if level is not self._levels[0] else bucket)
                lows, highs = np.fmin.reduceat(lows, firsts), np.fmax.reduceat(highs, firsts)
                level[:, start // bucket : start // bucket + len(lows)] = lows, highs
            self.built_samples = stop

    def samples(self, start: int, stop: int) -> FloatArray:
        first = start // _BLOCK
        blocks = [self._block(index) for index in range(first, max(stop - 1, start) // _BLOCK + 1)]
        joined = blocks[0] if len(blocks) == 1 else np.concatenate(blocks)
        return joined[start - first * _BLOCK : stop - first * _BLOCK]

    def envelope(self, start_s: float, end_s: float, columns: int) -> tuple[FloatArray, FloatArray]:
        """The lowest and highest value in each of so many equal columns, or NaN."""
        start, stop = start_s * self.channel.fs_hz, end_s * self.channel.fs_hz
        level = bisect_right(self._buckets, (stop - start) / columns) - 1
        if level < 0:
            indices = np.floor(column_edges(start, stop, columns)).astype(np.int64)
            lows = highs = self.samples(int(indices[0]), int(indices[-1]) + 1)
        else:
            bucket = self._buckets[level]
            indices = np.rint(column_edges(start / bucket, stop / bucket, columns)).astype(np.int64)
            if start < 0:
                indices = indices.clip(min=0)
            built = math.ceil(self.built_samples / bucket)
            lows, highs = self._levels[level][:, indices[0] : min(indices[-1], built)]
        firsts = indices[:-1] - indices[0]
        firsts = firsts[: firsts.searchsorted(len(lows))]
        result = np.empty((2, columns), np.float32)
        result[:, len(firsts) :] = np.nan
        if len(firsts):
            np.fmin.reduceat(lows, firsts, out=result[0, : len(firsts)])
            np.fmax.reduceat(highs, firsts, out=result[1, : len(firsts)])
        return result[0], result[1]


def column_edges(start: float, stop: float, columns: int) -> FloatArray:
    """As `np.linspace`, whose checks take longer than the work at every step of a scroll."""
    edges = np.arange(columns + 1.0)
    edges *= (stop - start) / columns
    edges += start
    edges[-1] = stop
    return edges
