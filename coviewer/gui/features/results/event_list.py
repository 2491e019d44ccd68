"""The events, to visit, retype and remove."""

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.results import events
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, button, column, row
from coviewer.gui.widgets.rows_table import Column
from coviewer.gui.widgets.typing_table import TypingTable
from coviewer.review.decisions import Event


class EventList(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.workspace = workspace = shell.workspace
        columns = [
            Column("Time", self._time, "d0 00:00:00", edit=self._set_time),
            Column("Event", lambda event: event.text, edit=self._set_text),
        ]
        self.table = TypingTable("Events", columns)
        self.table.when_empty = "None yet. Ctrl+B adds one at the cursor."
        self.table.picked.connect(lambda event: events.visit(workspace, event))
        self.table.removal_wanted.connect(self._remove)
        self.table.selectionModel().selectionChanged.connect(self._enable_buttons)
        self._around = shell.commands.button("periods-around", "Periods around…")
        self._remover = button("Remove", self._remove, "Remove the selected event (Del)")
        add = shell.commands.button("add-event", "Add here…")
        load = shell.commands.button("load-events", "Load…")
        buttons = row(add, load, self._around, STRETCH, self._remover)
        self.setLayout(column(buttons, self.table))

    def refresh(self) -> None:
        self.table.show_rows(self.workspace.state.decisions.events)
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        self._around.setEnabled(bool(self.table.rows))
        self._remover.setEnabled(self.table.current_row is not None)

    def _time(self, event: Event) -> str:
        is_open = self.workspace.document is not None
        return self.workspace.time_text(events.time_of(self.workspace, event)) if is_open else ""

    def _set_time(self, event: Event, text: str) -> None:
        workspace = self.workspace
        with workspace.reporting(), self.table.refusable():
            events.put(workspace, "Move event", [event], workspace.read_time(text), event.text)

    def _set_text(self, event: Event, text: str) -> None:
        workspace = self.workspace
        with workspace.reporting(), self.table.refusable():
            events.put(workspace, "Rename event", [event], events.time_of(workspace, event), text)

    def _remove(self) -> None:
        if event := self.table.current_row:
            events.remove(self.workspace, event)
