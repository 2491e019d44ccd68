"""A study's records, how far each has got, and who is to do which."""

from __future__ import annotations

import os
import random
from collections import Counter
from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording import Recording
from coviewer.review.storage import ReviewSummary, default_review_path, is_review_file, read_summary
from coviewer.review.storage.file_system import is_writable
from coviewer.study.worklist.cohort import CohortEntry, distinct_names, read_study
from coviewer.study.worklist.noticeboard import Noticeboard

_DONE_SHARE = 0.99


@dataclass(frozen=True)
class WorkRow:
    entry: CohortEntry
    name: str
    reviews: dict[Path, ReviewSummary]
    assigned: tuple[str, ...]
    flags: dict[str, str]
    """Each flag's note, by who raised it."""
    exclusion: str | None
    """The reason."""

    @property
    def reviewers(self) -> list[str]:
        return sorted({review.reviewer for review in self.reviews.values()})

    def status(self, reviewer: str | None = None) -> str:
        """`excluded`, `new`, `started` or `done`: for one reviewer, or for all it was dealt to."""
        if self.exclusion:
            return "excluded"
        reviews = self._of(reviewer)
        finished = {review.reviewer for review in reviews if _is_finished(review)}
        if finished and (reviewer or finished.issuperset(self.assigned)):
            return "done"
        return "started" if reviews else "new"

    def hours_reviewed(self, reviewer: str | None = None) -> float:
        """With no reviewer, of the one who has got furthest."""
        return max((review.reviewed_s for review in self._of(reviewer)), default=0) / 3600

    def queue_left(self, reviewer: str | None = None) -> int | None:
        """None until the record has been opened and saved."""
        return min((review.queue_left for review in self._of(reviewer)), default=None)

    def _of(self, reviewer: str | None) -> list[ReviewSummary]:
        return [each for each in self.reviews.values() if reviewer in (None, each.reviewer)]


class Worklist:
    """Of a folder or a cohort file. Any number of people may have it open at once."""

    def __init__(self, source: Path) -> None:
        self.source = source = Path(os.path.normpath(source.absolute()))
        self.entries = list({entry.record: entry for entry in read_study(source)}.values())
        self.notices: list[str] = []
        """What the last call of `rows` could not read."""
        self._summaries: dict[Path, tuple[object, ReviewSummary]] = {}
        is_folder = source.is_dir()
        self.folder = source if is_folder else source.parent
        self._board = Noticeboard(
            self.folder / f"{'coviewer' if is_folder else source.stem}.worklist"
        )

    def rows(self, progress: Progress = unreported) -> list[WorkRow]:
        """Read afresh from the shared folder. No recording is opened."""
        self.notices = []
        reviews, posted = self._reviews(progress), self._board.read(self.notices)
        names = distinct_names([entry.record for entry in self.entries])
        rows = []
        for entry, name in zip(self.entries, names, strict=True):
            fields = posted.get(self._key(entry.record), {})
            flags = {
                field.removeprefix("flag/"): str(note)
                for field, note in fields.items()
                if field.startswith("flag/") and note is not None
            }
            own = reviews.get(entry.record.resolve(), {})
            assigned = tuple(fields.get("assigned") or ())
            rows.append(WorkRow(entry, name, own, assigned, flags, fields.get("exclusion")))
        return rows

    def review_path(self, row: WorkRow, recording: Recording, reviewer: str) -> Path:
        """The reviewer's file, or a place for a new one where the team will see it."""
        own = {
            path: each
            for path, each in row.reviews.items()
            if each.reviewer == reviewer and recording.answers_to(each.fingerprint)
        }
        if own:
            return max(own, key=lambda path: own[path].saved_at)
        usual = default_review_path(recording, reviewer)
        if (
            usual.parent == row.entry.record.parent
            or usual.exists()
            or not is_writable(self.folder)
        ):
            return usual
        shared = self._board.folder / "reviews" / usual.parent.name / usual.name
        shared.parent.mkdir(parents=True, exist_ok=True)
        return shared

    def flag(self, record: Path, by: str, note: str = "") -> None:
        self._board.post(by, {self._key(record): {f"flag/{by}": note}})

    def unflag(self, record: Path, by: str) -> None:
        """Clears the flags that are there now, and not one that is being raised meanwhile."""
        fields = self._board.read([]).get(self._key(record), {})
        cleared = {field: None for field in fields if field.startswith("flag/")}
        self._board.post(by, {self._key(record): cleared})

    def exclude(self, record: Path, by: str, reason: str) -> None:
        if not reason.strip():
            raise CoviewerError("An exclusion needs a reason. Say why the record is left out.")
        self._board.post(by, {self._key(record): {"exclusion": reason.strip()}})

    def include(self, record: Path, by: str) -> None:
        self._board.post(by, {self._key(record): {"exclusion": None}})

    def deal(self, reviewers: Sequence[str], by: str, overlap: float = 0.0, seed: int = 0) -> None:
        """Replaces any earlier deal. The share `overlap` of the records goes to two reviewers."""
        posted = self._board.read([])
        keys = [self._key(entry.record) for entry in self.entries]
        wanted = [key for key in keys if not posted.get(key, {}).get("exclusion")]
        hands = dealt(wanted, reviewers, overlap, seed)
        self._board.post(by, {key: {"assigned": hands.get(key, [])} for key in keys})

    def _key(self, record: Path) -> str:
        return portable(record, self.folder)

    def _reviews(self, progress: Progress) -> dict[Path, dict[Path, ReviewSummary]]:
        """By recording: the review files in the study's folder, beside its records, or listed."""
        paths = {
            *self.folder.rglob("*.h5"),
            *(each.review for each in self.entries if each.review),
        }
        for folder in {entry.record.parent for entry in self.entries}:
            paths.update(folder.glob("*.h5"))
        found: dict[Path, dict[Path, ReviewSummary]] = {}
        for index, path in enumerate(sorted(paths)):
            progress(index / len(paths))
            try:
                summary = self._summary(path)
            except CoviewerError as error:
                if path.name.endswith(".review.h5") or is_review_file(path):
                    self.notices.append(str(error))
                continue
            if summary.recording_path:
                found.setdefault(summary.recording_path.resolve(), {})[path] = summary
        return found

    def _summary(self, path: Path) -> ReviewSummary:
        """A file is read again only if it has changed."""
        try:
            status = path.stat()
        except OSError:
            return read_summary(path)
        stamp = status.st_ino, status.st_size, status.st_mtime_ns
        if path not in self._summaries or self._summaries[path][0] != stamp:
            self._summaries[path] = stamp, read_summary(path)
        return self._summaries[path][1]


def rows_for(rows: Iterable[WorkRow], reviewer: str) -> list[WorkRow]:
    """What this reviewer steps through: their own records, and those dealt to nobody."""
    return [row for row in rows if not row.exclusion and reviewer in (row.assigned or (reviewer,))]


def dealt(
    records: Sequence[str], reviewers: Sequence[str], overlap: float, seed: int
) -> dict[str, list[str]]:
    """Loads differ by one record at most, and the overlap is spread over all pairs."""
    names = sorted({name.strip() for name in reviewers} - {""})
    if not names or (overlap and len(names) < 2):
        raise CoviewerError("Name the reviewers to deal among: two or more for an overlap.")
    if not 0 <= overlap <= 1:
        raise CoviewerError(f"An overlap of {overlap:.0%} cannot be dealt. Give 0 to 100%.")
    # Of Python's generator, only `random` is promised to give the same numbers in every release.
    chance = random.Random(seed)
    order = sorted(sorted(records), key=lambda _record: chance.random())
    doubled = round(overlap * len(order))
    loads, met = Counter[str](), Counter[frozenset[str]]()
    hands = {}
    for index, record in enumerate(order):
        hand = [min(names, key=loads.__getitem__)]
        if index < doubled:
            others = (name for name in names if name != hand[0])
            hand.append(min(others, key=lambda name: (loads[name], met[frozenset([*hand, name])])))
            met[frozenset(hand)] += 1
        loads.update(hand)
        hands[record] = sorted(hand)
    return hands


def portable(path: Path, folder: Path) -> str:
    """Relative, since each reviewer may mount the shared folder somewhere else."""
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On Windows, it lies on another drive.
        return path.as_posix()


def _is_finished(review: ReviewSummary) -> bool:
    return review.is_signed_off or review.reviewed_s >= _DONE_SHARE * review.duration_s
