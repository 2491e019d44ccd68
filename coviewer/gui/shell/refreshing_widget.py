"""A widget that keeps up with the workspace, at no cost while it is hidden."""

from PySide6.QtCore import QTimer, SignalInstance
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QWidget

from coviewer.gui.model.workspace import Workspace

_SETTLE_MS = 30


class RefreshingWidget(QWidget):
    """`refresh` runs just after the result, the look or one of the given signals changes.

    The short wait lets the waveform be drawn first, and makes one refresh of a burst of edits.
    """

    def __init__(self, workspace: Workspace, *signals: SignalInstance) -> None:
        super().__init__()
        self.workspace = workspace
        self._due = QTimer(self, singleShot=True, interval=_SETTLE_MS)
        self._due.timeout.connect(self.refresh)
        for signal in (workspace.result_changed, workspace.look_changed, *signals):
            signal.connect(self.refresh_soon)

    def refresh(self) -> None:
        """Show the workspace as it is now. Its `document` and its `result` may be None."""
        raise NotImplementedError

    def is_watched(self) -> bool:
        return self.isVisible()

    def refresh_soon(self) -> None:
        if self.is_watched() and not self._due.isActive():
            self._due.start()

    def showEvent(self, _event: QShowEvent) -> None:
        self.refresh()
