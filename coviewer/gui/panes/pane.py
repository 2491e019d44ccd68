"""The base of every pane: a pyqtgraph view that paints its layers and axes itself.

A graphics item for each mark or episode would cost milliseconds apiece, and so would an axis.
A layer draws all of its visible ones straight from the arrays.
"""

import pyqtgraph as pg
from PySide6.QtCore import QEvent, QPointF, QRect, QRectF, QSize, Qt, Signal
from PySide6.QtGui import QKeyEvent, QMouseEvent, QPainter, QResizeEvent, QWheelEvent
from PySide6.QtWidgets import QSizePolicy

from coviewer.gui.model.viewport import Viewport
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.axes import paint_grid, paint_time_axis, paint_value_axis
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import Layer, colour_of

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
        self._has_time_axis, self._labels_values, self._shown = time_axis, True, object()
        self._area, self._font = QRect(), self.font()
        self.setCacheMode(self.CacheModeFlag.CacheNone)
        self.viewport().setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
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
        self.viewport().update(part.toAlignedRect().translated(self._area.topLeft()) & self._area)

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
        area, old = self._area, self.frame
        size = max(area.width(), 1), max(area.height(), 1), self.devicePixelRatioF()
        low, high = self.value_range() if self.workspace.document else (0, 1)
        self.frame = new = Frame(*self.time_range(), low, high, *size)
        left = area.left() if (new.low, new.high) == (old.low, old.high) else 0
        self.viewport().update(left, 0, self.width() - left, self.height())

    def restyle(self) -> None:
        scale, self._font = self.workspace.look.magnification, self.font()
        self._font.setPointSizeF(self._font.pointSizeF() * 0.9 * scale)
        left, below = round(_AXIS_WIDTH * scale), round(_AXIS_HEIGHT * scale) * self._has_time_axis
        self._area = QRect(left, 0, self.width() - left - _RIGHT_MARGIN, self.height() - below)
        # A pane that takes its height while it is being shown gets no resize event for that.
        self.setSceneRect(QRectF(self.rect()))
        self.viewport().update()
        self.refresh()

    def label_values(self, is_labelled: bool) -> None:
        if is_labelled != self._labels_values:
            self._labels_values = is_labelled
            self.viewport().update()

    def drawBackground(self, painter: QPainter, exposed: QRectF) -> None:
        """All that the pane shows. An axis outside the exposed part is left as it is."""
        workspace, frame, area = self.workspace, self.frame, self._area
        painter.fillRect(exposed, colour_of(workspace.theme.canvas))
        if not workspace.document:
            return
        painter.translate(area.left(), 0)
        painter.setFont(self._font)
        if self._labels_values and exposed.left() < area.left():
            paint_value_axis(workspace, painter, frame)
        if self._has_time_axis and exposed.bottom() > area.height():
            paint_time_axis(workspace, painter, frame)
        painter.setClipRect(0, 0, area.width(), area.height())
        for layer in self.layers:
            layer(painter, frame)

    def plot_point(self, widget_point: QPointF) -> QPointF:
        """From a mouse event's position to the frame's pixels."""
        return widget_point - self._area.topLeft()

    def widget_point(self, time_s: float, value: float) -> QPointF:
        return QPointF(self.frame.x(time_s), self.frame.y(value)) + self._area.topLeft()

    def time_under(self, event: QMouseEvent | QWheelEvent) -> float:
        time_s = self.frame.time_at(self.plot_point(event.position()).x())
        return min(max(time_s, 0), self.workspace.viewport.duration_s)

    def paint_grid(self, painter: QPainter, frame: Frame, *, values: bool = True) -> None:
        paint_grid(self.workspace, painter, frame, values=values)

    def sizeHint(self) -> QSize:
        return self.minimumSize()

    def minimumSizeHint(self) -> QSize:
        return self.minimumSize()

    def resizeEvent(self, event: QResizeEvent | None) -> None:
        super().resizeEvent(event)
        if event is not None and hasattr(self, "_area"):
            self.restyle()

    def showEvent(self, event: QEvent) -> None:
        super().showEvent(event)
        self.restyle()

    def wheelEvent(self, event: QWheelEvent) -> None:
        steer(self.workspace.viewport, event, self.time_under(event))

    def keyPressEvent(self, event: QKeyEvent) -> None:
        event.ignore()

    def leaveEvent(self, _event: QEvent) -> None:
        self.pointed.emit("")


def steer(viewport: Viewport, event: QWheelEvent, time_s: float) -> None:
    """The wheel scrolls, and with Ctrl it zooms about the time under the pointer."""
    notches = max(event.angleDelta().x(), event.angleDelta().y(), key=abs) / 120
    if event.modifiers() & Qt.KeyboardModifier.ControlModifier:
        about_s = time_s if viewport.shows(time_s) else viewport.centre_s
        viewport.zoom(viewport.span_s / _ZOOM_PER_NOTCH**notches, about_s)
    else:
        viewport.scroll(-notches * _PAGES_PER_NOTCH)
