"""What the long time interval analysis fitted for the point of the trend at the cursor."""

from functools import partial

import pyqtgraph as pg

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.estimators.long_interval import LongIntervalFit, fit_long_interval
from coviewer.analysis.estimators.registry import NoEstimate
from coviewer.analysis.trend import Trend
from coviewer.analysis.windows import window_length_s
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.plot import Plot
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.widgets.basic import column, label
from coviewer.gui.widgets.theme import faded
from coviewer.progress import Progress

_TASK = "impulse response"


class ImpulseResponse(RefreshingWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed, workspace.viewport.changed)
        self.fit: LongIntervalFit | str = ""
        """Or the reason why there is none."""
        self._fitted: object = None
        self.words = label(wraps=True)
        self.plot = Plot(workspace, "Impulse response", "Time after one beat, s", "Pulse pressures")
        self.plot.setFixedHeight(170)
        self.setLayout(column(self.words, self.plot))

    def refresh(self) -> None:
        result = self.workspace.result
        if result is None or result.settings.estimator != "long-interval":
            self.workspace.tasks.cancel(_TASK)
            self._fitted = None
            self._show("Analysing…", None)
            return
        trend = result.trend
        row = trend.row_at(self.workspace.here_s)
        if self._fitted != (key := (trend.judged, row)):
            self._fitted = key
            self.workspace.tasks.start(_TASK, partial(_fit, trend, row), self._take)
        elif _TASK not in self.workspace.tasks.running:
            until, fit = self.workspace.time_text(trend.time_s[row]), self.fit
            if isinstance(fit, str):
                self._show(f"No τ at {until}. {fit}", None)
            else:
                orders = f"m = {fit.pressure_order}, n = {fit.impulse_order}"
                self._show(
                    f"τ = {fit.tau_s:.2f} s at {until}, from the shaded tail\nARX orders: {orders}",
                    fit,
                )

    def _take(self, fit: LongIntervalFit | str) -> None:
        self.fit = fit
        self.refresh()

    def _show(self, words: str, fit: LongIntervalFit | None) -> None:
        theme = self.workspace.theme
        self.words.setText(words)
        self.plot.clear()
        self.plot.setVisible(fit is not None)
        if fit:
            tail_s, shade = fit.tail_times_s[[0, -1]], faded(theme.muted, 0.15)
            self.plot.addItem(pg.LinearRegionItem(tail_s, brush=shade, pen=shade, movable=False))
            pen = pg.mkPen(theme.pressure, width=1.5)
            self.plot.plot(fit.times_s, fit.response, pen=pen, antialias=True)
            pen = pg.mkPen(theme.text, width=1.5, dash=[2, 3])
            self.plot.plot(fit.tail_times_s, fit.tail_fit, pen=pen, antialias=True)


def _fit(trend: Trend, row: int, _progress: Progress) -> LongIntervalFit | str:
    windows, settings = trend.windows, trend.settings
    if not (windows.pending[row] or windows.refusal[row] or windows.value[row] > 0):
        return f"There is no estimate: {windows.why_none(row)}."
    length_s = window_length_s(ESTIMATORS["long-interval"], settings)
    try:
        return fit_long_interval(trend.judged.window(trend.time_s[row], length_s, settings))
    except NoEstimate as reason:
        return str(reason)
