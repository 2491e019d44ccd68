"""An ordinary pyqtgraph plot in the window's theme, for panels and dialogs."""

import html

import pyqtgraph as pg
from PySide6.QtCore import Qt

from coviewer.gui.model.workspace import Workspace


class Plot(pg.PlotWidget):
    def __init__(self, workspace: Workspace, title: str, across: str, up: str) -> None:
        super().__init__(enableMenu=False)
        self.workspace = workspace
        self._axis_names = across, up
        self.setAccessibleName(title)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        self.setAntialiasing(True)
        self.setMouseEnabled(x=False, y=False)
        self.hideButtons()
        self.setMinimumHeight(160)
        self.getPlotItem().setContentsMargins(2, 8, 10, 2)
        self.restyle()
        workspace.look_changed.connect(self.restyle)

    def name_axes(self, across: str, up: str) -> None:
        self._axis_names = across, up
        self.restyle()

    def restyle(self) -> None:
        theme = self.workspace.theme
        self.setBackground(theme.canvas)
        for side, name in zip(("bottom", "left"), self._axis_names, strict=True):
            axis = self.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            axis.setLabel(html.escape(name), color=theme.muted)
