"""Stroke volume, resistance, cardiac index and pulse pressure variation, under the CO trend."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QPainter

from coviewer.analysis import haemodynamics
from coviewer.analysis.trend import Trend, percent_from_median
from coviewer.arrays import FloatArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_curve, draw_label, draw_message
from coviewer.gui.panes.whole_record_pane import WholeRecordPane
from coviewer.gui.widgets.theme import faded
from coviewer.review.derived_tables import VARIATION_WINDOW_S
from coviewer.review.result import Result

_RELATIVE = "% from its median"
_LEAST_SHOWN_SHARE = 0.1


@dataclass(frozen=True, eq=False)
class Curve:
    unit: str = ""
    times_s: FloatArray = field(default_factory=lambda: np.empty(0))
    values: FloatArray = field(default_factory=lambda: np.empty(0))
    why_none: str = "no window has enough good beats"


def _from_output(trend: Trend, unit: str, formula: Callable[[FloatArray], FloatArray]) -> Curve:
    """An unknown factor cancels out of a relative change."""
    if not trend.is_calibrated:
        return Curve(_RELATIVE, trend.time_s, percent_from_median(formula(trend.uncalibrated)))
    if trend.settings.calibration == "population":
        unit += " by a population factor"
    return Curve(unit, trend.time_s, formula(trend.co_l_min))


def _stroke_volume(result: Result) -> Curve:
    formula = partial(haemodynamics.stroke_volume_ml, rate_bpm=result.trend.windows.rate_bpm)
    return _from_output(result.trend, "mL", formula)


def _resistance(result: Result) -> Curve:
    formula = partial(haemodynamics.resistance_dyn_s_cm5, result.trend.windows.mean_mmhg)
    return _from_output(result.trend, "dyn·s/cm⁵", formula)


def _cardiac_index(result: Result) -> Curve:
    height_cm, weight_kg = result.settings.height_cm, result.settings.weight_kg
    if not result.settings.body.is_human:
        return Curve(why_none="the formula for surface area is for humans")
    if height_cm is None or weight_kg is None:
        return Curve(why_none="enter the patient's height and weight")
    if not result.trend.is_calibrated:
        return Curve(why_none=result.trend.why_uncalibrated)
    formula = partial(
        haemodynamics.cardiac_index_l_min_m2, height_cm=height_cm, weight_kg=weight_kg
    )
    return _from_output(result.trend, "L/min/m²", formula)


def _variation(result: Result) -> Curve:
    step_s, duration_s = VARIATION_WINDOW_S, result.recording.duration_s
    times_s = np.arange(step_s, duration_s + step_s, step_s).clip(max=duration_s)
    good = result.verdicts.good
    values = haemodynamics.pulse_pressure_variation(result.beats, good, times_s, step_s)
    return Curve("%", times_s, values, "it needs a regular rhythm and runs of good beats")


class Quantity(NamedTuple):
    title: str
    meaning: str
    curve: Callable[[Result], Curve]


QUANTITIES = (
    Quantity("Stroke volume", "Cardiac output over heart rate", _stroke_volume),
    Quantity("Resistance", "Mean pressure over output, with venous pressure as 0", _resistance),
    Quantity("Cardiac index", "Cardiac output over body surface area", _cardiac_index),
    Quantity("Pulse pressure variation", "The swing within a breath, each minute", _variation),
)


class QuantityPane(WholeRecordPane):
    def __init__(self, workspace: Workspace, quantity: Quantity) -> None:
        super().__init__(workspace, quantity.title)
        self.quantity, self.curve, self._scale = quantity, Curve(), (0.0, 1.0)
        self.still_layers.append(self._paint)
        self.setMinimumHeight(28)
        workspace.result_changed.connect(self.recompute)

    def recompute(self) -> None:
        workspace, task = self.workspace, self.quantity.title
        result = workspace.result
        if result and not result.is_masked and not self.isHidden():
            workspace.tasks.start(task, lambda _progress: self.quantity.curve(result), self._show)
        else:
            workspace.tasks.cancel(task)
            self._show(
                Curve(why_none="hidden in blind mode" if workspace.is_blind else "computing…")
            )

    def value_range(self) -> tuple[float, float]:
        return self._scale

    def describe(self, time_s: float) -> str:
        curve, text = self.curve, super().describe(time_s)
        row = int(curve.times_s.searchsorted(time_s))
        if row == len(curve.values) or np.isnan(value := curve.values[row]):
            return text
        return f"{text}   {self.quantity.title} {_text(value)} {curve.unit}"

    def _show(self, curve: Curve) -> None:
        self.curve, known = curve, curve.values[np.isfinite(curve.values)]
        if len(known):
            low, high = scales.bulk(known, known, 0.005)
            # A steady value must look steady, not have its noise fill the pane.
            least = _LEAST_SHOWN_SHARE * (100 if curve.unit == _RELATIVE else high)
            spare = max(least - (high - low) / 2, 0)
            extent = low - spare, high + spare
            self._scale = scales.rounded_out(extent, scales.round_step(extent), 0.05, 0.55)
        self.label_values(bool(len(known)))
        self.redraw()

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        curve, look, title = self.curve, self.workspace.look, self.quantity.title
        if not np.isfinite(curve.values).any():
            draw_message(painter, frame, f"{title}: {curve.why_none}", look.theme.muted)
            return
        self.paint_grid(painter, frame)
        colour, backing = look.theme.text, faded(look.theme.canvas, 0.85)
        draw_curve(painter, frame, curve.times_s, curve.values, colour, 1.2 * look.magnification)
        # So low a pane has room for one number on its axis at most.
        low, high = (_text(float(each(curve.values))) for each in (np.nanmin, np.nanmax))
        words = f"{title}, {curve.unit}: {low} to {high}"
        draw_label(painter, 2, 1, words, look.theme.muted, backing)


def _text(value: float) -> str:
    return f"{value:z.{int(abs(value) < 20)}f}".replace("-", "−")
