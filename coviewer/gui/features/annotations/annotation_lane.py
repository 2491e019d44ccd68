"""The marks of a WFDB annotation file, in a lane under the pressure."""

from collections.abc import Sequence
from pathlib import Path

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import covered_columns, draw_label, fill_columns, hairline
from coviewer.gui.panes.waveform import Lane
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.theme import faded
from coviewer.recording import Annotation, read_annotations

_TASK = "annotations"
_HEIGHT = 26
_TICK = 6
_PIXELS_PER_MARK = 10
_NEAR_PIXELS = 12


class AnnotationLane(Lane):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.workspace, "Annotations")
        self.path: Path | None = None
        self.marks: Sequence[Annotation] = ()
        self._times_s = np.empty(0)
        self.layers += [self.paint_selection, self._paint]
        self.label_values(False)
        shell.panes.add_lane(self)
        self.workspace.opened.connect(self.clear)

    def load(self, path: Path) -> None:
        recording = self.workspace.state.recording
        self.workspace.tasks.start(
            _TASK,
            lambda _progress: read_annotations(path, recording),
            lambda marks: self._take(path, marks),
            title=f"Reading {path.name}",
        )

    def clear(self) -> None:
        self.workspace.tasks.cancel(_TASK)
        self._take(None, ())

    def describe(self, time_s: float) -> str:
        text = super().describe(time_s)
        if self.marks:
            mark = self.marks[int(np.abs(self._times_s - time_s).argmin())]
            if abs(mark.time_s - time_s) * self.frame.pixels_per_s <= _NEAR_PIXELS:
                return f"{text}   {mark.symbol} {mark.note}"
        return text

    def _take(self, path: Path | None, marks: Sequence[Annotation]) -> None:
        self.path, self.marks = path, marks
        self._times_s = np.array([mark.time_s for mark in marks])
        self.want(self.path is not None)
        self.refresh()

    def restyle(self) -> None:
        self.setFixedHeight(round(_HEIGHT * self.workspace.look.magnification))
        super().restyle()

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        theme = self.workspace.theme
        first, stop = self._times_s.searchsorted([frame.start_s, frame.end_s])
        if (stop - first) * _PIXELS_PER_MARK > frame.width:
            columns = covered_columns(frame, self._times_s[first:stop], self._times_s[first:stop])
            fill_columns(
                painter, QRectF(0, 0, frame.width, _TICK), [(columns, faded(theme.text, 0.6))]
            )
        else:
            self._paint_marks(painter, frame, self.marks[first:stop])
        name = self.path.name if self.path else ""
        name += "" if self.marks else ": no annotation lies in this recording"
        draw_label(painter, 0, _TICK, name, theme.muted, theme.canvas)

    def _paint_marks(self, painter: QPainter, frame: Frame, marks: Sequence[Annotation]) -> None:
        theme, metrics = self.workspace.theme, painter.fontMetrics()
        places = [frame.x(mark.time_s) for mark in marks]
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        for mark, x, next_x in zip(marks, places, [*places[1:], frame.width], strict=False):
            colour = theme.text if mark.symbol == "N" else theme.series[0]
            painter.setPen(hairline(colour))
            painter.drawLine(QLineF(x, 0, x, _TICK))
            text = f"{mark.symbol} {mark.note}".strip()
            fits = metrics.horizontalAdvance(text) < next_x - x
            left = x - 4 - metrics.horizontalAdvance(mark.symbol) / 2
            draw_label(painter, left, _TICK, text if fits else mark.symbol, colour)
