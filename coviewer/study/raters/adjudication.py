"""The steps that build a consensus review. The reviews that it draws on are only read."""

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coviewer.arrays import IntArray, runs_of
from coviewer.review import editing, intervals
from coviewer.review.analysed import Analysis, analyse
from coviewer.review.decisions import Decisions, Episode, OnsetEdit, Reviewed, Verdict
from coviewer.review.episode_editing import swap
from coviewer.review.episodes import standing_episodes
from coviewer.review.intervals import Intervals
from coviewer.review.result import Result, compute_result
from coviewer.review.spans import cleared, span_of_beats
from coviewer.review.verdicts import NO_VERDICT, VERDICT_NAMES, judge
from coviewer.study.labels.final_labels import (
    counted_episodes,
    final_verdicts,
    inside,
    joined,
    outside,
)
from coviewer.study.labels.matching import partners
from coviewer.study.raters.disagreements import Disagreement, disagreements, shared_spans

SOURCE = "adjudication"


def start_consensus(results: Sequence[Result]) -> Decisions:
    """What all have reviewed and agree on, marked as reviewed. The rest is left unreviewed.

    Settings, references, and edges that differ too little to dispute come from the first review.
    """
    disputed = intervals.union(disagreements(results))
    first = results[0]
    kinds = {kind.name: kind for each in results[::-1] for kind in each.decisions.vocabulary}
    blank = replace(
        first.decisions,
        verdicts=(),
        episodes=(),
        settled=(),
        reviewed=(),
        onset_edits=(),
        bookmarks=(),
        vocabulary=tuple(sorted(kinds.values())),
    )
    untouched = compute_result(
        first.recording, blank, analyse(first.recording, blank, first.analysis)
    )
    agreed = intervals.difference(shared_spans(results), disputed)
    return _take(untouched, first, counted_episodes(first), agreed)


def pick(consensus: Result, disagreement: Disagreement, version: Result) -> Decisions:
    """One review's onsets, episodes and verdicts there. Picking another replaces them."""
    episodes = [each._replace(status="accepted") for each in counted_episodes(version)]
    return _take(consensus, version, episodes, intervals.union([disagreement]))


def _take(
    consensus: Result, version: Result, episodes: list[Episode], spans: Intervals
) -> Decisions:
    decisions = _with_episodes(consensus, episodes, spans)
    decisions = _with_onsets(decisions, consensus.analysis, version.analysis.onsets, spans)
    verdicts = list(decisions.verdicts)
    for span in spans.tolist() if verdicts else []:
        verdicts = cleared(verdicts, *span)
    reviewed = intervals.union([*decisions.reviewed, *spans.tolist()]).tolist()
    decisions = replace(
        decisions, verdicts=tuple(verdicts), reviewed=tuple(Reviewed(*each) for each in reviewed)
    )
    return _with_verdicts(decisions, consensus, version, spans)


def _with_episodes(consensus: Result, episodes: list[Episode], spans: Intervals) -> Decisions:
    taken = [
        each._replace(source=SOURCE) if each.status == "accepted" else each
        for each in inside(episodes, spans)
    ]
    # Those that end at a span's edge are taken up too, so that two halves become one again.
    near = intervals.union(spans + np.array([-1, 1]))
    old = [row for row in consensus.episodes.rows if any(inside([row], near))]
    return swap(consensus.decisions, old, joined([*outside(old, spans), *taken]))


def _with_onsets(
    decisions: Decisions, analysis: Analysis, wanted: IntArray, spans: Intervals
) -> Decisions:
    detected = analysis.detection.onsets
    detected, wanted = (each[intervals.holds(spans, each)] for each in (detected, wanted))
    old = [edit for edit in decisions.onset_edits if intervals.holds(spans, np.array(edit.sample))]
    new = [OnsetEdit(each, "delete") for each in np.setdiff1d(detected, wanted).tolist()]
    new += [OnsetEdit(each, "insert") for each in np.setdiff1d(wanted, detected).tolist()]
    return editing.with_rows(decisions, "onset_edits", remove=old, add=new)


def _with_verdicts(
    decisions: Decisions, before: Result, version: Result, spans: Intervals
) -> Decisions:
    """A verdict is written where the review had one, or where the outcome would differ without.

    Elsewhere none is, since it would outrank any episode that the adjudicator draws later.
    """
    analysis = analyse(before.recording, decisions, before.analysis)
    beats = analysis.beats
    verdicts = judge(analysis, standing_episodes(analysis.detection.events, decisions), decisions)
    is_taken = intervals.holds(spans, beats.onset)
    wanted = np.where(
        is_taken,
        _at(beats.onset, version, final_verdicts(version.verdicts)),
        # An episode's edge may reach a neighbour that is already decided.
        _at(beats.onset, before, final_verdicts(before.verdicts) * before.verdicts.reviewed),
    )
    was_explicit = _at(beats.onset, version, version.verdicts.reviewer) != NO_VERDICT
    needed = wanted * ((is_taken & was_explicit) | (wanted != final_verdicts(verdicts)))
    fresh = [
        Verdict(*span_of_beats(beats, first, stop), name, SOURCE)
        for code, name in enumerate(VERDICT_NAMES[1:], 1)
        for first, stop in zip(*runs_of(needed == code), strict=True)
    ]
    kept = list(decisions.verdicts)
    for verdict in fresh if kept else []:
        kept = cleared(kept, verdict.start, verdict.end)
    return replace(decisions, verdicts=tuple(sorted([*kept, *fresh])))


def _at(onsets: IntArray, result: Result, values: IntArray) -> IntArray:
    """The value of the result's beat with each onset, and 0 where it has none."""
    return np.r_[values, 0][partners(onsets, result.beats.onset, reach=0)]
