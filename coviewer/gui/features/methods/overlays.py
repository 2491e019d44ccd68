"""Other estimators, drawn over the cardiac output trend."""

import numpy as np
from PySide6.QtCore import QObject, Signal
from PySide6.QtGui import QPainter

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.trend import Trend, percent_from_median
from coviewer.arrays import FloatArray
from coviewer.gui.features.methods.other_trends import OtherTrends
from coviewer.gui.panes import scales
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_curve, draw_label
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.theme import faded

_OUTLYING_SHARE = 0.02


class Overlays(QObject):
    """The choice outlasts the record. Each curve bears its number in the legend."""

    chosen = Signal()

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.names: list[str] = []
        self.curves: dict[str, FloatArray] = {}
        """In the unit of the trend that they lie on."""
        self.workspace, self._pane = shell.workspace, shell.panes.trend
        self._others = OtherTrends(shell.workspace, "overlays", at_references_only=False)
        self._others.changed.connect(self._redraw)
        self._pane.still_layers.append(self._paint)
        shell.workspace.result_changed.connect(self._follow)

    def show(self, name: str, is_shown: bool) -> None:
        self.names = [each for each in self.names if each != name] + [name] * is_shown
        self._follow()
        self.chosen.emit()

    def clear(self) -> None:
        for name in self.names:
            self.show(name, False)

    @property
    def legend(self) -> dict[str, str]:
        """By estimator. The review's own is on the trend already."""
        return {
            name: f"{place} {ESTIMATORS[name].title}{self._remark(name)}"
            for place, name in enumerate(self._wanted, 1)
        }

    @property
    def _wanted(self) -> list[str]:
        result = self._pane.shown_result
        return [name for name in self.names if name != result.settings.estimator] if result else []

    def _follow(self) -> None:
        self._others.follow(self._pane.shown_result, self._wanted)
        self._redraw()

    def _redraw(self) -> None:
        result, trends = self._pane.shown_result, self._others.trends
        in_l_min = bool(result and result.trend.is_calibrated)
        self.curves = {
            name: trend.co_l_min if in_l_min else percent_from_median(trend.uncalibrated)
            for name in self._wanted
            if (trend := trends.get(name))
        }
        known = [values[np.isfinite(values)] for values in self.curves.values()]
        extents = [scales.bulk(each, each, _OUTLYING_SHARE) for each in known if len(each)]
        self._pane.make_room_for([value for extent in extents for value in extent])

    def _remark(self, name: str) -> str:
        trend = self._others.trends.get(name)
        if trend is None or not trend.is_complete:
            return ": computing…"
        return "" if np.isfinite(self.curves.get(name, ())).any() else f": {_why_none(trend)}"

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        look, legend = self.workspace.look, self.legend
        series, backing = look.theme.series, faded(look.theme.canvas, 0.85)
        colours = {name: series[place % len(series)] for place, name in enumerate(legend)}
        line = painter.fontMetrics().height() + 2
        drawn = [name for name in legend if name in self.curves]
        for name in drawn:
            times_s = self._others.trends[name].time_s
            draw_curve(
                painter, frame, times_s, self.curves[name], colours[name], look.magnification
            )
        for place, name in enumerate(legend, 1):
            if len(known := np.flatnonzero(np.isfinite(self.curves.get(name, ())))):
                # Spread along the record, so that the numbers of close curves stay apart.
                row = known[round((len(known) - 1) * (0.3 + 0.65 * place / (len(legend) + 1)))]
                x = frame.x(self._others.trends[name].time_s[row])
                y = frame.y(self.curves[name][row]) - line / 2
                draw_label(painter, x, y, str(place), colours[name], backing)
        x, y = 2.0, 2.0 + line
        for name, text in legend.items():
            if x > 2 and x + painter.fontMetrics().horizontalAdvance(text) + 8 > frame.width:
                x, y = 2.0, y + line
            x = draw_label(painter, x, y, text, colours[name], backing) + 6


def _why_none(trend: Trend) -> str:
    if np.isfinite(trend.uncalibrated).any():
        return trend.why_uncalibrated or "before the first reference"
    refusal = next(filter(None, trend.windows.refusal), "no window has enough good beats")
    title = ESTIMATORS[trend.settings.estimator].title
    return str(refusal).partition(". ")[0].removeprefix(f"{title} ").rstrip(".")
