"""Looks for a recording's labels in every place that coviewer knows of."""

from __future__ import annotations

import re
from bisect import bisect_left
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass
from functools import lru_cache
from itertools import takewhile
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.review.storage.file_system import exists, names_in, plain_form
from coviewer.review.storage.identity import Fit, Identity
from coviewer.review.storage.journal import (
    Journal,
    holds_a_review,
    journals_at,
    read_journal,
    rescued_journals,
)
from coviewer.review.storage.log_copies import RecordingKeys, log_copies_of
from coviewer.review.storage.places import (
    REVIEW_SUFFIX,
    rescue_folder,
    resolved,
    review_stem,
    short_hash,
    users_reviews_of,
)
from coviewer.review.storage.reading import read_identity_and_log

_JOURNAL_SUFFIXES = (".journal", ".kept", ".log")
_MOST_UNRELATED_FILES = 12
"""Of HDF5 files that bear no recording's name. Where there are more, none is looked into."""


@dataclass(frozen=True)
class StoredLog:
    """What a review file and its journals hold, or a journal that has lost its review."""

    path: Path
    identity: Identity
    lines: list[str]
    missing: int = 0
    """How many entries come before these. Only a journal of version 1 lacks any."""
    lost_review: Path | None = None


def read_stored_log(path: Path) -> StoredLog:
    """It takes no lock and needs no recording."""
    if path.suffix in _JOURNAL_SUFFIXES and (alone := read_journal(path)):
        return _of_journal(alone)
    journals = sorted(journals_at(resolved(path)), key=lambda each: each.follows.length)
    if journals and not exists(path):
        first = _of_journal(journals[0])
        identity, lines = first.identity, first.lines
        if first.missing:
            return first
    else:
        identity, lines = read_identity_and_log(path)
    for journal in journals:
        lines = journal.joined_to(lines) or lines
    return StoredLog(path, identity, lines)


def stored_logs(recording: Recording, review: Path | None) -> tuple[list[StoredLog], list[str]]:
    """Those of this recording or of an earlier state of it, and why any could not be read.

    Review files come before journals. `review` is the one that is open, which is left out.
    """
    identity = Identity.of(recording, review or Path())
    copies = log_copies_of(RecordingKeys.of(recording, identity))
    states = {identity.fingerprint} | {c.identity.fingerprint for c in copies if c.identity}
    rescued = [journal for each in sorted(states) for journal in rescued_journals(each)]
    named = [*possible_reviews(recording.path), *_in_users_folder(recording), *_versions_of(review)]
    recorded = (journal.review for journal in (*copies, *rescued))
    listed = [path for path in recorded if path and holds_a_review(path)]
    logs, problems = [], []
    seen = {_same_file(review)} if review else set()
    for path in (*named, *listed, *_unrelated(recording.path)):
        if (file := _same_file(path)) not in seen:
            seen.add(file)
            try:
                logs.append(read_stored_log(plain_form(path)))
            except CoviewerError as error:
                if path in named and path.name.endswith(REVIEW_SUFFIX):
                    problems.append(str(error))
    for journal in (*rescued, *copies):
        with suppress(CoviewerError):
            logs.append(_of_journal(journal))
    return [each for each in logs if _is_about(each, identity, recording)], problems


def possible_reviews(recording: Path | None) -> list[Path]:
    """The reviews and kept journals beside a recording whose names begin with its own."""
    if recording is None:
        return []
    return _starting_with(recording.parent, f"{review_stem(recording.stem)}.")


def _versions_of(review: Path | None) -> list[Path]:
    """Sync services add to the end of a file's stem to name the version that lost."""
    return _starting_with(review.parent, review.stem) if review else []


def _in_users_folder(recording: Recording) -> list[Path]:
    key, rescue = short_hash(recording.fingerprint), rescue_folder()
    kept = [name for name in names_in(rescue) if key in name and name.endswith(".kept")]
    return _starting_with(users_reviews_of(recording), "") + [rescue / n for n in kept]


def _starting_with(folder: Path, start: str) -> list[Path]:
    names = names_in(folder)
    places = range(bisect_left(names, start), len(names))
    found = takewhile(lambda name: name.startswith(start), map(names.__getitem__, places))
    reviews = (name.removesuffix(".journal") for name in found)
    return [folder / name for name in dict.fromkeys(reviews) if name.endswith((".h5", ".kept"))]


def _unrelated(recording: Path | None) -> list[Path]:
    """A script's own file beside the recording, or a review from before that was renamed."""
    if recording is None:
        return []
    names = _bearing_no_recordings_name(names_in(recording.parent))
    return [recording.with_name(name) for name in names if name != recording.name]


@lru_cache(maxsize=4)
def _bearing_no_recordings_name(names: tuple[str, ...]) -> list[str]:
    stems = {name.rpartition(".")[0] for name in names}
    unrelated = [n for n in names if n.endswith(".h5") and stems.isdisjoint(_possible_stems(n))]
    if len(unrelated) > _MOST_UNRELATED_FILES:
        unrelated = [name for name in unrelated if name.endswith(REVIEW_SUFFIX)]
    return unrelated if len(unrelated) <= _MOST_UNRELATED_FILES else []


def _possible_stems(review_name: str) -> Iterator[str]:
    *dots, _before_suffix = re.finditer(r"\.", review_name)
    return (review_name[: dot.start()] for dot in dots)


def _same_file(path: Path) -> Path:
    try:
        return resolved(path)
    except CoviewerError:
        return path


def _of_journal(journal: Journal) -> StoredLog:
    if journal.identity is None:
        raise CoviewerError(f"{journal.path.name} is no journal, or is damaged from its start.")
    lines, missing = (journal.log, 0) if journal.log else (journal.lines, journal.follows.length)
    lost = journal.review and plain_form(journal.review)
    return StoredLog(plain_form(journal.path), journal.identity, lines, missing, lost)


def _is_about(log: StoredLog, identity: Identity, recording: Recording) -> bool:
    theirs = log.identity
    if theirs.fit(recording) in (Fit.SAME, Fit.GROWN):
        return True
    is_beside = recording.path and log.path.parent == recording.path.parent
    is_same_path = identity.absolute_path and theirs.absolute_path == identity.absolute_path
    return bool(is_same_path or (is_beside and theirs.name == identity.name))
