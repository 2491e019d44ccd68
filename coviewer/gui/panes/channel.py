"""An ECG lead, or any other channel, above the pressure."""

from functools import partial

import numpy as np
from PySide6.QtGui import QPainter

from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.off_scale import mark_channel_off_scale
from coviewer.gui.panes.painting import draw_channel, draw_label, draw_marks
from coviewer.gui.panes.waveform import WaveformPane
from coviewer.gui.widgets.theme import faded

_FEWEST_PIXELS_PER_S = 12


class ChannelPane(WaveformPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "ECG")
        self.pyramid: Pyramid | None = None
        self._scale: tuple[object, tuple[float, float]] = (None, (-1, 1))
        self.layers += [self.paint_selection, self._paint_trace, self._paint_qrs]
        self.layers.insert(0, partial(self.paint_grid, values=False))
        self.setMinimumHeight(48)

    def show_channel(self, pyramid: Pyramid | None) -> None:
        self.pyramid, self._scale = pyramid, (None, (-1, 1))
        self.setAccessibleName(pyramid.channel.name if pyramid else "")
        self.setVisible(pyramid is not None)
        self.refresh()

    def shown_state(self) -> object:
        workspace, result = self.workspace, self.workspace.result
        span_s = workspace.selected_span_s if result else None
        row = workspace.beat_row
        is_good = result and row is not None and bool(result.verdicts.good[row])
        return workspace.selection, span_s, is_good, result and result.analysis.ecg

    def value_range(self) -> tuple[float, float]:
        if self.pyramid is None:
            return -1, 1
        context_s = scales.context_s(self.workspace.viewport)
        if self._scale[0] != (key := (context_s, self.pyramid.built_samples)):
            extent = scales.signal_extent(self.pyramid, *context_s) or (-1, 1)
            self._scale = key, scales.rounded_out(extent, scales.round_step(extent), 0.12, 0.3)
        return self._scale[1]

    def describe(self, time_s: float) -> str:
        return super().describe(time_s) + (value_text(self.pyramid, time_s) if self.pyramid else "")

    def _paint_trace(self, painter: QPainter, frame: Frame) -> None:
        if self.pyramid:
            channel, theme = self.pyramid.channel, self.workspace.theme
            colour = theme.ecg if channel.role == "ecg" else theme.series[0]
            draw_channel(painter, frame, self.pyramid, colour, self.workspace.look.magnification)
            mark_channel_off_scale(
                painter, frame, self.workspace.look, self.pyramid, colour, spikes=False
            )
            title = f"{channel.name}, {channel.unit}" if channel.unit else channel.name
            below_marks = 10 * self.workspace.look.magnification
            draw_label(painter, 2, below_marks, title, theme.muted, faded(theme.canvas, 0.85))

    def _paint_qrs(self, painter: QPainter, frame: Frame) -> None:
        result, look = self.workspace.result, self.workspace.look
        if not (result and result.analysis.ecg and self.pyramid):
            return
        if self.pyramid.channel.role == "ecg" and frame.pixels_per_s >= _FEWEST_PIXELS_PER_S:
            qrs_s = result.analysis.ecg.qrs_s
            x = frame.x(qrs_s[slice(*qrs_s.searchsorted([frame.start_s, frame.end_s]))])
            y = np.full(len(x), 6 * look.magnification)
            draw_marks(painter, x, y, "dot", look.theme.muted, 2 * look.magnification)


def value_text(pyramid: Pyramid, time_s: float) -> str:
    """To follow a time in the status bar."""
    sample = round(time_s * pyramid.channel.fs_hz)
    (value,) = pyramid.samples(sample, sample + 1)
    return f"   {value:.4g} {pyramid.channel.unit}" if np.isfinite(value) else "   no signal"
