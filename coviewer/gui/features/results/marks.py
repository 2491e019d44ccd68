"""Events on the pressure, and events and periods on the trend."""

from bisect import bisect_left

from PySide6.QtCore import QLineF, Qt
from PySide6.QtGui import QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_label, draw_lines, span_rect
from coviewer.gui.widgets.theme import faded

_WIDEST_NAME = 260
_NARROWEST_NAME = 30
_CAP_HEIGHT = 5


def paint_events_on_pressure(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    if workspace.state.decisions.events:
        label_top = frame.height - 2 * painter.fontMetrics().height() - 9
        _paint_events(workspace, painter, frame, 0, label_top)


def paint_on_trend(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """Events hang under the trend's title. Periods lie along its foot, above any doses."""
    line_height = painter.fontMetrics().height() + 4
    foot = frame.height - 2 - line_height * bool(workspace.state.decisions.doses)
    _paint_periods(workspace, painter, frame, foot)
    _paint_events(workspace, painter, frame, line_height, line_height)


def _paint_events(
    workspace: Workspace, painter: QPainter, frame: Frame, line_top: float, label_top: float
) -> None:
    """A text is cut short where the next event begins."""
    events, fs_hz = workspace.state.decisions.events, workspace.state.recording.abp.fs_hz
    start, stop = frame.samples(fs_hz)
    texts: dict[int, list[str]] = {}
    for sample, text in events[bisect_left(events, (start,)) : bisect_left(events, (stop,))]:
        texts.setdefault(round(frame.x(sample / fs_hz)), []).append(text)
    if not texts:
        return
    theme, lefts = workspace.theme, list(texts)
    lines = [QLineF(left, line_top, left, frame.height) for left in lefts]
    draw_lines(painter, lines, faded(theme.text, 0.55), dashed=True)
    taken, backing = 0.0, faded(theme.raised, 0.65)  # The curve shows through.
    for left, right in zip(lefts, [*lefts[1:], frame.width], strict=True):
        text, room = "; ".join(texts[left]), right - left
        if right == frame.width and room < min(left - taken, _width(painter, f"▼ {text}")):
            # Near the right edge, the text stands before its line.
            text = _fitted(workspace, painter, text, left - taken - _width(painter, " ▼")) + " ▼"
            draw_label(painter, left - _width(painter, text), label_top, text, theme.text, backing)
        elif text := _fitted(workspace, painter, f"▼ {text}", room):
            taken = draw_label(painter, left + 1, label_top, text, theme.text, backing)
        taken = max(taken, left)


def _paint_periods(workspace: Workspace, painter: QPainter, frame: Frame, foot: float) -> None:
    """A bracket under each. Where they overlap, a name gives way to the one before it."""
    theme, fs_hz, taken = workspace.theme, workspace.state.recording.abp.fs_hz, 0.0
    for start, end, name, _ in workspace.state.decisions.periods:
        if end / fs_hz <= frame.start_s or start / fs_hz >= frame.end_s:
            continue
        band = span_rect(frame, start / fs_hz, end / fs_hz)
        left, right = band.left(), band.right() - 1
        painter.fillRect(band, faded(theme.accent, 0.09))
        caps = [QLineF(x, foot - _CAP_HEIGHT, x, foot) for x in (left, right)]
        draw_lines(painter, [QLineF(left, foot, right, foot), *caps], theme.accent)
        left = max(left, taken)
        if text := _fitted(workspace, painter, name, right - left):
            top = foot - painter.fontMetrics().height() - 3
            taken = draw_label(painter, left + 1, top, text, theme.accent)


def _width(painter: QPainter, text: str) -> float:
    """Of its label."""
    return painter.fontMetrics().horizontalAdvance(text) + 9


def _fitted(workspace: Workspace, painter: QPainter, text: str, room: float) -> str:
    """Empty if there is no room for a few letters."""
    room = min(room - 9, _WIDEST_NAME * workspace.look.magnification)
    fitted = painter.fontMetrics().elidedText(text, Qt.TextElideMode.ElideRight, int(room))
    return fitted if fitted == text or room >= _NARROWEST_NAME else ""
