"""The log entries that the review file may lack, a line each, synced as they are made."""

from __future__ import annotations

import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.review.storage import durable
from coviewer.review.storage.contents import FORMAT_VERSION, check_version
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.places import beside, exists, rescue_place


class LogHead(NamedTuple):
    """The first entries of a log."""

    length: int
    digest: str

    @classmethod
    def of(cls, lines: Sequence[str]) -> LogHead:
        return cls(len(lines), hashlib.sha256("\n".join(lines).encode()).hexdigest())


@dataclass(frozen=True)
class Journal:
    """As read back."""

    path: Path
    identity: Identity | None
    """None if even the first line is damaged."""
    follows: LogHead
    lines: list[str]
    is_whole: bool
    """A last line that a crash cut short is no damage: its edit never returned."""

    def joined_to(self, log: list[str]) -> list[str] | None:
        """The log with what this adds to it. None if the two tell different stories."""
        head, rest = log[: self.follows.length], log[self.follows.length :]
        shared = min(len(rest), len(self.lines))
        if LogHead.of(head) != self.follows or rest[:shared] != self.lines[:shared]:
            return None
        return log + self.lines[shared:]


class JournalWriter:
    """Starts by replacing the file, so that it never appends to a torn line."""

    def __init__(self, path: Path, identity: Identity, follows: LogHead, log: list[str]) -> None:
        header = {"version": FORMAT_VERSION, "recording": identity._asdict(), "follows": follows}
        durable.replace_whole(path, _checked([json.dumps(header), *log[follows.length :]]))
        self.path, self._length = path, len(log)

    def catch_up(self, log: list[str]) -> None:
        if len(log) > self._length:
            durable.append(self.path, _checked(log[self._length :]))
            self._length = len(log)


def journal_places(review_path: Path) -> tuple[Path, Path]:
    return beside(review_path, "journal"), rescue_place(review_path, "journal")


def read_journals(review_path: Path) -> list[Journal]:
    """Those that start earlier in the log come first."""
    found = [journal for path in journal_places(review_path) if (journal := _read(path))]
    return sorted(found, key=lambda journal: journal.follows.length)


def _read(path: Path) -> Journal | None:
    if not exists(path):
        return None
    try:
        *rows, _torn = path.read_bytes().split(b"\n")
    except (FileNotFoundError, IsADirectoryError):
        return None
    except OSError as error:
        raise CoviewerError(
            f"{path} may hold unsaved edits, and cannot be read: {error.strerror}. "
            "Make it readable, or move it away to do without them."
        ) from None
    lines = []
    for row in rows:
        checksum, _, text = row.rstrip(b"\r").partition(b" ")
        if checksum != b"%08x" % zlib.crc32(text):
            break
        lines.append(text.decode(errors="replace"))
    try:
        header = json.loads(lines[0])
        check_version(header["version"], path)
        identity, follows = Identity(**header["recording"]), LogHead(*header["follows"])
    except (LookupError, TypeError, ValueError):
        return Journal(path, None, LogHead.of([]), [], is_whole=False)
    return Journal(path, identity, follows, lines[1:], is_whole=len(lines) == len(rows))


def _checked(lines: list[str]) -> bytes:
    return b"".join(b"%08x %s\n" % (zlib.crc32(text), text) for text in map(str.encode, lines))
