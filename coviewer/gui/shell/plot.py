"""An ordinary pyqtgraph plot in the window's theme, for panels and dialogs."""

import html

import pyqtgraph as pg
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QApplication

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.widgets.projector import PANEL_MAGNIFICATION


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

    @property
    def magnification(self) -> float:
        return PANEL_MAGNIFICATION if self.workspace.look.is_presenting else 1.0

    def name_axes(self, across: str, up: str) -> None:
        self._axis_names = across, up
        self.restyle()

    def restyle(self) -> None:
        theme, font = self.workspace.theme, QApplication.font()
        font.setPointSizeF(font.pointSizeF() * self.magnification)
        self.setBackground(theme.canvas)
        for side, name in zip(("bottom", "left"), self._axis_names, strict=True):
            axis = self.getAxis(side)
            axis.enableAutoSIPrefix(False)
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            axis.setLabel(html.escape(name), color=theme.muted)
            axis.setTickFont(font)
            axis.label.setFont(font)
            axis.setStyle(tickTextWidth=round(30 * self.magnification))
