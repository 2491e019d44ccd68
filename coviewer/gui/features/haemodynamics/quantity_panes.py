"""Pressure, heart rate and what follows from cardiac output, as trends under that output."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import NamedTuple

import numpy as np
from PySide6.QtGui import QColor, QPainter

from coviewer.analysis import haemodynamics
from coviewer.analysis.trend import Trend, percent_from_median
from coviewer.arrays import FloatArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.cuff_bars import paint_cuff_bars
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.off_scale import mark_curve_off_scale
from coviewer.gui.panes.painting import draw_curve, draw_envelope, draw_label, draw_message
from coviewer.gui.panes.zoomable_pane import ZoomablePane
from coviewer.gui.widgets.theme import faded
from coviewer.recording import CuffReading
from coviewer.review.derived_tables import VARIATION_WINDOW_S
from coviewer.review.result import Result
from coviewer.review.statistics import Spans
from coviewer.review.tables import Columns
from coviewer.wording import pressures

_RELATIVE = "% from its median"
_LEAST_SHOWN_SHARE = 0.1
_VITALS_STEP_S = 10.0


@dataclass(frozen=True, eq=False)
class Curve:
    unit: str = ""
    times_s: FloatArray = field(default_factory=lambda: np.empty(0))
    values: FloatArray = field(default_factory=lambda: np.empty(0))
    why_none: str = "no window has enough good beats"
    band: tuple[FloatArray, FloatArray] | None = None
    """The lower and the upper edge."""
    cuffs: tuple[CuffReading, ...] = ()


def _vitals(result: Result) -> tuple[FloatArray, Columns]:
    """The middle of each step, and the same statistics as the tables of results give for it."""
    starts_s = np.arange(0, result.recording.duration_s, _VITALS_STEP_S)
    ends_s = np.minimum(starts_s + _VITALS_STEP_S, result.recording.duration_s)
    return (starts_s + ends_s) / 2, Spans(result, starts_s, ends_s).statistics()


def _pressure(result: Result) -> Curve:
    times_s, found = _vitals(result)
    band = found["diastolic_mmhg"], found["systolic_mmhg"]
    return Curve(
        "mmHg", times_s, found["mean_mmhg"], "no pressure counts", band, result.decisions.cuffs
    )


def _rate(result: Result) -> Curve:
    times_s, found = _vitals(result)
    return Curve("bpm", times_s, found["rate_bpm"], "no pulse counts")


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
    stretch: int = 1
    """Its share of the height. Cardiac output has 2."""


QUANTITIES = (
    Quantity("Pressure", "The mean, in a band from diastolic to systolic", _pressure, 2),
    Quantity("Heart rate", "From the pulses that count", _rate),
    Quantity("Stroke volume", "Cardiac output over heart rate", _stroke_volume),
    Quantity("Resistance", "Mean pressure over output, with venous pressure as 0", _resistance),
    Quantity("Cardiac index", "Cardiac output over body surface area", _cardiac_index),
    Quantity("Pulse pressure variation", "The swing within a breath, each minute", _variation),
)


class QuantityPane(ZoomablePane):
    def __init__(self, workspace: Workspace, quantity: Quantity) -> None:
        super().__init__(workspace, quantity.title)
        self.quantity, self.curve, self._scale = quantity, Curve(), (0.0, 1.0)
        self._scaled: object = None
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
            self._show(Curve(why_none="computing…"))

    def value_range(self) -> tuple[float, float]:
        context_s = scales.context_s(self.workspace.trend_view)
        if self._scaled != (key := (self.curve, context_s)):
            self._scaled, self._scale = key, _value_range(self.curve, *context_s) or self._scale
        return self._scale

    def describe(self, time_s: float) -> str:
        curve, text = self.curve, super().describe(time_s)
        if not len(curve.values):
            return text
        row = np.abs(curve.times_s - time_s).argmin()
        if np.isnan(value := curve.values[row]):
            return text
        words = _text(value)
        if curve.band and np.isfinite(curve.band[0][row]):
            words = pressures(curve.band[1][row], curve.band[0][row], value)
        return f"{text}   {self.quantity.title} {words} {curve.unit}"

    def _show(self, curve: Curve) -> None:
        self.curve = curve
        self.label_values(bool(np.isfinite(curve.values).any()))
        self.redraw()

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        curve, look, title = self.curve, self.workspace.look, self.quantity.title
        if not np.isfinite(curve.values).any():
            draw_message(painter, frame, f"{title}: {curve.why_none}", look.theme.muted)
            return
        self.paint_grid(painter, frame)
        colour, backing = look.theme.text, faded(look.theme.canvas, 0.85)
        if curve.band:
            _draw_band(painter, frame, curve.band, faded(look.theme.pressure, 0.4))
        draw_curve(painter, frame, curve.times_s, curve.values, colour, 1.2 * look.magnification)
        mark_curve_off_scale(painter, frame, look, curve.times_s, curve.values, colour, "")
        if curve.cuffs:
            paint_cuff_bars(self.workspace, painter, frame, with_words=False)
        words = f"{title}, {curve.unit}"
        # So low a pane has room for one number on its axis at most.
        if len(known := _known(curve, curve.values, frame.start_s, frame.end_s)):
            low, high = known.min(), known.max()
            if curve.band:
                words += f": mean {low:.0f} to {high:.0f}   band: diastolic to systolic"
                words += "   bars: cuff" * bool(curve.cuffs)
            else:
                words += f": {_text(low)} to {_text(high)}"
        draw_label(painter, 2, 1, words, look.theme.muted, backing)


def _known(curve: Curve, values: FloatArray, start_s: float, end_s: float) -> FloatArray:
    return values[np.isfinite(values) & (curve.times_s >= start_s) & (curve.times_s <= end_s)]


def _value_range(curve: Curve, start_s: float, end_s: float) -> tuple[float, float] | None:
    parts = [_known(curve, each, start_s, end_s) for each in (curve.values, *(curve.band or ()))]
    if not len(parts[0]):
        return None
    low, high = scales.joined(*(scales.bulk(each, each, 0.005) for each in parts if len(each)))
    for cuff in (each for each in curve.cuffs if start_s <= each.time_s <= end_s):
        low, high = min(low, cuff.diastolic_mmhg), max(high, cuff.systolic_mmhg)
    # A steady value must look steady, not have its noise fill the pane.
    least = _LEAST_SHOWN_SHARE * (100 if curve.unit == _RELATIVE else abs(high))
    spare = max(least - (high - low) / 2, 0)
    extent = low - spare, high + spare
    return scales.rounded_out(extent, scales.round_step(extent), 0.05, 0.3 if curve.band else 0.55)


def _draw_band(
    painter: QPainter, frame: Frame, band: tuple[FloatArray, FloatArray], colour: QColor
) -> None:
    """Each column spans the steps that it touches."""
    firsts = (frame.column_edges_s // _VITALS_STEP_S).astype(int).clip(max=len(band[0]) - 1)
    lows, highs = np.fmin.reduceat(band[0], firsts), np.fmax.reduceat(band[1], firsts)
    draw_envelope(painter, frame, lows[:-1], highs[:-1], colour)


def _text(value: float) -> str:
    return f"{value:z.{int(abs(value) < 20)}f}".replace("-", "−")
