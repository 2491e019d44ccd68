"""The estimates of one review against its references."""

import math

from matplotlib.axes import Axes
from matplotlib.figure import Figure

from coviewer.analysis.agreement import Limits, agreement, concordance
from coviewer.analysis.pairs import Pairs
from coviewer.study.evaluate import plots
from coviewer.study.figures import page
from coviewer.study.figures.subject import Subject
from coviewer.study.figures.trend import method_text
from coviewer.wording import counted

_EXCLUSION_L_MIN = 0.5
_WIDTH_INCHES = 4.8


def bland_altman_figure(subject: Subject) -> Figure:
    figure = page.sheet(subject, "agreement", _WIDTH_INCHES, 3.9)
    draw_bland_altman(figure.subplots(), subject.sighted_result.trend.pairs)
    figure.supxlabel(method_text(subject.sighted_result), size=7.5, color=plots.GREY)
    return figure


def four_quadrant_figure(subject: Subject) -> Figure:
    figure = page.sheet(subject, "trending", _WIDTH_INCHES, 4.8)
    draw_four_quadrant(figure.subplots(), subject.sighted_result.trend.pairs)
    figure.supxlabel(method_text(subject.sighted_result), size=7.5, color=plots.GREY)
    return figure


def draw_bland_altman(axes: Axes, pairs: Pairs) -> None:
    """Held-out estimates, where there are enough: a pair flatters a factor that it helped set."""
    estimates, kind = pairs.held_out_l_min, "held out"
    if pairs.held_out.pairs < 2:
        estimates, kind = pairs.estimate_l_min, "as fitted"
    found = agreement(pairs.reference_l_min, estimates)
    limits = Limits(found.bias_l_min, found.sd_l_min, found.lower_l_min, found.upper_l_min)
    plots.bland_altman(axes, pairs.reference_l_min, estimates, limits, "")
    axes.margins(0.1)
    axes.set_title(
        f"Bias and 95% limits of {counted(found.pairs, 'pair')}, {kind}\n"
        f"Percentage error {found.percentage_error:.0f}%",
        loc="left",
        size=8,
    )


def draw_four_quadrant(axes: Axes, pairs: Pairs) -> None:
    points = concordance(pairs.reference_l_min, pairs.estimate_l_min, exclusion=_EXCLUSION_L_MIN)
    plots.four_quadrant(axes, points, _EXCLUSION_L_MIN)
    outside = f"{points.counted.sum()} of {counted(len(points.counted), 'change')}"
    score = "No concordance" if math.isnan(points.percent) else f"Concordance {points.percent:.0f}%"
    axes.set_title(f"{score}\n{outside} outside ±{_EXCLUSION_L_MIN} L/min", loc="left", size=8)
