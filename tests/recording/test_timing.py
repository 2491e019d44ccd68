from datetime import datetime

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording.timing import epoch_time, stamped_axis, telling_rows


def sample_numbers(axis):
    return np.concatenate([np.arange(run.length) + run.first_sample for run in axis.runs])


@pytest.mark.parametrize("fs_hz", [62.5, 124.945, 125, 128, 240, 360, 600, 900, 1000])
@pytest.mark.parametrize("decimals", [2, 3, 6])
def test_rounded_stamps_give_the_rate_and_the_gap(fs_hz, decimals):
    samples = np.delete(np.arange(20_000), slice(9000, 10_000))
    axis = stamped_axis(np.round(48959.8 + samples / fs_hz, decimals), 1.0, None)
    assert axis.fs_hz == pytest.approx(fs_hz, rel=1e-4 if decimals == 2 else 0)
    assert len(axis.runs) == 2
    assert np.abs(sample_numbers(axis) - samples).max() <= (decimals == 2)


@pytest.mark.parametrize("jitter_s", [0.0005, 0.003, 0.02])
def test_jitter_opens_no_gap_and_hides_none(jitter_s):
    samples = np.delete(np.arange(10_000), slice(4000, 4050))
    noise = np.random.default_rng(1).uniform(-jitter_s, jitter_s, samples.size)
    axis = stamped_axis(samples / 125 + noise, 1.0, None)
    assert axis.fs_hz == 125
    np.testing.assert_array_equal(sample_numbers(axis), samples)


@given(st.sets(st.integers(1, 1998), max_size=150))
def test_every_missing_row_is_a_gap_of_its_own_length(lost):
    samples = np.delete(np.arange(2000), list(lost))
    axis = stamped_axis(np.round(samples / 125, 3), 1.0, None)
    assert axis.fs_hz == 125
    np.testing.assert_array_equal(sample_numbers(axis), samples)


@pytest.mark.parametrize("form", ["repeated", "first only", "bursts"])
def test_one_stamp_a_packet_gives_the_rate(form):
    rows = np.arange(5000)
    stamps = rows // 25 * 0.2 + (rows % 25 * 1e-5 if form == "bursts" else 0)
    if form == "first only":
        stamps[rows % 25 > 0] = np.nan
    axis = stamped_axis(stamps, 1.0, None)
    assert (axis.fs_hz, axis.runs) == (125, ((0, 0, 5000),))


def test_a_row_written_twice_does_not_shift_what_follows():
    samples = np.insert(np.arange(2000), 700, 700)
    axis = stamped_axis(samples / 125, 1.0, None)
    channel = axis.channel("", "", lambda start, stop: samples[start:stop])
    np.testing.assert_allclose(channel.read(0, 2001), [*range(2000), np.nan], atol=1)
    assert channel.read(1999, 2000)[0] == 1999
    assert axis.notices == ("Its times repeat, first at 0:00:06. That leaves out 1 sample.",)


@pytest.mark.parametrize("fs_hz", [124.945, 125, 360])
@pytest.mark.parametrize("twice", [[], [70_000]])
def test_a_few_telling_rows_give_the_axis_of_all(fs_hz, twice):
    samples = np.delete(np.arange(100_000), [5, 9000, *range(50_000, 50_300)])
    stamps = np.round(np.insert(samples, twice, samples[twice]) / fs_hz, 3)
    rows = telling_rows(stamps)
    assert rows.size < stamps.size / 20
    axis = stamped_axis(stamps[rows], 1.0, None, rows)
    assert axis.fs_hz == fs_hz
    assert axis.runs[-1].first_sample + axis.runs[-1].length == 100_000
    assert axis.runs[-2 - len(twice)][:2] == (8999, 9001)


def test_times_in_no_stated_unit_are_not_taken_for_seconds_at_an_odd_rate():
    with pytest.raises(ChoiceNeeded, match="minutes would mean 125"):
        stamped_axis(np.arange(2000) / 125 / 60, None, None)
    days = stamped_axis(45352.5 + np.arange(2000) / 125 / 86400, None, None)
    assert (days.fs_hz, epoch_time(days.start_s)) == (125, datetime(2024, 3, 1, 12))


def test_a_change_of_rate_is_refused():
    with pytest.raises(CoviewerError, match="not evenly spaced"):
        stamped_axis(np.cumsum(np.repeat([0.008, 0.01], 5000)), 1.0, None)
