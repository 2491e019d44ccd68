"""The quality indices and the fused rate, one row each, in a lane under the pressure."""

from dataclasses import replace
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QColor, QPainter

from coviewer.arrays import FloatArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_curve, draw_label, draw_message, hairline
from coviewer.gui.panes.waveform import Lane
from coviewer.gui.widgets.theme import faded
from coviewer.review.result import Result

_ROW_HEIGHT = 28
_MOST_BEATS = 300
"""Beyond so many, neighbours are merged and each group shows its mean."""


class Trace(NamedTuple):
    title: str
    meaning: str
    threshold: str = ""
    """The setting under which a beat is rejected."""


RATE = "fused_rate_bpm"
TRACES = {
    "wsqi": Trace("wSQI", "How like the recent beats this pulse is, from 0 to 1"),
    "abpsqi": Trace("ABPSQI", "wSQI, times 0.7 where jSQI objects to the beat", "min_abpsqi"),
    "ecgsqi": Trace("ECGSQI", "The quality of the best ECG lead in each 10 s, from 0 to 1"),
    "hrsqi": Trace("HRSQI", "The better of ABPSQI and ECGSQI", "min_hrsqi"),
    RATE: Trace("Fused rate", "The heart rate from pressure and ECG, each weighed by its quality"),
}


class IndicesLane(Lane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Quality indices")
        self.names: list[str] = []
        self.layers += [partial(self.paint_grid, values=False), self.paint_selection, self._paint]
        self.label_values(False)

    def show_traces(self, names: list[str]) -> None:
        self.names = names
        height = round(len(names) * _ROW_HEIGHT * self.workspace.look.magnification)
        self.setMinimumHeight(height // 2)
        self.setMaximumHeight(height)
        self.want(bool(names))
        self.refresh()

    def describe(self, time_s: float) -> str:
        return "   ".join([super().describe(time_s), *self._readings(time_s).values()])

    def _readings(self, time_s: float) -> dict[str, str]:
        result = self.workspace.result
        if result is None or (indices := result.analysis.indices) is None:
            return {}
        sample = round(time_s * result.beats.fs_hz)
        rows = result.beats.touching(sample, sample + 1)
        return {
            name: f"{TRACES[name].title} "
            + (f"{value:.0f} bpm" if name == RATE else f"{value:.2f}")
            for name in self.names
            for value in getattr(indices, name)[rows]
            if np.isfinite(value)
        }

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        result, theme = self.workspace.result, self.workspace.theme
        if result is None or result.analysis.indices is None:
            draw_message(painter, frame, "Computing the quality indices…", theme.muted)
            return
        readings = self._readings(self.workspace.here_s)
        row = replace(frame, low=-0.15, high=1.2, height=frame.height / len(self.names))
        painter.save()
        for name in self.names:
            self._paint_trace(painter, row, result, name)
            title = readings.get(name, TRACES[name].title)
            y = max(row.height - painter.fontMetrics().height() - 5, -2)
            draw_label(painter, 2, y, title, theme.text, faded(theme.canvas, 0.8))
            painter.translate(0, row.height)
        painter.restore()

    def _paint_trace(self, painter: QPainter, frame: Frame, result: Result, name: str) -> None:
        look, (times_s, values) = self.workspace.look, _steps(result, name, frame)
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        if threshold := getattr(result.settings, TRACES[name].threshold, 0):
            painter.setPen(hairline(look.theme.bad, dashed=True))
            painter.drawLine(QLineF(0, frame.y(threshold), frame.width, frame.y(threshold)))
        scale = "0–1"
        if name == RATE and len(known := values[np.isfinite(values)]):
            low, high = scales.rounded_out(scales.bulk(known, known, 0.01), 10, 1.0, 0.1)
            frame, scale = replace(frame, low=low, high=high), f"{low:g}–{high:g}"
        colour = look.theme.ecg if name in ("ecgsqi", RATE) else look.theme.accent
        if name != RATE and len(values):
            _shade_under(painter, frame, times_s, values, faded(colour, 0.16))
        draw_curve(painter, frame, times_s, values, colour, look.magnification)
        metrics = painter.fontMetrics()
        x, y = frame.width - metrics.horizontalAdvance(scale) - 8, frame.height - metrics.height()
        if np.isfinite(values).any():
            draw_label(painter, x, y - 5, scale, look.theme.muted, faded(look.theme.canvas, 0.8))


def _shade_under(
    painter: QPainter, frame: Frame, times_s: FloatArray, values: FloatArray, shade: QColor
) -> None:
    """Without it, a trace at 1 would pass for the line between two rows."""
    edges_s = frame.column_edges_s
    levels = np.r_[np.nan, values][times_s.searchsorted(edges_s[:-1], side="right")]
    heights = np.nan_to_num(levels).round(2)
    firsts = np.flatnonzero(np.diff(heights, prepend=-1))
    lefts, tops = frame.x(edges_s[np.r_[firsts, -1]]).tolist(), frame.y(heights[firsts]).tolist()
    for left, right, top in zip(lefts, lefts[1:], tops, strict=False):
        painter.fillRect(QRectF(left, top, right - left, frame.y(0) - top), shade)


def _steps(result: Result, name: str, frame: Frame) -> tuple[FloatArray, FloatArray]:
    """A level for each beat on screen, from its onset to its end, and NaN in the gaps."""
    beats = result.beats
    rows = beats.touching(*frame.samples(beats.fs_hz))
    starts, ends = beats.onset[rows], beats.end[rows]
    values = getattr(result.analysis.indices, name)[rows]
    breaks = np.r_[starts[1:] != ends[:-1], True][: len(starts)]
    if len(starts) > _MOST_BEATS:
        firsts = np.arange(0, len(starts), len(starts) // _MOST_BEATS + 1)
        # No group reaches across a long gap, which would then seem to have a value.
        long_gaps = np.flatnonzero(starts[1:] - ends[:-1] > beats.fs_hz / frame.pixels_per_s)
        firsts = np.union1d(firsts, long_gaps + 1)
        starts, ends = starts[firsts], np.maximum.reduceat(ends, firsts)
        values = np.add.reduceat(values, firsts) / np.diff(firsts, append=len(values))
        breaks = np.logical_or.reduceat(breaks, firsts)
    times_s = np.column_stack([starts, ends, ends]).ravel() / beats.fs_hz
    return times_s, np.column_stack([values, values, np.where(breaks, np.nan, values)]).ravel()
