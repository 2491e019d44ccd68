"""The report's charts. They draw without pyplot, so they need no display."""

from collections.abc import Mapping, Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.patches import Rectangle
from matplotlib.ticker import MaxNLocator
from pandas import DataFrame

from coviewer.analysis.agreement import Concordance, Limits

# Okabe and Ito's colours, each with a marker of its own.
COLOURS = ("#0072b2", "#d55e00", "#009e73", "#cc79a7", "#e69f00", "#56b4e9")
MARKERS = "ox^+vs"
GREY = "#667085"

_PANEL_INCHES = 3.4
_FONT_POINTS = 8.5


def panels(
    count: int,
    *,
    share_y: bool = False,
    width_inches: float = _PANEL_INCHES + 0.8,
    height_inches: float = _PANEL_INCHES,
) -> tuple[Figure, list[Axes]]:
    figure = Figure((min(count * width_inches, 11), height_inches), layout="constrained")
    axes = list(figure.subplots(1, count, sharey=share_y, squeeze=False)[0])
    for each in axes:
        each.spines[["top", "right"]].set_visible(False)
        each.tick_params(labelsize=_FONT_POINTS)
    return figure, axes


def label(axes: Axes, across: str, up: str = "", title: str = "") -> None:
    axes.set_xlabel(across, fontsize=_FONT_POINTS)
    axes.set_ylabel(up, fontsize=_FONT_POINTS)
    axes.set_title(title, fontsize=_FONT_POINTS + 1, loc="left")
    if axes.get_legend_handles_labels()[0]:
        axes.legend(fontsize=_FONT_POINTS - 1, framealpha=0.6, edgecolor="none")


def dots(axes: Axes, across: object, up: object, colour: str = COLOURS[0]) -> None:
    axes.plot(np.asarray(across), np.asarray(up), "o", color=colour, ms=4, mew=0, alpha=0.65)


def bland_altman(
    axes: Axes, reference: np.ndarray, estimate: np.ndarray, limits: Limits, title: str
) -> None:
    dots(axes, (reference + estimate) / 2, estimate - reference)
    for level, style in (
        (limits.bias_l_min, "-"),
        (limits.lower_l_min, "--"),
        (limits.upper_l_min, "--"),
    ):
        if np.isfinite(level):
            axes.axhline(level, color=GREY, ls=style, lw=1)
            text = f" {level:+z.2f}".replace("-", "−")
            beside = axes.get_yaxis_transform()
            axes.text(1, level, text, transform=beside, va="center", size=_FONT_POINTS)
    label(axes, "Mean of the two (L/min)", "Estimate − reference (L/min)", title)


def four_quadrant(axes: Axes, points: Concordance, exclusion_l_min: float) -> None:
    across, up = points.reference_change, points.estimate_change
    reach = 1.1 * np.abs(np.r_[across, up, exclusion_l_min]).max()
    side = 2 * exclusion_l_min
    axes.add_patch(Rectangle((-side / 2, -side / 2), side, side, color="#eceff3"))
    axes.axline((0, 0), slope=1, color=GREY, ls=":", lw=1)
    cross(axes)
    dots(axes, across[~points.counted], up[~points.counted], GREY)
    dots(axes, across[points.counted], up[points.counted])
    axes.set(xlim=(-reach, reach), ylim=(-reach, reach), aspect="equal")
    label(axes, "Change in the reference (L/min)", "Change in the estimate (L/min)", "Changes")


def cross(axes: Axes) -> None:
    axes.axhline(0, color=GREY, lw=0.8)
    axes.axvline(0, color=GREY, lw=0.8)


def curves(axes: Axes, lines: Mapping[str, DataFrame], across: str, up: str) -> None:
    """Markers are hollow, so that lines which coincide still show."""
    for (name, line), colour, marker in zip(lines.items(), COLOURS, MARKERS, strict=False):
        axes.plot(
            line[across], line[up], color=colour, marker=marker, ms=6, mfc="none", lw=1, label=name
        )


def joined_rows(axes: Axes, values: DataFrame) -> None:
    """Each column gets a level, from the top down, and each row a line through its values."""
    levels, faint = np.arange(values.shape[1]), len(values) > 20
    axes.plot(values.to_numpy().T, levels, color=GREY, lw=0.7, alpha=0.2 if faint else 0.5)
    dots(axes, values.to_numpy().ravel(), np.tile(levels, len(values)))
    axes.set_yticks(levels, list(values.columns))
    axes.set_ylim(levels[-1] + 0.4, -0.4)


def whole_ticks(*each_axis: Axis) -> None:
    for axis in each_axis:
        axis.set_major_locator(MaxNLocator(integer=True, min_n_ticks=1))


def limit_bars(axes: Axes, middles: Sequence[float], bins: DataFrame) -> None:
    half = bins.upper_l_min - bins.bias_l_min
    axes.errorbar(middles, bins.bias_l_min, half, fmt="s", color=COLOURS[1], ms=4, capsize=4)
    axes.axhline(0, color=GREY, lw=0.8)
