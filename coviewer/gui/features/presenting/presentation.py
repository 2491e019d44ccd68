"""Presentation mode: the whole screen, large type, thick lines, and none of the controls."""

from PySide6.QtCore import QObject, Qt
from PySide6.QtWidgets import QWidget

from coviewer.gui.features.presenting.headline import Headline
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.projector import PANEL_MAGNIFICATION, projector_magnification

_HELP = "PgDown onward    Space play    Esc leave"


class Presentation(QObject):
    """Open panels stay, since a lesson or the explained beat may be what is being shown."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._shell, self._workspace = shell, shell.workspace
        self.is_on = False
        self._window_state = shell.windowState()
        self._hidden: list[QWidget] = []
        self.headline = Headline(shell)
        shell.bars.insertWidget(0, self.headline)
        self.headline.hide()
        shell.workspace.opened.connect(self._leave_if_empty)
        shell.workspace.look_changed.connect(self._size_panels)

    def enter(self) -> None:
        shell, self.is_on = self._shell, True
        controls = shell.menuBar(), shell.toolbar, shell.status, shell.sidebar
        self._hidden = [each for each in controls if not each.isHidden()]
        for each in self._hidden:
            each.hide()
        shell.hint.hide()
        self.headline.show()
        self._workspace.restyle(magnification=projector_magnification(shell))
        self._window_state = shell.windowState()
        shell.setWindowState(self._window_state | Qt.WindowState.WindowFullScreen)
        shell.panes.pressure.setFocus()
        self._workspace.status_message.emit(_HELP)

    def leave(self) -> None:
        if self.is_on:
            self.is_on = False
            self.headline.hide()
            for each in self._hidden:
                each.show()
            self._workspace.restyle(magnification=1.0)
            self._shell.setWindowState(self._window_state)

    def _leave_if_empty(self) -> None:
        if self._workspace.document is None:
            self.leave()

    def _size_panels(self) -> None:
        sheet = self._shell.styleSheet()
        points = PANEL_MAGNIFICATION * self._shell.font().pointSizeF()
        larger = f"QDockWidget QWidget, Banner QWidget {{ font-size: {points:.1f}pt; }}"
        wanted = sheet.removesuffix(larger) + larger * self.is_on
        if wanted != sheet:
            self._shell.setStyleSheet(wanted)
            self._shell.panels.widen(PANEL_MAGNIFICATION if self.is_on else 1.0)
