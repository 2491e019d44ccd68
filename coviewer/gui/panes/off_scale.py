"""Arrows where a trace has left the scale, with how far it goes."""

import numpy as np
from PySide6.QtGui import QPainter

from coviewer.arrays import FloatArray, runs_of
from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.model.workspace import Look
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_label, draw_texts, lettering
from coviewer.gui.widgets.theme import faded

_COLUMN_PIXELS = 12
_FEW_SAMPLES = 1 << 14


def mark_channel_off_scale(
    painter: QPainter,
    frame: Frame,
    look: Look,
    pyramid: Pyramid,
    colour: str,
    insets: tuple[float, float] = (0, 0),
    *,
    spikes: bool = True,
) -> None:
    """`insets` keep the marks clear of what lies along the top and the bottom, in pixels.

    Without `spikes`, only a trace that stays away is marked: a tall QRS speaks for itself.
    """
    start, stop = frame.samples(pyramid.channel.fs_hz)
    if stop - start <= _FEW_SAMPLES:  # Mostly all is on the scale, and this shows it soonest.
        samples = pyramid.samples(start, stop)
        if frame.low <= samples.min() and samples.max() <= frame.high:
            return
    lows, highs = pyramid.envelope(frame.start_s, frame.end_s, _column_count(frame))
    envelope = (lows, highs) if spikes else (highs, lows)
    _mark(painter, frame, look, envelope, colour, pyramid.channel.unit, insets)


def mark_curve_off_scale(
    painter: QPainter,
    frame: Frame,
    look: Look,
    times_s: FloatArray,
    values: FloatArray,
    colour: str,
    unit: str,
) -> None:
    """For a pane whose top line holds its title."""
    is_off = ((values < frame.low) | (values > frame.high)) & (times_s >= frame.start_s)
    is_off &= times_s <= frame.end_s
    count = _column_count(frame)
    columns = (frame.x(times_s[is_off]) * count / frame.width).astype(int).clip(max=count - 1)
    lows, highs = np.full((2, count), np.nan)
    np.fmin.at(lows, columns, values[is_off])
    np.fmax.at(highs, columns, values[is_off])
    _mark(painter, frame, look, (lows, highs), colour, unit, (painter.fontMetrics().height(), 0))


def _column_count(frame: Frame) -> int:
    return max(int(frame.width / _COLUMN_PIXELS), 1)


def _mark(
    painter: QPainter,
    frame: Frame,
    look: Look,
    envelope: tuple[FloatArray, FloatArray],
    colour: str,
    unit: str,
    insets: tuple[float, float],
) -> None:
    """One mark for each run of columns: with its furthest value, if there is room for that."""
    (lows, highs), lay_out = envelope, lettering(painter.font())
    sides = (
        ("↑", highs > frame.high, highs, np.fmax, insets[0]),
        ("↓", lows < frame.low, lows, np.fmin, frame.height - insets[1] - lay_out("↓")[2] - 2),
    )
    for arrow, is_off, values, furthest, y in sides:
        firsts, stops = runs_of(is_off)
        if not len(firsts):
            continue
        middles = (firsts + stops) / 2 * frame.width / len(lows)
        apart = np.concatenate([[np.inf], middles[1:] - middles[:-1], [np.inf]])
        rooms = np.minimum(apart[:-1], apart[1:])
        furthest_values = furthest.reduceat(np.where(is_off, values, np.nan), firsts)
        labels = []
        for value, middle, room in np.array([furthest_values, middles, rooms]).T.tolist():
            text = arrow
            if room > 4 * _COLUMN_PIXELS:
                number = f"{value:z.{int(abs(value) < 10)}f}".replace("-", "−")
                text = f"{arrow} to {number} {unit}".rstrip()
            text = text if lay_out(text)[1] + 8 <= room else arrow
            width = lay_out(text)[1] + 8
            left = min(max(middle - width / 2, 0), frame.width - width)
            if text == arrow:
                labels.append((left + 4, y + 1, arrow))
            else:
                draw_label(painter, left, y, text, colour, faded(look.theme.canvas, 0.85))
        draw_texts(painter, labels, colour, (0, 0))
