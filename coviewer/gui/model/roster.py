"""A window's worklist, kept up with the shared folder, and how its records are opened."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from coviewer.gui.model.preferences import preference, remember
from coviewer.gui.model.tasks import Tasks
from coviewer.progress import Progress
from coviewer.review.resume_or_start import start_review
from coviewer.review.state import ReviewState
from coviewer.study.worklist.cohort import record_path
from coviewer.study.worklist.start_review import begin_row
from coviewer.study.worklist.worklist import Worklist, WorkRow


@dataclass(frozen=True)
class _Reading:
    worklist: Worklist
    rows: list[WorkRow]


class Roster(QObject):
    opened = Signal()
    changed = Signal()

    def __init__(self, tasks: Tasks) -> None:
        super().__init__(tasks)
        self._tasks = tasks
        self.open_record: Path | None = None
        self.worklist: Worklist | None = None
        self.rows: list[WorkRow] = []
        self.is_only_mine = True
        self.opens_blind = False

    def follow(self, recording_path: Path | None) -> None:
        """Another recording has come into the window, or none."""
        self.open_record = record_path(recording_path) if recording_path else None
        self.reread()

    def row_of(self, record: Path | None) -> WorkRow | None:
        return next((row for row in self.rows if row.entry.record == record), None)

    def open(self, source: Path | Worklist) -> None:
        """No record opens with it, so that blind mode can be chosen first."""

        def read(progress: Progress) -> _Reading:
            return _read(source if isinstance(source, Worklist) else Worklist(source), progress)

        def opened(reading: _Reading) -> None:
            self._tasks.cancel("worklist rows")
            self.opens_blind = str(reading.worklist.source) in _blind_worklists()
            self._take(reading)
            self.opened.emit()

        self._tasks.start("worklist", read, opened, title="Reading the worklist")

    def close(self) -> None:
        self._tasks.cancel("worklist rows")
        self.worklist, self.rows = None, []
        self.changed.emit()

    def reread(self) -> None:
        if self.worklist:
            self._tasks.start("worklist rows", partial(_read, self.worklist), self._take)

    def post(self, change: Callable[[Worklist], None]) -> None:
        """A flag, an exclusion or a deal."""
        if self.worklist:
            change(self.worklist)
            self.reread()

    def show_only_mine(self, is_only_mine: bool) -> None:
        self.is_only_mine = is_only_mine
        self.changed.emit()

    def open_blind(self, opens_blind: bool) -> None:
        """Remembered for this worklist."""
        if self.worklist is None:
            return
        self.opens_blind, source = opens_blind, str(self.worklist.source)
        others = [each for each in _blind_worklists() if each != source]
        remember("blind_worklists", [*others, source] if opens_blind else others)
        self.changed.emit()

    def starter(self, path: Path, reviewer: str) -> Callable[..., ReviewState]:
        """From that recording to its review, on any thread. It also takes `saves`."""
        row = self.row_of(record_path(path)) if self.worklist else None
        if self.worklist and row:
            return partial(begin_row, self.worklist, row, reviewer=reviewer, blind=self.opens_blind)
        return partial(start_review, reviewer=reviewer)

    def _take(self, reading: _Reading) -> None:
        self.worklist, self.rows = reading.worklist, reading.rows
        self.changed.emit()


def _read(worklist: Worklist, progress: Progress) -> _Reading:
    return _Reading(worklist, worklist.rows(progress))


def _blind_worklists() -> list[str]:
    return preference("blind_worklists", list[str]())
