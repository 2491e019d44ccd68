"""Labelling by fixed windows, which lie end to end from the first sample like a dataset's rows."""

from collections.abc import Iterable, Sequence
from typing import NamedTuple

import numpy as np

from coviewer.review import editing, episode_editing, intervals
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.intervals import Intervals
from coviewer.review.result import Result
from coviewer.review.spans import Span
from coviewer.review.verdicts import in_force
from coviewer.study.labels.final_labels import (
    inside,
    joined,
    outlined_spans,
    outside,
    reviewed_spans,
)

_SHORTEST_TAIL = 0.05
"""Of a window. Less at a recording's end joins the window before it."""


class WindowAnswers(NamedTuple):
    """The windows that were looked at, by what was said of them."""

    kept: Sequence[Span] = ()
    """Right as they are shown, which may be with a part left out."""
    sound: Sequence[Span] = ()
    artifact: Sequence[Span] = ()
    kind: str = ""
    """Of the artifact, if it was named."""


def _recorded(result: Result) -> Intervals:
    """All but the gaps that the file itself leaves."""
    abp = result.recording.abp
    return intervals.union(abp.stored_spans or [(0, abp.sample_count)])


def unreviewed(result: Result) -> Intervals:
    """With what was seen only in outline."""
    seen = intervals.difference(reviewed_spans(result), outlined_spans(result))
    return intervals.difference(_recorded(result), seen)


def windows_of(result: Result, length: int) -> Intervals:
    """A row for each window of `length` samples in which anything was recorded."""
    spans, sample_count = _recorded(result), result.recording.abp.sample_count
    runs = intervals.union(np.column_stack([spans[:, 0] // length, -(-spans[:, 1] // length)]))
    starts = length * np.concatenate([np.empty(0, np.int64), *(np.arange(*run) for run in runs)])
    windows = np.column_stack([starts, np.minimum(starts + length, sample_count)])
    if len(starts) > 1 and 0 < sample_count - windows[-2, 1] < _SHORTEST_TAIL * length:
        windows[-2, 1], windows = sample_count, windows[:-1]
    return windows


def artifact_share(result: Result, window: Span) -> float:
    """A beat across an edge is passed over: it may owe its verdict to the neighbour."""
    beats, timeline, (start, end) = result.beats, result.timeline, window
    rows = beats.touching(start, end)
    if rows.stop - rows.start > 2:
        first, last = rows.start, rows.stop - 1
        start = int(beats.end[first]) if beats.onset[first] < start else start
        end = int(beats.onset[last]) if beats.end[last] > end else end
    return float(intervals.share_in(timeline.where(timeline.is_artifact), [(start, end)])[0])


def label_windows(result: Result, answers: WindowAnswers, *, blind: bool) -> Decisions:
    """All of them count as reviewed. Blind, no proposal is touched, for none was seen."""
    kept, sound, artifact = map(intervals.union, answers[:3])
    decisions = _settled(result, kept, sound, artifact, blind=blind)
    for start, end in sound.tolist():
        decisions = editing.set_verdict(decisions, (start, end), None if blind else "good")
    for start, end in artifact.tolist():
        # A kind says how much it spoils, and a verdict would outrank that.
        decisions = editing.set_verdict(decisions, (start, end), None if answers.kind else "bad")
        if answers.kind:
            decisions = _with_episode(decisions, Episode(start, end, answers.kind))
    for start, end in intervals.union(np.r_[kept, sound, artifact]).tolist():
        decisions = editing.mark_reviewed(decisions, (start, end), blind=blind)
    return decisions


def _settled(
    result: Result, kept: Intervals, sound: Intervals, artifact: Intervals, *, blind: bool
) -> Decisions:
    """The episodes of artifact that were on show: cut out of sound windows, and else accepted."""
    table, decisions = result.episodes, result.decisions
    accepted, proposed = in_force(table, decisions)
    shown = [table.rows[row] for row in np.flatnonzero(accepted if blind else accepted | proposed)]
    seen, stays = intervals.union(np.r_[kept, sound, artifact]), intervals.union([*kept, *artifact])
    near = intervals.union(seen + np.array([-1, 1]))  # So that two halves become one again.
    old = [e for e in shown if decisions.kind(e.kind).is_artifact and any(inside([e], near))]
    new = [
        *outside(old, seen),
        *_with_status(inside(old, stays), "accepted"),
        *_with_status(inside((e for e in old if e.source != "reviewer"), sound), "rejected"),
    ]
    new = joined(new)
    return episode_editing.swap(decisions, {*old} - {*new}, {*new} - {*old})


def _with_status(episodes: Iterable[Episode], status: str) -> list[Episode]:
    return [each._replace(status=status) for each in episodes]


def _with_episode(decisions: Decisions, episode: Episode) -> Decisions:
    """It replaces the reviewer's own episodes there, and joins its like on either side."""
    span = intervals.union([episode])
    old = [
        each
        for each in decisions.episodes
        if each[3:5] == episode[3:5] and each.start <= episode.end and episode.start <= each.end
    ]
    return episode_editing.swap(decisions, old, joined([*outside(old, span), episode]))
