"""When another version has taken a review's place, ours becomes a review file of its own."""

from contextlib import suppress
from datetime import datetime
from functools import partial
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.review.analysed import Analysis, analyse
from coviewer.review.history import History
from coviewer.review.result import compute_result
from coviewer.review.storage import durable
from coviewer.review.storage.contents import Snapshot
from coviewer.review.storage.file_system import plain_form
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.lock import ReviewLock
from coviewer.review.storage.places import conflict_copies, conflict_places
from coviewer.review.storage.reading import parse_log, read_log_lines
from coviewer.review.storage.writing import write_review


def save_conflict_copy(path: Path, snapshot: Snapshot, lines: list[str]) -> Path | None:
    """Brings an earlier copy of this version up to date, or makes one. None if nothing can."""
    recording = snapshot.result.recording
    places = conflict_places(path, recording.fingerprint)
    for copy in conflict_copies(path, recording.fingerprint):
        with suppress(CoviewerError):
            copied = read_log_lines(copy)
            if copied[: len(lines)] == lines:
                return plain_form(copy)
            if lines[: len(copied)] == copied:
                places.insert(0, copy)
    for place in places:
        lock = ReviewLock(place)
        try:
            if not lock.is_held_elsewhere:
                identity, now = Identity.of(recording, place), datetime.now().astimezone()
                durable.replace_whole(place, partial(write_review, snapshot, lines, identity, now))
                return plain_form(place)
        except OSError:
            continue
        finally:
            lock.release()
    return None


def snapshot_of(
    lines: list[str], path: Path, recording: Recording, earlier: Analysis | None
) -> Snapshot:
    """Of a version that survives only as its log. The other's analysis saves detecting again."""
    log = parse_log(lines, path)
    decisions = History(log).decisions
    result = compute_result(recording, decisions, analyse(recording, decisions, earlier))
    return Snapshot(log[-1].reviewer, log, result, {})
