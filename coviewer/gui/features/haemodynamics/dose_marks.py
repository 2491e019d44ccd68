"""Drug doses, along the foot of the cardiac output trend."""

import math

from PySide6.QtGui import QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_label, draw_upright
from coviewer.gui.widgets.theme import faded
from coviewer.review.decisions import Dose


def amount_text(dose: Dose) -> str:
    return f"{dose.dose:g} {dose.unit}".strip() if dose.dose else "off"


def paint_doses(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """A line at each change of dose, and the fullest words that fit before the next."""
    changes, theme = _changes(workspace.state.decisions.doses), workspace.theme
    metrics, named = painter.fontMetrics(), ""
    lefts = [max(frame.x(dose.time_s), 0) for dose in changes]
    for dose in {round(left): dose for left, dose in zip(lefts, changes, strict=True)}.values():
        draw_upright(painter, frame, dose.time_s, faded(theme.uncertain, 0.5), dashed=True)
    for dose, left, right in zip(changes, lefts, [*lefts[1:], frame.width], strict=False):
        texts = [f"{dose.drug} {amount_text(dose)}", f"{dose.drug} {dose.dose:g}"]
        texts += [f"{dose.dose:g}"] if dose.drug == named else []
        for text in texts:
            if metrics.horizontalAdvance(text) + 9 <= right - left:
                y = frame.height - metrics.height() - 3
                draw_label(painter, left + 1, y, text, theme.uncertain)
                named = dose.drug
                break


def _changes(doses: tuple[Dose, ...]) -> list[Dose]:
    """A chart repeats a dose every hour or so."""
    running: dict[str, float] = {}
    changes = []
    for dose in doses:
        if running.get(dose.drug, math.nan) != dose.dose:
            changes.append(dose)
        running[dose.drug] = dose.dose
    return changes
