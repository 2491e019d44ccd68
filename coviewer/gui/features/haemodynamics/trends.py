"""Which of the other trends are shown. The menu and the panel both choose here."""

from functools import partial

from PySide6.QtCore import QObject, Signal
from PySide6.QtWidgets import QMenu

from coviewer.gui.features.haemodynamics.quantity_panes import QUANTITIES, QuantityPane
from coviewer.gui.shell.commands import add_choice
from coviewer.gui.shell.shell import Shell

_ROOM = 44


class Trends(QObject):
    chosen = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._stack = shell.panes
        self._room_taken: dict[str, int] = {}
        self.panes = {each.title: QuantityPane(shell.workspace, each) for each in QUANTITIES}
        for pane in self.panes.values():
            shell.panes.add_trend(pane, pane.quantity.stretch)
            pane.hide()

    def is_shown(self, title: str) -> bool:
        return title in self._room_taken

    def show(self, title: str, is_shown: bool) -> None:
        """Its room comes from the waveform, not from the cardiac output."""
        pane, (above, below) = self.panes[title], self._stack.sizes()
        room = _ROOM * pane.quantity.stretch if is_shown else -self._room_taken.pop(title)
        pane.setVisible(is_shown)
        pane.recompute()
        self._stack.setSizes([above - room, below + room])
        if is_shown:
            self._room_taken[title] = self._stack.sizes()[1] - below
        self.chosen.emit()

    def fill(self, menu: QMenu) -> None:
        for title in self.panes:
            is_shown = self.is_shown(title)
            add_choice(menu, title, partial(self.show, title, not is_shown), is_shown)
