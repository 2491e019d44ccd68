"""Reads a review's log as an audit trail."""

from collections.abc import Iterator, Sequence

from coviewer.review import intervals
from coviewer.review.history import Change, History, LogEntry

_SPANS = ("verdicts", "episodes", "reviewed", "spot_checks", "periods")


def place_of(entry: LogEntry, fs_hz: float) -> tuple[float, float] | None:
    """From the first to the last second that it changed. None for a setting."""
    times_s = [
        time_s for field, change in entry.changes.items() for time_s in _times(field, change, fs_hz)
    ]
    return (min(times_s), max(times_s)) if times_s else None


def made_sighted(log: Sequence[LogEntry]) -> set[int]:
    """The entries that may tell of the algorithm: edits made in its sight, undone or redone."""
    is_blind, found = False, set()
    undoable: list[bool] = []
    redoable: list[bool] = []
    for number, entry in enumerate(log):
        is_sighted = False
        if entry.action in ("blind", "unblind"):
            is_blind = entry.action == "blind"
        elif entry.action == "edit":
            undoable.append(is_sighted := not is_blind)
        elif entry.action == "undo":
            redoable.append(is_sighted := undoable.pop())
        elif entry.action == "redo":
            undoable.append(is_sighted := redoable.pop())
        if is_sighted:
            found.add(number)
    return found


def is_withheld(history: History, edit: LogEntry) -> bool:
    """Whether blind mode must keep this edit of the undo or redo stack from the reviewer."""
    log = history.log
    return history.is_blind and any(log[number] is edit for number in made_sighted(log))


def _times(field: str, change: Change, fs_hz: float) -> Iterator[float]:
    rows = (*change.removed, *change.added)
    if field in ("references", "cuffs", "doses"):
        yield from (row.time_s for row in rows)
    elif field in ("onset_edits", "systole_marks", "events"):
        yield from (row.sample / fs_hz for row in rows)
    elif field in _SPANS:
        # A span that grew is logged whole, but only the part that differs was edited.
        for meaning in {row[2:] for row in rows}:
            old, new = (intervals.union(r for r in side if r[2:] == meaning) for side in change)
            for differing in (intervals.difference(old, new), intervals.difference(new, old)):
                yield from (differing.ravel() / fs_hz).tolist()
