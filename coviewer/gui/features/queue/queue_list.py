"""What is left to decide: a row for each question."""

from PySide6.QtWidgets import QPushButton

from coviewer.gui.features.queue.clearing import Clearing
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, Choices, button, column, row
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.review.queue.place import Place, standing_of, title_of
from coviewer.review.queue.ranking import ORDERS, by_item
from coviewer.review.sign_off import sign_off_facts
from coviewer.wording import counted, duration

Item = list[Place]


class QueueList(RefreshingWidget):
    def __init__(self, shell: Shell) -> None:
        self.shell, workspace = shell, shell.workspace
        super().__init__(workspace, workspace.selection_changed, workspace.queue.changed)
        columns = [
            Column("What", self._what, tip=self._in_words),
            Column("Now", lambda item: standing_of(item[0]), "counted"),
            Column("Places", lambda item: f"{len(item):,}", "000", True, tip=self._in_words),
        ]
        self.table = RowsTable("Queue", columns)
        self.table.picked.connect(self._ask)
        self.starter: QPushButton = button(
            "", self._ask, "Decide a page of like places at a time (Q)", "primary"
        )
        self.order = Choices("Order of the queue", ORDERS)
        self.order.setSizeAdjustPolicy(Choices.SizeAdjustPolicy.AdjustToContents)
        self.order.chosen.connect(workspace.queue.set_order)
        top = row(self.starter, STRETCH, self.order)
        top.setContentsMargins(8, 5, 6, 2)
        self.setLayout(column(top, self.table, spacing=0))
        workspace.opened.connect(self._clear)

    def refresh(self) -> None:
        if not self.workspace.queue.is_ready():
            return
        workspace, result, places = (
            self.workspace,
            self.workspace.result,
            self.workspace.queue.places,
        )
        items, facts = by_item(places), result and not result.is_masked and sign_off_facts(result)
        if result is None or result.is_masked:
            self.table.when_empty = "Hidden in blind mode." if result else ""
        else:
            self.table.when_empty = facts["statement"] if facts else "Nothing is left to decide."
        self.table.show_rows(items)
        self.order.setVisible(bool(places))
        self.starter.setText(f"Decide {counted(len(places), 'place')}" if places else "Sign off…")
        self.starter.setVisible(bool(result and not result.is_masked and not facts))
        chosen = workspace.selection.place
        rows = (row for row, item in enumerate(items) if chosen in item)
        self.table.highlight(next(rows, None) if chosen else None)

    def step(self, step: int) -> None:
        if place := self.workspace.queue.next_place(step):
            self.workspace.select_place(place)
            self.shell.sidebar.lists.setCurrentWidget(self)
        else:
            self.workspace.status_message.emit("The queue is empty.")

    def _clear(self) -> None:
        """A long record's queue follows a moment after its waveform."""
        self.table.when_empty = ""
        self.table.show_rows([])
        self.starter.hide()
        self.order.hide()

    def _ask(self, item: Item | None = None) -> None:
        self.shell.gallery.present(Clearing(self.workspace, item[0] if item else None))

    def _what(self, item: Item) -> str:
        document = self.workspace.document
        return title_of(item[0].kind, document.state.decisions) if document else ""

    def _in_words(self, item: Item) -> str:
        length = sum(place.end - place.start for place in item)
        length_s = length / self.workspace.state.recording.abp.fs_hz
        local = max(place.local_percent for place in item)
        factor = max(place.calibration_percent for place in item)
        words = (
            f"{duration(length_s)} in all. Another answer would move CO there by up to {local:.0f}%"
        )
        return words + (f", and the calibration factor by up to {factor:.1f}%." if factor else ".")
