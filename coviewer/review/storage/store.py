"""One review's place on disk."""

from collections.abc import Sequence
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any

from coviewer.recording.model import Recording
from coviewer.review.analysed import Analysis
from coviewer.review.history import LogEntry
from coviewer.review.result import Result


@dataclass(frozen=True, eq=False)
class Snapshot:
    """All that a review file holds. Immutable, so it can be written on any thread."""

    reviewer: str
    log: tuple[LogEntry, ...]
    result: Result
    view: dict[str, Any]


@dataclass(frozen=True, eq=False)
class Saved:
    """What was on disk, the journal's entries included."""

    reviewer: str
    log: tuple[LogEntry, ...]
    analysis: Analysis | None
    view: dict[str, Any]


class ReviewStore:
    def __init__(self, path: Path, recording: Recording, *, writable: bool = True) -> None:
        self.path = path
        self.saved: Saved | None = None
        self.read_only = not writable
        self.notices: list[str] = []
        self.problem: str | None = None
        self.saved_at: datetime | None = None

    def record(self, log: Sequence[LogEntry]) -> None:
        """Make the log's newest entries safe before returning."""

    def write(self, snapshot: Snapshot) -> None:
        """Replace the review file."""

    def close(self) -> None:
        """Release the lock."""
