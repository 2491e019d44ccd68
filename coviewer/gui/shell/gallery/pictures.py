"""A place drawn for a tile: whole if it is short, else as its trend with a few beats."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from itertools import pairwise

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import (
    draw_channel,
    draw_curve,
    draw_label,
    draw_lines,
    draw_upright,
    fill_span,
)
from coviewer.gui.widgets.theme import faded
from coviewer.recording import Channel

SpanS = tuple[float, float]
Scale = tuple[float, float]

_CONTEXT_S = 2.5
_CONTEXT_SHARE = 0.2
_LONG_CONTEXT_SHARE = 0.5
_LEAST_LONG_CONTEXT_S = 45.0
_STRIP_S = 4.0
_STRIP_CHOICES = 10
_ECG_SHARE = 0.2
_TREND_STEPS = 60
_MOST_ROOM = 1.0
"""A scale grows by at most so many pulse heights to either side, to hold what is no pulse."""
_LOWEST_MMHG = -5


def common_scale(workspace: Workspace, spans_s: Sequence[SpanS]) -> Scale:
    """One for a page. The sound beats stay readable, however far an artifact goes."""
    result, pressure = workspace.analysed, _pyramid(workspace, workspace.state.recording.abp)
    own = [scales.signal_extent(pressure, *span_s) for span_s in spans_s]
    around = [
        scales.signal_extent(pressure, start_s - 30, end_s + 30)
        if result.is_masked
        else scales.beats_extent_mmhg(result, start_s - 15, end_s + 15)
        for start_s, end_s in spans_s
    ]
    reached = [each for each in (*own, *around) if each] or [(60, 90)]
    extents = [each for each in around if each] or reached
    low, high = min(each[0] for each in extents), max(each[1] for each in extents)
    room = _MOST_ROOM * max(high - low, 10)
    lowest = max(min(each[0] for each in reached), low - room, min(low, _LOWEST_MMHG))
    highest = min(max(each[1] for each in reached), high + room)
    # No place lies wholly off the scale: a flat line at zero is the whole story of its tile.
    lowest = min([lowest, *(each[0] for each in own if each and each[1] < low)])
    highest = max([highest, *(each[1] for each in own if each and each[0] > highest)])
    return scales.rounded_out((lowest, highest), 5, 0.06, 0.06)


def paint_place(
    workspace: Workspace, span_s: SpanS, scale: Scale, painter: QPainter, area: QRectF
) -> None:
    """With the beats to either side, under its ECG."""
    speed = workspace.analysed.settings.body.speed
    context_s = max(_CONTEXT_S / speed, _CONTEXT_SHARE * (span_s[1] - span_s[0]))
    shown_s = span_s[0] - context_s, span_s[1] + context_s
    paint_signals(workspace, shown_s, scale, painter, area, marked_s=span_s)


def paint_long_place(workspace: Workspace, span_s: SpanS, painter: QPainter, area: QRectF) -> None:
    """The pressure's envelope and mean, over a few beats from before, within and after."""
    context_s = max(_LONG_CONTEXT_SHARE * (span_s[1] - span_s[0]), _LEAST_LONG_CONTEXT_S)
    duration_s, theme = workspace.viewport.duration_s, workspace.theme
    shown_s = max(span_s[0] - context_s, 0), min(span_s[1] + context_s, duration_s)
    upper = QRectF(area.topLeft(), area.size())
    upper.setHeight(round(0.42 * area.height()))
    strips = _strips(workspace, span_s, shown_s)
    scale = common_scale(workspace, list(strips.values()))
    with framed(painter, upper, shown_s, scale) as frame:
        _paint_pressure(workspace, painter, frame, span_s)
        draw_curve(painter, frame, *_mean_trend(workspace, shown_s), theme.text, 1.5)
        for strip_s in strips.values():
            draw_upright(painter, frame, sum(strip_s) / 2, theme.accent, dashed=True)
    width, line = area.width() / 3, painter.fontMetrics().height() + 4
    for place, (name, strip_s) in enumerate(strips.items()):
        box = QRectF(area.left() + place * width + 3, upper.bottom() + 4, width - 6, 0)
        box.setBottom(area.bottom())
        if is_within := "within" in name:
            painter.fillRect(box, faded(theme.text, 0.08))
        words = f"{name}: {_pressures(workspace, strip_s)}"
        draw_label(painter, box.left(), box.top(), words, theme.text if is_within else theme.muted)
        paint_signals(workspace, strip_s, scale, painter, box.adjusted(0, line, 0, 0))


def paint_signals(
    workspace: Workspace,
    shown_s: SpanS,
    scale: Scale,
    painter: QPainter,
    area: QRectF,
    marked_s: SpanS | None = None,
) -> None:
    """The pressure under the first of the other channels on show."""
    for channel in workspace.look.channels[:1]:
        upper, pyramid = QRectF(area.topLeft(), area.size()), _pyramid(workspace, channel)
        upper.setHeight(round(_ECG_SHARE * area.height()))
        area = area.adjusted(0, upper.height(), 0, 0)
        lows, highs = pyramid.envelope(*shown_s, 8)
        if (known := np.isfinite(lows)).any():
            extent = scales.bulk(lows[known], highs[known], 0.25)
            own = scales.rounded_out(extent, scales.round_step(extent), 0.1, 0.1)
            with framed(painter, upper, shown_s, own) as frame:
                draw_channel(painter, frame, pyramid, faded(workspace.theme.ecg, 0.8))
    with framed(painter, area, shown_s, scale) as frame:
        _paint_pressure(workspace, painter, frame, marked_s)


@contextmanager
def framed(painter: QPainter, area: QRectF, span_s: SpanS, scale: Scale) -> Iterator[Frame]:
    """Lets the panes' ways of painting work in part of a tile."""
    painter.save()
    painter.setClipRect(area)
    painter.translate(area.topLeft())
    size = max(area.width(), 1), max(area.height(), 1)
    try:
        yield Frame(*span_s, *scale, *size, painter.device().devicePixelRatioF())
    finally:
        painter.restore()


def paint_levels(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """A few lines of pressure, with their values. It goes over the trace, to stay legible."""
    theme, font, line = workspace.theme, painter.font(), painter.fontMetrics().height()
    most_lines = min(max(frame.height / line / 2.2, 2.5), 6)
    step = next((s for s in (10, 20, 50, 100) if frame.high - frame.low <= most_lines * s), 200)
    levels = range(math.ceil(frame.low / step) * step, math.ceil(frame.high), step)
    font.setPointSizeF(0.8 * font.pointSizeF())
    painter.save()
    painter.setFont(font)
    for level, y in zip(levels, frame.y(np.array(levels)).tolist(), strict=True):
        draw_lines(painter, [QLineF(0, y, frame.width, y)], faded(theme.muted, 0.18))
        top = min(max(y - 0.45 * line, 0), frame.height - 0.9 * line)
        draw_label(painter, -2, top, str(level), theme.muted, faded(theme.canvas, 0.8))
    painter.restore()


def _paint_pressure(
    workspace: Workspace, painter: QPainter, frame: Frame, marked_s: SpanS | None
) -> None:
    theme, abp = workspace.theme, workspace.state.recording.abp
    if marked_s:
        fill_span(painter, frame, *marked_s, faded(theme.text, 0.08))
    draw_channel(painter, frame, _pyramid(workspace, abp), theme.pressure)
    paint_levels(workspace, painter, frame)


def _mean_trend(workspace: Workspace, shown_s: SpanS) -> tuple[np.ndarray, np.ndarray]:
    """Times, and the median there of the beats' mean pressures."""
    beats, edges_s = workspace.analysed.beats, np.linspace(*shown_s, _TREND_STEPS + 1)
    rows = beats.onset.searchsorted(edges_s * beats.fs_hz).tolist()
    steps = [np.sort(beats.mean_mmhg[first:stop]) for first, stop in pairwise(rows)]
    medians = [each[len(each) // 2] if len(each) else np.nan for each in steps]
    return (edges_s[:-1] + edges_s[1:]) / 2, np.array(medians)


def _strips(workspace: Workspace, span_s: SpanS, shown_s: SpanS) -> dict[str, SpanS]:
    """Beside the place, the nearest of its soundest strips; within it, the least like those."""
    result = workspace.analysed
    beats, length_s = result.beats, _STRIP_S / result.settings.body.speed

    def choices(start_s: float, end_s: float) -> list[SpanS]:
        starts_s = np.linspace(start_s, end_s - length_s, _STRIP_CHOICES)
        return [(each, each + length_s) for each in starts_s.tolist() if end_s - start_s > length_s]

    def rows(strip_s: SpanS) -> slice:
        return beats.touching(*(round(each * beats.fs_hz) for each in strip_s))

    def soundness(strip_s: SpanS) -> float:
        good = result.verdicts.good[rows(strip_s)]
        return float(good.mean()) if len(good) else -1

    def levels(strip_s: SpanS) -> np.ndarray:
        own = rows(strip_s)
        pressures = np.array([beats.systolic_mmhg[own], beats.diastolic_mmhg[own]])
        return np.median(pressures, axis=1) if pressures.size else np.full(2, np.nan)

    # The nearest choice is passed over: a fault's edge is seldom exact.
    sides = {
        "before": choices(shown_s[0], span_s[0])[-3::-1],
        "after": choices(span_s[1], shown_s[1])[2:],
    }
    strips = {name: max(each, key=soundness) for name, each in sides.items() if each}
    usual = [each for each in map(levels, strips.values()) if np.isfinite(each).all()]
    inner = choices(*span_s)[1:-1] or [span_s]
    apart = [np.abs(levels(each) - np.mean(usual, axis=0)).sum() if usual else 0 for each in inner]
    # Not the very furthest, which may be a flush or a cough.
    within = inner[np.nan_to_num(apart).argsort(kind="stable")[2 * len(inner) // 3]]
    # A place that begins or ends the recording shows more of itself.
    first = {"before": strips["before"]} if "before" in strips else {"early within": inner[0]}
    last = {"after": strips["after"]} if "after" in strips else {"late within": inner[-1]}
    return first | {"within": within} | last


def _pressures(workspace: Workspace, strip_s: SpanS) -> str:
    beats = workspace.analysed.beats
    own = beats[beats.touching(*(round(each * beats.fs_hz) for each in strip_s))]
    if not len(own):
        return "no beats"
    systolic, diastolic = np.median(own.systolic_mmhg), np.median(own.diastolic_mmhg)
    return f"{systolic:.0f}/{diastolic:.0f} mmHg, {60 / own.period_s.mean():.0f} bpm"


def _pyramid(workspace: Workspace, channel: Channel) -> Pyramid:
    assert workspace.document
    return workspace.document.pyramid(channel)
