"""The steps that build a consensus review. The reviews that it draws on are only read."""

from collections.abc import Iterable, Sequence
from dataclasses import replace

import numpy as np

from coviewer.arrays import IntArray
from coviewer.review import editing, intervals
from coviewer.review.analysed import Analysis, analyse
from coviewer.review.decisions import Decisions, Episode, OnsetEdit, Reviewed, Verdict
from coviewer.review.episode_editing import swap
from coviewer.review.intervals import Intervals
from coviewer.review.result import Result, compute_result
from coviewer.review.spans import painted, spans_of_beats
from coviewer.review.verdicts import NO_VERDICT, VERDICT_NAMES, final_verdicts
from coviewer.study.labels.final_labels import (
    counted_episodes,
    inside,
    joined,
    outlined_spans,
    outside,
)
from coviewer.study.labels.matching import partners
from coviewer.study.raters.disagreements import (
    Disagreement,
    differing_spans,
    disagreements,
    shared_spans,
)

SOURCE = "adjudication"


def start_consensus(results: Sequence[Result]) -> Decisions:
    """The first review's labels, with their sources, wherever all agree. Elsewhere, none.

    What all have reviewed and agree on is marked as reviewed, and as blind where all were blind.
    """
    first, shared = results[0], shared_spans(results)
    disputed = intervals.union(disagreements(results))
    unshared = intervals.difference(np.array([[0, first.recording.abp.sample_count]]), shared)
    differing = intervals.union(np.r_[disputed, differing_spans(results, unshared)])
    agreed = intervals.difference(shared, disputed)
    blind = intervals.intersection(agreed, *map(_blind_spans, results))

    blank = replace(first.decisions, verdicts=(), episodes=(), settled=(), onset_edits=())
    untouched = _result_of(replace(blank, reviewed=()), first)
    kinds = {kind.name: kind for each in results[::-1] for kind in each.decisions.vocabulary}
    # Proposals that the first reviewer never saw must not come into force where blindness is lost.
    sighted = intervals.difference(_blind_spans(first), blind)
    draft = _result_of(_with_episodes(first, counted_episodes(first), sighted), first)
    decisions = _with_labels(draft, untouched, untouched.episodes.rows, differing)
    decisions = replace(
        decisions,
        reviewed=_as_reviewed(agreed, results),
        vocabulary=tuple(sorted(kinds.values())),
    )
    draft = _result_of(decisions, first)
    wanted = _at(draft.beats.onset, first, final_verdicts(first.verdicts))
    wanted[intervals.holds(differing, draft.beats.onset)] = NO_VERDICT
    return _with_beat_verdicts(draft, wanted * (wanted != final_verdicts(draft.verdicts)))


def pick(consensus: Result, disagreement: Disagreement, version: Result) -> Decisions:
    """One review's onsets, episodes and verdicts there. Picking another replaces them.

    A beat gets a verdict where the review had one, or where the outcome would differ without.
    Elsewhere it gets none, since that would outrank any episode that the adjudicator draws later.
    """
    span = intervals.union([disagreement])
    episodes = [e._replace(status="accepted", source=SOURCE) for e in counted_episodes(version)]
    decisions = _with_labels(consensus, version, episodes, span)
    reviewed = painted(decisions.reviewed, *_as_reviewed(span, [version]))
    draft = _result_of(replace(decisions, reviewed=reviewed), consensus)
    onsets = draft.beats.onset
    is_taken = intervals.holds(span, onsets)
    wanted = np.where(
        is_taken,
        _at(onsets, version, final_verdicts(version.verdicts)),
        # An episode's edge may reach a neighbour that is already decided.
        _at(onsets, consensus, final_verdicts(consensus.verdicts) * consensus.verdicts.reviewed),
    )
    was_explicit = is_taken & (_at(onsets, version, version.verdicts.reviewer) != NO_VERDICT)
    needed = wanted * (was_explicit | (wanted != final_verdicts(draft.verdicts)))
    decisions = _with_beat_verdicts(draft, needed)
    no_beats = intervals.intersection(span, draft.timeline.where(~draft.timeline.has_beats))
    marks = [each._replace(source=SOURCE) for each in inside(version.decisions.verdicts, no_beats)]
    return replace(decisions, verdicts=painted(decisions.verdicts, *marks))


def _result_of(decisions: Decisions, like: Result) -> Result:
    analysis = analyse(like.recording, decisions, like.analysis)
    return compute_result(like.recording, decisions, analysis, like)


def _blind_spans(result: Result) -> Intervals:
    return intervals.union(span for span in result.decisions.reviewed if span.blind)


def _as_reviewed(spans: Intervals, results: Sequence[Result]) -> tuple[Reviewed, ...]:
    """Blind, or only in outline, where all of these reviews were."""
    blind = intervals.intersection(spans, *map(_blind_spans, results))
    outlined = intervals.intersection(spans, *map(outlined_spans, results))
    return painted(
        [Reviewed(*each) for each in spans.tolist()],
        *(Reviewed(start, end, in_outline=True) for start, end in outlined.tolist()),
        *(Reviewed(start, end, blind=True) for start, end in blind.tolist()),
    )


def _with_labels(
    consensus: Result, version: Result, episodes: Iterable[Episode], spans: Intervals
) -> Decisions:
    """In the spans: these episodes, the version's onsets, and no verdicts."""
    decisions = _with_episodes(consensus, episodes, spans)
    decisions = _with_onsets(decisions, consensus.analysis, version.analysis.onsets, spans)
    verdicts = [each for each in outside(decisions.verdicts, spans) if _decides(each, consensus)]
    return replace(decisions, verdicts=tuple(verdicts))


def _decides(verdict: Verdict, result: Result) -> bool:
    """Not if it lies within one beat and after its onset, as a piece that was cut off may."""
    beats = result.beats
    row = int(beats.onset.searchsorted(verdict.start)) - 1
    return row < 0 or beats.end[row] < verdict.end


def _with_episodes(consensus: Result, episodes: Iterable[Episode], spans: Intervals) -> Decisions:
    # Those that end at a span's edge are taken up too, so that two halves become one again.
    near = intervals.union(spans + np.array([-1, 1]))
    old = [row for row in consensus.episodes.rows if any(inside([row], near))]
    return swap(consensus.decisions, old, joined([*outside(old, spans), *inside(episodes, spans)]))


def _with_onsets(
    decisions: Decisions, analysis: Analysis, wanted: IntArray, spans: Intervals
) -> Decisions:
    detected = analysis.detection.onsets
    detected, wanted = (each[intervals.holds(spans, each)] for each in (detected, wanted))
    old = [edit for edit in decisions.onset_edits if intervals.holds(spans, np.array(edit.sample))]
    new = [OnsetEdit(each, "delete") for each in np.setdiff1d(detected, wanted).tolist()]
    new += [OnsetEdit(each, "insert") for each in np.setdiff1d(wanted, detected).tolist()]
    return editing.with_rows(decisions, "onset_edits", remove=old, add=new)


def _with_beat_verdicts(draft: Result, codes: IntArray) -> Decisions:
    """A verdict for each beat that has a code. The time between beats keeps its own."""
    fresh = [
        Verdict(*span, name, SOURCE)
        for code, name in enumerate(VERDICT_NAMES[1:], 1)
        for span in spans_of_beats(draft.beats, np.flatnonzero(codes == code))
    ]
    on_beats = inside(fresh, draft.timeline.where(draft.timeline.has_beats))
    return replace(draft.decisions, verdicts=painted(draft.decisions.verdicts, *on_beats))


def _at(onsets: IntArray, result: Result, values: IntArray) -> IntArray:
    """The value of the result's beat with each onset, and 0 where it has none."""
    return np.r_[values, 0][partners(onsets, result.beats.onset, reach=0)]
