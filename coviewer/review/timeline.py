"""One verdict and one source for every sample, as runs. The window and every export read this.

A beat is judged whole, by verdicts.py. Where there is no beat the same order holds sample by
sample: the reviewer outranks an episode, and what neither has labelled is "no beat".
"""

from collections import defaultdict
from dataclasses import dataclass, replace
from functools import cached_property
from typing import NamedTuple

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.reasons import Reason
from coviewer.arrays import BoolArray, IntArray, distinct, runs_of
from coviewer.review import intervals
from coviewer.review.decisions import SOURCES, VERDICTS, Decisions
from coviewer.review.episodes import EpisodeTable
from coviewer.review.intervals import Intervals
from coviewer.review.verdicts import (
    BAD,
    GOOD,
    NO_VERDICT,
    VERDICT_NAMES,
    Cells,
    Verdicts,
    final_verdicts,
    in_force,
    starting_in,
    touched_by,
)
from coviewer.review.vocabulary import Spoils

FINAL_NAMES = ("no beat", *VERDICTS)
SOURCE_NAMES = ("", *SOURCES)
ALGORITHM, REVIEWER = SOURCE_NAMES.index("algorithm"), SOURCE_NAMES.index("reviewer")


@dataclass(frozen=True, eq=False)
class Timeline:
    """A row a run. The runs are half-open spans of samples, and cover the recording end to end.

    It does not know which samples are missing: those count for nothing, whatever their verdict.
    """

    start: IntArray
    end: IntArray
    verdict: IntArray
    """An index into `FINAL_NAMES`."""
    source: IntArray
    """An index into `SOURCE_NAMES`: whose label decided."""
    spoils: IntArray
    """A `Spoils`."""
    is_artifact: BoolArray
    """Called bad, and not for an episode that tells the truth about the patient."""
    shown: BoolArray
    """False where the verdict was given to a whole group, unseen."""
    has_beats: BoolArray
    by_episode: BoolArray
    """An episode decides here: no verdict of the reviewer's overrules it."""

    @cached_property
    def output_counts(self) -> Intervals:
        """The good beats."""
        return self.where(self.spoils < Spoils.OUTPUT)

    def where(self, chosen: BoolArray) -> Intervals:
        """The samples of the chosen runs."""
        firsts, stops = runs_of(chosen)
        return np.column_stack([self.start[firsts], self.end[stops - 1]])

    def at(self, column: np.ndarray, samples: IntArray) -> np.ndarray:
        """One of the columns at any samples. Outside the recording it is 0."""
        rows = self.end.searchsorted(samples, side="right")
        is_inside = (samples >= 0) & (rows < len(column))
        return np.where(is_inside, column.take(rows, mode="clip"), column.dtype.type(0))

    def touching(self, start: int, stop: int) -> slice:
        """The runs that share a sample with a span."""
        first = int(self.end.searchsorted(start, side="right"))
        return slice(first, max(first, int(self.start.searchsorted(stop))))


def compute_timeline(
    beats: Beats, verdicts: Verdicts, episodes: EpisodeTable, decisions: Decisions, length: int
) -> Timeline:
    """`length` is the recording's, in samples."""
    cells, alike = _alike_beats(beats, verdicts, episodes, decisions)
    groups = _groups(episodes, decisions)
    parts = [
        _runs(*_of_beats(cells, alike, groups, decisions)),
        _runs(*_of_the_rest(_between(cells, episodes, decisions, length), groups, decisions)),
    ]
    order = np.concatenate([part[0] for part in parts]).argsort(kind="stable")
    return Timeline(*(np.concatenate(column)[order] for column in zip(*parts, strict=True)))


@dataclass(frozen=True, eq=False)
class _Labels:
    """What the episodes and the reviewer's spans make of each cell."""

    source: IntArray
    spoiled: IntArray
    """By its episodes. `NOTHING` outside them."""
    in_artifact: BoolArray
    in_arrest: BoolArray
    shown: BoolArray


class _Group(NamedTuple):
    """The episodes in force that have one source and the same consequences."""

    is_accepted: bool
    source: int
    spoiled: int
    is_artifact: bool
    start: IntArray
    end: IntArray


def _groups(episodes: EpisodeTable, decisions: Decisions) -> list[_Group]:
    """A later one prevails: an accepted episode's source over a proposal's."""
    accepted, proposed = in_force(episodes, decisions)
    places = defaultdict(list)
    for place in np.flatnonzero(accepted | proposed).tolist():
        row = episodes.rows[place]
        places[row.status, row.source, row.kind].append(place)
    alike: dict[tuple[bool, int, int, bool], list[int]] = defaultdict(list)
    for (status, source, name), own in places.items():
        kind = decisions.kind(name)
        alike[status == "accepted", SOURCE_NAMES.index(source), kind.spoiled, kind.is_artifact] += (
            own
        )
    ordered = {key: np.sort(own) for key, own in sorted(alike.items())}
    return [_Group(*key, episodes.start[own], episodes.end[own]) for key, own in ordered.items()]


def _labels(cells: Cells, blind: BoolArray, groups: list[_Group], decisions: Decisions) -> _Labels:
    source = np.full(len(blind), ALGORITHM, np.int8)
    spoiled, (in_artifact, in_arrest) = np.zeros_like(source), np.zeros((2, len(blind)), bool)
    for group in groups:
        rows = touched_by(cells, group.start, group.end)
        if not group.is_accepted:
            rows &= ~blind
        source[rows] = group.source
        np.maximum(spoiled, rows * np.int8(group.spoiled), out=spoiled)
        if group.is_artifact:
            in_artifact |= rows
        elif group.spoiled == Spoils.PULSE:
            in_arrest |= rows
    codes = np.array([SOURCE_NAMES.index(span.source) for span in decisions.verdicts], np.int8)
    by_hand = starting_in(cells, decisions.verdicts, codes)
    unseen = starting_in(cells, [span for span in decisions.verdicts if not span.shown])
    source = np.where(by_hand, by_hand, source)
    return _Labels(source, spoiled, in_artifact, in_arrest, unseen == 0)


def _alike_beats(
    beats: Beats, verdicts: Verdicts, episodes: EpisodeTable, decisions: Decisions
) -> tuple[Cells, Verdicts]:
    """Runs of beats that nothing tells apart. A day has a few thousand, so an edit stays quick."""
    columns = vars(replace(verdicts, flags=verdicts.flags & np.uint32(Reason.MEAN_OUT_OF_RANGE)))
    is_edge = np.ones(len(beats) + 1, bool)
    is_edge[1:-1] = beats.onset[1:] != beats.end[:-1]
    for column in columns.values():
        is_edge[1:-1] |= column[1:] != column[:-1]
    spans = np.array([span[:2] for span in decisions.verdicts], np.int64)
    is_edge[beats.onset.searchsorted(np.append(spans, episodes.end))] = True
    is_edge[beats.end.searchsorted(episodes.start, side="right")] = True
    edges = np.flatnonzero(is_edge)
    firsts, lasts = edges[:-1], edges[1:] - 1
    alike = Verdicts(**{name: column[firsts] for name, column in columns.items()})
    return Cells(beats.onset[firsts], beats.end[lasts]), alike


def _of_beats(
    beats: Cells, verdicts: Verdicts, groups: list[_Group], decisions: Decisions
) -> list[np.ndarray]:
    labels = _labels(beats, verdicts.blind, groups, decisions)
    verdict, unmarked = final_verdicts(verdicts), verdicts.reviewer == NO_VERDICT
    by_episode = verdicts.in_episode & unmarked
    labels.source[verdicts.blind & unmarked & ~by_episode] = REVIEWER
    # Only an arrest explains a mean pressure that the rules hold to be impossible.
    is_impossible = ((verdicts.flags & np.uint32(Reason.MEAN_OUT_OF_RANGE)) != 0) & ~verdicts.blind
    spoils = np.where(verdicts.good, np.int8(Spoils.NOTHING), np.int8(Spoils.EVERYTHING))
    np.copyto(spoils, labels.spoiled, where=by_episode & (labels.in_arrest | ~is_impossible))
    is_artifact = (verdict == BAD) & (labels.in_artifact | ~by_episode)
    has_beats = np.ones(len(beats.end), bool)
    return [
        *(beats.onset, beats.end, verdict, labels.source),
        *(spoils, is_artifact, labels.shown, has_beats, by_episode),
    ]


def _of_the_rest(cells: Cells, groups: list[_Group], decisions: Decisions) -> list[np.ndarray]:
    blind = starting_in(cells, [span for span in decisions.reviewed if span.blind]) > 0
    labels = _labels(cells, blind, groups, decisions)
    codes = np.array([VERDICT_NAMES.index(span.verdict) for span in decisions.verdicts], np.int8)
    by_hand = starting_in(cells, decisions.verdicts, codes)
    verdict = np.where(by_hand, by_hand, labels.in_artifact * np.int8(BAD))
    mean_counts = np.where(by_hand, by_hand == GOOD, labels.spoiled == Spoils.PULSE)
    spoils = np.where(mean_counts, np.int8(Spoils.PULSE), np.int8(Spoils.EVERYTHING))
    has_beats = np.zeros(len(blind), bool)
    by_episode = (labels.spoiled > Spoils.NOTHING) & (by_hand == NO_VERDICT)
    return [
        *(*cells, verdict, labels.source),
        *(spoils, verdict == BAD, labels.shown, has_beats, by_episode),
    ]


def _between(beats: Cells, episodes: EpisodeTable, decisions: Decisions, length: int) -> Cells:
    """The time that no beat covers, cut wherever a label starts or ends."""
    starts, ends = np.r_[0, beats.end], np.r_[beats.onset, length]
    is_gap = starts < ends
    gaps = np.column_stack([starts[is_gap], ends[is_gap]])
    spans = np.array([span[:2] for span in (*decisions.verdicts, *decisions.reviewed)], np.int64)
    edges = distinct(np.concatenate([gaps.ravel(), spans.ravel(), episodes.start, episodes.end]))
    is_kept = intervals.holds(gaps, edges[:-1])
    return Cells(edges[:-1][is_kept], edges[1:][is_kept])


def _runs(start: IntArray, end: IntArray, *columns: np.ndarray) -> list[np.ndarray]:
    """Neighbours that touch and are alike in every column become one."""
    is_first = np.ones(len(start), bool)
    is_first[1:] = start[1:] != end[:-1]
    for column in columns:
        is_first[1:] |= column[1:] != column[:-1]
    firsts = np.flatnonzero(is_first)
    lasts = np.append(firsts, len(start))[1:] - 1
    return [start[firsts], end[lasts], *(column[firsts] for column in columns)]
