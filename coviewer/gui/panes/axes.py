"""The axes and the grid, at round times and round values."""

import math
from functools import lru_cache

from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_lines, draw_texts
from coviewer.wording import seconds_of_day

_STEPS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 10800)
_LONG_STEPS_S = (21600, 43200, *(86400 * 2**doublings for doublings in range(12)))
_LABEL_WIDTH, _BETWEEN_LABELS = 60, 30
_LABEL_HEIGHT, _TYPE_HEIGHT, _EDGE_HEIGHT = 26, 11, 7
_TICK_LENGTH = 3
_LABEL_GAP = 5


def time_ticks(workspace: Workspace, frame: Frame) -> tuple[float, tuple[float, ...]]:
    """The step and the times, which are round on the clock if clock time is shown."""
    look = workspace.look
    start = workspace.state.recording.start_time if look.clock_time else None
    offset_s = seconds_of_day(start) if start else 0
    return _time_ticks(frame.start_s, frame.end_s, frame.width, look.magnification, offset_s)


@lru_cache(maxsize=4)
def _time_ticks(
    start_s: float, end_s: float, pixels: float, magnification: float, offset_s: float
) -> tuple[float, tuple[float, ...]]:
    pitch = _LABEL_WIDTH * magnification + _BETWEEN_LABELS
    least_s = (end_s - start_s) * pitch / max(pixels, 1)
    step_s = next((step for step in (*_STEPS_S, *_LONG_STEPS_S) if step >= least_s), least_s)
    ticks_s = _multiples(step_s, start_s + offset_s, end_s + offset_s)
    return step_s, tuple(tick_s - offset_s for tick_s in ticks_s)


@lru_cache(maxsize=32)
def value_ticks(
    low: float, high: float, pixels: float, magnification: float
) -> tuple[float, list[float]]:
    """The step and the values. A low pane crowds its labels, since one alone gives no scale."""
    per_line = (high - low) * magnification / max(pixels, 1)
    least = min(_LABEL_HEIGHT * per_line, (high - low) / 2)
    decade = 10 ** math.floor(math.log10(least))
    steps = [decade * each for each in (10, 5, 2, 1, 0.5, 0.2)]
    usual = min(step for step in steps if step >= least)
    inside = low + _EDGE_HEIGHT * per_line, high - _EDGE_HEIGHT * per_line
    fitting = [step for step in steps if _TYPE_HEIGHT * per_line <= step <= usual]
    step = next((step for step in fitting if len(_multiples(step, *inside)) > 1), usual)
    return step, _multiples(step, low, high)


def paint_grid(workspace: Workspace, painter: QPainter, frame: Frame, *, values: bool) -> None:
    _, times_s = time_ticks(workspace, frame)
    lines = [QLineF(x, 0, x, frame.height) for x in map(frame.x, times_s)]
    if values:
        _, levels = value_ticks(frame.low, frame.high, frame.height, workspace.look.magnification)
        lines += [QLineF(0, y, frame.width, y) for y in map(frame.y, levels)]
    draw_lines(painter, lines, workspace.theme.grid)


def paint_time_axis(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """Under the frame. A label that would reach past either end is left out."""
    step_s, times_s = time_ticks(workspace, frame)
    top, places = frame.height + 1, [frame.x(time_s) for time_s in times_s]
    ticks = [QLineF(x, top, x, top + _TICK_LENGTH) for x in places]
    draw_lines(painter, [QLineF(0, top, frame.width - 1, top), *ticks], workspace.theme.border)
    labels = [
        (x, frame.height + _LABEL_GAP, workspace.time_text(time_s, int(step_s < 1)))
        for x, time_s in zip(places, times_s, strict=True)
    ]
    draw_texts(painter, labels, workspace.theme.muted, (0.5, 0), (0, frame.width))


def paint_value_axis(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """Left of the frame."""
    magnification = workspace.look.magnification
    _, values = value_ticks(frame.low, frame.high, frame.height, magnification)
    margin = _EDGE_HEIGHT * magnification  # A label at the very edge would be cut in half.
    labels = [
        (-_LABEL_GAP, frame.y(value), f"{value:.6g}".replace("-", "−"))
        for value in values
        if margin <= frame.y(value) <= frame.height - margin
    ]
    draw_texts(painter, labels, workspace.theme.muted, (1, 0.5))


def _multiples(step: float, low: float, high: float) -> list[float]:
    return [count * step for count in range(math.ceil(low / step), math.floor(high / step) + 1)]
