"""One review's place on disk."""

import errno
import threading
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.review.history import LogEntry
from coviewer.review.storage import durable
from coviewer.review.storage.conflicts import save_conflict_copy
from coviewer.review.storage.contents import Saved, Snapshot
from coviewer.review.storage.file_system import exists, is_writable, stamp_of
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.journal import JournalWriter, LogHead, journal_places, read_journal
from coviewer.review.storage.lock import ReviewLock
from coviewer.review.storage.log_copies import (
    RecordingKeys,
    forget_moved_and_deleted,
    write_log_copy,
)
from coviewer.review.storage.places import resolved
from coviewer.review.storage.reading import read_log_lines
from coviewer.review.storage.recovery import recover
from coviewer.review.storage.writing import write_review

_KEPT = "Edits are kept in a journal, and come back when this review is opened again."
_REPLACED = "another program has put something else there"
_NOT_KEPT = "The latest edits are in memory only."


class ReviewStore:
    """`record` and `close` belong to one thread. `write` may run beside them on another."""

    def __init__(self, path: Path, recording: Recording, *, writable: bool = True) -> None:
        self.path = path
        self._target = resolved(path)
        self._identity = Identity.of(recording, self._target)
        self._keys = RecordingKeys.of(recording, self._identity)
        self._lock = ReviewLock(self._target) if writable else None
        self.read_only = self._lock is None or self._lock.is_held_elsewhere
        self._stamp = stamp_of(self._target)
        try:
            found = recover(self._target, recording, is_owner=not self.read_only)
        except BaseException:
            self._unlock()
            raise
        self.saved: Saved | None = found.saved
        self.saved_at: datetime | None = found.saved_at
        self.notices: list[str] = found.notices
        self._lines, self._in_file = found.lines, found.in_file
        self._safe_length = len(found.lines)
        self._journal_places = journal_places(self._target, recording.fingerprint)
        self._recovered_from = found.journals
        self._copied_length = 0
        self.conflict_copy: Path | None = None
        """Where this version is saved while another has its place."""
        self._journal: JournalWriter | None = None
        self._cause: str | None = None
        """Why the review's own place failed, until a write succeeds."""
        self._encoding, self._writing = threading.Lock(), threading.Lock()
        if self._lock and self._lock.is_held_elsewhere:
            self.notices.append(f"{path.name} is open elsewhere, so it is read-only here.")
        elif self._lock and self._lock.failure:
            self._cause = durable.cause_of(self._lock.failure)

    @property
    def is_safe(self) -> bool:
        """Whether every recorded entry would survive a kill."""
        return max(self._safe_length, self._in_file.length) >= len(self._lines)

    @property
    def problem(self) -> str | None:
        """A standing warning, with its cause and its remedy."""
        if not (cause := self._cause):
            return None
        if self.conflict_copy and self.is_safe:
            return (
                f"{self.path} cannot be saved: {cause}. Your version is saved as "
                f"{self.conflict_copy}. Open the review again to merge the two."
            )
        kept = _KEPT if self.is_safe else _NOT_KEPT
        return f"{self.path} cannot be saved: {cause}. {kept} Mend that, or save it elsewhere."

    def holds(self, log: Sequence[LogEntry]) -> bool:
        """Whether the review file itself has all of this log."""
        return self._in_file.length >= len(log) and self._stamp == stamp_of(self._target)

    def record(self, log: Sequence[LogEntry]) -> None:
        """Make the log's newest entries safe before returning. If that fails, `is_safe` is off."""
        self._require_ownership()
        lines = self._encoded(log)
        # Taken while in use, so that after any failure or interrupt a fresh one replaces it.
        journal, self._journal = self._journal, None
        if journal and not self._cause and journal.path != self._journal_places[0]:
            journal = None
        try:
            if journal:
                journal.catch_up(lines)
        except OSError:
            journal = None
        self._journal = journal or self._start_journal(lines)
        if self._journal:
            self._safe_length = len(lines)
        # So that even a review that is killed before its first save is known of.
        if not self._copied_length and self._writing.acquire(blocking=False):
            try:
                self._copy_log(lines)
            finally:
                self._writing.release()

    def write(self, snapshot: Snapshot) -> None:
        """Replace the review file. A snapshot older than the file is dropped."""
        with self._writing:
            self._require_ownership()
            if len(snapshot.log) < self._in_file.length:
                return
            lines = self._encoded(snapshot.log)[: len(snapshot.log)]
            now = datetime.now().astimezone()
            try:
                self._check_replaceable(snapshot, lines)
                durable.replace_whole(
                    self._target, partial(write_review, snapshot, lines, self._identity, now)
                )
            except OSError as error:
                self._cause = durable.cause_of(error)
                raise CoviewerError(self.problem) from error
            self._in_file, self._stamp = LogHead.of(lines), stamp_of(self._target)
            self.saved_at, self.conflict_copy = now, None
            self._copy_log(lines)
            if self.is_safe:
                self._cause = None

    def close(self) -> None:
        """Release the lock. The journal stays unless the file holds all of it."""
        with self._writing:
            if self._lock and not self.read_only:
                if self._copied_length:
                    self._copy_log(self._lines)
                is_filed = self._in_file.length >= len(self._lines)
                if is_filed and self._stamp == stamp_of(self._target):
                    self._remove_journals()
                for path in (self._target, *self._journal_places):
                    durable.remove(durable.draft_of(path))
            self._unlock()

    def _copy_log(self, lines: list[str]) -> None:
        if len(lines) > self._copied_length:
            write_log_copy(self._target, self._identity, self._keys, lines)
            self._copied_length = len(lines)

    def _remove_journals(self) -> None:
        """Each is read first, as a sync service may have put another computer's in its place."""
        for path in {*self._journal_places, *self._recovered_from}:
            with suppress(CoviewerError):
                if (journal := read_journal(path)) and journal.joined_to(
                    self._lines
                ) == self._lines:
                    durable.remove(path)
        forget_moved_and_deleted(self._identity, self._lines)

    def _encoded(self, log: Sequence[LogEntry]) -> list[str]:
        """Each entry is encoded once, so the journal and the file hold the very same text."""
        with self._encoding:
            self._lines.extend([entry.to_json() for entry in log[len(self._lines) :]])
            return self._lines

    def _start_journal(self, lines: list[str]) -> JournalWriter | None:
        own, rescue = self._journal_places
        # Should the file have gone, the journal must tell the whole story.
        follows = self._in_file if self._stamp == stamp_of(self._target) else LogHead.of([])
        try:
            return JournalWriter(own, self._target, self._identity, follows, lines)
        except OSError as error:
            self._cause = durable.cause_of(error)
        with suppress(OSError):
            rescue.parent.mkdir(parents=True, exist_ok=True)
            return JournalWriter(rescue, self._target, self._identity, follows, lines)
        return None

    def _check_replaceable(self, snapshot: Snapshot, lines: list[str]) -> None:
        """If another version is there, ours goes to a conflict copy."""
        self.conflict_copy = None
        if not exists(self._target):
            return
        if self._stamp != stamp_of(self._target):
            theirs = None
            with suppress(CoviewerError):
                theirs = read_log_lines(self._target)
            if theirs is None or theirs != lines[: len(theirs)]:
                if theirs is None or lines != theirs[: len(lines)]:
                    self.conflict_copy = save_conflict_copy(self._target, snapshot, lines)
                raise OSError(_REPLACED)
        if not is_writable(self._target):
            raise OSError(errno.EACCES, "read-only")

    def _require_ownership(self) -> None:
        if self.read_only or self._lock is None:
            raise CoviewerError(f"{self.path.name} is closed or read-only here. Open it again.")

    def _unlock(self) -> None:
        if self._lock:
            self._lock.release()
        self._lock = None
