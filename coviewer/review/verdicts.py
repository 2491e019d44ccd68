"""Which beats count. A verdict outranks an episode, which outranks the quality indices."""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.jsqi import Flags
from coviewer.analysis.quality.reasons import Reason
from coviewer.analysis.settings import Settings
from coviewer.arrays import BoolArray, IntArray
from coviewer.review.analysed import Analysis
from coviewer.review.decisions import VERDICTS, Decisions, Reviewed, Verdict
from coviewer.review.episodes import EpisodeTable

NO_VERDICT, GOOD, BAD, UNCERTAIN = range(4)
VERDICT_NAMES = ("", *VERDICTS)


@dataclass(frozen=True, eq=False)
class Verdicts:
    """One value a beat."""

    flags: Flags
    """The quality rule's reasons, with the thresholds on the indices."""
    in_episode: BoolArray
    """Touches an episode that counts and whose kind rejects beats."""
    reviewer: IntArray
    """An index into `VERDICT_NAMES`."""
    reviewed: BoolArray
    """Starts in a span that was marked as reviewed."""
    blind: BoolArray
    """Was reviewed blind. What the reviewer left unmarked there is good, whatever the flags."""
    good: BoolArray


class Cells(NamedTuple):
    """Spans of samples, in order and apart, each judged whole: beats, or the time between them."""

    onset: IntArray
    end: IntArray


def judge(analysis: Analysis, episodes: EpisodeTable, decisions: Decisions) -> Verdicts:
    beats = analysis.beats
    flags = _with_thresholds(analysis, decisions.settings)
    reviewed = starting_in(beats, decisions.reviewed) > 0
    blind = starting_in(beats, [span for span in decisions.reviewed if span.blind]) > 0
    accepted, proposed = in_force(episodes, decisions)
    in_episode = touched_by(beats, episodes.start[accepted], episodes.end[accepted])
    in_episode |= touched_by(beats, episodes.start[proposed], episodes.end[proposed]) & ~blind
    code_of = {name: code for code, name in enumerate(VERDICT_NAMES)}
    codes = [code_of[span.verdict] for span in decisions.verdicts]
    reviewer = starting_in(beats, decisions.verdicts, np.array(codes, np.int8))
    unchallenged = ~in_episode & ((flags == 0) | blind)
    good = (reviewer == GOOD) | ((reviewer == NO_VERDICT) & unchallenged)
    return Verdicts(flags, in_episode, reviewer, reviewed, blind, good)


def in_force(episodes: EpisodeTable, decisions: Decisions) -> tuple[BoolArray, BoolArray]:
    """The accepted episodes that leave something out, and the proposals that do unless unseen."""
    rejects = np.ones(len(episodes.rows), bool)
    for kind in decisions.vocabulary:
        if not kind.rejects_beats:
            rejects &= episodes.kind != kind.name
    is_open = (episodes.status == "proposed") & ~episodes.suspected
    proposed = rejects & is_open & decisions.settings.count_proposals
    return rejects & (episodes.status == "accepted"), proposed


def final_verdicts(verdicts: Verdicts) -> IntArray:
    """An index into `VERDICT_NAMES` for each beat."""
    rejected = np.where(verdicts.reviewer == UNCERTAIN, np.int8(UNCERTAIN), np.int8(BAD))
    return np.where(verdicts.good, np.int8(GOOD), rejected)


def automatic_good(analysis: Analysis, decisions: Decisions) -> BoolArray:
    """What the algorithm alone makes of each beat."""
    labels_only = {kind.name for kind in decisions.vocabulary if not kind.rejects_beats}
    counted = analysis.detection.events if decisions.settings.count_proposals else ()
    spans = [event[:2] for event in counted if not (event.suspected or event.kind in labels_only)]
    starts, ends = np.array(spans, np.int64).reshape(-1, 2).T
    flags = _with_thresholds(analysis, decisions.settings)
    return (flags == 0) & ~touched_by(analysis.beats, starts, ends)


def touched_by(beats: Beats | Cells, starts: IntArray, ends: IntArray) -> BoolArray:
    """The beats that share a sample with any of these spans, which are ordered by start."""
    if not len(starts):
        return np.zeros(len(beats.end), bool)
    firsts = beats.end.searchsorted(starts, side="right")
    stops = np.maximum.accumulate(np.maximum(beats.onset.searchsorted(ends), firsts))
    firsts[1:] = np.maximum(firsts[1:], stops[:-1])
    return _painted(len(beats.end), firsts, stops, 1).view(bool)


def starting_in(
    beats: Beats | Cells, spans: Sequence[Verdict | Reviewed], codes: IntArray | None = None
) -> IntArray:
    """For each beat, the code of the span in which it starts (1 by default), or else 0."""
    if not spans:
        return np.zeros(len(beats.end), np.int8)
    firsts = beats.onset.searchsorted(np.array([span.start for span in spans], np.int64))
    stops = beats.onset.searchsorted(np.array([span.end for span in spans], np.int64))
    return _painted(len(beats.end), firsts, stops, 1 if codes is None else codes)


def _painted(count: int, firsts: IntArray, stops: IntArray, codes: IntArray | int) -> IntArray:
    """Zeros, but for each code in its range of rows. The ranges are in order and apart."""
    edges = np.empty(2 * len(firsts) + 2, np.int64)
    edges[0], edges[1:-1:2], edges[2::2], edges[-1] = 0, firsts, stops, count
    values = np.zeros(len(edges) - 1, np.int8)
    values[1::2] = codes
    return values.repeat(edges[1:] - edges[:-1])


def _with_thresholds(analysis: Analysis, settings: Settings) -> Flags:
    flags, indices = analysis.flags, analysis.indices
    if indices is not None and settings.min_abpsqi:
        flags = flags | (indices.abpsqi < settings.min_abpsqi) * np.uint32(Reason.LOW_ABPSQI)
    if indices is not None and settings.min_hrsqi:
        flags = flags | (indices.hrsqi < settings.min_hrsqi) * np.uint32(Reason.LOW_HRSQI)
    return flags
