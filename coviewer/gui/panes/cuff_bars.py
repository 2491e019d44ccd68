"""Cuff readings on a scale of pressure: over the waveform, and over the pressure's trend."""

from bisect import bisect_left
from collections.abc import Sequence

from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter, QPen

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_label
from coviewer.gui.widgets.theme import faded
from coviewer.recording import CuffReading
from coviewer.wording import pressures

_WIDEST_TICK = 5


def cuffs_between(workspace: Workspace, start_s: float, end_s: float) -> Sequence[CuffReading]:
    cuffs = workspace.state.decisions.cuffs
    return cuffs[bisect_left(cuffs, (start_s,)) : bisect_left(cuffs, (end_s + 1e-6,))]


def paint_cuff_bars(
    workspace: Workspace, painter: QPainter, frame: Frame, *, with_words: bool = True
) -> None:
    """Each from the diastolic to the systolic pressure, crossed at the mean. Many are thinner."""
    if not (shown := cuffs_between(workspace, frame.start_s, frame.end_s)):
        return
    theme, metrics, room = workspace.theme, painter.fontMetrics(), frame.width / len(shown)
    tick, is_crowded = min(room / 4, _WIDEST_TICK), room < 8 * _WIDEST_TICK
    thickness = (1 if is_crowded else 2) * workspace.look.magnification
    pen = QPen(faded(theme.reference, 0.6 if is_crowded else 1), thickness)
    for cuff in shown:
        x, heights = frame.x(cuff.time_s), [frame.y(each) for each in cuff[1:] if each]
        painter.setPen(pen)
        ticks = [QLineF(x - tick, y, x + tick, y) for y in heights]
        painter.drawLines([QLineF(x, heights[0], x, heights[1]), *ticks])
        text = f"cuff {pressures(*cuff[1:])}"
        if with_words and 2 * (width := metrics.horizontalAdvance(text) + 8) < room:
            left = x + tick if x + tick + width < frame.width else x - tick - width
            top = min(max(heights[0], 1.5 * metrics.height()), frame.height - metrics.height())
            draw_label(painter, left, top, text, theme.reference, faded(theme.canvas, 0.85))
