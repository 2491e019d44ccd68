"""A pane that follows the view, and on which beats and spans can be selected."""

from functools import partial

from PySide6.QtCore import QPoint, QPointF, Qt, QTimer, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.bands import paint_selection
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.gestures import ExtendSpan, Gesture, Pan, SelectSpan
from coviewer.gui.panes.pane import Pane

_DRAG_PIXELS = 4
_EDGE_SCROLL_MS = 30


class WaveformPane(Pane):
    menu_wanted = Signal(QPoint)

    def __init__(self, workspace: Workspace, title: str, *, time_axis: bool = False) -> None:
        super().__init__(workspace, title, time_axis=time_axis)
        self.gesture: Gesture | None = None
        self.paint_selection = partial(paint_selection, workspace)
        self._pressed = self._pointer = QPointF()
        self._is_dragging = False
        self._edge_scroll = QTimer(self, interval=_EDGE_SCROLL_MS)
        self._edge_scroll.timeout.connect(self._scroll_past_edge)
        self.setFocusPolicy(Qt.FocusPolicy.ClickFocus)
        # Whatever was being dragged may be gone.
        workspace.edited.connect(self.cancel_gesture)
        workspace.opened.connect(self.cancel_gesture)

    def gesture_at(self, point: QPointF, time_s: float, keys: Qt.KeyboardModifier) -> Gesture:
        """What a press of the left button here would start."""
        extends = keys & Qt.KeyboardModifier.ShiftModifier
        return (ExtendSpan if extends else SelectSpan)(self.workspace, time_s)

    def describe(self, time_s: float) -> str:
        return self.workspace.time_text(time_s, 2)

    def cancel_gesture(self) -> None:
        if self._is_dragging:
            self.refresh()
        self.gesture, self._is_dragging = None, False
        self._edge_scroll.stop()

    def paint_gesture(self, painter: QPainter, frame: Frame) -> None:
        if self.gesture and self._is_dragging:
            self.gesture.paint(painter, frame)

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if not self.workspace.document:
            return
        self._pressed, time_s = self.plot_point(event.position()), self.time_under(event)
        if event.button() == Qt.MouseButton.LeftButton:
            self.gesture = self.gesture_at(self._pressed, time_s, event.modifiers())
        elif event.button() == Qt.MouseButton.MiddleButton:
            self.gesture = Pan(self.workspace, time_s)

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Zoomed out, go in to the beats."""
        if self.workspace.document and self.workspace.viewport.span_s > 30:
            self.workspace.go_to(self.time_under(event), 10)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if not self.workspace.document:
            return
        self._pointer = self.plot_point(event.position())
        self.pointed.emit(self.describe(self.time_under(event)))
        if self.gesture and abs(self._pointer.x() - self._pressed.x()) >= _DRAG_PIXELS:
            self._is_dragging = True
        if self.gesture and self._is_dragging:
            self._drag()
            if not isinstance(self.gesture, Pan) and not self._edge_scroll.isActive():
                self._edge_scroll.start()

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        self.mouseMoveEvent(event)
        gesture, was_dragging = self.gesture, self._is_dragging
        self.cancel_gesture()
        if gesture:
            gesture.drop() if was_dragging else gesture.click()

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if not self.workspace.document:
            return
        point, span_s = self.plot_point(QPointF(event.pos())), self.workspace.selection.span_s
        time_s = min(max(self.frame.time_at(point.x()), self.frame.start_s), self.frame.end_s)
        by_mouse = event.reason() == QContextMenuEvent.Reason.Mouse
        if by_mouse and not (span_s and span_s[0] <= time_s <= span_s[1]):
            self.gesture_at(point, time_s, Qt.KeyboardModifier.NoModifier).click()
        self.menu_wanted.emit(event.globalPos())

    def _drag(self) -> None:
        if self.gesture:
            time_s = self.frame.time_at(self._pointer.x())
            self.gesture.drag(min(max(time_s, 0), self.workspace.viewport.duration_s))
            self.refresh()

    def _scroll_past_edge(self) -> None:
        x, width = self._pointer.x(), self.frame.width
        if beyond := min(x, 0) + max(x - width, 0):
            self.workspace.viewport.scroll(max(min(beyond / width, 0.1), -0.1))
            self._drag()


class Lane(WaveformPane):
    """A feature's pane under the pressure. Blind mode hides it, whatever it holds."""

    def __init__(self, workspace: Workspace, title: str) -> None:
        super().__init__(workspace, title)
        self._is_wanted = False
        self.hide()
        workspace.result_changed.connect(self._show_or_hide)

    def want(self, is_wanted: bool) -> None:
        self._is_wanted = is_wanted
        self._show_or_hide()

    def _show_or_hide(self) -> None:
        self.setVisible(self._is_wanted and not self.workspace.is_blind)
