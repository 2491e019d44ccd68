"""What is left to decide."""

from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, Choices, column, label, row
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.review.queue import QueueItem
from coviewer.wording import duration

_ORDERS = {"effect": "Largest effect first", "time": "In order of time"}


class QueueList(RefreshingWidget):
    def __init__(self, shell: Shell) -> None:
        self._lists, workspace = shell.sidebar.lists, shell.workspace
        super().__init__(workspace, workspace.selection_changed)
        self._fs_hz = 1.0
        columns = [
            Column("What", self._what),
            Column("At", lambda item: workspace.time_text(item.start / self._fs_hz), "00:00:00"),
            Column(
                "For", lambda item: duration((item.end - item.start) / self._fs_hz), "00 min", True
            ),
            Column("Moves", _effect, "k 0.0%", True, tip=_effect_in_words),
        ]
        self.table = RowsTable("Queue", columns)
        self.table.picked.connect(workspace.select_item)
        self.count, order = label(role="heading"), Choices("Order of the queue", _ORDERS)
        order.setSizeAdjustPolicy(Choices.SizeAdjustPolicy.AdjustToContents)
        order.chosen.connect(lambda name: workspace.restyle(queue_by_time=name == "time"))
        self._order = order
        top = row(self.count, STRETCH, order)
        top.setContentsMargins(8, 5, 6, 2)
        self.setLayout(column(top, self.table, spacing=0))

    def refresh(self) -> None:
        workspace, queue = self.workspace, self.workspace.queue
        if workspace.result:
            self._fs_hz = workspace.result.beats.fs_hz
        waiting = "Hidden in blind mode." if workspace.is_blind else "Nothing is left to decide."
        self.table.when_empty = waiting if workspace.result else ""
        self.table.show_rows(queue)
        self._order.setVisible(bool(queue))
        self.count.setText(f"{len(queue):,} left" if queue else "")
        episode, doubt = workspace.selection.episode, workspace.selection.doubt
        chosen = (
            place
            for place, item in enumerate(queue)
            if item == doubt or (episode and item.episode == episode)
        )
        self.table.highlight(next(chosen, None) if episode or doubt else None)

    def step(self, step: int) -> None:
        if item := self.workspace.next_in_queue(step):
            self.workspace.select_item(item)
            self._lists.setCurrentWidget(self)
        else:
            self.workspace.status_message.emit("The queue is empty.")

    def _what(self, item: QueueItem) -> str:
        if item.episode is None or self.workspace.document is None:
            return "Doubtful"
        return self.workspace.state.decisions.kind(item.episode.kind).title


def _effect(item: QueueItem) -> str:
    if item.calibration_percent:
        return f"k {_percent(item.calibration_percent)}"
    return _percent(item.local_percent) if item.local_percent >= 0.05 else "–"


def _effect_in_words(item: QueueItem) -> str:
    local = f"Letting these beats in would move CO here by about {_percent(item.local_percent)}"
    factor = f", and the calibration factor k by {_percent(item.calibration_percent)}"
    return f"{local}{factor if item.calibration_percent else ''}."


def _percent(value: float) -> str:
    return f"{value:.0f}%" if value >= 1 else f"{value:.1f}%"
