"""A window's worklist, kept up with the shared folder, and how its records are opened."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Signal

from coviewer.gui.preferences import preference, remember
from coviewer.progress import Progress
from coviewer.review.resume_or_start import start_review
from coviewer.review.state import ReviewState
from coviewer.study.worklist.cohort import record_path
from coviewer.study.worklist.start_review import begin_row
from coviewer.study.worklist.worklist import Worklist, WorkRow

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


@dataclass(frozen=True)
class _Reading:
    worklist: Worklist
    rows: list[WorkRow]


class Roster(QObject):
    changed = Signal()

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window.workspace)
        self._window, self._workspace = window, window.workspace
        self.worklist: Worklist | None = None
        self.rows: list[WorkRow] = []
        self.is_only_mine = True
        self.opens_blind = False
        self._workspace.opened.connect(self.reread)
        self._workspace.saving_changed.connect(self._reread_once_saved)
        self.changed.connect(window.commands.update)

    @property
    def open_record(self) -> Path | None:
        document = self._workspace.document
        path = document.recording.path if document else None
        return record_path(path) if path else None

    def row_of(self, record: Path | None) -> WorkRow | None:
        return next((row for row in self.rows if row.entry.record == record), None)

    def open(self, source: Path | Worklist) -> None:
        """No record opens with it, so that blind mode can be chosen first."""

        def read(progress: Progress) -> _Reading:
            return _read(source if isinstance(source, Worklist) else Worklist(source), progress)

        def opened(reading: _Reading) -> None:
            self._workspace.tasks.cancel("worklist rows")
            self.opens_blind = str(reading.worklist.source) in _blind_worklists()
            self._take(reading)
            self._window.panels.show("worklist")

        self._workspace.tasks.start("worklist", read, opened, title="Reading the worklist")

    def close(self) -> None:
        self._workspace.tasks.cancel("worklist rows")
        self.worklist, self.rows = None, []
        self.changed.emit()

    def reread(self) -> None:
        if self.worklist:
            self._workspace.tasks.start("worklist rows", partial(_read, self.worklist), self._take)

    def post(self, change: Callable[[Worklist], None]) -> None:
        """A flag, an exclusion or a deal."""
        if self.worklist:
            change(self.worklist)
            self.reread()

    def show_only_mine(self, is_only_mine: bool) -> None:
        self.is_only_mine = is_only_mine
        self.changed.emit()

    def open_blind(self, opens_blind: bool) -> None:
        """Remembered for this worklist. Turning it on also blinds the record that is open."""
        if self.worklist is None:
            return
        self.opens_blind, source = opens_blind, str(self.worklist.source)
        others = [each for each in _blind_worklists() if each != source]
        remember("blind_worklists", [*others, source] if opens_blind else others)
        if opens_blind and self.row_of(self.open_record):
            with self._workspace.reporting():
                self._workspace.state.set_blind(True)
        self.changed.emit()

    def beginning(self, path: Path, reviewer: str) -> Callable[..., ReviewState]:
        """From that recording to its review, on any thread. It also takes `saves`."""
        row = self.row_of(record_path(path)) if self.worklist else None
        if self.worklist and row:
            return partial(begin_row, self.worklist, row, reviewer=reviewer, blind=self.opens_blind)
        return partial(start_review, reviewer=reviewer)

    def _take(self, reading: _Reading) -> None:
        self.worklist, self.rows = reading.worklist, reading.rows
        self.changed.emit()

    def _reread_once_saved(self) -> None:
        document = self._workspace.document
        if document and document.is_saved and self._window.panels.is_shown("worklist"):
            self.reread()


def _read(worklist: Worklist, progress: Progress) -> _Reading:
    return _Reading(worklist, worklist.rows(progress))


def _blind_worklists() -> list[str]:
    return preference("blind_worklists", list[str]())
