"""Puts a review together from its file and whatever journals a crash left."""

from contextlib import suppress
from dataclasses import dataclass, field, replace
from datetime import datetime
from pathlib import Path

from coviewer.recording.model import Recording
from coviewer.review.storage.contents import Saved
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.journal import Journal, LogHead, read_journals
from coviewer.review.storage.places import beside, exists, resolved
from coviewer.review.storage.reading import parse_log, read_identity, read_review
from coviewer.wording import counted


@dataclass
class Recovered:
    saved: Saved | None = None
    lines: list[str] = field(default_factory=list)
    in_file: LogHead = field(default_factory=lambda: LogHead.of([]))
    saved_at: datetime | None = None
    notices: list[str] = field(default_factory=list)


def recover(path: Path, recording: Recording, *, is_owner: bool) -> Recovered:
    """Only the lock's owner speaks of recovery: to others, a journal is someone's live work."""
    # Journals first: a writer removes one only after the file has taken it in.
    journals, found = read_journals(path), Recovered()
    if exists(path):
        saved, lines, saved_at = read_review(path, recording)
        found = Recovered(saved, lines, LogHead.of(lines), saved_at)
    for journal in journals:
        if journal.identity and not found.saved and not journal.follows.length:
            journal.identity.check(recording, path)
        fits = _take_in(journal, found)
        if is_owner and not (fits and journal.is_whole):
            found.notices.append(_set_aside(journal, fits))
    if is_owner and found.saved and (new := found.saved.log[found.in_file.length :]):
        edits = counted(sum(entry.action != "start" for entry in new), "edit")
        found.notices.append(
            f"Recovered {edits} that had not reached {path.name}. The last was: {new[-1].title}."
        )
    return found


def identity_at(path: Path) -> Identity:
    """Also of a review that was killed before its first save."""
    journals = [] if exists(path) else read_journals(resolved(path))
    known = [each.identity for each in journals if each.identity and not each.follows.length]
    return known[0] if known else read_identity(path)


def _take_in(journal: Journal, found: Recovered) -> bool:
    lines = journal.joined_to(found.lines)
    if lines and len(lines) > len(found.lines):
        head = found.saved.log if found.saved else ()
        log = parse_log(lines[len(head) :], journal.path, head)
        saved = found.saved or Saved(log[-1].reviewer, log, None, {})
        found.saved, found.lines = replace(saved, log=log), lines
    return lines is not None


def _set_aside(journal: Journal, fits: bool) -> str:
    kept = beside(journal.path, f"{datetime.now():%Y%m%d-%H%M%S}.kept")
    with suppress(OSError):
        if fits and journal.lines:
            # A copy, since what was recovered from it is nowhere else yet.
            kept.write_bytes(journal.path.read_bytes())
        else:
            journal.path.replace(kept)
    if fits:
        return f"The journal is damaged, so its last edits may be missing. It was kept as {kept}."
    return f"A journal from another version of this review was not used. It was kept as {kept}."
