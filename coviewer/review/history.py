"""The log of edits, which is the undo stack, the crash journal and the audit trail."""

from __future__ import annotations

import json
from bisect import bisect_left
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

from coviewer.review.decisions import ROW_TYPES, Decisions

Rows = tuple[Any, ...]
_FEW_ROWS = 32
"""So many are put in their places one by one. For more, all are sorted anew."""


class Change(NamedTuple):
    removed: Rows
    added: Rows


Changes = Mapping[str, Change]
"""By field of `Decisions`."""


@dataclass(frozen=True)
class LogEntry:
    action: str
    """`start` (the first settings and vocabulary), `edit`, `undo`, `redo`, `blind` or `unblind`."""
    title: str
    reviewer: str
    source: str = "reviewer"
    changes: Changes = field(default_factory=dict)
    time: str = field(default_factory=lambda: datetime.now(UTC).isoformat(timespec="seconds"))

    def to_json(self) -> str:
        changes = {name: change._asdict() for name, change in self.changes.items()}
        return as_json(vars(self) | {"changes": changes})

    @classmethod
    def from_json(cls, text: str) -> LogEntry:
        """Raises ValueError, KeyError or TypeError if the text is no entry."""
        values = json.loads(text)
        if "bookmarks" in values["changes"]:  # The first format's name for events.
            values["changes"]["events"] = values["changes"].pop("bookmarks")
        changes = {
            name: Change(_rows(name, change["removed"]), _rows(name, change["added"]))
            for name, change in values["changes"].items()
        }
        return cls(**values | {"changes": changes})


def as_json(value: object) -> str:
    """One line of ASCII. NumPy's numbers are written as Python's."""
    return json.dumps(value, separators=(",", ":"), default=_plain)


def changes_between(before: Decisions, after: Decisions) -> Changes:
    changes = {}
    for name in ROW_TYPES:
        if getattr(before, name) is not getattr(after, name):
            old, new = map(set, _differing_parts(getattr(before, name), getattr(after, name)))
            if old != new:
                changes[name] = Change(tuple(sorted(old - new)), tuple(sorted(new - old)))
    return changes


def net_changes(entries: Iterable[LogEntry]) -> Changes:
    """What these entries come to, as one change. A row that came and went again is in neither."""
    rows: dict[str, tuple[set[Any], set[Any]]] = {}
    for entry in entries:
        for name, change in entry.changes.items():
            removed, added = rows.setdefault(name, (set(), set()))
            removed.update({*change.removed} - added)
            added.difference_update(change.removed)
            added.update({*change.added} - removed)
            removed.difference_update(change.added)
    return {
        name: Change(tuple(sorted(removed)), tuple(sorted(added)))
        for name, (removed, added) in rows.items()
    }


class History:
    """The decisions are always what the log's changes add up to."""

    def __init__(self, entries: Iterable[LogEntry] = ()) -> None:
        self.log: list[LogEntry] = []
        self.decisions = Decisions()
        self.is_blind = False
        self.undoable: list[LogEntry] = []
        self.redoable: list[LogEntry] = []
        self.extend(entries)

    def extend(self, entries: Iterable[LogEntry]) -> None:
        entries = list(entries)
        for entry in entries:
            self._stack(entry)
        changed = {
            name: with_change(getattr(self.decisions, name), change)
            for name, change in net_changes(entries).items()
        }
        self.decisions = replace(self.decisions, **changed)

    def undoing(self, reviewer: str) -> LogEntry:
        edit = self.undoable[-1]
        reverse = {name: Change(each.added, each.removed) for name, each in edit.changes.items()}
        return LogEntry("undo", edit.title, reviewer, edit.source, reverse)

    def redoing(self, reviewer: str) -> LogEntry:
        edit = self.redoable[-1]
        return LogEntry("redo", edit.title, reviewer, edit.source, edit.changes)

    def _stack(self, entry: LogEntry) -> None:
        self.log.append(entry)
        if entry.action == "edit":
            self.undoable.append(entry)
            self.redoable.clear()
        elif entry.action == "undo":
            self.redoable.append(self.undoable.pop())
        elif entry.action == "redo":
            self.undoable.append(self.redoable.pop())
        elif entry.action in ("blind", "unblind"):
            self.is_blind = entry.action == "blind"


def shared_ends(old: Rows, new: Rows) -> tuple[int, int]:
    """How many rows both begin with, and end with. An edit leaves nearly all rows in place."""
    head = shared_start(old, new)
    return head, shared_start(old[head:][::-1], new[head:][::-1])


def _differing_parts(old: Rows, new: Rows) -> tuple[Rows, Rows]:
    head, tail = shared_ends(old, new)
    return old[head : len(old) - tail], new[head : len(new) - tail]


def shared_start(one: Rows, other: Rows) -> int:
    """How many rows both begin with. In slices, which compare far faster than single rows."""
    length, most = 0, min(len(one), len(other))
    for step in (1024, 32, 1):
        while (
            length + step <= most and one[length : length + step] == other[length : length + step]
        ):
            length += step
    return length


def with_change(rows: Rows, change: Change) -> Any:
    """The rows are in order, and stay so."""
    if len(change.removed) + len(change.added) > _FEW_ROWS:
        return tuple(sorted({*rows} - {*change.removed} | {*change.added}))
    kept = list(rows)
    for row in change.removed:
        place = bisect_left(kept, row)
        if kept[place : place + 1] == [row]:
            del kept[place]
    for row in change.added:
        place = bisect_left(kept, row)
        if kept[place : place + 1] != [row]:
            kept.insert(place, row)
    return tuple(kept)


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _rows(name: str, rows: list[list[Any]]) -> tuple[Any, ...]:
    return tuple(
        ROW_TYPES[name](*(tuple(cell) if isinstance(cell, list) else cell for cell in row))
        for row in rows
    )
