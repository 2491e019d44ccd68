"""The whole record's pressure envelope, its episodes, and what has been reviewed."""

from dataclasses import replace

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from coviewer.gui.panes import scales
from coviewer.gui.panes.bands import episode_shades
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_envelope, draw_marks, fill_columns
from coviewer.gui.panes.quality import paint_reviewed
from coviewer.gui.panes.whole import WholeRecordPane
from coviewer.gui.theme import faded
from coviewer.gui.workspace import Workspace

_LANE_HEIGHT = 6


class Overview(WholeRecordPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Overview of the whole record", time_axis=True)
        self.label_values(False)
        self.still_layers += [self._paint_envelope, self._paint_decisions]

    def restyle(self) -> None:
        self.setFixedHeight(round(70 * self.workspace.look.magnification))
        super().restyle()

    def describe(self, time_s: float) -> str:
        return f"{super().describe(time_s)}   above: episodes   below: what you have reviewed"

    def _paint_envelope(self, painter: QPainter, frame: Frame) -> None:
        document = self.workspace.document
        assert document
        pyramid = document.pyramid(document.recording.abp)
        lows, highs = pyramid.envelope(frame.start_s, frame.end_s, frame.columns)
        known = np.isfinite(lows)
        if known.any():
            low, high = scales.rounded_out(scales.bulk(lows[known], highs[known], 0.1), 5, 0.3, 0.5)
            scaled = replace(frame, low=low, high=high)
            draw_envelope(painter, scaled, lows, highs, faded(self.workspace.theme.pressure, 0.5))

    def _paint_decisions(self, painter: QPainter, frame: Frame) -> None:
        workspace = self.workspace
        above = QRectF(0, 0, frame.width, _LANE_HEIGHT)
        fill_columns(painter, above, episode_shades(workspace, frame))
        below = QRectF(0, frame.height - _LANE_HEIGHT + 1, frame.width, _LANE_HEIGHT - 1)
        paint_reviewed(workspace, painter, frame, below)
        samples = np.array([bookmark.sample for bookmark in workspace.state.decisions.bookmarks])
        x = frame.x(samples / workspace.state.recording.abp.fs_hz)
        draw_marks(
            painter, x, np.full(len(x), _LANE_HEIGHT + 6), "diamond", workspace.theme.text, 4
        )
