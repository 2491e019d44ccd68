import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.analysis.line.flush_test import fast_flush_test, gardner_verdict
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.ringing import read_swings
from coviewer.simulation import simulate
from tests.analysis.line import scores
from tests.analysis.line.lines import FS_HZ, flushed, pulses, through


def released(natural_hz, damping, fs_hz=FS_HZ):
    return through(flushed(pulses(12, fs_hz), 4, 6, fs_hz=fs_hz), natural_hz, damping, fs_hz)


def measure(pressure, fs_hz=FS_HZ, start_s=4.0, end_s=6.0):
    flush = LineEvent(round(start_s * fs_hz), round(end_s * fs_hz), "flush")
    return fast_flush_test(flush, scores.reader_of(pressure), fs_hz)


@pytest.mark.parametrize("fs_hz", [100.0, 125.0, 1000.0])
@pytest.mark.parametrize(
    ("catheter", "verdict"),
    [
        ((7, 0.13), "underdamped"),
        ((12, 0.25), "underdamped"),
        ((15, 0.6), "adequate"),
        ((25, 0.3), "adequate"),
        ((9, 0.8), "overdamped"),
    ],
)
def test_the_catheter_is_recovered_to_a_tenth(catheter, verdict, fs_hz):
    test = measure(released(*catheter, fs_hz), fs_hz)
    assert (test.natural_hz, test.damping_coefficient) == pytest.approx(catheter, rel=0.1)
    assert test.verdict == verdict


def test_the_simulated_line_is_recovered_before_during_and_after_a_bubble():
    simulation = simulate("resonance")
    found = scores.analyse(*scores.pressure_of(simulation.recording))
    flushes = [fault for fault in simulation.faults if fault.kind == "flush"]
    assert len(flushes) > 2
    for fault, event in zip(flushes, found.events, strict=True):
        test = fast_flush_test(event, found.read, found.beats.fs_hz)
        truth = simulation.catheter_at(fault.end_s + 0.01)
        assert (test.natural_hz, test.damping_coefficient) == pytest.approx(truth, rel=0.1)


def test_swings_of_24_then_17_at_68_ms_are_gardners_example():
    time_s = np.arange(300) / 1000
    ringing = -100 * (17 / 24) ** (time_s / 0.034) * np.cos(2 * np.pi * time_s / 0.068)
    assert read_swings(ringing, 1000) == pytest.approx((14.8, 0.11), rel=0.02)


def test_a_real_line_gives_the_same_answer_twice(data):
    found = scores.analyse_record(data, "b600s")
    first, second = (fast_flush_test(event, found.read, 250) for event in found.events[-2:])
    assert first.natural_hz == pytest.approx(second.natural_hz, rel=0.1)
    assert first.damping_coefficient == pytest.approx(second.damping_coefficient, rel=0.1)


def test_a_clotted_line_is_overdamped_with_no_numbers():
    test = measure(released(6, 6))
    assert test.verdict == "overdamped"
    assert np.isnan(test.natural_hz)


@pytest.mark.parametrize("end_s", [5.2, 7.5])
def test_a_rough_mark_finds_the_release(end_s):
    test = measure(released(15, 0.2), start_s=3.5, end_s=end_s)
    assert test.natural_hz == pytest.approx(15, rel=0.1)
    assert test.time_s[test.pressure_mmhg.argmin()] == pytest.approx(6.03, abs=0.02)


@pytest.mark.parametrize(
    ("pressure", "fs_hz", "cause"),
    [
        (pulses(12), FS_HZ, "No plateau"),
        (np.maximum(released(8, 0.1), 20), FS_HZ, "clipped"),
        (np.where(released(8, 0.1) < 0, np.nan, released(8, 0.1)), FS_HZ, "missing"),
        (released(15, 0.3, 50.0), 50.0, "50 samples a second"),
        (flushed(pulses(12), 4, 6), FS_HZ, "No clean ringing"),
    ],
)
def test_it_says_why_it_cannot_tell(pressure, fs_hz, cause):
    test = measure(pressure, fs_hz)
    assert test.verdict == "cannot tell"
    assert cause in test.reason
    assert np.isnan(test.damping_coefficient)


@given(st.floats(-5, 20), st.floats(0, 10))
def test_any_mark_gives_an_answer(start_s, length_s):
    test = measure(released(15, 0.2), start_s=start_s, end_s=start_s + length_s)
    assert test.verdict in ("underdamped", "cannot tell")


@given(st.floats(1, 7), st.floats(0.01, 3))
def test_under_7_hz_is_never_adequate(natural_hz, damping):
    assert gardner_verdict(natural_hz, damping) != "adequate"
