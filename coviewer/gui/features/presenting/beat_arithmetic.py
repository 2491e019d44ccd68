"""The arithmetic from one beat's features to cardiac output, written out step by step."""

import math
from string import Formatter
from typing import NamedTuple

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.estimators.combined import COMBINED_OFFSET_L_MIN, COMBINED_WEIGHTS
from coviewer.analysis.estimators.registry import Estimator
from coviewer.analysis.trend import Trend
from coviewer.analysis.windows import window_length_s
from coviewer.gui.model.shown_output import shown_output
from coviewer.wording import duration

_UNITS = (
    ("_area_mmhg_s", "mmHg·s", 1),
    ("_mmhg_s", "mmHg/s", 0),
    ("_mmhg", "mmHg", 1),
    ("_bpm", "bpm", 1),
    ("_s", "s", 3),
)
"""By the end of a feature's name: its unit and its decimals."""
_NAMES = {"pulse_mmhg": "pulse pressure", "sd_mmhg": "SD", "systolic_area_mmhg_s": "systolic area"}


class Step(NamedTuple):
    title: str
    lines: list[str]


class Working(NamedTuple):
    steps: list[Step]
    co_l_min: float
    """Of this beat alone. NaN if there is no factor, or if the method needs a whole window."""
    outcome: str


def features_used(estimator: Estimator) -> list[str]:
    """The attributes of `Beats` that its formula names."""
    parts = COMBINED_WEIGHTS if estimator.name == "combined" else [estimator.name]
    formulas = " ".join(ESTIMATORS[name].formula for name in parts)
    return list(dict.fromkeys(field for _, field, _, _ in Formatter().parse(formulas) if field))


def feature_name(feature: str) -> str:
    return _NAMES.get(feature) or feature.removesuffix(_unit_of(feature)[0]).replace("_", " ")


def feature_text(beat: Beats, feature: str) -> str:
    _, unit, decimals = _unit_of(feature)
    value = float(getattr(beat, feature)[0])
    return _with_minus(f"{value:.{decimals}f}\N{NO-BREAK SPACE}{unit}".strip())


def work_out(trend: Trend, row: int) -> Working:
    estimator, beat = ESTIMATORS[trend.settings.estimator], trend.judged.beats[row : row + 1]
    point = trend.row_at(beat.end[0] / beat.fs_hz)
    if estimator.of_window:
        return _of_window(trend, estimator, point)
    if estimator.of_beats:
        steps, value = _formula_steps(estimator, beat)
        return _calibrated(trend, point, steps, value, "from this beat")
    return _of_combined(trend, beat, point)


def trend_sentence(trend: Trend, point: int, time_text: str) -> str:
    """How the trend's next point differs from a single beat's figure."""
    settings, windows, output = trend.settings, trend.windows, shown_output(trend)
    if not math.isfinite(value := output.gated[point]):
        return f"The trend has no value at {time_text}: {trend.why_none(point).rstrip('.')}."
    good = int(windows.good_beats[point])
    used = f"last {settings.last_beats}" if 0 < settings.last_beats < good else str(good)
    length = duration(window_length_s(ESTIMATORS[settings.estimator], settings))
    unit = " L/min" if output.is_calibrated else "% from its median"
    return (
        f"The trend at {time_text} is {output.text(value)}{unit}, "
        f"from the {used} good beats in the {length} before."
    )


def _formula_steps(estimator: Estimator, beat: Beats) -> tuple[list[Step], float]:
    assert estimator.of_beats
    features, value = features_used(estimator), float(estimator.of_beats(beat)[0])
    names = estimator.formula.format_map({each: feature_name(each) for each in features})
    numbers = estimator.formula.format_map({each: feature_text(beat, each) for each in features})
    lines = [names or estimator.title, *([f"= {numbers}"] if numbers else [])]
    if estimator.formula not in [f"{{{each}}}" for each in features]:
        lines.append(f"= {_number(value)}")
    if not estimator.times_rate:
        return [Step("In proportion to flow", lines)], value
    flow = _flow(estimator, beat)
    by_rate = f"{_number(value)} × {feature_text(beat, 'rate_bpm')} = {_number(flow)}"
    return [Step("In proportion to stroke volume", lines), Step("Times the rate", [by_rate])], flow


def _of_window(trend: Trend, estimator: Estimator, point: int) -> Working:
    value = float(trend.uncalibrated[point])
    length = duration(window_length_s(estimator, trend.settings))
    lines = [f"This method takes {length} of beats at once, so one beat has no value of its own."]
    if not math.isfinite(value):
        return Working([Step("A whole window", lines)], math.nan, "No value for this window")
    steps = [Step("A whole window", [*lines, f"The window gives {_number(value)}"])]
    return _calibrated(trend, point, steps, value, "from the window")._replace(co_l_min=math.nan)


def _calibrated(trend: Trend, point: int, steps: list[Step], value: float, source: str) -> Working:
    factor = trend.factor_at(trend.time_s[point])
    if not value > 0 or math.isinf(value):
        return Working(steps, math.nan, "This beat gives no flow")
    if math.isnan(factor):
        return _uncalibrated(trend, steps)
    is_population = trend.settings.calibration == "population"
    title = f"Times {'a population’s' if is_population else 'the calibration'} factor"
    line = f"{_number(value)} × {_number(factor)} = {value * factor:.2f} L/min"
    outcome = f"{value * factor:.1f} L/min {source}"
    return Working([*steps, Step(title, [line])], value * factor, outcome)


def _uncalibrated(trend: Trend, steps: list[Step]) -> Working:
    why = trend.why_uncalibrated or "this is before the first reference"
    return Working(
        [*steps, Step("No calibration factor", [f"{why[0].upper()}{why[1:]}."])],
        math.nan,
        "Uncalibrated: not in L/min",
    )


def _of_combined(trend: Trend, beat: Beats, point: int) -> Working:
    flows = {name: _flow(ESTIMATORS[name], beat) for name in COMBINED_WEIGHTS}
    factors = {name: trend.factor_at(trend.time_s[point], name) for name in flows}
    if np.isnan([*factors.values()]).any():
        lines = [f"{ESTIMATORS[name].title}: {_number(flow)}" for name, flow in flows.items()]
        return _uncalibrated(trend, [Step("Six estimates, each in its own units", lines)])
    parts = {name: flows[name] * factors[name] for name in flows}
    total = COMBINED_OFFSET_L_MIN + sum(COMBINED_WEIGHTS[name] * parts[name] for name in parts)
    lines = [
        _with_minus(f"{COMBINED_WEIGHTS[name]:+.4f} × {part:.2f} L/min   ") + ESTIMATORS[name].title
        for name, part in parts.items()
    ]
    lines += [f"+{COMBINED_OFFSET_L_MIN} L/min", _with_minus(f"= {total:.2f} L/min")]
    steps = [Step("Six estimates, each calibrated, then weighted", lines)]
    if not total > 0:
        return Working(steps, math.nan, "This beat gives no flow")
    return Working(steps, total, f"{total:.1f} L/min from this beat")


def _flow(estimator: Estimator, beat: Beats) -> float:
    assert estimator.of_beats
    return float((estimator.of_beats(beat) * (beat.rate_bpm if estimator.times_rate else 1))[0])


def _unit_of(feature: str) -> tuple[str, str, int]:
    return next((each for each in _UNITS if feature.endswith(each[0])), ("", "", 3))


def _number(value: float) -> str:
    """Four significant figures, and never an exponent."""
    if not math.isfinite(value):
        return "no value"
    return _with_minus(np.format_float_positional(value, 4, fractional=False, trim="-"))


def _with_minus(text: str) -> str:
    return text.replace("-", "−")
