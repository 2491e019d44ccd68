"""From record to record: through the worklist, or else through the open recording's folder."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import QObject, Qt

from coviewer.gui.features.worklist.kept_view import KeptView
from coviewer.gui.features.worklist.prefetch import ReadAhead
from coviewer.gui.shell.open_recording import open_path, remembered_options, reviewer_name
from coviewer.gui.shell.shell import Shell
from coviewer.recording import find_recordings
from coviewer.study.worklist.worklist import WorkRow, rows_for


class Stepper(QObject):
    def __init__(self, shell: Shell, read_ahead: ReadAhead) -> None:
        super().__init__(shell)
        self._shell, self._workspace = shell, shell.workspace
        self._roster = shell.workspace.roster
        self._read_ahead = read_ahead
        self._siblings: list[Path] = []
        self._place = self._roster.open_record
        """The record last asked for, so that one that cannot be opened can be stepped past."""
        self._is_due = False
        self._view = KeptView(self._workspace)
        self._opening: Path | None = None
        self._steps_before_listing = 0
        self._workspace.opened.connect(self._on_opened)
        self._workspace.tasks.changed.connect(self._go_on, Qt.ConnectionType.QueuedConnection)
        self._roster.changed.connect(self._go_on)

    @property
    def listed(self) -> list[WorkRow]:
        """The rows on show: all, or those that are this reviewer's to do."""
        roster = self._roster
        return rows_for(roster.rows, reviewer_name()) if roster.is_only_mine else roster.rows

    def step(self, by: int) -> None:
        document = self._workspace.document
        if document and document.save_problem:  # The last step may have been refused for that.
            self._place = self._roster.open_record
        if self._roster.worklist or self._place in self._siblings:
            self._step(by)
        elif self._place is None:
            self._workspace.status_message.emit("Open a recording or a worklist first.")
        else:
            self._list_folder(self._place, by)

    def go_to(self, record: Path) -> None:
        self._place, self._is_due = record, True
        self._go_on()

    def _step(self, by: int) -> None:
        for _ in range(abs(by)):
            if (record := self._neighbour(1 if by > 0 else -1)) is None:
                where = "worklist" if self._roster.worklist else "folder"
                which = "later" if by > 0 else "earlier"
                self._workspace.status_message.emit(f"There is no {which} record in the {where}.")
                self._siblings = []
                return
            self.go_to(record)

    def _neighbour(self, direction: int) -> Path | None:
        if self._roster.worklist:
            order = [row.entry.record for row in self._roster.rows]
            wanted = {row.entry.record for row in self.listed if not row.exclusion}
        else:
            order, wanted = self._siblings, set(self._siblings)
        if self._place not in order:
            return self._first_to_do()
        order = order[::direction]
        return next(filter(wanted.__contains__, order[order.index(self._place) + 1 :]), None)

    def _first_to_do(self) -> Path | None:
        rows, reviewer = [row for row in self.listed if not row.exclusion], reviewer_name()
        unfinished = [row for row in rows if row.status(reviewer) != "done"]
        return next((row.entry.record for row in unfinished or rows), None)

    def _list_folder(self, place: Path, by: int) -> None:
        def listed(records: list[Path]) -> None:
            self._siblings = sorted({*records, place})
            self._step(self._steps_before_listing)

        if "list folder" in self._workspace.tasks.running:
            self._steps_before_listing += by
            return
        self._steps_before_listing, find = by, partial(find_recordings, place.parent, below=False)
        self._workspace.tasks.start("list folder", lambda _progress: find(), listed)

    def _on_opened(self) -> None:
        self._workspace.tasks.cancel("list folder")
        if self._opening and self._opening == self._roster.open_record:
            self._view.restore()
        self._opening = None
        if self._workspace.document is None:
            self._is_due = False
        if not self._is_due:
            self._place = self._roster.open_record

    def _go_on(self) -> None:
        """One opening at a time: one that was given up might still hold the lock of the next."""
        running = self._workspace.tasks.running
        if "open" in running:
            return
        if self._is_due and self._place:
            self._is_due = False
            self._view.note()
            self._opening = self._place
            open_path(self._shell, self._place)
        elif self._workspace.result and not running and (record := self._neighbour(1)):
            begin = self._roster.starter(record, reviewer_name())
            self._read_ahead.start(record, remembered_options(record), begin)
