import os
import subprocess
import sys

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from PySide6.QtGui import QColor, QImage
from PySide6.QtWidgets import QAbstractButton, QAbstractItemView, QAbstractSlider, QComboBox

from coviewer import from_arrays
from coviewer.gui.model.pyramid import Pyramid
from coviewer.progress import unreported
from coviewer.review.open_review import open_state
from tests.gui.conftest import simulated, simulated_state


def trace_columns(user):
    """The share of the pressure pane's columns that hold some of the trace."""
    pane = user.window.panes.pressure
    image = pane.grab().toImage().convertToFormat(QImage.Format.Format_RGB32)
    pixels = np.array(image.constBits()).reshape(image.height(), -1, 4).astype(int)
    left = user.point(pane.frame.start_s).x()
    is_red = pixels[..., 2] > pixels[..., 1] + 45
    return is_red[:, left : left + int(pane.frame.width)].any(axis=0).mean()


def steady_pressure():
    abp = simulated("steady", 0.1).recording.abp
    return abp.read(0, abp.sample_count), abp.fs_hz


@given(st.floats(0, 0.9), st.floats(0.001, 1), st.integers(0, 99))
def test_the_envelope_holds_every_spike_and_keeps_every_gap(start, length, seed):
    samples = np.random.default_rng(seed).normal(80, 1, 200_000).astype(np.float32)
    samples[50_000:90_000], samples[::97], samples[123_457] = np.nan, np.nan, 300
    pyramid = Pyramid(from_arrays(samples, 125).abp)
    pyramid.build(unreported)
    start_s = start * 1600
    end_s = start_s + max(length * (1600 - start_s), 10)
    edges_s = np.linspace(start_s, end_s, 201)
    lows, highs = pyramid.envelope(start_s, end_s, 200)
    slack_s = edges_s[1] - edges_s[0]
    in_gap = (edges_s[:-1] > 400 + slack_s) & (edges_s[1:] < 720 - slack_s)
    outside = (edges_s[1:] < 400) | (edges_s[:-1] > 720)
    assert np.isnan(lows[in_gap]).all()
    assert np.isfinite(lows[outside]).all()
    near_spike = np.abs(edges_s[:-1] + slack_s / 2 - 123_457 / 125) < 1.1 * slack_s
    assert not (highs[~near_spike] > 100).any()
    if start_s + slack_s < 123_457 / 125 < end_s - slack_s:
        assert np.nanmax(highs) == 300


def test_the_trace_stays_when_one_sample_in_a_hundred_is_missing(drive):
    pressure, fs_hz = steady_pressure()
    pressure[::100] = np.nan
    user = drive(open_state(from_arrays(np.tile(pressure, 10), fs_hz), None))
    for span_s in (10, 120, 3600):
        user.look_at(0, span_s)
        assert trace_columns(user) > 0.9


def test_a_gap_is_drawn_as_a_gap(drive):
    pressure, fs_hz = steady_pressure()
    pressure[round(100 * fs_hz) : round(280 * fs_hz)] = np.nan
    user = drive(open_state(from_arrays(pressure, fs_hz), None))
    for start_s, span_s in ((95, 10), (0, 360)):
        user.look_at(start_s, span_s)
        assert trace_columns(user) == pytest.approx(0.5, abs=0.02)


def test_beats_stay_readable_beside_a_flush_and_a_fixed_scale_is_on_offer(real):
    flush = [row for row in real.result.episodes.rows if row.kind == "flush"][-1]
    real.look_at(flush.start / real.result.beats.fs_hz - 1, 20)
    pane, good = real.window.panes.pressure, real.result.verdicts.good
    pulse_mmhg = np.median(real.result.beats.pulse_mmhg[good])
    assert pulse_mmhg > 0.4 * (pane.frame.high - pane.frame.low)
    real.choose_in_menu("Fixed scale", "0 to 300")
    assert (pane.frame.low, pane.frame.high) == (0, 300)
    real.press("+")
    assert pane.frame.high - pane.frame.low < 250


@pytest.mark.parametrize("samples", [np.full(5000, 80.0), np.full(5000, np.nan), np.arange(60.0)])
def test_a_record_with_no_beats_opens_with_a_notice(drive, samples):
    user = drive(open_state(from_arrays(samples, 125), None))
    assert "No beats were found" in user.window.hint.message.text()
    user.click(0.2)
    user.press("N", ".", ",", "E", "B", "I", "Down", "W", "End")
    for panel in user.window.panels.panels.values():
        user.window.panels.show(panel.name)
        user.window.grab()
    user.settle()
    assert user.window.sidebar.readout.figures.reading.flows[0].value == "–"


def test_the_light_theme_reaches_the_panes(steady):
    steady.run("light")
    assert steady.window.panes.pressure.grab().toImage().pixelColor(2, 2) == QColor("white")


def test_every_control_has_a_name_and_the_window_fits_a_small_laptop(steady):
    for panel in steady.window.panels.panels.values():
        steady.window.panels.show(panel.name)
        steady.settle()
        assert steady.window.size().toTuple() == (1366, 768), panel.name
    kinds = (QAbstractButton, QComboBox, QAbstractItemView, QAbstractSlider)
    nameless = [
        widget
        for kind in kinds
        for widget in steady.window.findChildren(kind)
        if widget.isVisible() and widget.focusPolicy().value and not widget.accessibleName()
        if not (isinstance(widget, QAbstractButton) and widget.text())
    ]
    assert nameless == []


_CLICK_AT_SCALE = """
from PySide6.QtCore import Qt
from PySide6.QtTest import QTest
import coviewer
from coviewer.simulation import simulate
window = coviewer.show(coviewer.open_review(simulate("steady", hours=0.02).recording), 20, 2, False)
QTest.qWaitForWindowExposed(window)
panes = [window.panes.channels[0], window.panes.pressure, window.panes.quality]
points = [pane.widget_point(21.0, pane.frame.high) for pane in panes]
assert len({pane.mapTo(window, point).x() for pane, point in zip(panes, points)}) == 1
QTest.mouseClick(panes[0].viewport(), Qt.MouseButton.LeftButton, pos=points[0].toPoint())
print(window.devicePixelRatioF(), round(window.workspace.selection.cursor_s * 125))
window.close()
"""


@pytest.mark.parametrize("scale", [1.25, 1.5, 2.0])
def test_panes_share_columns_and_a_click_hits_its_sample_at_any_scale(scale):
    environment = os.environ | {"QT_SCALE_FACTOR": str(scale)}
    command = [sys.executable, "-c", _CLICK_AT_SCALE]
    done = subprocess.run(command, env=environment, capture_output=True, text=True)
    assert done.stdout.split() == [str(scale), str(21 * 125)], done.stderr


def test_no_onset_is_drawn_on_the_plateau_of_a_flush(drive, monkeypatch):
    user = drive(simulated_state("resonance", 0.1))
    flush = next(each for each in user.result.episodes.rows if each.kind == "flush")
    pane, fs_hz, marked_s = user.window.panes.pressure, user.result.beats.fs_hz, []
    user.look_at(flush.start / fs_hz - 3)

    def note(_painter, x, y, *_style):
        if len(x) > 1:  # The legend draws one of each.
            marked_s.extend(pane.frame.time_at(x[np.isfinite(y)]))

    monkeypatch.setattr("coviewer.gui.panes.pressure.draw_marks", note)
    user.workspace.restyle()
    pane.grab()
    assert len(marked_s) > 10
    assert not [time_s for time_s in marked_s if flush.start < time_s * fs_hz < flush.end - 1]
