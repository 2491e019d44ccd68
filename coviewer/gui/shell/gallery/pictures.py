"""A place drawn for a tile: whole if it is short, else as its trend with a few beats."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

import numpy as np
from PySide6.QtCore import QLineF, QRectF
from PySide6.QtGui import QPainter

from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_channel, draw_label, draw_upright, fill_span, hairline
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
_MOST_ROOM = 0.8
"""A scale grows by at most so many pulse heights to either side, to hold what is no pulse."""


def common_scale(workspace: Workspace, spans_s: Sequence[SpanS]) -> Scale:
    """One for a page. The sound beats stay readable, however far an artifact goes."""
    result, pressure = workspace.analysed, _pyramid(workspace, workspace.state.recording.abp)
    own = [np.concatenate(pressure.envelope(*span_s, 16)) for span_s in spans_s]
    values = np.concatenate([np.empty(0), *own])
    values = values[np.isfinite(values)]
    around = [
        scales.signal_extent(pressure, start_s - 30, end_s + 30)
        if result.is_masked
        else scales.beats_extent_mmhg(result, start_s - 15, end_s + 15)
        for start_s, end_s in spans_s
    ]
    extents = [each for each in around if each] or [
        (values.min(initial=60), values.max(initial=90))
    ]
    low, high = min(each[0] for each in extents), max(each[1] for each in extents)
    room = _MOST_ROOM * max(high - low, 10)
    reached = max(values.min(initial=low), low - room), min(values.max(initial=high), high + room)
    return scales.rounded_out(reached, 5, 0.04, 0.04)


def paint_place(
    workspace: Workspace, span_s: SpanS, scale: Scale, painter: QPainter, area: QRectF
) -> None:
    """With the beats to either side, under its ECG."""
    speed = workspace.analysed.settings.body.speed
    context_s = max(_CONTEXT_S / speed, _CONTEXT_SHARE * (span_s[1] - span_s[0]))
    shown_s = span_s[0] - context_s, span_s[1] + context_s
    paint_signals(workspace, shown_s, scale, painter, area, marked_s=span_s)


def paint_long_place(
    workspace: Workspace, span_s: SpanS, scale: Scale, painter: QPainter, area: QRectF
) -> None:
    """The pressure's envelope, over a few beats from before, within and after."""
    context_s = max(_LONG_CONTEXT_SHARE * (span_s[1] - span_s[0]), _LEAST_LONG_CONTEXT_S)
    duration_s, theme = workspace.viewport.duration_s, workspace.theme
    shown_s = max(span_s[0] - context_s, 0), min(span_s[1] + context_s, duration_s)
    upper = QRectF(area.topLeft(), area.size())
    upper.setHeight(round(0.45 * area.height()))
    strips = _strips(workspace, span_s, shown_s)
    with framed(painter, upper, shown_s, scale) as frame:
        _paint_pressure(workspace, painter, frame, span_s)
        for strip_s in strips.values():
            draw_upright(painter, frame, sum(strip_s) / 2, theme.accent, dashed=True)
    width, line = area.width() / 3, painter.fontMetrics().height() + 4
    for place, name in enumerate(("before", "within", "after")):
        box = QRectF(area.left() + place * width, upper.bottom() + 2, width - 4, 0)
        box.setBottom(area.bottom())
        words = (
            f"{name} {_pressures(workspace, strips[name])}" if name in strips else f"nothing {name}"
        )
        draw_label(painter, box.left(), box.top(), words, theme.text if place == 1 else theme.muted)
        if name in strips:
            paint_signals(workspace, strips[name], scale, painter, box.adjusted(0, line, 0, 0))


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
        if extent := scales.signal_extent(pyramid, *shown_s):
            own = scales.rounded_out(extent, scales.round_step(extent), 0.05, 0.05)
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
    """Two or three lines of pressure, with their values."""
    step = next((s for s in (10, 20, 50, 100) if frame.high - frame.low <= 3.5 * s), 200)
    levels, theme = np.arange(np.ceil(frame.low / step) * step, frame.high, step), workspace.theme
    font, line = painter.font(), painter.fontMetrics().height()
    font.setPointSizeF(0.8 * font.pointSizeF())
    painter.save()
    painter.setFont(font)
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    for level, y in zip(levels, frame.y(levels), strict=True):
        painter.setPen(hairline(theme.border))
        painter.drawLine(QLineF(0, y, frame.width, y))
        if y > 0.8 * line and frame.height > 3 * line:
            draw_label(painter, -2, y - 0.85 * line, f"{level:.0f}", theme.muted)
    painter.restore()


def _paint_pressure(
    workspace: Workspace, painter: QPainter, frame: Frame, marked_s: SpanS | None
) -> None:
    theme, abp = workspace.theme, workspace.state.recording.abp
    if marked_s:
        fill_span(painter, frame, *marked_s, faded(theme.text, 0.08))
    paint_levels(workspace, painter, frame)
    draw_channel(painter, frame, _pyramid(workspace, abp), theme.pressure)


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
    return strips | {"within": inner[np.nan_to_num(apart).argsort()[3 * len(inner) // 4]]}


def _pressures(workspace: Workspace, strip_s: SpanS) -> str:
    beats = workspace.analysed.beats
    own = beats[beats.touching(*(round(each * beats.fs_hz) for each in strip_s))]
    if not len(own):
        return "(no beats)"
    systolic, diastolic = np.median(own.systolic_mmhg), np.median(own.diastolic_mmhg)
    return f"{systolic:.0f}/{diastolic:.0f}, {60 / own.period_s.mean():.0f} bpm"


def _pyramid(workspace: Workspace, channel: Channel) -> Pyramid:
    assert workspace.document
    return workspace.document.pyramid(channel)
