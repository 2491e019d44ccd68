"""Only what changes is repainted, and the screen still holds what a full repaint gives."""

import numpy as np
import pytest
from PySide6.QtGui import QImage, QPainter

from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_envelope


def pixels(image):
    image = image.convertToFormat(QImage.Format.Format_RGB32)
    return np.array(image.constBits()).view(np.uint32).reshape(image.height(), -1)


def on_screen(window):
    return pixels(window.screen().grabWindow(window.winId()).toImage())


def test_the_screen_equals_a_full_repaint_after_every_step(real):
    real.look_at(20)
    keys = ["Right"] * 8 + [".", "B", ".", "U", "Ctrl+Z", "Shift+I", "PgDown", "Left", "N", "Esc"]
    keys += ["Down"] * 8 + ["Right", "Right", "M", "Left", "W", "W", "End", "Home", "+", "Right"]
    for step, key in enumerate(keys):
        real.press(key)
        real.settle()
        stale = np.argwhere(on_screen(real.window) != pixels(real.window.grab().toImage()))
        assert not len(stale), f"after step {step}, {key}: from {stale.min(0)} to {stale.max(0)}"


def test_a_scroll_paints_each_close_pane_once_and_no_trend_anew(real):
    panes, painted = real.window.panes, []
    real.look_at(20)
    real.settle()
    layers = {
        "pressure": panes.pressure.layers,
        "quality": panes.quality.layers,
        "trend": panes.trend.still_layers,
        "overview": panes.overview.still_layers,
    }
    for name, each in layers.items():
        each.append(lambda _painter, _frame, name=name: painted.append(name))
    real.press("Right")
    real.settle()
    assert sorted(painted) == ["pressure", "quality"]


@pytest.mark.parametrize("ratio", [1, 2])
def test_an_envelope_joins_its_columns_keeps_gaps_and_leaves_the_frame(qapp, ratio):
    lows = np.array([10, 30, np.nan, 20, 500, 500], np.float32).repeat(ratio)
    image = QImage(6 * ratio, 50 * ratio, QImage.Format.Format_RGB32)
    image.setDevicePixelRatio(ratio)
    image.fill("black")
    with QPainter(image) as painter:
        draw_envelope(painter, Frame(0, 6, 0, 50, 6, 50, ratio), lows, lows + 5, "white", 2)
    is_white = pixels(image)[::ratio, ::ratio] == 0xFFFFFFFF
    rows = [np.flatnonzero(column).tolist() for column in is_white.T]
    expected = [(34, 41), (14, 36), (0, 0), (24, 31), (0, 26), (0, 0)]
    assert rows == [list(range(*span)) for span in expected]
