"""Cuff readings, along the trend and over the waveform."""

import numpy as np
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter, QPen

from coviewer.gui.features.references.cuff_list import cuff_rows
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_label, draw_marks
from coviewer.gui.widgets.theme import faded
from coviewer.wording import pressures


def paint_on_trend(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """A row of marks under the title, with the words that fit. One that disagrees is a triangle."""
    rows, theme, metrics = cuff_rows(workspace), workspace.theme, painter.fontMetrics()
    lefts = [frame.x(row.cuff.time_s) for row in rows]
    top, radius, prefix = metrics.height() + 5, 3.5 * workspace.look.magnification, "cuff "
    middle = np.array([top + metrics.height() / 2 + 1])
    for row, left, right in zip(rows, lefts, [*lefts[1:], frame.width], strict=False):
        shape, colour = ("triangle", theme.uncertain) if row.disagrees else ("dot", theme.muted)
        draw_marks(painter, np.array([left]), middle, shape, colour, radius)
        values = pressures(row.cuff.systolic_mmhg, row.cuff.diastolic_mmhg, None)
        for text in (prefix + values, values):
            if metrics.horizontalAdvance(text) + 8 + 2 * radius <= right - left:
                draw_label(painter, left + radius, top, text, colour)
                prefix = ""
                break


def paint_on_pressure(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """A bar from the diastolic to the systolic pressure, crossed at the mean."""
    cuffs, theme = workspace.state.decisions.cuffs, workspace.theme
    shown = [cuff for cuff in cuffs if frame.start_s <= cuff.time_s <= frame.end_s]
    for cuff in shown:
        x, heights = frame.x(cuff.time_s), [frame.y(each) for each in cuff[1:] if each]
        painter.setPen(QPen(faded(theme.reference, 1), 2 * workspace.look.magnification))
        ticks = [QLineF(x - 5, y, x + 5, y) for y in heights]
        painter.drawLines([QLineF(x, heights[0], x, heights[1]), *ticks])
        text, metrics = f"cuff {pressures(*cuff[1:])}", painter.fontMetrics()
        width = metrics.horizontalAdvance(text) + 8
        if 2 * width * len(shown) < frame.width:
            left = min(max(x - width / 2, 0), frame.width - width)
            top = max(heights[0] - metrics.height() - 5, 0)
            draw_label(painter, left, top, text, theme.reference, faded(theme.canvas, 0.85))
