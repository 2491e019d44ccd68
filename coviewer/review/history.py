"""The log of edits, which is the undo stack, the crash journal and the audit trail."""

from __future__ import annotations

import json
from collections.abc import Iterable, Mapping
from dataclasses import dataclass, field, replace
from datetime import UTC, datetime
from typing import Any, NamedTuple

from coviewer.review.decisions import ROW_TYPES, Decisions


class Change(NamedTuple):
    removed: tuple[Any, ...]
    added: tuple[Any, ...]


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
            old, new = set(getattr(before, name)), set(getattr(after, name))
            if old != new:
                changes[name] = Change(tuple(sorted(old - new)), tuple(sorted(new - old)))
    return changes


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
        touched: dict[str, set[Any]] = {}
        for entry in entries:
            self._stack(entry)
            for name, change in entry.changes.items():
                if name not in touched:
                    touched[name] = set(getattr(self.decisions, name))
                touched[name].difference_update(change.removed)
                touched[name].update(change.added)
        ordered = {name: tuple(sorted(rows)) for name, rows in touched.items()}
        self.decisions = replace(self.decisions, **ordered)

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


def _plain(value: Any) -> Any:
    return value.tolist() if hasattr(value, "tolist") else str(value)


def _rows(name: str, rows: list[list[Any]]) -> tuple[Any, ...]:
    return tuple(
        ROW_TYPES[name](*(tuple(cell) if isinstance(cell, list) else cell for cell in row))
        for row in rows
    )
