"""Reads review files, and refuses what is damaged, foreign or too new."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass
from datetime import datetime
from pathlib import Path
from typing import Any, NamedTuple

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.review.history import History, LogEntry
from coviewer.review.storage.contents import (
    Saved,
    check_version,
    damaged,
    newer_release,
)
from coviewer.review.storage.file_system import long_form
from coviewer.review.storage.hdf5 import Group, read_document, read_json
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.stored_analysis import read_analysis

_HDF5_SIGNATURE = b"\x89HDF\r\n\x1a\n"
_MARKS = ("format", "format_version", "coviewer_version")
_SIGNS_OF_DAMAGE = (OSError, LookupError, TypeError, ValueError, AttributeError, RuntimeError)


@dataclass(frozen=True)
class ReviewSummary:
    """As of the last save: edits that only a journal holds are not counted."""

    reviewer: str
    recording_name: str
    recording_path: Path | None
    """None if the recording is not to be found, or came from arrays."""
    recording_options: dict[str, Any]
    fingerprint: str
    duration_s: float
    reviewed_s: float
    queue_left: int
    was_blind: bool
    """All that is marked as reviewed was reviewed blind."""
    saved_at: datetime
    is_signed_off: bool = False


class ReviewFile(NamedTuple):
    saved: Saved
    lines: list[str]
    saved_at: datetime


def is_review_file(path: Path) -> bool:
    """True also for one from a newer release, so that opening it can say so."""
    try:
        with _opened(Path(path), any_version=True):
            return True
    except CoviewerError:
        return False


def read_summary(path: Path) -> ReviewSummary:
    path = Path(path)
    with _opened(path) as file:
        identity, header = _identity(file), read_json(file, "header")
        return ReviewSummary(
            reviewer=str(header["reviewer"]),
            recording_name=identity.name,
            recording_path=next(iter(identity.candidates(path)), None),
            recording_options=identity.opening_options,
            fingerprint=identity.fingerprint,
            duration_s=float(header["duration_s"]),
            reviewed_s=float(header["reviewed_s"]),
            queue_left=int(header["queue_left"]),
            was_blind=bool(header["was_blind"]),
            saved_at=_saved_at(header),
            is_signed_off=bool(header.get("signed_off")),
        )


def read_identity(path: Path) -> Identity:
    with _opened(path) as file:
        return _identity(file)


def read_log_lines(path: Path) -> list[str]:
    with _opened(path) as file:
        return read_document(file, "log").splitlines()


def read_identity_and_log(path: Path) -> tuple[Identity, list[str]]:
    with _opened(path) as file:
        return _identity(file), read_document(file, "log").splitlines()


def read_review(path: Path, recording: Recording) -> ReviewFile:
    with _opened(path) as file:
        _identity(file).check(recording, path)
        lines = read_document(file, "log").splitlines()
        log = parse_log(lines, path)
        analysis, view = read_analysis(file, recording.abp), read_json(file, "view")
        header = read_json(file, "header")
        saved = Saved(str(header["reviewer"]), log, analysis, view)
        return ReviewFile(saved, lines, _saved_at(header))


def parse_log(
    lines: Sequence[str], path: Path, head: Sequence[LogEntry] = ()
) -> tuple[LogEntry, ...]:
    """`head` and the entries that follow it, which together must make a review."""
    log = (*head, *parse_entries(lines, path))
    with _from_a_known_release(path):
        _ = History(log).decisions.settings
    return log


def parse_entries(lines: Sequence[str], path: Path) -> tuple[LogEntry, ...]:
    with _from_a_known_release(path):
        return tuple(map(LogEntry.from_json, lines))


@contextmanager
def _from_a_known_release(path: Path) -> Iterator[None]:
    """A log has passed its checksums, so what makes no sense in it was written by later code."""
    try:
        yield
    except (CoviewerError, *_SIGNS_OF_DAMAGE) as error:
        raise newer_release(path, f"its log holds something unknown: {error}") from None


@contextmanager
def _opened(path: Path, *, any_version: bool = False) -> Iterator[Group]:
    try:
        if path.exists() and not path.is_file():
            raise CoviewerError(f"{path} is not a file. Name a review file, such as mine.h5.")
        # Given an open file, HDF5 takes no lock, which network drives and notebooks would deny it.
        stream = long_form(path).open("rb")
    except FileNotFoundError:
        raise CoviewerError(f"There is no review file at {path}. Check the name.") from None
    except OSError as error:
        raise CoviewerError(f"{path} cannot be read: {error.strerror}. Check access.") from None
    import h5py

    try:
        with stream:
            if stream.read(len(_HDF5_SIGNATURE)) != _HDF5_SIGNATURE:
                raise _foreign(path)
            with h5py.File(stream, "r") as file:
                if not all(name in file.attrs for name in _MARKS):
                    raise _foreign(path)
                if not any_version:
                    check_version(int(file.attrs["format_version"]), path)
                yield file
    except (*_SIGNS_OF_DAMAGE, OverflowError, MemoryError) as error:
        raise damaged(path, error) from None


def _foreign(path: Path) -> CoviewerError:
    return CoviewerError(
        f"{path.name} is not a coviewer review file, or is damaged. It was left as it is. "
        "Choose another file name for the review."
    )


def _identity(file: Group) -> Identity:
    stored = read_json(file, "recording")
    return Identity(*(stored[name] for name in Identity._fields))


def _saved_at(header: dict[str, Any]) -> datetime:
    return datetime.fromisoformat(header["saved_at"]).astimezone()
