"""The trend of cardiac output, with its references."""

import weakref

import numpy as np
from PySide6.QtCore import QLineF
from PySide6.QtGui import QPainter

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.gui.model.shown_output import shown_output
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.off_scale import mark_curve_off_scale
from coviewer.gui.panes.painting import draw_curve, draw_label, draw_marks, draw_message, hairline
from coviewer.gui.panes.zoomable_pane import ZoomablePane
from coviewer.gui.widgets.theme import faded
from coviewer.review.result import Result

_HOW_TO_ZOOM = "   ·   Ctrl+wheel zooms the trend"
_REFERENCE_ERROR = 0.2
_MOST_SCALING_POINTS = 2000
_MOST_ABOVE = 1.5
"""How far left-out beats may raise the scale, as a multiple of the highest output."""


class TrendPane(ZoomablePane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Cardiac output trend")
        self._scale: tuple[object, tuple[float, float]] = (None, (0, 1))
        self._overlaid: list[float] = []
        self.still_layers += [self._paint_trend]
        self.setMinimumHeight(80)

    @property
    def shown_result(self) -> Result | None:
        result = self.workspace.result
        return None if result and result.is_masked else result

    def value_range(self) -> tuple[float, float]:
        result = self.shown_result
        context_s = scales.context_s(self.workspace.trend_view)
        if result and self._scale[0] != (key := (weakref.ref(result), context_s)):
            self._scale = key, _value_range(result, *context_s)
        self.label_values(bool(result and np.isfinite(result.trend.uncalibrated).any()))
        low, high = self._scale[1]
        # Larger type needs more room for the title above the curves, and for the doses below.
        for_type = 0.3 * (self.workspace.look.magnification - 1) * (high - low)
        above = for_type + 0.25 * (high - low) * bool(self._overlaid)
        below = for_type * bool(result and result.decisions.doses)
        return min([low, *self._overlaid]) - below, max([high, *self._overlaid]) + above

    def make_room_for(self, overlaid: list[float]) -> None:
        """Widen the scale to these values of other curves, and to a line for their legend."""
        self._overlaid = overlaid
        self.redraw()

    def describe(self, time_s: float) -> str:
        text = super().describe(time_s)
        if result := self.shown_result:
            output, row = shown_output(result.trend), result.trend.row_at(time_s)
            if np.isfinite(output.gated[row]):
                return f"{text}   CO {output.text(output.gated[row])} {output.unit}{_HOW_TO_ZOOM}"
            return f"{text}   no CO: {result.trend.why_none(row)}"
        return text

    def _paint_trend(self, painter: QPainter, frame: Frame) -> None:
        result, look, theme = self.shown_result, self.workspace.look, self.workspace.theme
        if result is None:
            draw_message(painter, frame, "Cardiac output follows the analysis", theme.muted)
            return
        trend, output = result.trend, shown_output(result.trend)
        self.paint_grid(painter, frame)
        pale = faded(theme.muted, 0.5)
        draw_curve(painter, frame, trend.time_s, output.ungated, pale, look.magnification)
        draw_curve(
            painter, frame, trend.time_s, output.gated, theme.output, 1.8 * look.magnification
        )
        mark_curve_off_scale(
            painter, frame, look, trend.time_s, output.gated, theme.output, output.unit
        )
        if output.is_calibrated:
            self._paint_references(painter, frame, result)
        if trend.is_complete and np.isnan(output.gated).all():
            draw_message(painter, frame, " ".join(result.notices), theme.muted)
        backing = faded(theme.canvas, 0.85)
        x = draw_label(painter, 2, 2, _title(result), theme.output, backing)
        if trend.ungated:
            x = draw_label(painter, x + 6, 2, "pale: if every beat counted", theme.muted, backing)
        if output.is_calibrated and result.decisions.references:
            paired = np.isfinite(trend.reference_windows.value).sum()
            unused = "   ○ not used" if paired < len(result.decisions.references) else ""
            draw_label(painter, x + 6, 2, f"◆ reference ±20%{unused}", theme.muted, backing)

    def _paint_references(self, painter: QPainter, frame: Frame, result: Result) -> None:
        """One that is switched off, or has no estimate to pair with, is a hollow ring."""
        look = self.workspace.look
        times_s, values, enabled = np.array(result.decisions.references, float).reshape(-1, 3).T
        paired = (enabled > 0) & result.trend.is_paired(times_s)
        x, y = frame.x(times_s), frame.y(values)
        reach = frame.y(values * (1 - _REFERENCE_ERROR)) - y
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(hairline(faded(look.theme.reference, 0.55)))
        for across, top, bottom in zip(
            x[paired], (y - reach)[paired], (y + reach)[paired], strict=True
        ):
            caps = [QLineF(across - 3, end, across + 3, end) for end in (top, bottom)]
            painter.drawLines([QLineF(across, top, across, bottom), *caps])
        size = 4 * look.magnification
        draw_marks(painter, x[paired], y[paired], "diamond", look.theme.reference, size)
        draw_marks(painter, x[~paired], y[~paired], "ring", look.theme.muted, size)


def _title(result: Result) -> str:
    method = ESTIMATORS[result.settings.estimator].title
    if not result.trend.is_calibrated:
        return f"CO, uncalibrated: % change from its median · {method}"
    if result.settings.calibration == "population":
        return f"CO, L/min by a population factor, not this patient's · {method}"
    return f"CO, L/min · {method}"


def _value_range(result: Result, start_s: float, end_s: float) -> tuple[float, float]:
    output = shown_output(result.trend)
    rows = slice(result.trend.row_at(start_s), result.trend.row_at(end_s) + 1)
    known = output.gated[rows][np.isfinite(output.gated[rows])]
    known = known[:: len(known) // _MOST_SCALING_POINTS + 1]
    if not len(known):
        return (0, 8) if output.is_calibrated else (-50, 50)
    low, high = scales.bulk(known, known, 0.003)
    # A long stretch of rejected beats is worth seeing; the spikes of flushes are not.
    ungated = output.ungated[rows][np.isfinite(output.ungated[rows])]
    if len(ungated := ungated[:: len(ungated) // _MOST_SCALING_POINTS + 1]):
        lowest, highest = scales.bulk(ungated, ungated, 0.02)
        low, high = min(low, lowest), max(high, min(highest, _MOST_ABOVE * high))
    if not output.is_calibrated:
        return scales.rounded_out((min(low, -10), max(high, 10)), 5, 0.08, 0.25)
    values = np.array(
        [each.co_l_min for each in result.decisions.references if start_s <= each.time_s <= end_s]
    )
    low = min(low, (values * (1 - _REFERENCE_ERROR)).min(initial=low))
    high = max(high, (values * (1 + _REFERENCE_ERROR)).max(initial=high))
    low, high = scales.rounded_out((low, high), 0.5, 0.05, 0.15)
    return max(low, 0), high
