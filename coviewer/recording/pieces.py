"""Channels built from runs of samples, with gaps between them."""

from bisect import bisect_right
from collections.abc import Iterable
from typing import Any, NamedTuple

import numpy as np

from coviewer.arrays import FloatArray, ReadSamples
from coviewer.recording.limits import check_length
from coviewer.recording.model import Channel


class Piece(NamedTuple):
    """Samples `start` to `stop` of a channel are those from `source_start` on of `read`."""

    start: int
    stop: int
    read: ReadSamples
    source_start: int = 0


def joined_channel(
    name: str, unit: str, fs_hz: float, pieces: Iterable[Piece], sample_count: int | None = None
) -> Channel:
    """Where pieces overlap, the one that starts first is kept."""
    ordered = _apart(pieces)
    if sample_count is None:
        sample_count = ordered[-1].stop if ordered else 0
    check_length(sample_count, fs_hz)
    stops = [piece.stop for piece in ordered]

    def read(start: int, stop: int) -> FloatArray:
        samples = np.full(stop - start, np.nan, np.float32)
        for index in range(bisect_right(stops, start), len(ordered)):
            piece = ordered[index]
            if piece.start >= stop:
                break
            first, last = max(start, piece.start), min(stop, piece.stop)
            shift = piece.source_start - piece.start
            samples[first - start : last - start] = piece.read(first + shift, last + shift)
        return samples

    spans = _spans(ordered)
    if spans == ((0, sample_count),):
        if len(ordered) == 1 and ordered[0].source_start == 0:
            return Channel(name, unit, fs_hz, sample_count, "other", ordered[0].read)
        return Channel(name, unit, fs_hz, sample_count, "other", read)
    return Channel(name, unit, fs_hz, sample_count, "other", read, spans)


def as_samples(values: Any) -> FloatArray:
    """A float32 copy in which whatever is not finite is a gap."""
    with np.errstate(over="ignore", invalid="ignore"):
        samples = np.array(values, np.float32)
    samples[np.isinf(samples)] = np.nan
    return samples


def reader_of(samples: FloatArray) -> ReadSamples:
    return lambda start, stop: samples[start:stop]


def _apart(pieces: Iterable[Piece]) -> list[Piece]:
    kept: list[Piece] = []
    for piece in sorted(pieces, key=lambda piece: piece.start):
        start = max(piece.start, kept[-1].stop if kept else 0)
        if start < piece.stop:
            source_start = piece.source_start + start - piece.start
            kept.append(Piece(start, piece.stop, piece.read, source_start))
    return kept


def _spans(pieces: list[Piece]) -> tuple[tuple[int, int], ...]:
    spans: list[tuple[int, int]] = []
    for piece in pieces:
        start = spans.pop()[0] if spans and spans[-1][1] == piece.start else piece.start
        spans.append((start, piece.stop))
    return tuple(spans)
