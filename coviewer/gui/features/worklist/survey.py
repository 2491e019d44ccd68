"""How the worklist's reviews compare, measured in the background and kept until one is saved."""

from collections.abc import Iterable
from dataclasses import replace
from pathlib import Path

from PySide6.QtCore import QObject, Signal

from coviewer.errors import CoviewerError
from coviewer.gui.model.workspace import Workspace
from coviewer.progress import Progress, within
from coviewer.study.agree.records import RecordAgreement, measure_records
from coviewer.study.gathering import gather_row
from coviewer.study.worklist.worklist import WorkRow

_TASK = "compare the worklist"
_Finding = list[RecordAgreement] | str
"""One for each pressure signal of the record that was reviewed, or why there is none."""


class Survey(QObject):
    changed = Signal()

    def __init__(self, workspace: Workspace, parent: QObject) -> None:
        super().__init__(parent)
        self._tasks = workspace.tasks
        self._found: dict[Path, tuple[object, _Finding]] = {}
        self._asked: list[object] = []

    @property
    def is_busy(self) -> bool:
        return _TASK in self._tasks.running

    def measure(self, rows: Iterable[WorkRow]) -> None:
        """Those whose reviews have changed since they were last measured."""
        due = [row for row in rows if self._finding(row) is None]
        if not due or (asked := [_stamp(row) for row in due]) == self._asked:
            return
        self._asked, found = asked, self._found

        def work(progress: Progress) -> None:
            for index, row in enumerate(due):
                # Kept at once, since each save of a review starts the work anew.
                finding = _measured(row, within(progress, index, len(due)))
                found[row.entry.record] = _stamp(row), finding

        self._tasks.start(_TASK, work, lambda _none: self.changed.emit())

    def records(self, rows: Iterable[WorkRow]) -> list[RecordAgreement]:
        findings = map(self._finding, rows)
        return [each for finding in findings if isinstance(finding, list) for each in finding]

    def problems(self, rows: Iterable[WorkRow]) -> list[str]:
        return [finding for finding in map(self._finding, rows) if isinstance(finding, str)]

    def open_disagreements(self, row: WorkRow) -> int | None:
        """None unless two reviews have been compared."""
        compared = [each.comparison for each in self.records([row]) if each.comparison]
        return sum(len(each.undecided) for each in compared) if compared else None

    def _finding(self, row: WorkRow) -> _Finding | None:
        stamp, finding = self._found.get(row.entry.record, (None, None))
        return finding if stamp == _stamp(row) else None


def _stamp(row: WorkRow) -> object:
    return row.name, row.entry, row.reviews


def _measured(row: WorkRow, progress: Progress) -> _Finding:
    try:
        return [replace(e, record=row.name) for e in measure_records(gather_row(row, progress))]
    except (CoviewerError, OSError) as error:
        return f"{row.name} is left out. {error}"
