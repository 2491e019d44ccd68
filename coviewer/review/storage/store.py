"""One review's place on disk."""

import errno
import threading
from collections.abc import Sequence
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.review.history import LogEntry
from coviewer.review.storage import durable
from coviewer.review.storage.contents import Saved, Snapshot
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.journal import JournalWriter, LogHead, journal_places
from coviewer.review.storage.lock import ReviewLock
from coviewer.review.storage.places import exists, is_writable, resolved
from coviewer.review.storage.reading import read_log_lines
from coviewer.review.storage.recovery import recover
from coviewer.review.storage.writing import file_image

_KEPT = "Edits are kept in a journal, and come back when this review is opened again."
_NOT_KEPT = "The latest edits are in memory only."


class ReviewStore:
    """`record` and `close` belong to one thread. `write` may run beside them on another."""

    def __init__(self, path: Path, recording: Recording, *, writable: bool = True) -> None:
        self.path = path
        self._target = resolved(path)
        self._identity = Identity.of(recording, self._target)
        self._lock = ReviewLock(self._target) if writable else None
        self.read_only = self._lock is None or self._lock.is_held_elsewhere
        self._stamp = _stamp_of(self._target)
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
        self._journal_places = journal_places(self._target)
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
        kept = _KEPT if self.is_safe else _NOT_KEPT
        return f"{self.path} cannot be saved: {cause}. {kept} Mend that, or save it elsewhere."

    def holds(self, log: Sequence[LogEntry]) -> bool:
        """Whether the review file itself has all of this log."""
        return self._in_file.length >= len(log) and self._stamp == _stamp_of(self._target)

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

    def write(self, snapshot: Snapshot) -> None:
        """Replace the review file. A snapshot older than the file is dropped."""
        with self._writing:
            self._require_ownership()
            if len(snapshot.log) < self._in_file.length:
                return
            lines = self._encoded(snapshot.log)[: len(snapshot.log)]
            now = datetime.now().astimezone()
            try:
                self._check_replaceable()
                durable.replace_whole(
                    self._target, file_image(snapshot, lines, self._identity, now)
                )
            except OSError as error:
                self._cause = durable.cause_of(error)
                raise CoviewerError(self.problem) from error
            self._in_file, self._stamp = LogHead.of(lines), _stamp_of(self._target)
            self.saved_at = now
            if self.is_safe:
                self._cause = None

    def close(self) -> None:
        """Release the lock. The journal stays unless the file holds all of it."""
        with self._writing:
            if self._lock and not self.read_only:
                is_filed = self._in_file.length >= len(self._lines)
                for journal in self._journal_places:
                    if is_filed and self._stamp == _stamp_of(self._target):
                        durable.remove(journal)
                    durable.remove(durable.draft_of(journal))
                durable.remove(durable.draft_of(self._target))
            self._unlock()

    def _encoded(self, log: Sequence[LogEntry]) -> list[str]:
        """Each entry is encoded once, so the journal and the file hold the very same text."""
        with self._encoding:
            self._lines.extend([entry.to_json() for entry in log[len(self._lines) :]])
            return self._lines

    def _start_journal(self, lines: list[str]) -> JournalWriter | None:
        own, rescue = self._journal_places
        # Should the file have gone, the journal must tell the whole story.
        follows = self._in_file if self._stamp == _stamp_of(self._target) else LogHead.of([])
        try:
            return JournalWriter(own, self._identity, follows, lines)
        except OSError as error:
            self._cause = durable.cause_of(error)
        with suppress(OSError):
            rescue.parent.mkdir(parents=True, exist_ok=True)
            return JournalWriter(rescue, self._identity, follows, lines)
        return None

    def _check_replaceable(self) -> None:
        if not exists(self._target):
            return
        if not is_writable(self._target):
            raise OSError(errno.EACCES, "read-only")
        if self._stamp != _stamp_of(self._target):
            with suppress(CoviewerError):
                if (theirs := read_log_lines(self._target)) == self._lines[: len(theirs)]:
                    return
            raise OSError("another program has put something else there")

    def _require_ownership(self) -> None:
        if self.read_only or self._lock is None:
            raise CoviewerError(f"{self.path.name} is closed or read-only here. Open it again.")

    def _unlock(self) -> None:
        if self._lock:
            self._lock.release()
        self._lock = None


def _stamp_of(path: Path) -> tuple[int, int] | None:
    try:
        status = path.stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns
