"""The trends zoom and pan together, apart from the overview and from the waveform."""

from PySide6.QtCore import QPoint, Qt, Signal
from PySide6.QtGui import QContextMenuEvent, QMouseEvent, QWheelEvent

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.pane import steer
from coviewer.gui.panes.whole_record_pane import WholeRecordPane
from coviewer.review import intervals

_CLOSER = 4
_BRIDGED_SHARE = 0.01
_MARGIN = 1.06


class ZoomablePane(WholeRecordPane):
    """Spans the workspace's `trend_view`, which is the whole record until it is zoomed."""

    menu_wanted = Signal(QPoint)

    def __init__(self, workspace: Workspace, title: str, *, time_axis: bool = False) -> None:
        super().__init__(workspace, title, time_axis=time_axis)
        self._held_s: float | None = None
        self._selecting_from_s: float | None = None
        workspace.trend_view.changed.connect(self.redraw)

    def time_range(self) -> tuple[float, float]:
        return self.workspace.trend_view.start_s, self.workspace.trend_view.end_s

    def time_under(self, event: QMouseEvent | QWheelEvent) -> float:
        """Within the pane, or a drag past its edge would turn page after page."""
        return min(max(super().time_under(event), self.frame.start_s), self.frame.end_s)

    def wheelEvent(self, event: QWheelEvent) -> None:
        trend_view = self.workspace.trend_view
        if trend_view.is_whole and not event.modifiers() & Qt.KeyboardModifier.ControlModifier:
            super().wheelEvent(event)
        else:
            steer(trend_view, event, self.time_under(event))

    def mousePressEvent(self, event: QMouseEvent) -> None:
        if event.button() == Qt.MouseButton.MiddleButton:
            self._held_s = self.time_under(event)
        elif event.button() == Qt.MouseButton.LeftButton and self.workspace.document:
            is_selecting = event.modifiers() & Qt.KeyboardModifier.ShiftModifier
            self._selecting_from_s = self.time_under(event) if is_selecting else None
            if is_selecting:
                return
        super().mousePressEvent(event)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        if self._held_s is not None:
            trend_view = self.workspace.trend_view
            trend_view.show(trend_view.start_s + self._held_s - super().time_under(event))
        elif self._selecting_from_s is not None and self.workspace.document:
            self._select(*sorted([self._selecting_from_s, self.time_under(event)]))
        super().mouseMoveEvent(event)

    def mouseReleaseEvent(self, event: QMouseEvent) -> None:
        super().mouseReleaseEvent(event)
        self._held_s = self._selecting_from_s = None

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        if self.workspace.document and event.button() == Qt.MouseButton.LeftButton:
            zoom_in_or_back(self.workspace, self.time_under(event))

    def contextMenuEvent(self, event: QContextMenuEvent) -> None:
        if self.workspace.document:
            self.menu_wanted.emit(event.globalPos())

    def _select(self, start_s: float, end_s: float) -> None:
        """The waveform shows the span, so the view's band on the trend marks it too."""
        if start_s < end_s:
            self.workspace.viewport.show(start_s, end_s - start_s)
            self.workspace.select_span(start_s, end_s, frame=False)


class TrendAxis(ZoomablePane):
    """The times of zoomed trends. Otherwise the overview's axis serves them too."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Times of the trend", time_axis=True)
        self.label_values(False)
        self.hide()
        workspace.trend_view.changed.connect(self._show_if_zoomed)

    def restyle(self) -> None:
        self.setFixedHeight(round(22 * self.workspace.look.magnification) + 1)
        super().restyle()

    def _show_if_zoomed(self) -> None:
        self.setVisible(not self.workspace.trend_view.is_whole)


def zoom_in_or_back(workspace: Workspace, about_s: float) -> None:
    """To the nearest stretch of signal in a record of many gaps, or else four times closer."""
    trend_view, abp = workspace.trend_view, workspace.state.recording.abp
    if not trend_view.is_whole:
        trend_view.show(0, trend_view.duration_s)
        return
    bridge = int(_BRIDGED_SHARE * abp.sample_count)
    stretches_s = intervals.union(abp.stored_spans or [(0, abp.sample_count)], bridge) / abp.fs_hz
    start_s, end_s = min(stretches_s.tolist(), key=lambda s: max(s[0] - about_s, about_s - s[1]))
    if end_s - start_s < trend_view.duration_s / 2:
        trend_view.centre_on((start_s + end_s) / 2, _MARGIN * (end_s - start_s))
    else:
        trend_view.zoom(trend_view.span_s / _CLOSER, about_s)
