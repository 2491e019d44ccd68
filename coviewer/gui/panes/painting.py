"""Quick ways to put curves, bands and marks on a frame."""

import math
from collections.abc import Callable
from functools import lru_cache

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QImage, QPainter, QPainterPath, QPen, QPixmap, QPolygonF

from coviewer.arrays import BoolArray, FloatArray
from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.panes.frame import Frame

Layer = Callable[[QPainter, Frame], None]
Colour = QColor | str

_MOST_POINTS_PER_COLUMN = 3
_SHAPES = {
    "triangle": [(0, -1), (0.95, 0.7), (-0.95, 0.7)],
    "diamond": [(0, -1.1), (1.1, 0), (0, 1.1), (-1.1, 0)],
}


def draw_curve(
    painter: QPainter,
    frame: Frame,
    times_s: FloatArray,
    values: FloatArray,
    colour: Colour,
    width: float = 1.0,
) -> None:
    """Any number of points in time order, broken at NaN. What is off the scale hugs its edge."""
    first, stop = times_s.searchsorted([frame.start_s, frame.end_s])
    shown = slice(max(first - 1, 0), stop + 1)
    times_s, values = times_s[shown], values[shown]
    if len(times_s) > _MOST_POINTS_PER_COLUMN * frame.columns:
        edges = times_s.searchsorted(frame.column_edges_s).clip(max=len(times_s) - 1)
        lows, highs = (each.reduceat(values, edges)[:-1] for each in (np.fmin, np.fmax))
        draw_envelope(painter, frame, np.where(np.diff(edges), lows, np.nan), highs, colour, width)
    elif len(times_s):
        x, y = frame.x(times_s), frame.y(values.astype(float)).clip(0.5, frame.height - 0.5)
        known = np.isfinite(y)
        path = pg.arrayToQPath(x, y, "all" if known.all() else "finite")
        for row in np.flatnonzero(known & ~np.r_[False, known[:-1]] & ~np.r_[known[1:], False]):
            path.moveTo(x[row] - 1, y[row])
            path.lineTo(x[row] + 1, y[row])
        _stroke(painter, path, colour, width * frame.pixel_ratio, frame.pixel_ratio)


def draw_channel(
    painter: QPainter, frame: Frame, pyramid: Pyramid, colour: Colour, width: float = 1.0
) -> None:
    fs_hz = pyramid.channel.fs_hz
    start, stop = frame.samples(fs_hz)
    if stop - start <= _MOST_POINTS_PER_COLUMN * frame.columns:
        times_s = np.arange(start, stop) / fs_hz
        draw_curve(painter, frame, times_s, pyramid.samples(start, stop), colour, width)
        return
    # Once beats merge into a band, a solid one would drown all else.
    shade = QColor(colour)
    shade.setAlphaF(float(np.interp(frame.pixels_per_s, [1.5, 6], [0.55, 1])))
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
    """One upright line for each of the frame's columns, reaching to the one before."""
    columns = np.flatnonzero(np.isfinite(lows))
    lows, highs = np.fmin(lows, np.r_[np.nan, highs[:-1]]), np.fmax(highs, np.r_[np.nan, lows[:-1]])
    ends = frame.y(np.column_stack([highs[columns], lows[columns]])).clip(1, frame.height - 1)
    x = (columns + 0.5) * (frame.width / frame.columns)
    path = pg.arrayToQPath(x.repeat(2), (ends + np.array([-0.5, 0.5]) * width).ravel(), "pairs")
    painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
    painter.strokePath(path, hairline(colour))


def draw_marks(
    painter: QPainter, x: FloatArray, y: FloatArray, shape: str, colour: str, radius: float
) -> None:
    """`shape` is `triangle`, `diamond`, `dot` or `ring`."""
    stamp = _stamp(shape, colour, radius, painter.device().devicePixelRatioF())
    half = stamp.deviceIndependentSize().width() / 2
    for left, top in zip((x - half).tolist(), (y - half).tolist(), strict=True):
        if math.isfinite(top):
            painter.drawPixmap(QPointF(left, top), stamp)


def fill_span(
    painter: QPainter, frame: Frame, start_s: float, end_s: float, colour: Colour
) -> None:
    painter.fillRect(span_rect(frame, start_s, end_s), QColor(colour))


def span_rect(frame: Frame, start_s: float, end_s: float) -> QRectF:
    """At least a pixel wide, and cut just outside the frame."""
    left, right = max(frame.x(start_s), -4), min(frame.x(end_s), frame.width + 4)
    return QRectF(left, 0, max(right - left, 1), frame.height)


def covered_columns(frame: Frame, starts_s: FloatArray, ends_s: FloatArray) -> BoolArray:
    """The frame's columns that any of these spans touches."""
    scale, count = frame.columns / frame.width, frame.columns
    firsts = np.floor(frame.x(starts_s) * scale).clip(0, count).astype(np.int64)
    stops = np.ceil(frame.x(ends_s) * scale).clip(0, count).astype(np.int64)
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
        painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        painter.setPen(hairline(colour, dashed=dashed))
        painter.drawLine(QPointF(frame.x(time_s), 0), QPointF(frame.x(time_s), frame.height))


def draw_label(
    painter: QPainter, x: float, y: float, text: str, colour: Colour, backing: Colour | None = None
) -> float:
    """One line of plain text with its top left corner here. Returns where it ends."""
    metrics = painter.fontMetrics()
    box = QRectF(x, y, metrics.horizontalAdvance(text) + 8, metrics.height() + 2)
    if backing:
        painter.fillRect(box, QColor(backing))
    painter.setPen(QColor(colour))
    painter.drawText(box, Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextSingleLine, text)
    return box.right()


def draw_message(painter: QPainter, frame: Frame, text: str, colour: Colour) -> None:
    painter.setPen(QColor(colour))
    flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
    painter.drawText(QRectF(20, 0, frame.width - 40, frame.height), flags, text)


def hairline(colour: Colour, *, dashed: bool = False) -> QPen:
    pen = QPen(QColor(colour), 0)
    if dashed:
        pen.setDashPattern([4, 4])
    return pen


def _stroke(
    painter: QPainter, path: QPainterPath, colour: Colour, pixels: float, ratio: float
) -> None:
    """Qt takes seconds over a smooth line wider than a pixel, so hairlines go side by side."""
    painter.setRenderHint(QPainter.RenderHint.Antialiasing)
    pen, radius = hairline(colour), max(pixels - 1, 0) / 2 / ratio
    copies = 1 if pixels <= 1 else 2 if pixels < 2 else min(round(2 * pixels), 9)
    for copy in range(copies):
        angle = math.pi / 4 + 2 * math.pi * copy / copies
        across, down = radius * math.cos(angle), radius * math.sin(angle)
        painter.translate(across, down)
        painter.strokePath(path, pen)
        painter.translate(-across, -down)
    if pixels > 3:
        painter.strokePath(path, pen)


@lru_cache(maxsize=64)
def _stamp(shape: str, colour: str, radius: float, ratio: float) -> QPixmap:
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
    return stamp
