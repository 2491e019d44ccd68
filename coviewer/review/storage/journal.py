"""The log entries that the review file may lack, a line each, synced as they are made."""

from __future__ import annotations

import hashlib
import json
import zlib
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.review.storage import durable
from coviewer.review.storage.contents import FORMAT_VERSION, check_version
from coviewer.review.storage.file_system import exists, long_form, names_in
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.places import beside, path_key, rescue_folder, short_hash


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
    """What the review file held when the journal began."""
    lines: list[str]
    is_whole: bool
    """A last line that a crash cut short is no damage: its edit never returned."""
    earlier: list[str] = field(default_factory=list)
    """The entries that it follows, in case that file is replaced. Version 1 has none."""
    review: Path | None = None
    """Where the review was. Version 1 does not say."""

    @property
    def log(self) -> list[str] | None:
        """The whole log, if the journal can tell it without the review file."""
        is_told = self.identity and len(self.earlier) == self.follows.length
        return self.earlier + self.lines if is_told else None

    def joined_to(self, log: list[str]) -> list[str] | None:
        """The log with what this adds to it. None if the two tell different stories."""
        if log and (own := self.log):
            return max(log, own, key=len) if log[: len(own)] == own[: len(log)] else None
        head, rest = log[: self.follows.length], log[self.follows.length :]
        shared = min(len(rest), len(self.lines))
        if LogHead.of(head) != self.follows or rest[:shared] != self.lines[:shared]:
            return None
        return log + self.lines[shared:]


class JournalWriter:
    """Starts by replacing the file, so that it never appends to a torn line."""

    def __init__(
        self, path: Path, review: Path, identity: Identity, follows: LogHead, log: list[str]
    ) -> None:
        header = {
            "version": FORMAT_VERSION,
            "review": str(review),
            "recording": identity._asdict(),
            "follows": follows,
            "repeats_earlier": True,
        }
        start = json.dumps(header), json.dumps(log[: follows.length])
        durable.replace_whole(path, _checked([*start, *log[follows.length :]]))
        self.path, self._length = path, len(log)

    def catch_up(self, log: list[str]) -> None:
        if len(log) > self._length:
            durable.append(self.path, _checked(log[self._length :]))
            self._length = len(log)


def journal_places(review_path: Path, fingerprint: str) -> tuple[Path, Path]:
    """Beside the review, and in the rescue folder."""
    rescue = rescue_folder() / f"{path_key(review_path)}-{short_hash(fingerprint)}.journal"
    return beside(review_path, "journal"), rescue


def journals_at(review_path: Path) -> list[Journal]:
    """Those that were written for a review at this very path."""
    key = path_key(review_path)
    rescued = [each for each in _rescue_files() if each.name.startswith(key)]
    return [*filter(None, map(read_journal, [beside(review_path, "journal"), *rescued]))]


def holds_a_review(path: Path) -> bool:
    """Also if it has not got further than its journal."""
    key = path_key(path)
    is_rescued = any(each.name.startswith(key) for each in _rescue_files())
    return exists(path) or exists(beside(path, "journal")) or is_rescued


def rescued_journals(fingerprint: str) -> list[Journal]:
    """Those in the rescue folder that are about this recording, wherever their reviews were."""
    found = []
    for path in _rescue_files():
        # Version 1 named them by the review's path alone.
        if short_hash(fingerprint) in path.name or "-" not in path.name:
            try:
                journal = read_journal(path)
            except CoviewerError:
                continue  # Its own review will tell of that, and no other is held up by it.
            if journal and journal.identity and journal.identity.fingerprint == fingerprint:
                found.append(journal)
    return found


def read_journal(path: Path) -> Journal | None:
    if not exists(path):
        return None
    try:
        *rows, _torn = long_form(path).read_bytes().split(b"\n")
    except (FileNotFoundError, IsADirectoryError):
        return None
    except OSError as error:
        raise CoviewerError(
            f"{path} may hold unsaved edits, and cannot be read: {error.strerror}. "
            "Make it readable, or move it away to do without them."
        ) from None
    texts = [*map(_verified, rows)]
    try:
        header = json.loads(texts.pop(0))
        check_version(header["version"], path)
        identity, follows = Identity(**header["recording"]), LogHead(*header["follows"])
        # On a line of their own, so that damage to them does not cost the entries that follow.
        earlier = json.loads(texts.pop(0) or "[]") if header.get("repeats_earlier") else []
        review = Path(header["review"]) if "review" in header else None
    except (LookupError, TypeError, ValueError):
        return Journal(path, None, LogHead.of([]), [], is_whole=False)
    lines = [*takewhile(bool, texts)]
    return Journal(path, identity, follows, lines, lines == texts, earlier, review)


def _verified(row: bytes) -> str:
    """Empty if the row fails its checksum."""
    checksum, _, text = row.rstrip(b"\r").partition(b" ")
    return text.decode(errors="replace") if checksum == b"%08x" % zlib.crc32(text) else ""


def _rescue_files() -> list[Path]:
    folder = rescue_folder()
    return [folder / name for name in names_in(folder) if name.endswith(".journal")]


def _checked(lines: list[str]) -> bytes:
    return b"".join(b"%08x %s\n" % (zlib.crc32(text), text) for text in map(str.encode, lines))
