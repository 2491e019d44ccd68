"""The docks that hold the panels."""

from collections.abc import Callable
from typing import NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QMainWindow, QScrollArea, QTabBar, QWidget

from coviewer.gui.shell.actions import Actions
from coviewer.gui.shell.commands import Section, always
from coviewer.gui.widgets.basic import having


class Panel(NamedTuple):
    name: str
    title: str
    create: Callable[[], QWidget]
    width: int


class PanelHost:
    """Panels open on the left, as tabs of one another."""

    def __init__(self, window: QMainWindow, actions: Actions) -> None:
        self._window, self._actions = window, actions
        self.panels: dict[str, Panel] = {}
        self._docks: dict[str, QDockWidget] = {}
        self._widening = 1.0

    def add(
        self, name: str, title: str, section: str, create: Callable[[], QWidget], width: int = 360
    ) -> None:
        """It gets an entry in that section of the Panels menu, and is created on first use."""
        self.panels[name], menu = Panel(name, title, create, width), Section("Panels", section)
        menu.command(f"panel-{name}", title, when=always, checked=self.is_shown)(
            lambda _name: self.toggle(name)
        )
        self._actions.add(name, menu)

    @property
    def shown(self) -> list[str]:
        return [name for name in self._docks if self.is_shown(name)]

    def is_shown(self, name: str) -> bool:
        return name in self._docks and not self._docks[name].isHidden()

    def toggle(self, name: str) -> None:
        """A panel behind another's tab comes to the front."""
        if self.is_shown(name) and not self._docks[name].visibleRegion().isEmpty():
            self.hide(name)
        else:
            self.show(name)

    def show(self, name: str) -> QWidget:
        """Returns the panel's own widget."""
        window, panel = self._window, self.panels[name]
        beside = [self._docks[other] for other in self.shown if other != name]
        if name not in self._docks:
            self._docks[name] = self._dock_for(panel)
        dock = self._docks[name]
        if dock.isHidden() and not dock.isFloating():
            for other in [other for other in beside if not other.isFloating()][:1]:
                window.tabifyDockWidget(other, dock)
            dock.show()
            self._resize(dock, panel.width * self._widening)
        dock.show()
        dock.raise_()
        for tabs in window.findChildren(QTabBar, options=Qt.FindChildOption.FindDirectChildrenOnly):
            tabs.setElideMode(Qt.TextElideMode.ElideNone)
            tabs.setUsesScrollButtons(True)
        scroller = dock.widget()
        assert isinstance(scroller, QScrollArea)
        widget = scroller.widget()
        assert widget
        return widget

    def hide(self, name: str) -> None:
        if name in self._docks:
            self._docks[name].hide()

    def widen(self, widening: float) -> None:
        """Give the panels so many times their usual width, for larger type."""
        for dock in (self._docks[name] for name in self.shown):
            self._resize(dock, dock.width() * widening / self._widening)
        self._widening = widening

    def reset(self) -> None:
        for dock in self._docks.values():
            dock.setFloating(False)
            self._window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
            dock.hide()

    def _resize(self, dock: QDockWidget, width: float) -> None:
        self._window.resizeDocks([dock], [round(width)], Qt.Orientation.Horizontal)

    def _dock_for(self, panel: Panel) -> QDockWidget:
        dock = having(QDockWidget(panel.title, self._window), objectName=panel.name)
        scroller = having(QScrollArea(widgetResizable=True), focusPolicy=Qt.FocusPolicy.NoFocus)
        scroller.setWidget(panel.create())
        dock.setWidget(scroller)
        self._window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
        dock.hide()
        return dock
