"""What goes into a review file, and what comes out."""

from dataclasses import dataclass
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError
from coviewer.review.analysed import Analysis
from coviewer.review.history import LogEntry
from coviewer.review.result import Result

FORMAT = "coviewer-review"
FORMAT_VERSION = 2
"""Of the file and its journal. Raise it when an older release would misread them or lose a part."""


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


def check_version(version: int, path: Path) -> None:
    if version > FORMAT_VERSION:
        raise newer_release(path, f"its format is {version}, and this one reads {FORMAT_VERSION}")


def newer_release(path: Path, sign: str) -> CoviewerError:
    return CoviewerError(
        f"{path.name} comes from a newer release of coviewer ({sign}). "
        "It was left as it is. Update coviewer to open it."
    )


def damaged(path: Path, sign: object) -> CoviewerError:
    return CoviewerError(
        f"{path.name} is damaged ({sign}). It was left as it is. "
        "Restore it from a backup, or start a review under another file name."
    )
