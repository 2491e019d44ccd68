"""Cardiac output at the cursor, how it is calibrated, and what the last edit changed."""

import math
from collections.abc import Callable
from functools import cache, lru_cache

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QFont, QFontMetrics, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QLabel, QSizePolicy, QWidget

from coviewer.gui.model.reading import Figure, reading_here
from coviewer.gui.model.shown_output import what_moved
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.painting import Lettering, colour_of, lettering
from coviewer.gui.widgets.basic import column, label, plain_tip
from coviewer.review.history import LogEntry
from coviewer.review.result import Result
from coviewer.wording import counted

_VERBS = {"undo": "Undone: ", "redo": "Redone: "}
_MODES = {"blind": "Blind mode is on.", "unblind": "Blind mode is off."}
_MOVE_NO_OUTPUT = {"reviewed", "events", "periods", "sign_offs"}
_SECOND_COLUMN = 0.65
_FIGURES_TIP = (
    "Cardiac output (CO), stroke volume (SV), arterial pressure (ABP) as systolic/diastolic "
    "(mean) and heart rate (HR), from the good beats of the window that ends at the cursor"
)
_CALIBRATION_TIP = (
    "The factor turns the estimator's value into L/min. The error held out judges each reference "
    "by a factor that it had no part in, and is the honest one."
)


class Readout(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.figures = Figures(workspace)
        self.calibration, self.change = (
            label(role="muted", wraps=True),
            label(role="accent", wraps=True),
        )
        self.calibration.setToolTip(plain_tip(_CALIBRATION_TIP))
        layout = column(
            self.figures, _Lines(self.calibration, 2), _Lines(self.change, 3), spacing=3
        )
        layout.setContentsMargins(12, 8, 12, 4)
        self.setLayout(layout)
        self.setSizePolicy(QSizePolicy.Policy.Preferred, QSizePolicy.Policy.Fixed)
        self._unreported: tuple[LogEntry, Result] | None = None
        workspace.result_changed.connect(self._show_calibration)
        workspace.opened.connect(self._forget)
        workspace.edited.connect(self._show_change)
        self._changed_at_s: float | None = None
        self.figures.moved.connect(self._date_change)

    def _forget(self) -> None:
        self._unreported = self._changed_at_s = None
        self.change.setText("")

    def _show_calibration(self) -> None:
        result = None if self.workspace.is_blind else self.workspace.result
        self.calibration.setText(_calibration_text(result, self.workspace.here_s) if result else "")
        if self._unreported and result:
            self._show_change(*self._unreported)

    def _show_change(self, entry: LogEntry, before: Result | None) -> None:
        result = self.workspace.analysed
        text = _MODES.get(entry.action) or _VERBS.get(entry.action, "") + entry.title
        is_waiting = before and not result.trend.is_complete
        self._unreported = (entry, before) if before and is_waiting else None
        if before and not result.is_masked and entry.changes.keys() - _MOVE_NO_OUTPUT:
            first, *others = what_moved(before.trend, result.trend, self.workspace.here_s)
            text = "\n".join([text, first, ", ".join(others[:2])]).strip()
        self._changed_at_s = self.figures.time_s
        self._write_change(text)

    def _date_change(self) -> None:
        """Once the readout is about another moment, "here" would mislead."""
        if self._changed_at_s is not None:
            then = f"\nAt {self.workspace.time_text(self._changed_at_s)}, CO "
            self._write_change(self.change.text().replace("\nCO here ", then))
            self._changed_at_s = None

    def _write_change(self, text: str) -> None:
        self.change.setText(text)
        self.change.setToolTip(plain_tip(text))


class _Lines(QWidget):
    """Holds a label outside the layout, so that new text moves nothing and costs no layout."""

    def __init__(self, text: QLabel, lines: int) -> None:
        super().__init__()
        self._text = text
        text.setParent(self)
        text.setAlignment(Qt.AlignmentFlag.AlignTop)
        self.setFixedHeight(lines * text.fontMetrics().lineSpacing() + 3)

    def resizeEvent(self, _event: QResizeEvent) -> None:
        self._text.resize(self.size())


class Figures(QWidget):
    """Painted, since labels would be laid out again with every step of a scroll."""

    moved = Signal()
    """To another point of the trend."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.setAccessibleName("Cardiac output here")
        self.workspace = workspace
        self.reading = reading_here(workspace)
        self.time_s: float | None = None
        self.setFixedHeight(round(5.4 * self.fontMetrics().height()))
        self.setToolTip(plain_tip(_FIGURES_TIP))
        self.setAttribute(Qt.WidgetAttribute.WA_OpaquePaintEvent)
        for signal in (
            workspace.result_changed,
            workspace.selection_changed,
            workspace.look_changed,
            workspace.viewport.changed,
        ):
            signal.connect(self._refresh)

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme, line, width = self.workspace.theme, self.fontMetrics().height(), self.width()
        (output, *others), remark, vitals = self.reading
        sized = _sizes_of(self.font())
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), colour_of(theme.surface))

            def write(x: int, y: float, text: str, colour: str, size: float = 1) -> int:
                font, metrics, lay_out = sized(size)
                laid_out, advance, _ = lay_out(text)
                if advance > width - x:
                    elided = metrics.elidedText(text, Qt.TextElideMode.ElideRight, width - x)
                    laid_out, advance, _ = lay_out(elided)
                painter.setFont(font)
                painter.setPen(colour_of(colour))
                painter.drawStaticText(x, round(y * line) - metrics.ascent(), laid_out)
                return x + advance + 5

            def write_figure(x: int, y: float, figure: Figure) -> int:
                x = write(write(x, y, figure.name, theme.muted), y, figure.value, theme.text, 1.2)
                return write(x, y, figure.unit, theme.muted, 0.85) + 8

            colour = theme.output if self.reading.has_output else theme.muted
            x = write(write(0, 2.1, output.name, theme.muted), 2.1, output.value, colour, 2.7)
            x = write(x, 2.1, output.unit, theme.muted) + 8
            for figure in others:
                x = write_figure(max(x, round(_SECOND_COLUMN * width)), 2.1, figure)
            write(0, 3.35, remark, theme.muted if self.reading.has_output else theme.text)
            x = 0
            for figure in vitals:
                x = max(write_figure(x, 4.9, figure), round(_SECOND_COLUMN * width))

    def _refresh(self) -> None:
        workspace, result = self.workspace, self.workspace.result
        if result and not result.is_masked:
            time_s = float(result.trend.time_s[result.trend.row_at(workspace.here_s)])
            if time_s != self.time_s:
                self.time_s = time_s
                self.moved.emit()
        if (reading := reading_here(workspace)) != self.reading:
            self.reading = reading
            self.setAccessibleDescription(reading.text)
            self.update()


@lru_cache(maxsize=2)
def _sizes_of(usual: QFont) -> Callable[[float], tuple[QFont, QFontMetrics, Lettering]]:
    """Kept, since the figures change with every step of a scroll."""

    @cache
    def sized(size: float) -> tuple[QFont, QFontMetrics, Lettering]:
        font = QFont(usual)
        font.setPointSizeF(font.pointSizeF() * size)
        font.setWeight(QFont.Weight.DemiBold if size > 1 else QFont.Weight.Normal)
        return font, QFontMetrics(font), lettering(font)

    return sized


def _calibration_text(result: Result, time_s: float) -> str:
    trend, pairs = result.trend, result.trend.pairs
    if not trend.is_calibrated:
        refusals = [reason for reason in trend.windows.refusal[:20] if reason]
        gives_none = bool(refusals) and not (trend.uncalibrated > 0).any()
        return refusals[-1] if gives_none else f"Uncalibrated: {trend.why_uncalibrated}."
    factor = trend.factor_at(time_s)
    named = f" (factor {factor:.3g})" if math.isfinite(factor) else ""
    if result.settings.calibration == "population":
        source = f"A population's calibration{named}."
    else:
        count = pairs.injections[: 1 if result.settings.calibration == "first" else None].sum()
        source = f"Calibrated on {counted(int(count), 'reference')}{named}."
    held_out = pairs.held_out
    if not held_out.pairs:
        return f"{source}\nNo error yet: no reference is left to test it."
    fitted = f", {pairs.fitted.rms_percent:.1f}% as fitted" if pairs.sets_factor.all() else ""
    return f"{source}\nError {held_out.rms_percent:.1f}% held out{fitted}."
