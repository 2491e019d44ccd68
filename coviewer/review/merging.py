"""Brings the edits of another review into this one's decisions. Where both decided, ours stand."""

from collections.abc import Callable, Hashable, Sequence
from dataclasses import replace
from itertools import pairwise
from operator import attrgetter
from typing import Any, NamedTuple

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.settings import Settings
from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.episodes import EpisodeTable
from coviewer.review.history import Change, Changes, Rows

_POSITIONS = ("start", "end", "sample")
_NEAR_ONSET_S = 0.1
_SPANS_APART = ("verdicts", "reviewed")
_KEYS: dict[str, Callable[[Any], Hashable]] = {
    "onset_edits": attrgetter("sample"),
    "given_onsets": lambda _row: None,
    "spot_checks": attrgetter("start", "end"),
    "references": attrgetter("time_s", "co_l_min"),
    "periods": attrgetter("start", "end", "name"),
    "vocabulary": attrgetter("name"),
    "choices": attrgetter("name"),
}
"""Rows with one key are rivals. Any other row is a rival only to itself."""


class Merge(NamedTuple):
    decisions: Decisions
    clashes: int
    """The places where both had decided, and differently."""


def merge_changes(ours: Decisions, theirs: Changes, defaults: Decisions) -> Merge:
    """`defaults` is what our review began with, which is no decision of ours."""
    fields, clashes = {}, 0
    for name, change in theirs.items():
        rows = getattr(ours, name)
        if name == "sign_offs":
            continue  # A signature vouches only for the review that it was put under.
        if name in _SPANS_APART:
            fields[name], count = _merged_spans(rows, change)
        elif name == "episodes":
            fields[name], count = _merged_episodes(rows, change)
        else:
            key = _KEYS.get(name, lambda row: row)
            fields[name], count = _merged_by_key(rows, change, key, getattr(defaults, name))
        clashes += count
    try:
        Settings.from_flat(dict(fields.get("choices", ours.choices)))
    except CoviewerError:  # Their settings and ours do not go together.
        fields["choices"], clashes = ours.choices, clashes + 1
    return Merge(replace(ours, **fields), clashes)


def retimed(changes: Changes, factor: float, beats: Beats) -> Changes:
    """At the same times under a rate `factor` times as high.

    A verdict holds for the beats that start in it, so an edge that lands by an onset goes onto it.
    """
    edges = np.union1d(beats.onset, beats.end)

    def moved(sample: int) -> int:
        sample = round(sample * factor)
        place = int(edges.searchsorted(sample - _NEAR_ONSET_S * beats.fs_hz))
        is_near = place < edges.size and edges[place] <= sample + _NEAR_ONSET_S * beats.fs_hz
        return int(edges[place]) if is_near else sample

    def moved_row(row: Any) -> Any:
        fields = {name: moved(getattr(row, name)) for name in _POSITIONS if name in row._fields}
        if "end" in fields:
            fields["end"] = max(fields["end"], fields["start"] + 1)
        if "samples" in row._fields:
            row = row._replace(samples=tuple(round(each * factor) for each in row.samples))
        return row._replace(**fields)

    return {
        name: Change(*(tuple(map(moved_row, rows)) for rows in change))
        for name, change in changes.items()
    }


def within(changes: Changes, recording: Recording) -> tuple[Changes, int]:
    """Without what lies past the end of a shorter recording, and how many rows that was."""
    kept, dropped = {}, 0
    for name, change in changes.items():
        removed, added = (
            tuple(filter(None, (_trimmed(row, recording) for row in rows))) for rows in change
        )
        kept[name] = Change(removed, added)
        dropped += len(change.added) - len(added)
    return kept, dropped


def _trimmed(row: Any, recording: Recording) -> Any:
    count = recording.abp.sample_count
    if hasattr(row, "end"):
        return row._replace(end=min(row.end, count)) if row.start < count else None
    if hasattr(row, "samples"):
        return row._replace(samples=tuple(each for each in row.samples if each < count))
    is_past = getattr(row, "sample", 0) >= count or getattr(row, "time_s", 0) > recording.duration_s
    return None if is_past else row


def _merged_by_key(
    rows: Rows, change: Change, key: Callable[[Any], Hashable], defaults: Rows
) -> tuple[Rows, int]:
    ours, before, after = ({key(row): row for row in each} for each in (rows, *change))
    clashes = 0
    for each in before.keys() | after.keys():
        if ours.get(each) == before.get(each) or ours.get(each) in defaults:
            ours[each] = after.get(each)
        elif ours.get(each) != after.get(each):
            clashes += 1
    return tuple(sorted(filter(None, ours.values()))), clashes


def _merged_spans(rows: Rows, change: Change) -> tuple[Rows, int]:
    """Each stretch between two edges is decided by itself, and like neighbours are joined."""
    every_row = (*rows, *change.removed, *change.added)
    edges = sorted({edge for row in every_row for edge in row[:2]})
    meanings = [_meanings(sorted(each), edges) for each in (rows, *change)]
    merged: list[Any] = []
    clashes, was_clash = 0, False
    for (start, end), ours, before, after in zip(pairwise(edges), *meanings, strict=True):
        is_clash = before != after and ours != before and _said(ours) != _said(after)
        clashes += is_clash and not was_clash
        was_clash = is_clash
        if (meaning := after if ours == before else ours) is None:
            continue
        if merged and merged[-1].end == start and merged[-1][2:] == meaning:
            start = merged.pop().start
        merged.append(type(every_row[0])(start, end, *meaning))
    return tuple(merged), clashes


def _meanings(rows: Sequence[Any], edges: list[int]) -> list[Rows | None]:
    """For each stretch, the fields of the row that covers it, without its start and end."""
    found, place = [], 0
    for edge in edges[:-1]:
        while place < len(rows) and rows[place].end <= edge:
            place += 1
        found.append(rows[place][2:] if place < len(rows) and rows[place].start <= edge else None)
    return found


def _said(meaning: Rows | None) -> object:
    """Two verdicts agree whatever their sources."""
    return meaning and meaning[0]


def _merged_episodes(rows: Rows, change: Change) -> tuple[Rows, int]:
    ours = EpisodeTable({*rows} - {*change.removed})
    kept, clashes = {*ours.rows}, 0
    for theirs in {*change.added} - kept:
        rivals = [row for row in ours.touching(theirs.start, theirs.end) if row.kind == theirs.kind]
        decided = {row.status for row in rivals} - {"proposed"}
        if theirs.status == "proposed":
            kept.update(() if rivals else [theirs])
        elif decided - {theirs.status}:
            clashes += 1
        elif "rejected" not in decided:
            kept.difference_update(row for row in rivals if row.status == "proposed")
            kept.add(theirs)
    return _joined(kept), clashes


def _joined(episodes: set[Episode]) -> Rows:
    """Accepted episodes of one kind that overlap become one, as when they are drawn."""
    joined: list[Episode] = []
    accepted = [each for each in episodes if each.status == "accepted"]
    for episode in sorted(accepted, key=attrgetter("kind", "start", "end", "note")):
        if joined and joined[-1].kind == episode.kind and joined[-1].end > episode.start:
            last = joined.pop()
            note = "; ".join(dict.fromkeys(filter(None, [*last.note.split("; "), episode.note])))
            episode = last._replace(end=max(last.end, episode.end), note=note)
        joined.append(episode)
    return tuple(sorted(episodes - {*accepted} | {*joined}))
