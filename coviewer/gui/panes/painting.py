"""Quick ways to put curves, bands and marks on a frame."""

import math
from collections.abc import Callable, Iterable
from functools import lru_cache

import numpy as np
from pyqtgraph.functions import create_qpolygonf, ndarray_from_qpolygonf
from PySide6.QtCore import QLineF, QPointF, QRectF, Qt
from PySide6.QtGui import (
    QColor,
    QFont,
    QFontMetrics,
    QImage,
    QPainter,
    QPen,
    QPixmap,
    QPolygonF,
    QStaticText,
)

from coviewer.arrays import BoolArray, FloatArray, runs_of
from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.panes.frame import Frame

Layer = Callable[[QPainter, Frame], None]
Colour = QColor | str
Lettering = Callable[[str], tuple[QStaticText, int, int]]

_MOST_POINTS_PER_COLUMN = 3
_FARTHEST = 1e5
_INDEXED = QImage.Format.Format_Indexed8
_SMOOTH = QPainter.RenderHint.Antialiasing
_SHAPES = {
    "triangle": [(0, -1), (0.95, 0.7), (-0.95, 0.7)],
    "wedge": [(0, 1), (0.95, -0.7), (-0.95, -0.7)],
    "diamond": [(0, -1.1), (1.1, 0), (0, 1.1), (-1.1, 0)],
    "square": [(-0.8, -0.8), (0.8, -0.8), (0.8, 0.8), (-0.8, 0.8)],
}


def draw_curve(
    painter: QPainter,
    frame: Frame,
    times_s: FloatArray,
    values: FloatArray,
    colour: Colour,
    width: float = 1.0,
) -> None:
    """Any number of points in time order, broken at NaN. What is off the scale leaves the frame."""
    first, stop = times_s.searchsorted([frame.start_s, frame.end_s])
    shown = slice(max(first - 1, 0), stop + 1)
    times_s, values = times_s[shown], values[shown]
    if len(times_s) > _MOST_POINTS_PER_COLUMN * frame.columns:
        edges = times_s.searchsorted(frame.column_edges_s).clip(max=len(times_s) - 1)
        lows, highs = (each.reduceat(values, edges)[:-1] for each in (np.fmin, np.fmax))
        draw_envelope(painter, frame, np.where(np.diff(edges), lows, np.nan), highs, colour, width)
    elif len(times_s):
        _draw_polyline(painter, frame, frame.x(times_s), values, colour, width)


def draw_channel(
    painter: QPainter, frame: Frame, pyramid: Pyramid, colour: Colour, width: float = 1.0
) -> None:
    fs_hz = pyramid.channel.fs_hz
    start, stop = frame.samples(fs_hz)
    if stop - start <= _MOST_POINTS_PER_COLUMN * frame.columns:
        x = frame.x(np.arange(start, stop) / fs_hz)
        _draw_polyline(painter, frame, x, pyramid.samples(start, stop), colour, width)
        return
    # Once beats merge into a band, a solid one would drown all else.
    shade = QColor(colour)
    shade.setAlphaF(min(max(0.4 + 0.1 * frame.pixels_per_s, 0.55), 1))
    lows, highs = pyramid.envelope(frame.start_s, frame.end_s, frame.columns)
    draw_envelope(painter, frame, lows, highs, shade, width)


def draw_envelope(
    painter: QPainter,
    frame: Frame,
    lows: FloatArray,
    highs: FloatArray,
    colour: Colour,
    width: float = 1.0,
) -> None:
    """One upright line for each of the frame's columns, reaching to the one before.

    The lines are put into an image first. Qt takes four times as long to draw them one by one.
    """
    ends = np.empty((2, len(lows)), np.float32)
    ends[:, 0] = highs[0], lows[0]
    np.fmax(highs[1:], lows[:-1], out=ends[0, 1:])
    np.fmin(lows[1:], highs[:-1], out=ends[1, 1:])
    ratio = frame.pixel_ratio
    reach, height = width * ratio / 2, round(frame.height * ratio)
    ends -= frame.high
    ends *= frame.height * ratio / (frame.low - frame.high)
    ends[0] += 0.5 - reach
    ends[1] += 0.5 + reach
    tops, bottoms = np.fmin(np.fmax(ends, 0), height).astype(np.uint16)
    is_drawn = np.isfinite(lows) & (bottoms > tops)
    if not len(drawn_tops := tops[is_drawn]):
        return
    first = int(np.minimum.reduce(drawn_tops))
    rows = np.arange(first, np.maximum.reduce(bottoms[is_drawn]), dtype=np.uint16)
    # Above a line's top the unsigned difference wraps round, so one comparison does.
    is_line = rows[:, None] - tops < (bottoms - tops) * is_drawn
    image = QImage(is_line.data, len(tops), len(rows), len(tops), _INDEXED)
    image.setColorTable([0, colour_of(colour).rgba()])
    image.setDevicePixelRatio(ratio)
    painter.drawImage(QPointF(0, first / ratio), image)


def draw_marks(
    painter: QPainter, x: FloatArray, y: FloatArray, shape: str, colour: str, radius: float
) -> None:
    """`shape` is `triangle`, `wedge`, `diamond`, `square`, `dot` or `ring`."""
    if len(x):
        stamp, half = _stamp(shape, colour, radius, painter.device().devicePixelRatioF())
        for across, down in zip(x.tolist(), y.tolist(), strict=True):
            if math.isfinite(down):
                painter.drawPixmap(QPointF(across - half, down - half), stamp)


def fill_span(
    painter: QPainter, frame: Frame, start_s: float, end_s: float, colour: Colour
) -> None:
    painter.fillRect(span_rect(frame, start_s, end_s), colour_of(colour))


def span_rect(frame: Frame, start_s: float, end_s: float) -> QRectF:
    """At least a pixel wide, and cut just outside the frame."""
    left, right = max(frame.x(start_s), -4), min(frame.x(end_s), frame.width + 4)
    return QRectF(left, 0, max(right - left, 1), frame.height)


def covered_columns(frame: Frame, starts_s: FloatArray, ends_s: FloatArray) -> BoolArray:
    """The frame's columns that any of these spans touches."""
    scale, count = frame.columns / frame.width, frame.columns
    edges = np.array([np.floor(frame.x(starts_s) * scale), np.ceil(frame.x(ends_s) * scale)])
    firsts, stops = np.minimum(np.maximum(edges, 0), count).astype(np.int64)
    steps = np.bincount(firsts, minlength=count + 1) - np.bincount(stops, minlength=count + 1)
    return np.cumsum(steps[:count]) > 0


def fill_columns(painter: QPainter, area: QRectF, shades: list[tuple[BoolArray, QColor]]) -> None:
    """Colour the columns of an area in one go, however many runs they form. Later shades win."""
    if shades:
        pixels = np.zeros(len(shades[0][0]), np.uint32)
        for columns, colour in shades:
            pixels[columns] = colour.rgba()
        image = QImage(pixels.data, len(pixels), 1, QImage.Format.Format_ARGB32)
        painter.drawImage(area, image.convertedTo(QImage.Format.Format_ARGB32_Premultiplied))


def draw_upright(
    painter: QPainter, frame: Frame, time_s: float, colour: Colour, *, dashed: bool = False
) -> None:
    if frame.start_s <= time_s <= frame.end_s:
        x = frame.x(time_s)
        draw_lines(painter, [QLineF(x, 0, x, frame.height)], colour, dashed=dashed)


def draw_lines(
    painter: QPainter, lines: list[QLineF], colour: Colour, *, dashed: bool = False
) -> None:
    """Crisp hairlines."""
    painter.setRenderHint(_SMOOTH, False)
    painter.setPen(hairline(colour, dashed=dashed))
    painter.drawLines(lines)


def draw_texts(
    painter: QPainter,
    texts: Iterable[tuple[float, float, str]],
    colour: Colour,
    anchor: tuple[float, float],
    within: tuple[float, float] = (-math.inf, math.inf),
) -> None:
    """Each `(x, y, text)` that fits `within` two x. `anchor` is (0, 0) for its top left corner."""
    lay_out = lettering(painter.font())
    painter.setPen(colour_of(colour))
    for x, y, text in texts:
        laid_out, width, height = lay_out(text)
        left = x - anchor[0] * width
        if within[0] <= left <= within[1] - width:
            painter.drawStaticText(round(left), round(y - anchor[1] * height), laid_out)


def draw_label(
    painter: QPainter, x: float, y: float, text: str, colour: Colour, backing: Colour | None = None
) -> float:
    """One line of plain text with its top left corner here. Returns where it ends."""
    laid_out, width, height = lettering(painter.font())(text)
    if backing:
        painter.fillRect(QRectF(x, y, width + 8, height + 2), colour_of(backing))
    painter.setPen(colour_of(colour))
    painter.drawStaticText(round(x + 4), round(y + 1), laid_out)
    return x + width + 8


def draw_message(painter: QPainter, frame: Frame, text: str, colour: Colour) -> None:
    painter.setPen(QColor(colour))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    painter.drawText(QRectF(20, 0, frame.width - 40, frame.height), flags, text)


@lru_cache(maxsize=16)
def lettering(font: QFont) -> Lettering:
    """Gives a line of text laid out, with its width and height. That takes longer than drawing."""
    metrics = QFontMetrics(font)
    height = metrics.height()

    @lru_cache(maxsize=256)
    def lay_out(text: str) -> tuple[QStaticText, int, int]:
        line = " ".join(text.splitlines())
        laid_out = QStaticText(line)
        laid_out.setTextFormat(Qt.TextFormat.PlainText)
        return laid_out, metrics.horizontalAdvance(line), height

    return lay_out


def colour_of(colour: Colour) -> QColor:
    """Shared, so not to be changed."""
    return _named_colour(colour) if isinstance(colour, str) else colour


def hairline(colour: Colour, *, dashed: bool = False) -> QPen:
    """Shared, so not to be changed."""
    return _hairline(colour if isinstance(colour, str) else colour.rgba(), dashed)


@lru_cache(maxsize=64)
def _hairline(colour: str | int, dashed: bool) -> QPen:
    pen = QPen(QColor(colour) if isinstance(colour, str) else QColor.fromRgba(colour), 0)
    if dashed:
        pen.setDashPattern([4, 4])
    return pen


def _draw_polyline(
    painter: QPainter, frame: Frame, x: FloatArray, values: FloatArray, colour: Colour, width: float
) -> None:
    y = frame.y(values.astype(float))
    runs: Iterable[tuple[int, int]] = [(0, len(y))]
    # A gap, or a point so far outside the frame that Qt's coordinates would overflow.
    if not np.maximum.reduce(np.abs(y)) < _FARTHEST:
        runs = zip(*runs_of(np.isfinite(y)), strict=True)
        y = y.clip(-_FARTHEST, _FARTHEST)
    polygons = []
    for first, stop in runs:
        polygons.append(create_qpolygonf(max(stop - first, 2)))
        points = ndarray_from_qpolygonf(polygons[-1])
        points[:, 0], points[:, 1] = x[first:stop], y[first:stop]
        if stop - first == 1:
            points[:, 0] += -1, 1
    painter.setRenderHint(_SMOOTH)
    painter.setPen(hairline(colour))
    for across, down in _hairline_offsets(width * frame.pixel_ratio, frame.pixel_ratio):
        for polygon in polygons:
            painter.drawPolyline(polygon.translated(across, down) if across or down else polygon)


@lru_cache(maxsize=16)
def _hairline_offsets(pixels: float, ratio: float) -> list[tuple[float, float]]:
    """Qt takes seconds over a smooth line wider than a pixel, so hairlines go side by side."""
    radius = max(pixels - 1, 0) / 2 / ratio
    copies = 1 if pixels <= 1 else 2 if pixels < 2 else min(round(2 * pixels), 9)
    angles = [math.pi / 4 + 2 * math.pi * copy / copies for copy in range(copies)]
    around = [(radius * math.cos(angle), radius * math.sin(angle)) for angle in angles]
    return [*around, (0, 0)] if pixels > 3 else around


@lru_cache(maxsize=256)
def _named_colour(name: str) -> QColor:
    return QColor(name)


@lru_cache(maxsize=64)
def _stamp(shape: str, colour: str, radius: float, ratio: float) -> tuple[QPixmap, float]:
    """With half of its width."""
    side = 2 * math.ceil((radius + 2) * ratio)
    stamp = QPixmap(side, side)
    stamp.setDevicePixelRatio(ratio)
    stamp.fill(Qt.GlobalColor.transparent)
    with QPainter(stamp) as painter:
        painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        painter.translate(side / 2 / ratio, side / 2 / ratio)
        painter.setPen(QPen(QColor(colour), 1.3) if shape == "ring" else QPen(Qt.PenStyle.NoPen))
        if shape != "ring":
            painter.setBrush(QColor(colour))
        if shape in _SHAPES:
            corners = [QPointF(x * radius, y * radius) for x, y in _SHAPES[shape]]
            painter.drawPolygon(QPolygonF(corners))
        else:
            painter.drawEllipse(QPointF(), radius, radius)
    return stamp, side / 2 / ratio
