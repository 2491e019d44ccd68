"""The readout, the inspector and the three lists, one above the other."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QScrollArea, QSplitter, QTabWidget, QWidget

from coviewer.gui.sidebar.episode_list import EpisodeList
from coviewer.gui.sidebar.inspector import Inspector
from coviewer.gui.sidebar.queue_list import QueueList
from coviewer.gui.sidebar.readout import Readout
from coviewer.gui.sidebar.reference_list import ReferenceList
from coviewer.gui.widgets import column, having, rule

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


class Sidebar(QSplitter):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        workspace = window.workspace
        self.readout, self.inspector = Readout(workspace), Inspector(window)
        self.queue, self.episodes = QueueList(workspace), EpisodeList(workspace)
        self.references = ReferenceList(window)
        self.lists = having(QTabWidget(documentMode=True), accessibleName="Lists")
        self.lists.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        for page, title in (
            (self.queue, "Queue"),
            (self.episodes, "Episodes"),
            (self.references, "References"),
        ):
            self.lists.addTab(page, title)
        self._home = window.panes.pressure
        self.lists.currentChanged.connect(self._keep_keys_home)
        scroller = having(QScrollArea(widgetResizable=True), focusPolicy=Qt.FocusPolicy.NoFocus)
        scroller.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        scroller.setWidget(self.inspector)
        self._scroller = scroller
        upper = QWidget()
        upper.setLayout(column(self.readout, rule(), scroller, spacing=0))
        self.addWidget(upper)
        self.addWidget(self.lists)
        self.setStretchFactor(1, 1)
        self.setMinimumWidth(300)

    def reset_sizes(self) -> None:
        self.setSizes([450, 150])

    def show_queue(self) -> None:
        self.lists.setCurrentWidget(self.queue)

    def show_references(self) -> None:
        self.lists.setCurrentWidget(self.references)

    def type_reference(self, time_s: float) -> None:
        self.show_references()
        self.references.type_new(time_s)

    def type_note(self) -> None:
        self.inspector.episode.edit_note()
        self._scroller.ensureWidgetVisible(self.inspector.episode.note)

    def _keep_keys_home(self) -> None:
        """Qt would hand the focus, and so the arrow keys, to the first control of the new list."""
        if (
            self.lists.isAncestorOf(self.window().focusWidget())
            and not self.lists.tabBar().hasFocus()
        ):
            self._home.setFocus()
