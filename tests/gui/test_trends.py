"""The trends zoom apart from the overview, and a long record with gaps opens usefully."""

import datetime
from dataclasses import replace

import numpy as np
import pytest
from PySide6.QtCore import QPoint, QPointF, Qt
from PySide6.QtGui import QContextMenuEvent, QWheelEvent
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QApplication

from coviewer import from_arrays
from coviewer.gui import app
from coviewer.recording import open_recording
from coviewer.review import editing
from coviewer.review.open_review import open_state
from tests.gui.driver import LEFT, PLAIN
from tests.study.records import pulses

FS_HZ = 125


def turn_wheel(user, pane, time_s, notches, keys=PLAIN):
    at, phase = QPointF(user.point(time_s, pane=pane)), Qt.ScrollPhase.NoScrollPhase
    turn = QPoint(), QPoint(0, 120 * notches)
    event = QWheelEvent(at, at, *turn, Qt.MouseButton.NoButton, keys, phase, False)
    QApplication.sendEvent(pane.viewport(), event)


def span_of(pane):
    return pane.frame.start_s, pane.frame.end_s


def late_line():
    """Five minutes of an open transducer, a pulse, an arrest from 500 s, and a pulse from 560 s."""
    pressure = pulses(700)
    pressure[: 300 * FS_HZ], pressure[500 * FS_HZ : 560 * FS_HZ] = 0, 20
    return from_arrays(pressure, FS_HZ)


def test_the_trends_zoom_and_pan_together_and_apart_from_the_rest(steady):
    panes, viewport = steady.window.panes, steady.workspace.viewport
    steady.choose_in_menu("Other trends", "Heart rate")
    rate = steady.window.panels.show("haemodynamics").trends.panes["Heart rate"]
    steady.settle()
    turn_wheel(steady, panes.trend, 180, 3, Qt.KeyboardModifier.ControlModifier)
    start_s, end_s = span_of(panes.trend)
    assert (start_s, end_s) == pytest.approx((88, 272), abs=1)
    turn_wheel(steady, rate, 180, -1)
    assert panes.trend.frame.start_s == pytest.approx(start_s + (end_s - start_s) / 10)
    assert span_of(rate) == span_of(panes.trend) and span_of(panes.overview) == (0, 360)
    assert (viewport.start_s, viewport.span_s) == (0, 10)

    shown_s = span_of(panes.trend)
    steady.drag(200.0, QPoint(5000, 30), panes.trend)
    assert span_of(panes.trend) == shown_s and viewport.centre_s == pytest.approx(shown_s[1])
    steady.press("Home")
    assert panes.trend.frame.start_s == 0
    steady.press("Shift+Z")
    assert span_of(panes.trend) == (0, 360)
    steady.press("Ctrl+Up")
    assert np.diff(span_of(panes.trend)) == 300


def test_the_pressure_band_and_the_rate_leave_out_a_zeroing_but_not_an_arrest(drive):
    user = drive(open_state(late_line(), None))
    trend, at = user.window.panes.trend, QPoint(200, 30)
    for title in ("Pressure", "Heart rate"):
        QApplication.sendEvent(
            trend.viewport(), QContextMenuEvent(QContextMenuEvent.Reason.Mouse, at, at)
        )
        menu = QApplication.activePopupWidget()
        (action,) = [each for each in menu.actions() if each.text() == title]
        QTest.mouseClick(menu, LEFT, pos=menu.actionGeometry(action).center())
    user.settle()
    panes = user.window.panels.show("haemodynamics").trends.panes
    pressure, rate, beats = panes["Pressure"], panes["Heart rate"], user.result.beats[20:40]
    values = (each.mean() for each in (beats.systolic_mmhg, beats.diastolic_mmhg, beats.mean_mmhg))
    assert pressure.describe(405).endswith("{:.0f}/{:.0f} ({:.0f}) mmHg".format(*values))
    assert rate.describe(405).endswith(f"{beats.rate_bpm.mean():.0f} bpm")
    assert pressure.describe(535).endswith(" 20 mmHg") and "bpm" not in rate.describe(535)
    assert "mmHg" not in pressure.describe(100)
    assert pressure.frame.low < 20 and pressure.frame.high > beats.systolic_mmhg.mean()


@pytest.mark.parametrize("how", ["fresh", "blind", "resumed", "asked"])
def test_only_a_fresh_sighted_review_opens_on_its_first_sound_pulse(drive, how):
    state = open_state(late_line(), None)
    state.set_blind(how == "blind")
    state.view |= {"start_s": 0.0} if how == "resumed" else {}
    user = drive(settle=False)
    user.window.show_review(state)
    app.look_at(user.window, 0 if how == "asked" else None, None)
    user.settle()
    start_s = user.workspace.viewport.start_s
    assert 300 < start_s < 330 if how == "fresh" else start_s == 0


def test_the_76_hour_record_opens_on_a_pulse_and_its_trend_fits_a_part(drive, data):
    user = drive(open_state(open_recording(data / "mimic4/83404654"), None))
    window, trend = user.window, user.window.panes.trend
    assert window.sidebar.readout.figures.reading.has_output
    assert window.hint.message.text().startswith("17 of the record's 25 segments are missing")
    assert len(window.hint.message.text()) < 100
    user.click_button("Details")
    assert "83404654_0025.hea" in window.hint.message.text()
    QTest.mouseDClick(trend.viewport(), LEFT, pos=user.point(155_000, pane=trend))
    assert 0.9 < (trend.frame.x(160_209) - trend.frame.x(149_150)) / trend.frame.width < 1


def test_lists_widen_for_a_clock_time_with_its_day(drive):
    recording = replace(late_line(), start_time=datetime.time(23, 55))
    user = drive(open_state(recording, None))
    user.workspace.edit("Add", lambda: editing.add_references(user.decisions, [(400.5, 4.2)]))
    user.run("clock-time")
    for page, place in ((user.window.references, 0), (user.window.episodes, 2)):
        user.window.sidebar.lists.setCurrentWidget(page)
        user.settle()
        assert page.table.columnWidth(place) >= page.table.sizeHintForColumn(place)
    model = user.window.references.table.model()
    cells = [[model.index(row, place).data() for place in range(4)] for row in range(2)]
    assert cells == [["d2 0:01:40.5", "4.20", "4.2", "0%"], ["New…", "", "", ""]]
