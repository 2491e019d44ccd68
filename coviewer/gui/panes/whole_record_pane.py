"""A pane that spans the whole record, shows where the view is, and moves it."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QMouseEvent, QPainter, QPixmap

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import Layer, hairline, span_rect
from coviewer.gui.panes.pane import Pane
from coviewer.gui.widgets.theme import faded

_NARROWEST_MARKER = 3


class WholeRecordPane(Pane):
    def __init__(self, workspace: Workspace, title: str, *, time_axis: bool = False) -> None:
        super().__init__(workspace, title, time_axis=time_axis)
        self.still_layers: list[Layer] = []
        """Painted once and kept while the view moves. Call `redraw` if what one shows changes."""
        self._still: tuple[Frame, QPixmap] | None = None
        self._grip_s: float | None = None
        self._band = QRectF()
        self.layers += [self._paint_still, self._paint_view]
        workspace.result_changed.connect(self.follow_result)
        for signal in (workspace.look_changed, workspace.outlined):
            signal.connect(self.redraw)
        self.viewport().setCursor(Qt.CursorShape.PointingHandCursor)

    def time_range(self) -> tuple[float, float]:
        return 0.0, self.workspace.viewport.duration_s

    def describe(self, time_s: float) -> str:
        return self.workspace.time_text(time_s)

    def shown_state(self) -> object:
        return None

    def follow_view(self) -> None:
        if (band := self._view_band(self.frame)) != self._band:
            self.repaint_part(band.united(self._band).adjusted(-2, 0, 2, 0))

    def follow_result(self) -> None:
        self.redraw()

    def redraw(self) -> None:
        self._still = None
        self.refresh()

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if self.workspace.document and event.button() == Qt.MouseButton.LeftButton:
            time_s, viewport = self.time_under(event), self.workspace.viewport
            self._grip_s = time_s - viewport.centre_s if viewport.shows(time_s) else 0.0
            self.mouseMoveEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self.workspace.document:
            self.pointed.emit(self.describe(self.time_under(event)))
            if self._grip_s is not None:
                time_s = self.time_under(event) - self._grip_s
                self.workspace.viewport.centre_on(np.clip(time_s, *self.time_range()))

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        self._grip_s = None

    def _paint_still(self, painter: QPainter, frame: Frame) -> None:
        if self._still is None or self._still[0] != frame:
            pixmap = QPixmap(frame.columns, round(frame.height * frame.pixel_ratio))
            pixmap.setDevicePixelRatio(frame.pixel_ratio)
            pixmap.fill(self.workspace.theme.canvas)
            with QPainter(pixmap) as still:
                still.setFont(painter.font())
                for layer in self.still_layers:
                    layer(still, frame)
            self._still = frame, pixmap
        painter.drawPixmap(0, 0, self._still[1])

    def _view_band(self, frame: Frame) -> QRectF:
        viewport = self.workspace.viewport
        covers = viewport.start_s <= frame.start_s and viewport.end_s >= frame.end_s
        if covers or viewport.end_s < frame.start_s or viewport.start_s > frame.end_s:
            return QRectF()
        band = span_rect(frame, viewport.start_s, viewport.end_s)
        width = max(round(band.width()), _NARROWEST_MARKER)
        return QRectF(min(round(band.left()), frame.width - width - 1), -1, width, frame.height + 2)

    def _paint_view(self, painter: QPainter, frame: Frame) -> None:
        self._band = self._view_band(frame)
        if not self._band.isNull():
            painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            painter.fillRect(self._band, faded(self.workspace.theme.text, 0.08))
            painter.setPen(hairline(faded(self.workspace.theme.text, 0.7)))
            painter.drawRect(self._band)
