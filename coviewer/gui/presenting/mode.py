"""Presentation mode: the whole screen, large type, thick lines, and none of the controls."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QBoxLayout, QWidget

from coviewer.gui.presenting.headline import Headline

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_MAGNIFICATION = 1.8
_PANEL_MAGNIFICATION = 1.3
_HELP = "Space play    C calipers    J next bookmark    Esc leave"


class Presentation(QObject):
    """Open panels stay, since a lesson or the explained beat may be what is being shown."""

    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window, self._workspace = window, window.workspace
        self.is_on = False
        self._window_state = window.windowState()
        self._hidden: list[QWidget] = []
        self.headline = Headline(window)
        centre = window.centralWidget()
        layout = centre and centre.layout()
        assert isinstance(layout, QBoxLayout)
        layout.insertWidget(0, self.headline)
        self.headline.hide()
        window.workspace.opened.connect(self._leave_if_empty)
        window.workspace.look_changed.connect(self._size_panels)

    def enter(self) -> None:
        window, self.is_on = self._window, True
        controls = window.menuBar(), window.toolbar, window.status, window.sidebar
        self._hidden = [each for each in controls if not each.isHidden()]
        for each in self._hidden:
            each.hide()
        window.hint.hide()
        self.headline.show()
        self._workspace.restyle(magnification=_MAGNIFICATION)
        self._window_state = window.windowState()
        window.setWindowState(self._window_state | Qt.WindowState.WindowFullScreen)
        window.panes.pressure.setFocus()
        self._workspace.said.emit(_HELP)

    def leave(self) -> None:
        if self.is_on:
            self.is_on = False
            self.headline.hide()
            for each in self._hidden:
                each.show()
            self._workspace.restyle(magnification=1.0)
            self._window.setWindowState(self._window_state)

    def _leave_if_empty(self) -> None:
        if self._workspace.document is None:
            self.leave()

    def _size_panels(self) -> None:
        sheet = self._window.styleSheet()
        points = _PANEL_MAGNIFICATION * self._window.font().pointSizeF()
        larger = f"QDockWidget QWidget, Banner QWidget {{ font-size: {points:.1f}pt; }}"
        wanted = sheet.removesuffix(larger) + larger * self.is_on
        if wanted != sheet:
            self._window.setStyleSheet(wanted)
