"""Who changed what, and when. A click goes to the place."""

from datetime import datetime

from coviewer.gui.model.selection import Selection
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.widgets.basic import column, label
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.review.audit import made_sighted, place_of
from coviewer.review.history import LogEntry

_VERBS = {"undo": "Undo: ", "redo": "Redo: "}


class AuditPanel(RefreshingWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        columns = [
            Column("When", _when, "00 May", tip=_in_full),
            Column("Who", lambda entry: entry.reviewer, "A. Name"),
            Column("What", _what, tip=_in_full),
            Column("Source", lambda entry: entry.source, "adjudication"),
        ]
        self.table = RowsTable("Audit trail", columns, "Open a recording to see its audit trail.")
        self.table.picked.connect(self._go_to)
        self.remark = label(role="muted", wraps=True)
        self.setLayout(column(self.table, self.remark, margin=8))

    def refresh(self) -> None:
        workspace = self.workspace
        log = workspace.state.history.log if workspace.document else []
        hidden = made_sighted(log) if workspace.is_blind else set()
        self.table.show_rows(
            [entry for number, entry in enumerate(log) if number not in hidden][::-1]
        )
        usual = "Newest first. Click an edit to go to its place." if log else ""
        self.remark.setText("Blind mode hides the edits made before it." if hidden else usual)

    def _go_to(self, entry: LogEntry) -> None:
        workspace = self.workspace
        if workspace.document is None:
            return
        if (span_s := place_of(entry, workspace.state.recording.abp.fs_hz)) is None:
            workspace.status_message.emit("That holds for the whole recording.")
            return
        workspace.viewport.frame(*span_s)
        is_span = span_s[0] < span_s[1]
        workspace.select(Selection(sum(span_s) / 2, span_s=span_s if is_span else None))


def _time(entry: LogEntry) -> datetime:
    return datetime.fromisoformat(entry.time).astimezone()


def _when(entry: LogEntry) -> str:
    time = _time(entry)
    return f"{time:%H:%M}" if time.date() == datetime.now().date() else f"{time.day} {time:%b}"


def _what(entry: LogEntry) -> str:
    return f"{_VERBS.get(entry.action, '')}{entry.title}"


def _in_full(entry: LogEntry) -> str:
    return f"{_what(entry)}\n{entry.reviewer}, {_time(entry):%Y-%m-%d %H:%M:%S %Z}"
