"""What the method panels share: a body that gives way to a notice when there is nothing to show."""

import math

from PySide6.QtCore import Qt, SignalInstance
from PySide6.QtWidgets import QLabel, QLayout, QWidget

from coviewer.gui.live import LiveWidget
from coviewer.gui.rows_table import RowsTable
from coviewer.gui.widgets import STRETCH, column, label
from coviewer.gui.workspace import Workspace


class Page(LiveWidget):
    def __init__(self, workspace: Workspace, *signals: SignalInstance) -> None:
        super().__init__(workspace, *signals)
        self.notice, self.body = label(role="muted", wraps=True), QWidget()
        self.setLayout(column(self.notice, self.body, STRETCH, margin=10))

    def lay_out(self, *parts: QWidget | QLayout) -> None:
        self.body.setLayout(column(*parts))

    def obstacle(self) -> str:
        """Why the body cannot be shown, if it cannot."""
        if self.workspace.document is None:
            return "Open a recording first."
        return "This is hidden in blind mode." if self.workspace.is_blind else ""

    def fill(self) -> None:
        """Show the workspace in the body. There is no obstacle."""
        raise NotImplementedError

    def refresh(self) -> None:
        obstacle = self.obstacle()
        self.notice.setText(obstacle)
        self.notice.setVisible(bool(obstacle))
        if not obstacle:
            self.fill()
        self.body.setVisible(not obstacle)


class ResultPage(Page):
    """A page that has nothing to show until the recording is analysed."""

    def obstacle(self) -> str:
        return super().obstacle() or ("" if self.workspace.result else "Analysing…")


def heading(title: str) -> QLabel:
    """With room above it, for a section that follows another."""
    widget = label(title, "heading")
    widget.setContentsMargins(0, 8, 0, 0)
    return widget


def figure(value: float, style: str, unit: str = "") -> str:
    """With a true minus sign, and a dash for no value."""
    return f"{value:{style}}{unit}".replace("-", "−") if math.isfinite(value) else "–"


def fit_height(table: RowsTable, rows: int) -> None:
    """Tall enough for so many rows, so that the panel scrolls rather than the table."""
    table.ensurePolished()
    header = table.horizontalHeader().sizeHint().height()
    table.setFixedHeight(header + rows * table.verticalHeader().defaultSectionSize() + 8)
    table.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
