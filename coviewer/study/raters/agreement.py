"""How well reviewers agree with each other, and the algorithm with each of them.

Only what was marked as reviewed counts. A figure that is not defined is None.
"""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations
from typing import NamedTuple

import numpy as np

from coviewer.analysis.line.line_event import LineEvent
from coviewer.arrays import IntArray
from coviewer.review import intervals
from coviewer.review.decisions import Episode
from coviewer.review.intervals import Intervals
from coviewer.review.result import Result
from coviewer.review.verdicts import BAD, UNCERTAIN, VERDICT_NAMES, final_verdicts
from coviewer.study.labels.final_labels import counted_episodes, reviewed_spans
from coviewer.study.labels.matching import check_one_recording, matched_beats, matched_spans
from coviewer.study.raters.kappa import cohen_kappa, cohen_sums, defined, fleiss_kappa, fleiss_sums


@dataclass(frozen=True)
class EpisodeAgreement:
    kind: str
    counts: tuple[int, int]
    matched: int
    overlap: float
    """The time that both marked, over the time that either did."""
    boundary_error_s: float | None
    """The mean distance between the starts, and between the ends, of matched episodes."""


@dataclass(frozen=True)
class PairAgreement:
    reviewers: tuple[str, str]
    beats: int
    kappa: float | None
    """Cohen's, over good, bad and uncertain."""
    why_no_kappa: str | None
    same_share: float | None
    unmatched_beats: int
    """Beats that only one of the two has, in spans that both have reviewed."""
    episodes: list[EpisodeAgreement]
    shared_s: float
    """The time that both have reviewed, with or without beats."""
    same_time_share: float | None
    """Of that time, with the same verdict."""


@dataclass(frozen=True)
class GroupAgreement:
    beats: int
    kappa: float | None
    """Fleiss's, over the beats that all have reviewed."""
    why_no_kappa: str | None


@dataclass(frozen=True)
class AlgorithmScore:
    """The reviewer is the truth and a bad beat is a positive. Uncertain beats are left out."""

    reviewer: str
    beats: int
    sensitivity: float | None
    precision: float | None
    episode_sensitivity: float | None
    episode_precision: float | None


class AlgorithmCounts(NamedTuple):
    """What an `AlgorithmScore` is made of. They add up over records."""

    beats: int
    bad: int
    flagged: int
    hits: int
    episodes: int
    proposals: int
    found_episodes: int


@dataclass(frozen=True)
class RaterAgreement:
    pairs: list[PairAgreement]
    fleiss: GroupAgreement
    algorithm: list[AlgorithmScore]


def rater_agreement(results: Sequence[Result], reviewers: Sequence[str]) -> RaterAgreement:
    check_one_recording(results)
    named = list(zip(reviewers, results, strict=True))
    ratings = shared_ratings(results)
    kappa = defined(fleiss_kappa(fleiss_sums(ratings)))
    return RaterAgreement(
        [_pair((a, b), one, other) for (a, one), (b, other) in combinations(named, 2)],
        GroupAgreement(len(ratings), kappa, _why_none(ratings) if kappa is None else None),
        [algorithm_score(result, reviewer) for reviewer, result in named],
    )


def shared_ratings(results: Sequence[Result]) -> IntArray:
    """The final verdicts of the beats that all have reviewed: a row a beat, a column a review."""
    matched = list(zip(results, matched_beats(results).T, strict=True))
    seen = np.all([result.verdicts.reviewed[rows] for result, rows in matched], axis=0)
    return np.column_stack([final_verdicts(each.verdicts)[rows[seen]] for each, rows in matched])


def algorithm_score(result: Result, reviewer: str) -> AlgorithmScore:
    counts = algorithm_counts(result)
    return AlgorithmScore(
        reviewer,
        counts.beats,
        _share(counts.hits, counts.bad),
        _share(counts.hits, counts.flagged),
        _share(counts.found_episodes, counts.episodes),
        _share(counts.found_episodes, counts.proposals),
    )


def algorithm_counts(result: Result) -> AlgorithmCounts:
    truth = final_verdicts(result.verdicts)
    judged = result.verdicts.reviewed & (truth != UNCERTAIN)
    is_bad, flagged = truth[judged] == BAD, ~result.automatic_good[judged]
    episodes = _episode_agreement(
        counted_episodes(result),
        result.analysis.detection.events,
        reviewed_spans(result),
        result.beats.fs_hz,
    )
    return AlgorithmCounts(
        beats=int(judged.sum()),
        bad=int(is_bad.sum()),
        flagged=int(flagged.sum()),
        hits=int((is_bad & flagged).sum()),
        episodes=sum(each.counts[0] for each in episodes),
        proposals=sum(each.counts[1] for each in episodes),
        found_episodes=sum(each.matched for each in episodes),
    )


def spans_of_kind(
    episodes: Iterable[Episode | LineEvent], kind: str, within: Intervals
) -> Intervals:
    return intervals.intersection(intervals.union(e for e in episodes if e.kind == kind), within)


def differing_time(results: Sequence[Result]) -> Intervals:
    """The samples whose verdict is not the same in every review."""
    timelines = [result.timeline for result in results]
    edges = np.unique(np.concatenate([[0], *(each.end for each in timelines)]))
    verdicts = np.array([each.at(each.verdict, edges[:-1]) for each in timelines])
    differs = (verdicts != verdicts[0]).any(axis=0)
    return intervals.union(np.column_stack([edges[:-1], edges[1:]])[differs])


def _pair(reviewers: tuple[str, str], one: Result, other: Result) -> PairAgreement:
    ratings = shared_ratings([one, other])
    shared = intervals.intersection(reviewed_spans(one), reviewed_spans(other))
    unmatched = sum(
        int(intervals.holds(shared, np.delete(result.beats.onset, rows)).sum())
        for result, rows in zip((one, other), matched_beats([one, other]).T, strict=True)
    )
    kappa = defined(cohen_kappa(cohen_sums(ratings)))
    alike = intervals.difference(shared, differing_time([one, other]))
    return PairAgreement(
        reviewers,
        len(ratings),
        kappa,
        _why_none(ratings) if kappa is None else None,
        _share(int((ratings[:, 0] == ratings[:, 1]).sum()), len(ratings)),
        unmatched,
        _episode_agreement(counted_episodes(one), counted_episodes(other), shared, one.beats.fs_hz),
        intervals.size(shared) / one.beats.fs_hz,
        _share(intervals.size(alike), intervals.size(shared)),
    )


def _episode_agreement(
    ones: Sequence[Episode], others: Sequence[Episode | LineEvent], within: Intervals, fs_hz: float
) -> list[EpisodeAgreement]:
    agreements = []
    for kind in sorted({each.kind for each in ones} | {each.kind for each in others}):
        one, other = spans_of_kind(ones, kind, within), spans_of_kind(others, kind, within)
        if either := intervals.size(intervals.union(np.r_[one, other])):
            pairs = matched_spans(one, other)
            errors_s = np.abs(one[pairs[:, 0]] - other[pairs[:, 1]]) / fs_hz
            overlap = intervals.size(intervals.intersection(one, other)) / either
            error_s = float(errors_s.mean()) if len(pairs) else None
            counts = len(one), len(other)
            agreements.append(EpisodeAgreement(kind, counts, len(pairs), overlap, error_s))
    return agreements


def _why_none(ratings: IntArray) -> str:
    if not len(ratings):
        return "No beat lies in a span that each of them has marked as reviewed."
    verdict = VERDICT_NAMES[ratings[0, 0]]
    return f"Each calls every shared beat {verdict}, so chance alone would agree fully."


def _share(part: int, whole: int) -> float | None:
    return part / whole if whole else None
