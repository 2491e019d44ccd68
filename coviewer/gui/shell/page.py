"""What the method panels share: a body that gives way to a notice when there is nothing to show."""

import math

from PySide6.QtCore import SignalInstance
from PySide6.QtWidgets import QLayout, QWidget

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.widgets.basic import STRETCH, column, label


class Page(RefreshingWidget):
    def __init__(self, workspace: Workspace, *signals: SignalInstance) -> None:
        super().__init__(workspace, *signals)
        self.notice, self.body = label(role="muted", wraps=True), QWidget()
        self._layout = column(self.notice, self.body, STRETCH, margin=10)
        self.setLayout(self._layout)

    def lay_out(self, *parts: QWidget | QLayout, fills: bool = False) -> None:
        """If it `fills`, the body takes all of the panel's height."""
        self.body.setLayout(column(*parts))
        self._layout.setStretchFactor(self.body, int(fills))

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


def figure(value: float, style: str, unit: str = "") -> str:
    """With a true minus sign, and a dash for no value."""
    return f"{value:{style}}{unit}".replace("-", "−") if math.isfinite(value) else "–"
