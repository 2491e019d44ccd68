"""A copy of each review's log, in the user's data folder and in the form of a journal.

It tells where a recording's reviews are, and still has the edits if a file is replaced.
"""

from contextlib import suppress
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.folders import user_folder
from coviewer.recording.model import Recording
from coviewer.review.storage import durable
from coviewer.review.storage.file_system import exists, names_in
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.journal import (
    Journal,
    JournalWriter,
    LogHead,
    holds_a_review,
    read_journal,
)
from coviewer.review.storage.places import path_key, short_hash


class RecordingKeys(NamedTuple):
    """A copy's file name holds all three, so that it is found when any one still fits."""

    content: str
    beginning: str
    path: str

    @classmethod
    def of(cls, recording: Recording, identity: Identity) -> "RecordingKeys":
        content, path = short_hash(identity.fingerprint), identity.absolute_path
        return cls(content, recording.beginning, path_key(path) if path else content)


def write_log_copy(review: Path, identity: Identity, keys: RecordingKeys, log: list[str]) -> None:
    """The review is safe without it, so a failure is passed over."""
    path = _folder() / f"{'-'.join([path_key(review), *keys])}.log"
    with suppress(OSError):
        path.parent.mkdir(parents=True, exist_ok=True)
        JournalWriter(path, review, identity, LogHead.of([]), log)
        for copy in _named_with(f"{path_key(review)}-{keys.content}"):
            if copy != path:
                durable.remove(copy)


def log_copies_at(review: Path, fingerprint: str) -> list[Journal]:
    return _read(_named_with(f"{path_key(review)}-{short_hash(fingerprint)}"))


def log_copies_of(keys: RecordingKeys) -> list[Journal]:
    """Of the reviews that may be of this recording, but for those that were deleted."""
    copies = _read(sorted({path for key in keys for path in _named_with(key)}))
    return [copy for copy in copies if not _is_of_deleted_review(copy)]


def forget_moved_and_deleted(identity: Identity, log: list[str]) -> None:
    """Drops the copies of deleted reviews, and those of this one from before it was moved."""
    for copy in _read(_named_with(short_hash(identity.fingerprint))):
        is_gone = not (copy.review and exists(copy.review))
        if _is_of_deleted_review(copy) or (is_gone and copy.lines == log[: len(copy.lines)]):
            durable.remove(copy.path)


def _is_of_deleted_review(copy: Journal) -> bool:
    """Its folder is there without it. A folder that is gone may be on a drive that is unplugged."""
    return not copy.review or (exists(copy.review.parent) and not holds_a_review(copy.review))


def _folder() -> Path:
    return user_folder("data") / "logs"


def _named_with(key: str) -> list[Path]:
    folder = _folder()
    return [folder / name for name in names_in(folder) if key in name and name.endswith(".log")]


def _read(paths: list[Path]) -> list[Journal]:
    copies = []
    for path in paths:
        with suppress(CoviewerError):
            if (copy := read_journal(path)) and copy.lines:
                copies.append(copy)
    return copies
