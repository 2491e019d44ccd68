"""What a review says in the end, about beats, episodes and single samples."""

from collections.abc import Iterable, Iterator
from functools import cached_property

import numpy as np

from coviewer.arrays import BoolArray, IntArray
from coviewer.review import intervals
from coviewer.review.decisions import SOURCES, Episode, Verdict
from coviewer.review.intervals import Intervals
from coviewer.review.result import Result
from coviewer.review.verdicts import BAD, GOOD, NO_VERDICT, UNCERTAIN, Verdicts, touched_by

SOURCE_NAMES = ("", *SOURCES)


def final_verdicts(verdicts: Verdicts) -> IntArray:
    """An index into `VERDICT_NAMES` for each beat."""
    rejected = np.where(verdicts.reviewer == UNCERTAIN, UNCERTAIN, BAD)
    return np.where(verdicts.good, GOOD, rejected).astype(np.int8)


def reviewed_spans(result: Result) -> Intervals:
    return intervals.union(result.decisions.reviewed)


def counted_episodes(result: Result) -> list[Episode]:
    """The accepted ones, and open proposals except where a blind reviewer never saw them."""
    rows = result.episodes.rows
    accepted = [row for row in rows if row.status == "accepted"]
    counted = rows if result.settings.count_proposals else ()
    proposed = [row for row in counted if row.status == "proposed" and not row.suspected]
    blind = intervals.union(span for span in result.decisions.reviewed if span.blind)
    return sorted([*accepted, *outside(proposed, blind)])


def inside(episodes: Iterable[Episode], spans: Intervals) -> Iterator[Episode]:
    """The parts of the episodes that lie in the spans."""
    for episode in episodes:
        first = spans[:, 1].searchsorted(episode.start, side="right")
        for start, end in spans[first : spans[:, 0].searchsorted(episode.end)].tolist():
            yield episode._replace(start=max(start, episode.start), end=min(end, episode.end))


def outside(episodes: Iterable[Episode], spans: Intervals) -> Iterator[Episode]:
    return inside(episodes, intervals.difference(np.array([[0, 1 << 62]]), spans))


def joined(episodes: Iterable[Episode]) -> list[Episode]:
    """Those that touch and have the same kind, status and source become one, of the top score."""
    whole: list[Episode] = []
    for episode in sorted(episodes, key=lambda each: (each[2:5], each)):
        if whole and whole[-1][2:5] == episode[2:5] and whole[-1].end >= episode.start:
            last = whole.pop()
            scores = [each.score for each in (last, episode) if each.score is not None]
            episode = last._replace(
                end=max(last.end, episode.end),
                note=last.note or episode.note,
                score=max(scores, default=None),
            )
        whole.append(episode)
    return whole


def verdict_sources(result: Result) -> IntArray:
    """An index into `SOURCE_NAMES` for each beat: whose label decided its final verdict."""
    beats, decisions = result.beats, result.decisions
    sources = np.where(
        result.verdicts.blind, SOURCE_NAMES.index("reviewer"), SOURCE_NAMES.index("algorithm")
    ).astype(np.int8)
    rejecting = [e for e in counted_episodes(result) if decisions.kind(e.kind).rejects_beats]
    for status in ("proposed", "accepted"):
        for source, spans in _by_source(e for e in rejecting if e.status == status):
            sources[touched_by(beats, *spans.T) & result.verdicts.in_episode] = source
    for source, spans in _by_source(decisions.verdicts):
        sources[intervals.holds(spans, beats.onset)] = source
    return sources


def _by_source(rows: Iterable[Episode | Verdict]) -> Iterator[tuple[int, Intervals]]:
    rows = list(rows)
    for code, source in enumerate(SOURCE_NAMES):
        yield code, intervals.union(row for row in rows if row.source == source)


class SampleLabels:
    """A review's labels at any pressure samples, given as an array of any shape."""

    def __init__(self, result: Result) -> None:
        self._result = result
        self._episodes = counted_episodes(result)
        self._reviewed = reviewed_spans(result)
        self._verdicts = np.r_[final_verdicts(result.verdicts), np.int8(NO_VERDICT)]
        self._of_kind = {
            kind: intervals.union(each for each in self._episodes if each.kind == kind)
            for kind in {each.kind for each in self._episodes}
        }

    def quality(self, samples: IntArray) -> IntArray:
        """The final verdict of the beat that holds each sample, and 0 where there is none."""
        return self._verdicts[self._rows(samples)]

    def source(self, samples: IntArray) -> IntArray:
        return self._sources[self._rows(samples)]

    def reviewed(self, samples: IntArray) -> BoolArray:
        return intervals.holds(self._reviewed, samples)

    def confirmed(self, samples: IntArray) -> BoolArray:
        """Reviewed, in no open proposal, and in no beat that is uncertain or was not reviewed."""
        return intervals.holds(self._confirmed, samples)

    def in_episode(self, kind: str, samples: IntArray) -> BoolArray:
        if kind not in self._of_kind:
            return np.zeros(samples.shape, bool)
        return intervals.holds(self._of_kind[kind], samples)

    @cached_property
    def _sources(self) -> IntArray:
        return np.r_[verdict_sources(self._result), np.int8(0)]

    @cached_property
    def _confirmed(self) -> Intervals:
        beats, verdicts = self._result.beats, self._result.verdicts
        unsure = (verdicts.reviewer == UNCERTAIN) | ~verdicts.reviewed
        proposed = intervals.union(each for each in self._episodes if each.status == "proposed")
        doubts = np.r_[proposed, np.column_stack([beats.onset, beats.end])[unsure]]
        return intervals.difference(self._reviewed, intervals.union(doubts))

    def _rows(self, samples: IntArray) -> IntArray:
        """-1 outside every beat."""
        beats = self._result.beats
        rows = beats.onset.searchsorted(samples, side="right") - 1
        return np.where(beats.end.searchsorted(samples, side="right") == rows, rows, -1)
