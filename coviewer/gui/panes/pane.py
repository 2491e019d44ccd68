"""The base of every pane: a pyqtgraph view with its axes, and one item that paints the layers.

One item for each mark or episode would cost milliseconds apiece. A layer draws all of its
visible ones straight from the arrays.
"""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QLineF, QPointF, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QGraphicsItem, QSizePolicy, QWidget

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.axes import TimeAxis, ValueAxis, time_ticks, value_ticks
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import Layer, hairline
from coviewer.gui.widgets.theme import faded

_AXIS_WIDTH = 44
_AXIS_HEIGHT = 22
_RIGHT_MARGIN = 8
_ZOOM_PER_NOTCH = 1.25
_PAGES_PER_NOTCH = 0.1


class Pane(pg.GraphicsView):
    """Follows the view. Subclasses add `layers`, and may override the two ranges."""

    pointed = Signal(str)
    """What lies under the pointer, in words."""

    def __init__(self, workspace: Workspace, title: str, *, time_axis: bool = False) -> None:
        super().__init__(background=None)
        self.workspace = workspace
        self.layers: list[Layer] = []
        """Painted in this order."""
        self.frame = Frame(0, 1, 0, 1, 1, 1)
        self.value_axis = ValueAxis(workspace)
        self.time_axis = TimeAxis(workspace) if time_axis else None
        self._canvas, self._shown = _Canvas(self), object()
        self._axes = [axis for axis in (self.value_axis, self.time_axis) if axis]
        for item in (self._canvas, *self._axes):
            self.addItem(item)
        self.setAccessibleName(title)
        self.setAcceptDrops(False)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Preferred)
        self.setFocusPolicy(Qt.FocusPolicy.NoFocus)
        workspace.look_changed.connect(self.restyle)
        workspace.viewport.changed.connect(self.follow_view)
        workspace.outlined.connect(self.refresh)
        for signal in (workspace.result_changed, workspace.selection_changed):
            signal.connect(self._refresh_if_changed)

    def follow_view(self) -> None:
        self.refresh()

    def repaint_part(self, part: QRectF) -> None:
        self._canvas.update(part.translated(self._canvas.area.topLeft()))

    def shown_state(self) -> object:
        """What of the result and the selection this pane shows. While it is equal, it rests."""
        return object()

    def _refresh_if_changed(self) -> None:
        if (shown := self.shown_state()) != self._shown:
            self._shown = shown
            self.refresh()

    def time_range(self) -> tuple[float, float]:
        return self.workspace.viewport.start_s, self.workspace.viewport.end_s

    def value_range(self) -> tuple[float, float]:
        return 0.0, 1.0

    def refresh(self) -> None:
        """Take up the ranges, and paint again."""
        if not self.isVisible():
            return
        area, old = self._canvas.area, self.frame
        size = max(area.width(), 1), max(area.height(), 1), self.devicePixelRatioF()
        low, high = self.value_range() if self.workspace.document else (0, 1)
        self.frame = new = Frame(*self.time_range(), low, high, *size)
        if (new.low, new.high) != (old.low, old.high):
            self.value_axis.setRange(new.low, new.high)
        if self.time_axis and (new.start_s, new.end_s) != (old.start_s, old.end_s):
            self.time_axis.setRange(new.start_s, new.end_s)
        self._canvas.update()

    def restyle(self) -> None:
        theme, scale = self.workspace.theme, self.workspace.look.magnification
        font = self.font()
        font.setPointSizeF(font.pointSizeF() * 0.9 * scale)
        self._canvas.font = font
        self.setBackground(theme.canvas)
        left, below = round(_AXIS_WIDTH * scale), round(_AXIS_HEIGHT * scale) * bool(self.time_axis)
        area = QRectF(left, 0, self.width() - left - _RIGHT_MARGIN, self.height() - below)
        self._canvas.place(area)
        # A pane that takes its height while it is being shown gets no resize event for that.
        self.setSceneRect(QRectF(self.rect()))
        for axis in self._axes:
            axis.setPen(theme.border)
            axis.setTextPen(theme.muted)
            axis.setTickFont(font)
            # Setting the mode anew drops what was cached at another size.
            axis.setCacheMode(QGraphicsItem.CacheMode.NoCache)
            axis.setCacheMode(QGraphicsItem.CacheMode.DeviceCoordinateCache)
        self.value_axis.setPen(faded(theme.canvas, 0))
        self.value_axis.setWidth(left)
        self.value_axis.setGeometry(QRectF(0, 0, left, area.height()))
        if self.time_axis:
            self.time_axis.setHeight(below)
            self.time_axis.setGeometry(QRectF(left, area.height(), area.width(), below))
        self.viewport().update()  # An axis that moves leaves its old labels behind.
        self.refresh()

    def label_values(self, is_labelled: bool) -> None:
        if is_labelled != self.value_axis.is_labelled:
            self.value_axis.is_labelled = is_labelled
            self.value_axis.setRange(self.frame.low, self.frame.high)

    def plot_point(self, widget_point: QPointF) -> QPointF:
        """From a mouse event's position to the frame's pixels."""
        return widget_point - self._canvas.area.topLeft()

    def widget_point(self, time_s: float, value: float) -> QPointF:
        return QPointF(self.frame.x(time_s), self.frame.y(value)) + self._canvas.area.topLeft()

    def time_under(self, event: QMouseEvent | QWheelEvent) -> float:
        time_s = self.frame.time_at(self.plot_point(event.position()).x())
        return min(max(time_s, 0), self.workspace.viewport.duration_s)

    def paint_grid(self, painter: QPainter, frame: Frame, *, values: bool = True) -> None:
        _, times_s = time_ticks(self.workspace, frame.start_s, frame.end_s, frame.width)
        scale = self.workspace.look.magnification
        levels = value_ticks(frame.low, frame.high, frame.height, scale)[1] if values else []
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(hairline(self.workspace.theme.grid))
        painter.drawLines(
            [QLineF(x, 0, x, frame.height) for x in map(frame.x, times_s)]
            + [QLineF(0, y, frame.width, y) for y in map(frame.y, levels)]
        )

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def minimumSizeHint(self) -> QSize:
        return self.minimumSize()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None and hasattr(self, "_axes"):
            self.restyle()

    def showEvent(self, event: QEvent) -> None:
        super().showEvent(event)
        self.restyle()

    def wheelEvent(self, event: QWheelEvent) -> None:
        delta, viewport = event.angleDelta(), self.workspace.viewport
        notches = max(delta.x(), delta.y(), key=abs) / 120
        if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            time_s = self.time_under(event)
            about_s = time_s if viewport.shows(time_s) else viewport.centre_s
            viewport.zoom(viewport.span_s / _ZOOM_PER_NOTCH**notches, about_s)
        else:
            viewport.scroll(-notches * _PAGES_PER_NOTCH)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def leaveEvent(self, _event: QEvent) -> None:
        self.pointed.emit("")


class _Canvas(QGraphicsItem):
    def __init__(self, pane: Pane) -> None:
        super().__init__()
        self.pane, self.area, self.font = pane, QRectF(), pane.font()

    def place(self, area: QRectF) -> None:
        self.prepareGeometryChange()
        self.area = area

    def boundingRect(self) -> QRectF:
        return self.area

    def paint(self, painter: QPainter, _option: object, _widget: QWidget | None = None) -> None:
        if self.pane.workspace.document:
            painter.setClipRect(self.area.toRect(), Qt.ClipOperation.IntersectClip)
            painter.translate(self.area.topLeft())
            painter.setFont(self.font)
            for layer in self.pane.layers:
                layer(painter, self.pane.frame)
