"""Puts a review together from its file and whatever journals a crash left."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.review.storage import durable
from coviewer.review.storage.conflicts import save_conflict_copy, snapshot_of
from coviewer.review.storage.contents import Saved
from coviewer.review.storage.file_system import exists
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.journal import Journal, LogHead, journals_at, rescued_journals
from coviewer.review.storage.log_copies import log_copies_at
from coviewer.review.storage.places import beside, resolved
from coviewer.review.storage.reading import parse_log, read_identity, read_review
from coviewer.wording import counted


@dataclass
class Recovered:
    saved: Saved | None = None
    lines: list[str] = field(default_factory=list)
    in_file: LogHead = field(default_factory=lambda: LogHead.of([]))
    saved_at: datetime | None = None
    notices: list[str] = field(default_factory=list)
    journals: list[Path] = field(default_factory=list)
    """Those that were taken in."""


def recover(path: Path, recording: Recording, *, is_owner: bool) -> Recovered:
    """Only the lock's owner speaks of recovery: to others, a journal is someone's live work."""
    # Journals first: a writer removes one only after the file has taken it in.
    own, strays = _journals(path, recording.fingerprint)
    found = Recovered()
    if exists(path):
        saved, lines, saved_at = read_review(path, recording)
        found = Recovered(saved, lines, LogHead.of(lines), saved_at)
    for journal in own:
        if journal.identity and not found.saved and not journal.follows.length:
            journal.identity.check(recording, path)
        fits = _take_in(journal, found)
        if is_owner and not fits:
            found.notices.append(_keep_other_version(journal, path, recording, found))
        elif is_owner and not journal.is_whole:
            found.notices.append(_keep_damaged(journal))
    for journal in strays:
        if _has_moved_here(journal, path, found):
            _take_in(journal, found)
    if is_owner and found.saved:
        for copy in log_copies_at(path, recording.fingerprint):
            if copy.lines != found.lines[: len(copy.lines)]:
                found.notices.append(_keep_other_version(copy, path, recording, found))
        if new := found.saved.log[found.in_file.length :]:
            edits = counted(sum(entry.action != "start" for entry in new), "edit")
            found.notices.append(
                f"Recovered {edits} that had not reached {path.name}. "
                f"The last was: {new[-1].title}."
            )
    found.notices = [*dict.fromkeys(found.notices)]
    return found


def identity_at(path: Path) -> Identity:
    """Also of a review that was killed before its first save."""
    journals = [] if exists(path) else journals_at(resolved(path))
    known = [each.identity for each in journals if each.identity and not each.follows.length]
    return known[0] if known else read_identity(path)


def _journals(path: Path, fingerprint: str) -> tuple[list[Journal], list[Journal]]:
    """This path's, those that start earlier first, and the recording's other rescue journals."""
    own = [
        each
        for each in journals_at(path)
        if each.path.parent == path.parent
        or not each.identity
        or each.identity.fingerprint == fingerprint
    ]
    places = {each.path for each in own}
    strays = [each for each in rescued_journals(fingerprint) if each.path not in places]
    return sorted(own, key=lambda journal: journal.follows.length), strays


def _has_moved_here(journal: Journal, path: Path, found: Recovered) -> bool:
    """Whether this is the review that the journal lost, as when its folder was renamed."""
    if journal.review and exists(journal.review):
        return False
    if found.lines:
        return True  # If it is another review, the journal will not fit its log.
    was = journal.review
    return bool(was and was.name == path.name and not exists(was.parent))


def _take_in(journal: Journal, found: Recovered) -> bool:
    lines = journal.joined_to(found.lines)
    if lines and len(lines) > len(found.lines):
        head = found.saved.log if found.saved else ()
        log = parse_log(lines[len(head) :], journal.path, head)
        saved = found.saved or Saved(log[-1].reviewer, log, None, {})
        found.saved, found.lines = replace(saved, log=log), lines
    if lines is not None:
        found.journals.append(journal.path)
    return lines is not None


def _keep_other_version(
    journal: Journal, path: Path, recording: Recording, found: Recovered
) -> str:
    is_ours = journal.identity and journal.identity.fingerprint == recording.fingerprint
    if found.saved and is_ours and (lines := journal.log):
        with suppress(CoviewerError):
            snapshot = snapshot_of(lines, journal.path, recording, found.saved.analysis)
            if copy := save_conflict_copy(path, snapshot, lines):
                durable.remove(journal.path)
                return (
                    f"{path.name} lacks some of your edits, as when a sync service has replaced "
                    f"it. Your version is now {copy.name}."
                )
    kept = _kept_place(journal)
    with suppress(OSError):
        journal.path.replace(kept)
    return f"A journal from another version of this review was not used. It was kept as {kept}."


def _keep_damaged(journal: Journal) -> str:
    kept = _kept_place(journal)
    with suppress(OSError):
        if journal.lines:
            # A copy, since what was recovered from it is nowhere else yet.
            kept.write_bytes(journal.path.read_bytes())
        else:
            journal.path.replace(kept)
    return f"The journal is damaged, so its last edits may be missing. It was kept as {kept}."


def _kept_place(journal: Journal) -> Path:
    return beside(journal.path, f"{datetime.now():%Y%m%d-%H%M%S-%f}.kept")
