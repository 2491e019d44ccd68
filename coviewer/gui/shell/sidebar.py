"""The readout, the inspector and the lists, one above the other. Features supply the last two."""

from PySide6.QtCore import Qt, Signal
from PySide6.QtWidgets import QScrollArea, QSplitter, QTabWidget, QWidget

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.readout import Readout
from coviewer.gui.widgets.basic import column, having, rule


class Sidebar(QSplitter):
    episode_shown = Signal(object)
    """The episode that the inspector now shows, or None. Always None in blind mode."""
    note_wanted = Signal()

    def __init__(self, workspace: Workspace, home: QWidget) -> None:
        super().__init__(Qt.Orientation.Vertical, childrenCollapsible=False, handleWidth=1)
        self.readout, self._home = Readout(workspace), home
        self.episode_details = column(spacing=5)
        """Part of the inspector's card, for what other features have to say of an episode."""
        self.span_details = column()
        """Likewise for a selected span, unless it is a place of the queue."""
        self.lists = having(QTabWidget(documentMode=True), accessibleName="Lists")
        self.lists.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        self.lists.currentChanged.connect(self._keep_keys_home)
        self.inspector = having(
            QScrollArea(widgetResizable=True), focusPolicy=Qt.FocusPolicy.NoFocus
        )
        self.inspector.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)
        upper = QWidget()
        upper.setLayout(column(self.readout, rule(), self.inspector, spacing=0))
        self.addWidget(upper)
        self.addWidget(self.lists)
        self.setStretchFactor(1, 1)
        self.setMinimumWidth(300)

    def reset_sizes(self) -> None:
        self.setSizes([450, 150])

    def _keep_keys_home(self) -> None:
        """Qt would hand the focus, and so the arrow keys, to the first control of the new list."""
        if (
            self.lists.isAncestorOf(self.window().focusWidget())
            and not self.lists.tabBar().hasFocus()
        ):
            self._home.setFocus()
