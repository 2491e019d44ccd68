"""Where reviewers differ, within what all of them have reviewed."""

from collections.abc import Iterator, Sequence
from itertools import permutations
from typing import NamedTuple

import numpy as np

from coviewer.review import intervals
from coviewer.review.decisions import Decisions
from coviewer.review.intervals import Intervals
from coviewer.review.result import Result
from coviewer.review.verdicts import VERDICT_NAMES, final_verdicts
from coviewer.study.labels.final_labels import (
    counted_episodes,
    inside,
    reviewed_spans,
)
from coviewer.study.labels.matching import check_one_recording, matched_beats, matched_spans
from coviewer.study.raters.agreement import differing_time, spans_of_kind
from coviewer.wording import duration

_SAME_EDGE_S = 0.25
_JOIN_WITHIN_S = 1.0


class Disagreement(NamedTuple):
    start: int
    end: int
    versions: tuple[str, ...]
    """What each review says here, in words: "Flush 12 s; 14 bad"."""


def disagreements(results: Sequence[Result]) -> list[Disagreement]:
    """In time order and apart: on a verdict, on whether there is a beat, or on an episode."""
    check_one_recording(results)
    shared = shared_spans(results)
    spans = differing_spans(results, shared)
    versions = zip(*(_in_words(result, spans) for result in results), strict=True)
    return [
        Disagreement(start, end, words)
        for (start, end), words in zip(spans.tolist(), versions, strict=True)
    ]


def differing_spans(results: Sequence[Result], within: Intervals) -> Intervals:
    differing = [
        *_differing_beats(results, within),
        _differing_between_beats(results, within),
        *_differing_episodes(results, within),
    ]
    join_within = round(_JOIN_WITHIN_S * results[0].beats.fs_hz)
    return intervals.intersection(intervals.union(np.concatenate(differing), join_within), within)


def undecided(listed: Sequence[Disagreement], consensus: Decisions) -> list[Disagreement]:
    """A disagreement is decided once the consensus has all of it as reviewed."""
    left = intervals.difference(intervals.union(listed), intervals.union(consensus.reviewed))
    starts = left[:, 0]
    return [each for each in listed if np.diff(starts.searchsorted([each.start, each.end]))[0]]


def shared_spans(results: Sequence[Result]) -> Intervals:
    return intervals.intersection(*map(reviewed_spans, results))


def _differing_beats(results: Sequence[Result], shared: Intervals) -> Iterator[Intervals]:
    matched = list(zip(results, matched_beats(results).T, strict=True))
    ratings = np.array([final_verdicts(result.verdicts)[rows] for result, rows in matched])
    is_agreed = (ratings == ratings[0]).all(axis=0)
    for result, rows in matched:
        spans = np.delete(np.c_[result.beats.onset, result.beats.end], rows[is_agreed], axis=0)
        yield spans[intervals.holds(shared, spans[:, 0])]


def _differing_between_beats(results: Sequence[Result], shared: Intervals) -> Intervals:
    no_beats = [each.timeline.where(~each.timeline.has_beats) for each in results]
    spans = intervals.intersection(differing_time(results), shared, *no_beats)
    return spans[spans[:, 1] - spans[:, 0] > _SAME_EDGE_S * results[0].beats.fs_hz]


def _differing_episodes(results: Sequence[Result], shared: Intervals) -> Iterator[Intervals]:
    """Whole episodes, so that picking a version never leaves a piece of the other."""
    episodes = [counted_episodes(result) for result in results]
    tolerance = _SAME_EDGE_S * results[0].beats.fs_hz
    for kind in {episode.kind for each in episodes for episode in each}:
        spans = [spans_of_kind(each, kind, shared) for each in episodes]
        for one, other in permutations(spans, 2):
            rows, partners = matched_spans(one, other).T
            is_same = (np.abs(one[rows] - other[partners]) <= tolerance).all(axis=1)
            yield np.delete(one, rows[is_same], axis=0)


def _in_words(result: Result, spans: Intervals) -> Iterator[str]:
    verdicts, episodes = final_verdicts(result.verdicts), counted_episodes(result)
    for span in spans:
        marked = [
            f"{result.decisions.kind(each.kind).title} "
            f"{duration((each.end - each.start) / result.beats.fs_hz)}"
            for each in inside(
                [e for e in episodes if e.start < span[1] and e.end > span[0]], span[None]
            )
        ]
        counts = np.bincount(verdicts[result.beats.starting_in(*span)])
        beats = [f"{count:,} {VERDICT_NAMES[code]}" for code, count in enumerate(counts) if count]
        yield "; ".join([*marked, ", ".join(beats) or "no beats", *_between_beats(result, span)])


def _between_beats(result: Result, span: Intervals) -> Iterator[str]:
    """What the reviewer called the time that has no beats."""
    timeline, fs_hz = result.timeline, result.beats.fs_hz
    if timeline.has_beats[timeline.touching(*span)].all():
        return
    marks = list(inside(result.decisions.verdicts, span[None]))
    for verdict in sorted({each.verdict for each in marks}):
        marked = intervals.union(each for each in marks if each.verdict == verdict)
        spans = intervals.intersection(marked, timeline.where(~timeline.has_beats))
        if (length_s := intervals.size(spans) / fs_hz) > _SAME_EDGE_S:
            yield f"{duration(length_s)} marked {verdict}"
