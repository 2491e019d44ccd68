"""The sandbox's screen: ECG and pressure swept as on a monitor, and output against the truth."""

import math
from collections import deque

import numpy as np
from PySide6.QtCore import QEvent, QLineF, QRectF, Qt
from PySide6.QtGui import QColor, QFont, QPainter, QPaintEvent
from PySide6.QtWidgets import QWidget

from coviewer.arrays import FloatArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.axes import value_ticks
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_curve, draw_label, hairline
from coviewer.gui.widgets.projector import type_magnification
from coviewer.gui.widgets.theme import faded
from coviewer.teaching.bedside import Reading

SWEEP_S = 6.0
_ERASED_S = 0.2
_TREND_S = 120.0
_AXIS_WIDTH = 40
_PRESSURE_STEP_MMHG = 50


class Chart(QWidget):
    """A value axis, a grid and a title. Subclasses paint the curves."""

    def __init__(self, workspace: Workspace, title: str, low: float, high: float) -> None:
        super().__init__()
        self.workspace, self.title, self.low, self.high = workspace, title, low, high
        self.setAccessibleName(title)
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        self.setMinimumSize(320, 70)

    def time_range(self) -> tuple[float, float]:
        raise NotImplementedError

    def paint_curves(self, painter: QPainter, frame: Frame) -> None:
        raise NotImplementedError

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, scale = self.workspace.theme, type_magnification(self)
        axis_width, half_line = round(_AXIS_WIDTH * scale), 8 * scale
        size = self.width() - axis_width - 8, self.height(), self.devicePixelRatioF()
        frame = Frame(*self.time_range(), self.low, self.high, *size)
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), QColor(theme.canvas))
            painter.translate(axis_width, 0)
            for level in value_ticks(frame.low, frame.high, frame.height, scale)[1]:
                if half_line < (y := frame.y(level)) < frame.height - half_line:
                    painter.setPen(hairline(theme.grid))
                    painter.drawLine(QLineF(0, y, frame.width, y))
                    painter.setPen(QColor(theme.muted))
                    right = Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
                    box = QRectF(-axis_width, y - 2 * half_line, axis_width - 6, 4 * half_line)
                    painter.drawText(box, right, f"{level:g}")
            self.paint_curves(painter, frame)
            draw_label(painter, 2, 2, self.title, theme.muted, faded(theme.canvas, 0.85))


class Sweep(Chart):
    """New samples overwrite the old from left to right."""

    def __init__(
        self, workspace: Workspace, title: str, colour: str, fs_hz: float, low: float, high: float
    ) -> None:
        """`colour` names one of the theme's."""
        super().__init__(workspace, title, low, high)
        self._colour, self._erased = colour, round(_ERASED_S * fs_hz)
        self._times_s = np.arange(round(SWEEP_S * fs_hz)) / fs_hz
        self.samples = np.full(len(self._times_s), np.nan)
        self._head = 0

    def add(self, samples: FloatArray) -> None:
        written = np.r_[samples, np.full(self._erased, np.nan)][-len(self.samples) :]
        self._head += len(samples)
        stop = self._head + self._erased
        self.samples.put(np.arange(stop - len(written), stop), written, mode="wrap")
        self._head %= len(self.samples)
        self.update()

    def fit(self, systolic_mmhg: float) -> None:
        """In coarse steps, and loath to shrink, so that a change of pulse is seen as one."""
        if systolic_mmhg > self.high - 8 or systolic_mmhg < self.high - 2 * _PRESSURE_STEP_MMHG:
            steps = math.ceil((systolic_mmhg + 15) / _PRESSURE_STEP_MMHG)
            self.high = max(steps, 3) * _PRESSURE_STEP_MMHG + 10

    def time_range(self) -> tuple[float, float]:
        return 0.0, SWEEP_S

    def paint_curves(self, painter: QPainter, frame: Frame) -> None:
        colour, width = getattr(self.workspace.theme, self._colour), 1.5 * type_magnification(self)
        draw_curve(painter, frame, self._times_s, self.samples, colour, width)


class OutputChart(Chart):
    def __init__(self, workspace: Workspace) -> None:
        title = "CO, L/min, last 2 min · thick: estimated · thin: true · pale: with artifact"
        super().__init__(workspace, title, 0, 10)
        self._points: deque[tuple[float, float, float, float]] = deque()

    def add(self, time_s: float, reading: Reading) -> None:
        points = self._points
        points.append((time_s, reading.ungated_co_l_min, reading.co_l_min, reading.true_co_l_min))
        while points[0][0] < time_s - _TREND_S:
            points.popleft()
        self.high = max(10, 5 * math.ceil(1.15 * np.nanmax(np.array(points)[:, 2:]) / 5))
        self.update()

    def time_range(self) -> tuple[float, float]:
        start_s = self._points[0][0] if self._points else 0.0
        return start_s, start_s + _TREND_S

    def paint_curves(self, painter: QPainter, frame: Frame) -> None:
        theme, scale = self.workspace.theme, type_magnification(self)
        times_s, ungated, estimated, true = np.array(self._points).reshape(-1, 4).T
        draw_curve(painter, frame, times_s, ungated, faded(theme.muted, 0.5), scale)
        draw_curve(painter, frame, times_s, estimated, theme.output, 2.6 * scale)
        draw_curve(painter, frame, times_s, true, theme.series[0], scale)


class Figure(QWidget):
    """A monitor's number. Painted, so that a new value lays nothing out again."""

    def __init__(self, workspace: Workspace, title: str, colour: str) -> None:
        super().__init__()
        self.workspace, self._title, self._colour, self.text = workspace, title, colour, "–"
        self.setAccessibleName(title)
        self._fit_type()

    def changeEvent(self, event: QEvent) -> None:
        if event.type() == QEvent.Type.FontChange:
            self._fit_type()

    def _fit_type(self) -> None:
        self.setFixedHeight(round(3.6 * self.fontMetrics().height()))
        self.setMinimumWidth(self.fontMetrics().horizontalAdvance(self._title) + 12)

    def show_text(self, text: str) -> None:
        self.text = "–" if "nan" in text else text
        self.setAccessibleDescription(self.text)
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, large = self.workspace.theme, QFont(self.font())
        large.setPointSizeF(2.1 * large.pointSizeF())
        with QPainter(self) as painter:
            painter.setPen(QColor(theme.muted))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignTop, self._title)
            painter.setFont(large)
            painter.setPen(QColor(getattr(theme, self._colour)))
            painter.drawText(self.rect(), Qt.AlignmentFlag.AlignBottom, self.text)
