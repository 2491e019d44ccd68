"""The table of panels, and the docks that hold them."""

from __future__ import annotations

from importlib import import_module
from typing import TYPE_CHECKING, NamedTuple

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QDockWidget, QScrollArea, QTabBar, QWidget

from coviewer.gui.widgets import having

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


class Panel(NamedTuple):
    name: str
    """Also its module in this package, whose `create(window)` returns the widget."""
    title: str
    width: int = 360
    starts_group: bool = False


PANELS = (
    Panel("one_beat", "One beat, explained"),
    Panel("flush_test", "Flush test"),
    Panel("agreement", "Agreement", 420),
    Panel("haemodynamics", "Patient and haemodynamics"),
    Panel("quality", "Quality indices", starts_group=True),
    Panel("method", "Method"),
    Panel("worklist", "Worklist", 520, starts_group=True),
    Panel("reviewers", "Other reviewers", 400),
    Panel("audit", "Audit trail", 420),
    Panel("lessons", "Lessons", starts_group=True),
)


class PanelHost:
    """Panels open on the left, as tabs of one another."""

    def __init__(self, window: MainWindow) -> None:
        self._window = window
        self._docks: dict[str, QDockWidget] = {}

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
        window, panel = self._window, next(each for each in PANELS if each.name == name)
        beside = [self._docks[other] for other in self.shown if other != name]
        if name not in self._docks:
            self._docks[name] = self._dock_for(panel)
        dock = self._docks[name]
        if dock.isHidden() and not dock.isFloating():
            for other in [other for other in beside if not other.isFloating()][:1]:
                window.tabifyDockWidget(other, dock)
            dock.show()
            window.resizeDocks([dock], [panel.width], Qt.Orientation.Horizontal)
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

    def reset(self) -> None:
        for dock in self._docks.values():
            dock.setFloating(False)
            self._window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
            dock.hide()

    def _dock_for(self, panel: Panel) -> QDockWidget:
        dock = having(QDockWidget(panel.title, self._window), objectName=panel.name)
        scroller = having(QScrollArea(widgetResizable=True), focusPolicy=Qt.FocusPolicy.NoFocus)
        scroller.setWidget(import_module(f"{__package__}.{panel.name}").create(self._window))
        dock.setWidget(scroller)
        self._window.addDockWidget(Qt.DockWidgetArea.LeftDockWidgetArea, dock)
        dock.hide()
        return dock
