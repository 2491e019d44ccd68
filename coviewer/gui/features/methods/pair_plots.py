"""Plots of the pairs of reference and estimate. A click on a point shows its waveform."""

import math
from collections.abc import Sequence
from typing import Any

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF, Qt
from PySide6.QtWidgets import QGraphicsRectItem

from coviewer.analysis.agreement import concordance
from coviewer.analysis.pairs import Pairs
from coviewer.arrays import BoolArray, FloatArray
from coviewer.gui.model.selection import Selection
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.page import figure
from coviewer.gui.shell.plot import Plot
from coviewer.gui.widgets.theme import faded

EXCLUSION_L_MIN = 0.5
PLOT_HEIGHT = 200


class PairPlot(Plot):
    def __init__(self, workspace: Workspace, title: str, across: str, up: str) -> None:
        super().__init__(workspace, title, across, up)
        self._drawn: object = None
        self.testing, self.setting = self._scatter(), self._scatter()

    def show_pairs(self, pairs: Pairs) -> None:
        """Drawing is slow, and most edits leave the pairs as they were."""
        columns = pairs.time_s, pairs.reference_l_min, pairs.estimate_l_min, pairs.held_out_l_min
        if self._drawn != (key := (np.array(columns).tobytes(), self.workspace.theme)):
            self._drawn = key
            self.clear()
            self._draw(pairs)

    def _draw(self, pairs: Pairs) -> None:
        raise NotImplementedError

    def _scatter(self) -> pg.ScatterPlotItem:
        points = pg.ScatterPlotItem(
            size=9, hoverable=True, hoverSize=13, tip=self._tip, antialias=True
        )
        points.sigClicked.connect(self._go_to)
        points.setZValue(1)
        return points

    def _place(
        self, x: FloatArray, y: FloatArray, times_s: FloatArray, sets_factor: BoolArray
    ) -> None:
        """Rings set the factor, and dots test it."""
        theme, known = self.workspace.theme, np.isfinite(x + y)
        for points, chosen, pen, brush in (
            (self.setting, known & sets_factor, pg.mkPen(theme.muted, width=1.3), None),
            (self.testing, known & ~sets_factor, pg.mkPen(theme.canvas), theme.output),
        ):
            points.setData(x[chosen], y[chosen], data=times_s[chosen], size=9)
            points.setPen(pen)
            points.setBrush(pg.mkBrush(brush))
            self.addItem(points)

    def _rule(self, place: float, angle: float, words: str = "", *, dashed: bool = False) -> None:
        theme = self.workspace.theme
        style = Qt.PenStyle.DashLine if dashed else Qt.PenStyle.SolidLine
        pen = pg.mkPen(theme.muted if words or dashed else theme.border, style=style)
        options = {"position": 1, "color": theme.muted, "anchors": [(1, 0.9), (1, 0.9)]}
        self.addItem(pg.InfiniteLine(place, angle, pen, label=words or None, labelOpts=options))

    def _tip(self, x: float, y: float, data: float) -> str:
        place = f"{figure(x, '.2f')}, {figure(y, '.2f')} L/min"
        return f"{self.workspace.time_text(data)}: {place}. Click to see the waveform."

    def _go_to(self, _item: object, points: Sequence[Any], _event: object) -> None:
        """The estimate comes from the beats before the reference."""
        time_s, viewport = float(points[0].data()), self.workspace.viewport
        viewport.show(time_s - 0.9 * viewport.span_s)
        self.workspace.select(Selection(time_s))


class BlandAltmanPlot(PairPlot):
    def __init__(self, workspace: Workspace) -> None:
        across, up = "Mean of estimate and reference, L/min", "Estimate − ref., L/min"
        super().__init__(workspace, "Bland-Altman plot", across, up)

    def _draw(self, pairs: Pairs) -> None:
        """A pair that set the factor is there twice: as fitted, and tested without itself."""
        fitted = np.where(pairs.sets_factor, pairs.estimate_l_min, np.nan)
        estimates = np.r_[fitted, pairs.held_out_l_min]
        references, times_s = np.tile(pairs.reference_l_min, 2), np.tile(pairs.time_s, 2)
        means, differences = (estimates + references) / 2, estimates - references
        self._place(means, differences, times_s, np.repeat([True, False], len(pairs)))
        self._rule(0, 0)
        errors = pairs.held_out
        limits = errors.lower_l_min, errors.upper_l_min
        if math.isfinite(errors.sd_l_min):
            self._rule(errors.bias_l_min, 0, "bias")
            self._rule(limits[0], 0, "−1.96 SD", dashed=True)
            self._rule(limits[1], 0, "+1.96 SD", dashed=True)
        reach = 1.3 * np.fmax.reduce(np.abs([*differences, *limits]), initial=0.4)
        low, high = (each(np.r_[means, references]) for each in (np.nanmin, np.nanmax))
        size = max(high - low, 1)
        self.setRange(
            xRange=(low - 0.1 * size, high + 0.3 * size), yRange=(-reach, reach), padding=0
        )


class FourQuadrantPlot(PairPlot):
    def __init__(self, workspace: Workspace) -> None:
        across, up = "Change of the reference, L/min", "Of the estimate, L/min"
        super().__init__(workspace, "Four-quadrant plot", across, up)

    def _draw(self, pairs: Pairs) -> None:
        changes = concordance(pairs.reference_l_min, pairs.estimate_l_min)
        across, up, later = changes.reference_change, changes.estimate_change, changes.later_pair
        half = EXCLUSION_L_MIN
        square = QGraphicsRectItem(QRectF(-half, -half, 2 * half, 2 * half))
        square.setPen(pg.mkPen(None))
        square.setBrush(faded(self.workspace.theme.muted, 0.15))
        self.addItem(square)
        self._place(across, up, pairs.time_s[later], pairs.sets_factor[later])
        reach = 1.2 * np.abs(np.r_[across, up]).max(initial=2 * half)
        self._rule(0, 0)
        self._rule(0, 90)
        pen = pg.mkPen(self.workspace.theme.muted, style=Qt.PenStyle.DashLine)
        self.plot([-reach, reach], [-reach, reach], pen=pen, antialias=True)
        self.setRange(xRange=(-reach, reach), yRange=(-reach, reach), padding=0)
