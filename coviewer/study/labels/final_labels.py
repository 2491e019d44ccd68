"""What a review says in the end, about beats, episodes and single samples."""

from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import TypeVar

import numpy as np

from coviewer.arrays import BoolArray, IntArray
from coviewer.review import intervals
from coviewer.review.decisions import Episode, Verdict
from coviewer.review.intervals import Intervals
from coviewer.review.result import Result
from coviewer.review.verdicts import GOOD, UNCERTAIN

_Label = TypeVar("_Label", Episode, Verdict)


def reviewed_spans(result: Result) -> Intervals:
    return intervals.union(result.decisions.reviewed)


def outlined_spans(result: Result) -> Intervals:
    """Reviewed, but seen only as an envelope and a few beats."""
    return intervals.union(each for each in result.decisions.reviewed if each.in_outline)


def counted_episodes(result: Result) -> list[Episode]:
    """The accepted ones, and the open proposals that are more than suspected."""
    accepted = [row for row in result.episodes.rows if row.status == "accepted"]
    return sorted([*accepted, *(row for row in _open_proposals(result) if not row.suspected)])


def _open_proposals(result: Result) -> Iterator[Episode]:
    """Except where a blind reviewer never saw them."""
    rows = result.episodes.rows if result.settings.count_proposals else ()
    blind = intervals.union(span for span in result.decisions.reviewed if span.blind)
    return outside((row for row in rows if row.status == "proposed"), blind)


def inside(labels: Iterable[_Label], spans: Intervals) -> Iterator[_Label]:
    """The parts of the labels that lie in the spans."""
    for label in labels:
        first = spans[:, 1].searchsorted(label.start, side="right")
        for start, end in spans[first : spans[:, 0].searchsorted(label.end)].tolist():
            yield label._replace(start=max(start, label.start), end=min(end, label.end))


def outside(labels: Iterable[_Label], spans: Intervals) -> Iterator[_Label]:
    return inside(labels, intervals.difference(np.array([[0, 1 << 62]]), spans))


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


class SampleLabels:
    """A review's labels at any pressure samples, given as an array of any shape."""

    def __init__(self, result: Result) -> None:
        self._result, self._timeline = result, result.timeline
        self._reviewed = reviewed_spans(result)
        episodes = counted_episodes(result)
        self._of_kind = {
            kind: intervals.union(each for each in episodes if each.kind == kind)
            for kind in {each.kind for each in episodes}
        }

    def quality(self, samples: IntArray) -> IntArray:
        """An index into `FINAL_NAMES`."""
        return self._timeline.at(self._timeline.verdict, samples)

    def source(self, samples: IntArray) -> IntArray:
        return self._timeline.at(self._timeline.source, samples)

    def is_good(self, samples: IntArray) -> BoolArray:
        return self.quality(samples) == GOOD

    def in_beat(self, samples: IntArray) -> BoolArray:
        return self._timeline.at(self._timeline.has_beats, samples)

    def reviewed(self, samples: IntArray) -> BoolArray:
        return intervals.holds(self._reviewed, samples)

    def confirmed(self, samples: IntArray) -> BoolArray:
        """Reviewed, and not in an open proposal, uncertain, judged unseen or an unreviewed beat."""
        return intervals.holds(self._confirmed, samples)

    def in_episode(self, kind: str, samples: IntArray) -> BoolArray:
        if kind not in self._of_kind:
            return np.zeros(samples.shape, bool)
        return intervals.holds(self._of_kind[kind], samples)

    @cached_property
    def _confirmed(self) -> Intervals:
        result, timeline = self._result, self._timeline
        proposals, judged = (
            list(_open_proposals(result)),
            intervals.union(result.decisions.verdicts),
        )
        doubts = np.r_[
            intervals.union(each for each in proposals if not each.suspected),
            # A verdict answers a suspicion, which the queue then no longer asks about.
            intervals.difference(intervals.union(proposals), judged),
            timeline.where((timeline.verdict == UNCERTAIN) | ~timeline.shown),
            # An outline can show that a stretch is artifact, but not that each beat is sound.
            intervals.intersection(outlined_spans(result), timeline.output_counts),
            np.column_stack([result.beats.onset, result.beats.end])[~result.verdicts.reviewed],
        ]
        return intervals.difference(self._reviewed, intervals.union(doubts))
