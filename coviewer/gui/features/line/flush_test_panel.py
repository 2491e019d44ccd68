"""The fast-flush test of the selected flush: its ringing, and its point on Gardner's chart."""

import math

import numpy as np
import pyqtgraph as pg

from coviewer.analysis.line.flush_test import (
    GARDNER_HZ,
    OVERDAMPED_ABOVE,
    UNDERDAMPED_BELOW,
    FlushTest,
    fast_flush_test,
)
from coviewer.analysis.line.line_event import LineEvent
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.page import ResultPage, figure
from coviewer.gui.shell.plot import Plot
from coviewer.gui.widgets.basic import label, set_role
from coviewer.gui.widgets.theme import faded
from coviewer.review.decisions import Episode
from coviewer.review.episode_editing import flush_of

_TASK = "flush test"
_PLOT_HEIGHT = 190
_PLATEAU_SHOWN_S, _SWINGS_SHOWN = 0.05, 5
_ROLES = {"adequate": "good", "cannot tell": "heading"}
_REGION_NAMES = {"adequate": (19, 0.62), "underdamped": (0.5, 0.27), "overdamped": (0.5, 1.15)}


class FlushTestPanel(ResultPage):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed)
        self.test: FlushTest | None = None
        self._tested: LineEvent | None = None
        self.subject, self.verdict = label(role="muted"), label()
        self.reason, self.values = label(wraps=True), label()
        self.ringing = Plot(
            workspace, "The release of the flush", "From the release, ms", "Pressure, mmHg"
        )
        self.chart = Plot(workspace, "Gardner's chart", "Natural frequency, Hz", "Damping ζ")
        note = "The test describes the whole chain, with the monitor's own filter."
        self.lay_out(
            *(self.subject, self.verdict, self.reason, self.values),
            *(self.ringing, self.chart, label(note, "muted", wraps=True)),
        )
        workspace.opened.connect(self._forget)

    @property
    def flush(self) -> Episode | None:
        episode = self.workspace.selection.episode
        is_testable = episode is not None and episode.kind in ("flush", "damping")
        return flush_of(self.workspace.analysed, episode) if episode and is_testable else None

    def obstacle(self) -> str:
        if (obstacle := super().obstacle()) or self.flush:
            return obstacle
        episode = self.workspace.selection.episode
        if episode and episode.kind == "damping":
            return "No flush ends this damping, so there is no release to test."
        return "Select a flush, or a damping that a flush ends: click its name above the pressure."

    def fill(self) -> None:
        flush, abp = self.flush, self.workspace.state.recording.abp
        assert flush
        self.subject.setText(
            f"Flush that ends at {self.workspace.time_text(flush.end / abp.fs_hz)}"
        )
        if (event := LineEvent(*flush[:3])) != self._tested:
            self._tested, self.test = event, None
            self.workspace.tasks.start(
                _TASK, lambda _progress: fast_flush_test(event, abp.read, abp.fs_hz), self._take
            )
        test = self.test
        hz, damping = (test.natural_hz, test.damping_coefficient) if test else (math.nan, math.nan)
        self.verdict.setText(test.verdict.capitalize() if test else "Testing…")
        set_role(self.verdict, _ROLES.get(test.verdict, "bad") if test else "heading")
        self.reason.setText(test.reason if test else "")
        self.values.setText(
            f"Natural frequency {figure(hz, '.1f', ' Hz')}\n"
            f"Damping coefficient {figure(damping, '.2f')}"
        )
        self.values.setVisible(math.isfinite(hz))
        for plot in (self.ringing, self.chart):
            plot.setFixedHeight(round(_PLOT_HEIGHT * plot.magnification))
        self._draw_ringing()
        self._draw_chart(hz, damping)

    def _take(self, test: FlushTest) -> None:
        self.test = test
        self.refresh()

    def _forget(self) -> None:
        self.workspace.tasks.cancel(_TASK)
        self._tested = self.test = None

    def _draw_ringing(self) -> None:
        self.ringing.clear()
        if (test := self.test) and np.isfinite(np.diff(test.pressure_mmhg)).any():
            pen = pg.mkPen(self.workspace.theme.pressure, width=1.5 * self.ringing.magnification**2)
            since_s = test.time_s - test.time_s[np.nanargmin(np.diff(test.pressure_mmhg))]
            # A fast line rings for a tenth of a second, which the whole excerpt would dwarf.
            shown = (since_s >= -_PLATEAU_SHOWN_S) & ~(since_s > _SWINGS_SHOWN / test.natural_hz)
            self.ringing.plot(
                1000 * since_s[shown],
                test.pressure_mmhg[shown],
                pen=pen,
                connect="finite",
                antialias=True,
            )

    def _draw_chart(self, hz: float, damping: float) -> None:
        chart, theme = self.chart, self.workspace.theme
        chart.clear()
        # The verdict holds the chart's last limits for any faster line.
        right_hz = float(np.fmax(GARDNER_HZ[-1] + 5, 1.1 * hz))
        edges = [
            chart.plot(
                [*GARDNER_HZ, right_hz], [*limits, limits[-1]], pen=theme.good, antialias=True
            )
            for limits in (UNDERDAMPED_BELOW, OVERDAMPED_ABOVE)
        ]
        chart.addItem(pg.FillBetweenItem(*edges, brush=faded(theme.good, 0.18)))
        chart.plot([0, GARDNER_HZ[0]], [UNDERDAMPED_BELOW[0]] * 2, pen=pg.mkPen(theme.border))
        for name, place in _REGION_NAMES.items():
            text = pg.TextItem(name, theme.muted, anchor=(0, 0.5))
            text.setFont(self.reason.font())
            text.setPos(*place)
            chart.addItem(text)
        if math.isfinite(hz + damping):
            point = pg.ScatterPlotItem(
                [hz], [damping], size=11 * chart.magnification, brush=theme.text, pen=theme.canvas
            )
            chart.addItem(point)
        chart.setRange(xRange=(0, right_hz), yRange=(0, np.fmax(1.45, 1.1 * damping)), padding=0)
