"""The whole record's pressure envelope and labels, and what is left out or reviewed."""

import weakref
from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from coviewer.arrays import BoolArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.bands import episode_shades
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_envelope, draw_marks, fill_columns, hairline, span_rect
from coviewer.gui.panes.quality import column_shares, paint_reviewed, verdict_shades
from coviewer.gui.panes.whole_record_pane import WholeRecordPane
from coviewer.gui.widgets.theme import faded
from coviewer.review.verdicts import UNCERTAIN

_Shades = list[tuple[BoolArray, QColor]]

_LANE_HEIGHT = 6
_LEAST_TOP_MMHG = 140


class Overview(WholeRecordPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Overview of the whole record", time_axis=True)
        self.label_values(False)
        self.still_layers += [self._paint_envelope]
        self.layers.insert(1, self._paint_decisions)
        self.layers.append(self._paint_trend_view)
        workspace.trend_view.changed.connect(self.refresh)
        self._shaded: object = None
        self._veil: _Shades = []
        self._labels: _Shades = []

    def shown_state(self) -> object:
        workspace, result = self.workspace, self.workspace.result
        decisions = workspace.state.decisions if workspace.document else None
        marks = decisions and (decisions.reviewed, decisions.events, decisions.vocabulary)
        return result and weakref.ref(result.timeline), marks, workspace.look.is_bare

    def follow_result(self) -> None:
        """The envelope does not depend on it."""

    def restyle(self) -> None:
        self.setFixedHeight(round(48 + 22 * self.workspace.look.magnification))
        super().restyle()

    def describe(self, time_s: float) -> str:
        return f"{super().describe(time_s)}   above: labels   pale: left out   below: reviewed"

    def _paint_envelope(self, painter: QPainter, frame: Frame) -> None:
        document = self.workspace.document
        assert document
        pyramid = document.pyramid(document.recording.abp)
        lows, highs = pyramid.envelope(frame.start_s, frame.end_s, frame.columns)
        known = np.isfinite(lows)
        if known.any():
            low, high = scales.rounded_out(scales.bulk(lows[known], highs[known], 0.1), 5, 0.3, 0.5)
            # Both a pulse and an arrest stay on the scale, however brief either is.
            body = document.state.decisions.settings.body
            high = max(high, _LEAST_TOP_MMHG * body.pressure_scale)
            low = min(low, max(float(highs[known].min()), 0) - 0.15 * (high - low))
            scaled = replace(frame, low=low, high=high)
            draw_envelope(painter, scaled, lows, highs, faded(self.workspace.theme.pressure, 0.5))

    def _paint_trend_view(self, painter: QPainter, frame: Frame) -> None:
        """A box round the part that zoomed trends show."""
        trend_view, colour = self.workspace.trend_view, self.workspace.theme.output
        if not trend_view.is_whole:
            span = span_rect(frame, trend_view.start_s, trend_view.end_s).adjusted(0, 0, -1, -1)
            painter.fillRect(span, faded(colour, 0.1))
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.setPen(hairline(colour))
            painter.drawRect(span)

    def _shades(self, frame: Frame) -> tuple[_Shades, _Shades]:
        """What veils the columns that are mostly left out, and the colours of the labels."""
        result, theme = self.workspace.result, self.workspace.theme
        if result is None:
            return [], []
        timeline = result.timeline
        is_out = timeline.is_artifact | (timeline.verdict == UNCERTAIN)
        veil = [(column_shares(frame, result, is_out) >= 0.5, faded(theme.canvas, 0.55))]
        return veil, verdict_shades(frame, result, theme) + episode_shades(self.workspace, frame)

    def _paint_decisions(self, painter: QPainter, frame: Frame) -> None:
        workspace = self.workspace
        above = QRectF(0, 0, frame.width, _LANE_HEIGHT)
        if self._shaded != (key := (frame, workspace.theme, self.shown_state())):
            self._shaded, (self._veil, self._labels) = key, self._shades(frame)
        fill_columns(painter, QRectF(0, 0, frame.width, frame.height), self._veil)
        fill_columns(painter, above, self._labels)
        below = QRectF(0, frame.height - _LANE_HEIGHT + 1, frame.width, _LANE_HEIGHT - 1)
        paint_reviewed(workspace, painter, frame, below)
        samples = np.array([event.sample for event in workspace.state.decisions.events])
        x = frame.x(samples / workspace.state.recording.abp.fs_hz)
        draw_marks(painter, x, np.full(len(x), _LANE_HEIGHT + 6), "wedge", workspace.theme.text, 4)
