"""The window shows every sample's verdict, and no number without its evidence."""

import numpy as np
import pytest
from PySide6.QtGui import QColor

from coviewer import from_arrays
from coviewer.gui.panes import off_scale
from coviewer.recording import open_recording
from coviewer.review.open_review import open_state
from tests.study.records import pulses

FS_HZ = 125


@pytest.fixture
def broken(drive):
    """A flat line from 40 to 60 s and a gap from 80 to 90 s, with no proposal in force."""
    pressure = pulses(200)
    pressure[40 * FS_HZ + 30 : 60 * FS_HZ], pressure[80 * FS_HZ : 90 * FS_HZ] = 70, np.nan
    user = drive(open_state(from_arrays(pressure, FS_HZ), None))
    user.workspace.configure("Set", count_proposals=False)
    return user


def reading_at(user, time_s):
    user.workspace.go_to(time_s)
    return user.window.sidebar.readout.figures.reading


def colour_at(user, pane, time_s, y):
    return pane.grab().toImage().pixelColor(user.point(time_s, pane=pane).x(), y)


def is_near(colour, wanted):
    return abs(colour.hue() - QColor(wanted).hue()) < 15


@pytest.mark.parametrize("is_blind", [False, True])
def test_a_verdict_without_beats_is_worded_and_drawn_at_every_zoom(broken, is_blind):
    broken.workspace.state.set_blind(is_blind)
    panes, theme = broken.window.panes, broken.workspace.theme
    broken.look_at(35, 30)
    assert colour_at(broken, panes.quality, 44.5, 4) == QColor(theme.border)
    for key, verdict in (("B", "bad"), ("G", "good")):
        broken.look_at(35, 30)
        broken.drag(44.0, 56.0)
        broken.press(key, "Esc")
        assert broken.workspace.state.history.log[-1].title == f"Mark 12 s without beats {verdict}"
        for span_s in (30, 200):
            broken.look_at(35, span_s)
            assert is_near(colour_at(broken, panes.quality, 44.5, 4), getattr(theme, verdict))
    broken.look_at(35, 30)
    broken.drag(37.0, 50.0)
    broken.press("B", "Esc")
    assert " beats and " in broken.workspace.state.history.log[-1].title
    broken.workspace.state.set_blind(True)
    assert is_near(colour_at(broken, panes.overview, 45.0, 2), theme.bad)
    assert colour_at(broken, panes.pressure, 47.3, 60) != colour_at(
        broken, panes.pressure, 57.3, 60
    )


def test_missing_samples_leave_the_strip_blank(broken):
    broken.look_at(70, 30)
    colour = colour_at(broken, broken.window.panes.quality, 82.0, 4)
    assert colour == QColor(broken.workspace.theme.canvas)
    assert "Pressure – no signal here" in reading_at(broken, 85).text


def test_the_readout_gives_what_stands_behind_a_value_and_what_an_episode_leaves(broken):
    beats = broken.result.beats[-40:]
    systolic, diastolic = beats.systolic_mmhg.mean(), beats.diastolic_mmhg.mean()
    abp = f"ABP {systolic:.0f}/{diastolic:.0f} ({beats.mean_mmhg.mean():.0f}) mmHg"
    reading = reading_at(broken, 175)
    assert reading.has_output and abp in reading.text
    share = broken.result.trend.windows.good_share[17]
    assert reading.remark.endswith(f"beats, {share:.0%} of 60 s") and share > 0.9
    assert "Pressure 70 mmHg, no beats" in reading_at(broken, 55).text
    broken.look_at(100, 100)
    broken.press("Ctrl+A", "2")
    reading = reading_at(broken, 175)
    assert not reading.has_output and reading.remark.startswith("damping: none of")
    assert [each[:2] for each in reading.vitals] == [("MAP", f"{beats.mean_mmhg.mean():.0f}")]
    broken.workspace.select_episode(broken.result.episodes.rows[-1])
    broken.choose_in_menu("Mark as episode", "Balloon pump")
    reading = reading_at(broken, 175)
    assert not reading.has_output and abp in reading.text


@pytest.mark.parametrize(
    ("record", "last_pulse_s", "at_s", "mmhg"),
    [
        ("challenge2015/f543l", 207.5, 250, 21),
        ("labelled/a539l", 18, 200, 16),
        ("labelled/v541l", 295.5, 305, 31),
    ],
)
def test_an_arrest_reads_as_one(drive, data, record, last_pulse_s, at_s, mmhg):
    user = drive(open_state(open_recording(data / record), None))
    trend = user.result.trend
    is_late = trend.time_s > last_pulse_s + 15
    assert np.isnan([trend.uncalibrated[is_late], trend.ungated_uncalibrated[is_late]]).all()
    assert not reading_at(user, last_pulse_s + 3).has_output
    reading, frame = reading_at(user, at_s), user.window.panes.pressure.frame
    assert not reading.has_output and reading.remark.startswith("no pulse for")
    assert reading.vitals == (("Pressure", str(mmhg), "mmHg, no beats"),)
    assert frame.low < mmhg - 5 and frame.high > 80


def test_a_trace_off_the_scale_is_marked_not_flattened_and_0_fits_it(drive, monkeypatch):
    pressure, marks = pulses(120), []
    pressure[50 * FS_HZ : 54 * FS_HZ] = 300
    monkeypatch.setattr(off_scale, "draw_label", lambda *given: marks.append(given[3]))
    user = drive(open_state(from_arrays(pressure, FS_HZ), None))
    pane = user.window.panes.pressure
    user.look_at(46, 12)
    assert not any(is_near(colour_at(user, pane, 52.5, y), "#ff8078") for y in range(3))
    assert set(marks) == {"↑ to 300 mmHg"}
    user.press("0")
    marks.clear()
    pane.grab()
    assert pane.frame.high > 300 and not marks
    user.press("PgDown", "PgDown", "PgUp", "PgUp")
    assert pane.frame.high < 200
