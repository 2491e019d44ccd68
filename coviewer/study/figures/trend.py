"""Cardiac output over the whole record: in L/min if it is calibrated, else as relative change."""

from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coviewer.analysis.calibration import CALIBRATIONS
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.trend import percent_from_median
from coviewer.arrays import FloatArray
from coviewer.review.result import Result
from coviewer.study.evaluate.plots import COLOURS
from coviewer.study.figures import page
from coviewer.study.figures.subject import Subject

_REFERENCE_ERROR = 0.2
_PALE = "#b9bfc9"


def trend_figure(subject: Subject) -> Figure:
    figure = page.sheet(subject, "cardiac output", page.PAGE_INCHES, 3.4)
    axes = figure.subplots()
    draw_trend(axes, subject)
    page.shade_episodes(axes, subject, (0, subject.recording.duration_s))
    page.draw_names(axes, subject, (0, subject.recording.duration_s), [])
    page.legend_below(figure, axes)
    return figure


def method_text(result: Result) -> str:
    settings, title = result.settings, ESTIMATORS[result.settings.estimator].title
    if not result.trend.is_calibrated:
        return f"{title}; uncalibrated"
    return f"{title}; calibration: {CALIBRATIONS[settings.calibration].lower()}"


def draw_trend(axes: Axes, subject: Subject) -> None:
    result = subject.sighted_result
    trend = result.trend
    if trend.is_calibrated:
        gated, ungated = trend.co_l_min, trend.ungated_co_l_min
        axes.set_ylabel("Cardiac output (L/min)")
    else:
        gated = percent_from_median(trend.uncalibrated)
        ungated = percent_from_median(trend.ungated_uncalibrated, trend.uncalibrated)
        axes.set_ylabel("Uncalibrated output\n(% change from its median)")
    _draw_line(
        axes, trend.time_s, gated, color=COLOURS[0], lw=1.2, label="From the beats that count"
    )
    if trend.is_calibrated:
        _draw_references(axes, result)
    if trend.is_calibrated and (known := subject.known_output):
        title = known.title[0].upper() + known.title[1:]
        axes.plot(known.time_s, known.co_l_min, "--", color=COLOURS[1], lw=0.9, label=title)
    low, high = axes.get_ylim()
    if trend.ungated:
        # The spikes of flushes may leave the scale: it is the good beats'.
        _draw_line(
            axes,
            trend.time_s,
            ungated,
            color=_PALE,
            lw=0.7,
            zorder=1,
            label="If every beat counted",
        )
    axes.set_ylim((0, 1.1 * high) if trend.is_calibrated else (min(low, -10), max(high, 10)))
    axes.set_title(
        method_text(result), loc="left", size=8, pad=14 if result.decisions.events else 6
    )
    page.time_axis(axes, subject, 0, subject.recording.duration_s)


def _draw_line(axes: Axes, times_s: FloatArray, values: FloatArray, **style: Any) -> None:
    """A point with a gap on both sides would not show as a line, and so gets a dot."""
    known = np.isfinite(values)
    alone = known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]
    axes.plot(times_s, values, **style)
    axes.plot(times_s[alone], values[alone], ".", ms=2, color=style["color"])


def _draw_references(axes: Axes, result: Result) -> None:
    """As in the window, one that is switched off or has no estimate is a hollow ring."""
    times_s, l_min, enabled = np.array(result.decisions.references, float).reshape(-1, 3).T
    paired = (enabled > 0) & result.trend.is_paired(times_s)
    if not paired.all():
        axes.plot(
            times_s[~paired],
            l_min[~paired],
            "o",
            ms=4,
            mfc="none",
            color="grey",
            label="Reference, not used",
        )
    if paired.any():
        axes.errorbar(
            times_s[paired],
            l_min[paired],
            _REFERENCE_ERROR * l_min[paired],
            fmt="D",
            color="black",
            ms=3.5,
            lw=0.7,
            capsize=2,
            label="Reference ±20%",
        )
