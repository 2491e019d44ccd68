"""Describes every stretch of a signal by a few numbers, so that like ones lie close together."""

import warnings
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coviewer.analysis.beats.neighbours import median_by_blocks
from coviewer.arrays import FloatArray, IntArray, ReadSamples, blocks, distinct
from coviewer.progress import Progress, unreported

POINTS = 32
_COMPONENTS = 6
_LONGEST_BEAT_S = 3.0
_PULSELESS_PIECE_S = 1.0
_LEAST_RANGE_MMHG = 5.0
_OUTLINE_WEIGHT = 4 / POINTS**0.5
"""With it, sound beats differ in outline about as much as in size, level and length."""
_LARGEST_DEPARTURE = 3.0
_USUAL_BLOCK = 64
_USUAL_BLOCKS_EACH_SIDE = 24
_MOST_FITTED = 8192
_PIECES_AT_ONCE = 1 << 11
"""So few that they stay in the processor's cache."""


@dataclass(frozen=True, eq=False)
class Shapes:
    """A row a piece, in time order: a beat, or a second of signal that has no beats."""

    start: IntArray
    end: IntArray
    outline: IntArray
    """`POINTS` samples a piece, from 0 at its lowest to 255 at its highest."""
    lowest_mmhg: FloatArray
    range_mmhg: FloatArray
    vectors: FloatArray
    """The outline's principal components, then size, level and length against the usual."""

    def __len__(self) -> int:
        return len(self.start)

    def pressure_mmhg(self, rows: IntArray) -> FloatArray:
        return self.lowest_mmhg[rows, None] + self.outline[rows] / 255 * self.range_mmhg[rows, None]

    def within(self, start: int, stop: int) -> slice:
        """The pieces whose middle lies in a span or, if none does, the one nearest to it."""
        middles = (self.start + self.end) // 2
        first, last = middles.searchsorted([start, stop]).tolist()
        if first == last:
            first = min(int(self.end.searchsorted((start + stop) // 2)), len(self) - 1)
        return slice(first, max(last, first + 1))


def describe(
    read: ReadSamples,
    stored: Sequence[tuple[int, int]],
    onsets: IntArray,
    adult_fs_hz: float,
    progress: Progress = unreported,
) -> Shapes:
    """`stored` are the spans that may hold samples. A piece with a missing sample is dropped."""
    start, end = _pieces(stored, onsets, adult_fs_hz)
    outline = np.zeros((len(start), POINTS), np.uint8)
    lowest, size, mean = np.full((3, len(start)), np.nan, np.float32)
    for span_start, span_end in stored:
        for first, stop in blocks(span_end - span_start):
            progress((span_start + first) / stored[-1][1])
            rows = slice(*start.searchsorted([span_start + first, span_start + stop]))
            if rows.start < rows.stop:
                points = _points(read, start[rows], end[rows])
                by_point = points.T.copy()  # NumPy is slow along a short last axis.
                lowest[rows], mean[rows] = by_point.min(axis=0), points.mean(axis=1)
                size[rows] = np.maximum(by_point.max(axis=0) - lowest[rows], _LEAST_RANGE_MMHG)
                by_point -= lowest[rows]
                by_point *= 255 / size[rows]
                outline[rows] = np.fmax(by_point, 0).round().T
    whole = np.flatnonzero(np.isfinite(mean))
    start, end, outline = start[whole], end[whole], outline.take(whole, axis=0)
    vectors = _vectors(outline, size[whole], mean[whole], end - start)
    return Shapes(start, end, outline, lowest[whole], size[whole], vectors)


def window_distances(shapes: Shapes, example: slice, length: int, step: int) -> FloatArray:
    """From an example to each window of so many pieces, which start at every `step`-th piece.

    They are compared by the mean and the spread of their vectors.
    """
    squares = np.zeros(len(range(0, len(shapes) - length + 1, step)), np.float32)
    running = np.zeros(len(shapes) + 1)

    def window_means(values: FloatArray) -> FloatArray:
        running[1:] = values
        np.cumsum(running, out=running)
        return ((running[length::step] - running[:-length:step]) / length).astype(np.float32)

    for values in shapes.vectors.T:
        mean = window_means(values)
        spread = np.sqrt(np.maximum(window_means(values**2) - mean**2, 0))
        squares += (mean - values[example].mean()) ** 2 + (spread - values[example].std()) ** 2
    return np.sqrt(squares)


def grouped(vectors: FloatArray, count: int) -> IntArray:
    """The group of each row, by k-means. The same rows give the same groups."""
    from scipy.cluster.vq import kmeans2, vq

    fitted = np.unique(vectors[:: len(vectors) // _MOST_FITTED + 1], axis=0)
    with warnings.catch_warnings(action="ignore"):  # A group may end up empty.
        centres, _ = kmeans2(fitted, min(count, len(fitted)), minit="++", rng=0)
    return vq(vectors, centres)[0]


def _pieces(
    stored: Sequence[tuple[int, int]], onsets: IntArray, fs_hz: float
) -> tuple[IntArray, IntArray]:
    edges = distinct(np.append(onsets, stored).astype(np.int64))
    is_stored = np.ravel(stored).searchsorted(edges[:-1], side="right") % 2 == 1
    starts, lengths = edges[:-1][is_stored], np.diff(edges)[is_stored]
    is_long = lengths > _LONGEST_BEAT_S * fs_hz
    counts = np.where(is_long, np.rint(lengths / (_PULSELESS_PIECE_S * fs_hz)), 1).astype(np.int64)
    place = np.arange(counts.sum()) - np.repeat(np.cumsum(counts) - counts, counts)
    starts, lengths, counts = (np.repeat(each, counts) for each in (starts, lengths, counts))
    return starts + lengths * place // counts, starts + lengths * (place + 1) // counts


def _points(read: ReadSamples, start: IntArray, end: IntArray) -> FloatArray:
    samples = read(int(start[0]), int(end[-1]))
    steps = np.linspace(0, 1, POINTS) * (end - 1 - start)[:, None]
    places = np.rint(steps, out=steps).astype(np.int64)
    places += (start - start[0])[:, None]
    return samples.take(places)


def _vectors(outline: IntArray, size: FloatArray, mean: FloatArray, length: IntArray) -> FloatArray:
    vectors = np.zeros((len(outline), _COMPONENTS + 3), np.float32)
    if not len(outline):
        return vectors
    fitted = outline[:: len(outline) // _MOST_FITTED + 1] * (_OUTLINE_WEIGHT / 255)
    centre = np.median(fitted, axis=0)
    axes = np.linalg.eigh((fitted - centre).T @ (fitted - centre))[1][:, -_COMPONENTS:]
    for first, stop in blocks(len(outline), _PIECES_AT_ONCE):
        weighted = outline[first:stop] * (_OUTLINE_WEIGHT / 255)
        vectors[first:stop, :_COMPONENTS] = (weighted - centre) @ axes
    usual_size = _usual(size)
    vectors[:, -3] = np.log(size / usual_size)
    vectors[:, -2] = (mean - _usual(mean)) / usual_size
    vectors[:, -1] = np.log(length / _usual(length))
    return vectors.clip(-_LARGEST_DEPARTURE, _LARGEST_DEPARTURE, out=vectors)


def _usual(values: FloatArray | IntArray) -> FloatArray:
    """The running median over about 40 minutes, so that a fault of ten does not become usual."""
    return median_by_blocks(values, _USUAL_BLOCK, _USUAL_BLOCKS_EACH_SIDE)
