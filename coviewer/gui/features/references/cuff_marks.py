"""Cuff readings, along the trend of cardiac output."""

import numpy as np
from PySide6.QtGui import QPainter

from coviewer.gui.features.references.cuff_list import cuff_rows
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_label, draw_marks
from coviewer.gui.widgets.theme import faded
from coviewer.wording import pressures


def paint_on_trend(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """A row of marks under the title, with the words that fit. One that disagrees is a triangle."""
    rows = [row for row in cuff_rows(workspace) if frame.start_s <= row.cuff.time_s <= frame.end_s]
    theme, metrics = workspace.theme, painter.fontMetrics()
    lefts = [frame.x(row.cuff.time_s) for row in rows]
    top, radius, prefix = metrics.height() + 5, 3.5 * workspace.look.magnification, "cuff "
    middle = np.array([top + metrics.height() / 2 + 1])
    for row, left, right in zip(rows, lefts, [*lefts[1:], frame.width], strict=False):
        shape, colour = ("triangle", theme.uncertain) if row.disagrees else ("dot", theme.muted)
        draw_marks(painter, np.array([left]), middle, shape, colour, radius)
        values = pressures(row.cuff.systolic_mmhg, row.cuff.diastolic_mmhg, None)
        for text in (prefix + values, values):
            if metrics.horizontalAdvance(text) + 8 + 2 * radius <= right - left:
                draw_label(painter, left + radius, top, text, colour, faded(theme.canvas, 0.85))
                prefix = ""
                break
