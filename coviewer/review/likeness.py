"""Which places and beats of a recording look alike."""

import threading
from typing import NamedTuple

import numpy as np

from coviewer.analysis.shapes import Shapes, describe, grouped, window_distances
from coviewer.arrays import FloatArray, IntArray, merged_runs, runs_of
from coviewer.progress import Progress, unreported
from coviewer.review.detection import Detection
from coviewer.review.result import Result
from coviewer.review.spans import Span, spans_of_beats

_ALIKE_RATIO = 0.5
"""Alike is at most this far from the example, against the distance of the usual signal from it."""
_STEPS_PER_WINDOW = 8
_LONGEST_STRETCHED = 3
_RUN_PIECES = 10
_LEAST_DISTINCT = 4
"""In spreads of the usual signal. An example that lies within them has no look of its own."""
_MOST_RUNS = 60
_MOST_GROUPS = 24
"""Counted and left-out beats are grouped apart, so that rare shapes are not swallowed."""
_BEATS_PER_GROUP = 20


class Similar(NamedTuple):
    span: Span
    is_alike: bool


class ShapeGroup(NamedTuple):
    counted: bool
    spans: list[Span]
    """For verdicts: one for each unbroken run of its beats."""
    beats: IntArray
    """A row (onset, end) a beat, the most typical first."""
    pieces: IntArray
    """The same beats, as rows of the `Shapes`."""


class Likeness:
    """One review's shapes, described on first use. Any thread may ask."""

    def __init__(self) -> None:
        self._detection: Detection | None = None
        self._shapes: Shapes | None = None
        self._runs: dict[Span, list[Span]] = {}
        self._describing = threading.Lock()

    def shapes(self, result: Result, progress: Progress = unreported) -> Shapes:
        """They follow the detected onsets, so that no edit has them described again."""
        with self._describing:
            if self._shapes is None or not self._is_about(result):
                abp, detection = result.recording.abp, result.analysis.detection
                stored = ((0, abp.sample_count),) if abp.stored_spans is None else abp.stored_spans
                adult_fs_hz = abp.fs_hz / result.settings.body.speed
                shapes = describe(abp.read, stored, detection.onsets, adult_fs_hz, progress)
                self._shapes, self._runs, self._detection = shapes, {}, detection
            return self._shapes

    def find_look_alikes(
        self, result: Result, examples: list[Span], progress: Progress = unreported
    ) -> None:
        for example in examples:
            shapes = self.shapes(result, progress)
            if example not in self._runs:
                progress(1)
                self._runs[example] = _alike_runs(shapes, example)

    def look_alikes(self, result: Result, example: Span) -> list[Span] | None:
        """The closest first. None until `find_look_alikes` has seen this example."""
        return self._runs.get(example) if self._is_about(result) else None

    def _is_about(self, result: Result) -> bool:
        detection = self._detection
        return detection is not None and detection.onsets is result.analysis.detection.onsets


def most_similar(shapes: Shapes, example: Span, count: int) -> list[Similar]:
    """Places as long as the example, the closest first. None overlaps it, or another."""
    if not len(shapes):
        return []
    own = shapes.within(*example)
    length = own.stop - own.start
    step = max(length // _STEPS_PER_WINDOW, 1)
    distance, usual = _distances(shapes, own, length, step)
    is_taken, found = np.zeros(len(shapes), bool), list[Similar]()
    is_taken[own] = True
    enough = min(2 * _STEPS_PER_WINDOW * 2 * (count + 1), len(distance))
    nearest = np.argpartition(distance, enough - 1)[:enough]
    for window in nearest[distance[nearest].argsort(kind="stable")].tolist():
        rows = slice(window * step, window * step + length)
        if len(found) < count and np.isfinite(distance[window]) and not is_taken[rows].any():
            is_taken[rows] = True
            span = int(shapes.start[rows.start]), int(shapes.end[rows.stop - 1])
            found.append(Similar(span, bool(distance[window] <= _ALIKE_RATIO * usual)))
    return found


def shape_groups(result: Result, shapes: Shapes) -> list[ShapeGroup]:
    """Every beat is in one. Counted groups come first, and the least usual first of those."""
    beats, groups = result.beats, []
    if not len(shapes):
        return []
    pieces = (shapes.start.searchsorted(beats.onset, side="right") - 1).clip(min=0)
    for counted in (True, False):
        rows = np.flatnonzero(result.verdicts.good == counted)
        if not len(rows):
            continue
        vectors = shapes.vectors[pieces[rows]]
        numbers = grouped(vectors, min(_MOST_GROUPS, len(rows) // _BEATS_PER_GROUP + 1))
        members = [np.flatnonzero(numbers == number) for number in np.unique(numbers)]
        members.sort(key=lambda own: -float(np.linalg.norm(vectors[own].mean(axis=0))))
        for own in members:
            apart = np.linalg.norm(vectors[own] - vectors[own].mean(axis=0), axis=1)
            typical = rows[own[apart.argsort(kind="stable")]]
            edges = np.column_stack([beats.onset[typical], beats.end[typical]])
            spans = spans_of_beats(beats, rows[own])
            groups.append(ShapeGroup(counted, spans, edges, pieces[typical]))
    return groups


def _distances(shapes: Shapes, own: slice, length: int, step: int) -> tuple[FloatArray, float]:
    """From an example's pieces to each window, and to the usual window."""
    distance = window_distances(shapes, own, length, step)
    usual = float(np.median(distance))
    firsts = np.arange(len(distance)) * step
    held = np.r_[0, np.cumsum(shapes.end - shapes.start)]
    stretch = shapes.end[firsts + length - 1] - shapes.start[firsts]
    spans_a_gap = stretch > _LONGEST_STRETCHED * (held[firsts + length] - held[firsts])
    return np.where(spans_a_gap, np.inf, distance), usual


def _alike_runs(shapes: Shapes, example: Span) -> list[Span]:
    """Stretches of any length, so that a few seconds of a lasting fault bring the rest of it."""
    if not len(shapes):
        return []
    own = shapes.within(*example)
    length = min(own.stop - own.start, _RUN_PIECES)
    distance, usual = _distances(shapes, own, length, 1)
    if usual < _LEAST_DISTINCT * float(np.median(np.abs(distance - usual))):
        return []
    firsts, stops = merged_runs(*runs_of(distance < _ALIKE_RATIO * usual), bridge=3 * length)
    closest = np.minimum.reduceat(distance, firsts) if len(firsts) else distance[:0]
    chosen = closest.argsort(kind="stable")[:_MOST_RUNS]
    runs = [slice(firsts[each], stops[each] + length - 1) for each in chosen]
    least_oddness = _ALIKE_RATIO * float(np.median(np.linalg.norm(shapes.vectors[own], axis=1)))
    return [span for run in runs if (span := _odd_part(shapes, run, least_oddness))]


def _odd_part(shapes: Shapes, rows: slice, least_oddness: float) -> Span | None:
    """Without the usual beats that a window holds at its ends."""
    odd = rows.start + np.flatnonzero(np.linalg.norm(shapes.vectors[rows], axis=1) >= least_oddness)
    return (int(shapes.start[odd[0]]), int(shapes.end[odd[-1]])) if len(odd) else None
