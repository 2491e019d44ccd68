import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.analysis.line.pulseless_events import find_line_events
from tests.analysis.line import scores
from tests.analysis.line.lines import FS_HZ, flushed, occluded, pulses, span, through


def found(pressure, fs_hz=FS_HZ):
    events = find_line_events(pressure.astype(np.float32), fs_hz)
    return [(event.kind, event.start / fs_hz, event.end / fs_hz) for event in events]


def near(kind, start_s, end_s, slack_s=0.25):
    return kind, pytest.approx(start_s, abs=slack_s), pytest.approx(end_s, abs=slack_s)


@pytest.mark.parametrize("fs_hz", [50.0, 124.945, 360.0, 2000.0])
@pytest.mark.parametrize("length_s", [0.4, 16])
def test_a_flush_is_found_at_any_rate(fs_hz, length_s):
    pressure = flushed(pulses(90, fs_hz), 40.3, 40.3 + length_s, fs_hz=fs_hz)
    assert found(pressure, fs_hz) == [near("flush", 40.3, 40.3 + length_s)]


@pytest.mark.parametrize("ceiling", [167, 184, 270])
def test_a_flush_is_told_from_systoles_that_clip_at_the_same_level(ceiling):
    pressure = flushed(pulses(90, mean=ceiling - 45, pulse=110), 40, 43, level=300)
    assert found(np.minimum(pressure, ceiling)) == [near("flush", 40, 43, 0.4)]


def test_a_short_flush_outlasts_the_systoles_that_clip_beside_it():
    pressure = flushed(pulses(90, mean=135, pulse=110), 40.4, 41, level=300)
    assert found(np.minimum(pressure, 184)) == [near("flush", 40.4, 41, 0.45)]


@pytest.mark.parametrize(
    ("knots_s", "levels_mmhg"),
    [
        pytest.param([40, 40.2, 40.44], [80, 280, 280], id="short, with a soft rise"),
        pytest.param([40, 41, 41.5], [80, 280, 280], id="through a bubble"),
        pytest.param([40, 44], [280, 190], id="sagging"),
    ],
)
def test_a_flush_need_not_be_square(knots_s, levels_mmhg):
    pressure, time_s = pulses(90), np.arange(90 * FS_HZ) / FS_HZ
    held = span(knots_s[0], knots_s[-1])
    pressure[held] = np.interp(time_s[held], knots_s, levels_mmhg)
    assert found(pressure) == [near("flush", 40, knots_s[-1], 0.3)]


def test_a_low_flush_that_carries_pulses_and_rings_is_one_flush():
    pressure = pulses(90, mean=65)
    pressure[span(40, 46)] = pulses(6, mean=140, pulse=8)
    assert found(through(pressure, 8, 0.15)) == [near("flush", 40, 46)]


def test_each_flush_of_a_burst_keeps_its_own_release():
    pressure = pulses(90)
    for start_s in (40, 44, 48):
        pressure = flushed(pressure, start_s, start_s + 2)
    assert found(pressure) == [near("flush", start_s, start_s + 2) for start_s in (40, 44, 48)]


@pytest.mark.parametrize("ceiling", [167, np.inf])
def test_a_slow_climb_is_an_occlusion_even_where_it_clips(ceiling):
    pressure = np.minimum(occluded(pulses(120), 40, 65), ceiling)
    assert found(pressure) == [near("occlusion", 40, 65, 1)]


def test_a_low_climb_that_carries_a_small_pulse_is_an_occlusion_if_it_ends_suddenly():
    pressure = pulses(120)
    pressure[span(40, 48)] = pulses(8, mean=np.linspace(70, 108, 1000), pulse=8)
    assert found(pressure) == [near("occlusion", 40, 48, 1)]
    assert (
        found(pulses(60, mean=np.interp(np.arange(7500), [3000, 4000], [70, 108]), pulse=8)) == []
    )


def test_an_occlusion_that_runs_into_a_flush_is_both():
    pressure = flushed(occluded(pulses(120), 40, 52), 52, 55)
    assert found(pressure) == [near("occlusion", 40, 52, 1), near("flush", 52, 55)]


def test_flat_near_zero_is_zeroing_and_an_arrest_is_not():
    assert found(flushed(pulses(90), 30, 45, level=-2)) == [near("zeroing", 30, 45)]
    assert found(flushed(pulses(90), 30, 45, level=20)) == []


def test_a_monitors_square_wave_is_no_burst_of_flushes():
    pressure = pulses(90)
    pressure[span(30, 46)] = np.where(np.arange(16 * FS_HZ) / FS_HZ % 4 < 2, 200, 0)
    assert found(pressure) == []


def test_missing_samples_do_not_hide_or_split_a_flush():
    pressure = flushed(pulses(90), 40, 44)
    pressure[np.random.default_rng(0).random(len(pressure)) < 0.01] = np.nan
    pressure[span(44, 45)] = np.nan
    assert found(pressure) == [near("flush", 40, 44)]


@pytest.mark.parametrize(("mean", "pulse", "period_s"), [(170, 110, 0.7), (110, 130, 1.8)])
def test_high_or_slow_pulses_are_no_event(mean, pulse, period_s):
    assert found(pulses(120, mean=mean, pulse=pulse, period_s=period_s)) == []


LEVELS = st.sampled_from([np.nan, np.inf, -np.inf, 1e30, -50, 0, 80, 130, 200, 300])


@given(st.lists(st.tuples(LEVELS, st.integers(1, 700)), max_size=12))
def test_any_signal_gives_events_in_order_and_inside_it(pieces):
    pressure = np.concatenate([[], *(np.full(count, level) for level, count in pieces)])
    events = find_line_events(pressure.astype(np.float32), FS_HZ)
    edges = [0, *(edge for event in events for edge in event[:2]), len(pressure)]
    assert edges == sorted(edges)


@pytest.mark.parametrize("detector", ["default", "slope-sum"])
def test_at_most_one_expected_row_fails(data, detector):
    assert len(scores.failed_rows(data, detector)) <= 1


@pytest.mark.parametrize("to_hz", [100, 250, 1000])
@pytest.mark.parametrize("name", ["83404654_0012", "3975656_0015", "a558s", "b600s"])
def test_episodes_survive_resampling(data, name, to_hz):
    same, total = scores.same_episodes(data, name, to_hz)
    assert same == total > 0
