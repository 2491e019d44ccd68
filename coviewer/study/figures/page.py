"""What all the figures share: the sheet with its heading, the time axis and the episodes' bands."""

import io
from typing import Any

import numpy as np
from matplotlib.axes import Axes
from matplotlib.colors import to_rgb
from matplotlib.figure import Figure, FigureBase
from matplotlib.layout_engine import ConstrainedLayoutEngine

from coviewer.arrays import FloatArray, merged_runs
from coviewer.study.evaluate.plots import COLOURS, GREY
from coviewer.study.figures.subject import Subject

PAGE_INCHES = 7.1
"""The usual width of two columns of a journal."""
COLUMNS = 1600
"""A long signal is reduced to its lowest and highest value in each of so many columns."""

_HEADING_INCHES = 0.3
_STEPS_S = (0.1, 0.2, 0.5, 1, 2, 5, 10, 15, 30, 60, 120, 300, 600, 900, 1800, 3600, 7200, 14400)
_LONG_STEPS_S = (21600, 43200, *(86400 * 2**doublings for doublings in range(12)))
_MOST_TICKS = 7
_MOST_NAMES = 8
_LETTERS_PER_INCH = 12
_SIMULATED = "SIMULATED DATA"


class _Sheet(Figure):
    def _repr_png_(self) -> bytes:
        """A notebook shows a figure unasked only once pyplot has been used."""
        self.savefig(image := io.BytesIO(), format="png", dpi=120)
        return image.getvalue()


def sheet(subject: Subject, title: str, width: float, height: float, margin: float = 0) -> Figure:
    """Every figure starts here, so none goes without its source. Sizes are inches."""
    room = 1 - 2 * margin / width, 1 - (2 * margin + _HEADING_INCHES) / height
    layout = ConstrainedLayoutEngine(rect=(margin / width, margin / height, *room))
    figure = _Sheet((width, height), layout=layout)
    left, top = (margin + 0.08) / width, 1 - (margin + 0.08) / height
    letters = int((width - 2 * margin - 1.3 * subject.recording.simulated) * _LETTERS_PER_INCH)
    name = shortened(subject.recording.name, max(letters - len(title) - 2, 8))
    figure.text(left, top, f"{name}: {title}", va="top", weight="bold", size=9)
    if subject.recording.simulated:
        box = {"boxstyle": "round,pad=0.25", "fc": "white", "ec": COLOURS[1], "lw": 0.8}
        figure.text(
            1 - left,
            top,
            _SIMULATED,
            ha="right",
            va="top",
            color=COLOURS[1],
            weight="bold",
            size=8,
            bbox=box,
        )
    return figure


def shortened(text: str, letters: int) -> str:
    """On one line, and without the control characters that an SVG file may not hold."""
    text = " ".join("".join(sign if sign.isprintable() else " " for sign in text).split())
    return text if len(text) <= letters else f"{text[: letters - 1]}…"


def time_axis(axes: Axes, subject: Subject, start_s: float, end_s: float) -> None:
    least_s, offset_s = (end_s - start_s) / _MOST_TICKS, subject.clock_s or 0
    step_s = next((step for step in (*_STEPS_S, *_LONG_STEPS_S) if step >= least_s), least_s)
    first, last = (start_s + offset_s) / step_s, (end_s + offset_s) / step_s
    ticks_s = np.arange(np.ceil(first), np.floor(last) + 1) * step_s - offset_s
    axes.set_xticks(ticks_s, [subject.time_text(tick_s, int(step_s < 1)) for tick_s in ticks_s])
    axes.set_xlim(start_s, end_s)
    axes.set_xlabel(f"{'Elapsed' if subject.clock_s is None else 'Clock'} time (h:min:s)")


def shade_spans(
    axes: Axes,
    spans_s: FloatArray,
    view_s: tuple[float, float],
    name: str,
    up: tuple[float, float] = (0, 1),
    **style: Any,
) -> None:
    """Spans in time order, one a row. Each is a column wide at least; those that meet join."""
    spans_s = spans_s[(spans_s[:, 1] > view_s[0]) & (spans_s[:, 0] < view_s[1])].clip(*view_s)
    if len(spans_s):
        column_s = (view_s[1] - view_s[0]) / COLUMNS
        starts_s, ends_s = spans_s.T
        starts_s, ends_s = merged_runs(starts_s, np.maximum(ends_s, starts_s + column_s), 0)
        bars = list(zip(starts_s, ends_s - starts_s, strict=True))
        axes.broken_barh(bars, up, transform=axes.get_xaxis_transform(), label=name, lw=0, **style)


def shade_episodes(axes: Axes, subject: Subject, view_s: tuple[float, float]) -> None:
    """Bands in the vocabulary's colours, paler while they are only proposed.

    They are opaque, with the shorter kinds on top: a blend would pass for a third kind.
    """
    fs_hz, groups = subject.recording.abp.fs_hz, dict[tuple[str, str], list[tuple[int, int]]]()
    for episode in subject.episodes:
        groups.setdefault((episode.kind, episode.status), []).append(episode[:2])
    for (name, status), spans in sorted(groups.items()):
        kind, is_proposed = subject.decisions.kind(name), status == "proposed"
        # matplotlib drops a label that starts with an underscore, hence the space.
        title = " " + shortened(kind.title, 24) + ", proposed" * is_proposed
        tint = 1 - (0.22 if is_proposed else 0.42) * (1 - np.array(to_rgb(kind.colour)))
        spans_s = np.array(spans) / fs_hz
        longest_s = np.diff(spans_s.clip(*view_s)).max()
        shade_spans(axes, spans_s, view_s, title, color=tint, zorder=0.5 / (1 + longest_s))


def draw_names(
    axes: Axes, subject: Subject, view_s: tuple[float, float], others: list[tuple[float, str]]
) -> None:
    """A line at each event. Its text and the `others` stand above, unless they would crowd."""
    (start_s, end_s), fs_hz = view_s, subject.recording.abp.fs_hz
    events = [(sample / fs_hz, f"▼ {text}") for sample, text in subject.decisions.events]
    events = [event for event in events if start_s <= event[0] <= end_s]
    above = axes.get_xaxis_transform()
    if events:
        times_s = [time_s for time_s, _ in events]
        axes.vlines(times_s, 0, 1, transform=above, color=GREY, ls="--", lw=0.7)
    names = sorted(events + others) if len(events + others) <= _MOST_NAMES else []
    for (time_s, text), (next_s, _) in zip(names, [*names[1:], (end_s, "")], strict=False):
        letters = int(100 * (next_s - time_s) / (end_s - start_s))
        if letters >= min(len(text), 6):
            axes.text(
                time_s, 1.01, shortened(text, letters), transform=above, va="bottom", size=7.5
            )


def legend_below(figure: FigureBase, *axes: Axes) -> None:
    entries = {
        name.strip(): handle
        for each in axes
        for handle, name in zip(*each.get_legend_handles_labels(), strict=True)
    }
    if entries:
        figure.legend(
            entries.values(),
            entries,
            loc="outside lower center",
            ncols=4,
            frameon=False,
            fontsize=7.5,
        )


def note(axes: Axes, text: str) -> None:
    """In place of a plot that cannot be drawn."""
    axes.set_axis_off()
    axes.text(
        0.5, 0.5, text, ha="center", va="center", color=GREY, wrap=True, transform=axes.transAxes
    )
