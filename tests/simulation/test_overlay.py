from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.errors import CoviewerError
from coviewer.recording import from_arrays, open_recording
from coviewer.simulation import with_catheter
from coviewer.simulation.catheter import Line
from tests.simulation.measures import beats_of, median_ratio, samples

WAVE = (90 + 25 * np.sin(2 * np.pi * np.arange(50_000) / 125)).astype(np.float32)
SOUND = from_arrays(WAVE, 125, name="wave")


def test_a_real_pulse_is_damped_inside_the_span_and_untouched_outside(data):
    real = open_recording(data / "mimic" / "3975656_0015")
    faulty = with_catheter(real, 6, 6, 100, 160)
    damped, sound = beats_of(faulty, 105, 155), beats_of(real, 105, 155)
    assert 0.2 < median_ratio("pulse_mmhg", damped, sound) < 0.5
    assert median_ratio("mean_mmhg", damped, sound) == pytest.approx(1, abs=0.02)
    for span in [(0, 100), (160, None)]:
        np.testing.assert_array_equal(samples(faulty.abp, *span), samples(real.abp, *span))
    assert faulty.ecg == real.ecg


def test_it_says_that_it_is_simulated_and_is_no_longer_the_file(tmp_path):
    faulty = with_catheter(replace(SOUND, path=tmp_path), 6, 5.5, 10, 1e9)
    assert faulty.simulated and faulty.path is None
    assert faulty.name == "wave with a simulated catheter (6 Hz, damping 5.5)"
    assert "from 10 to 400 s" in faulty.notices[-1]


def test_only_what_is_asked_for_is_read():
    asked = []

    def read(start, stop):
        asked.append(stop - start)
        return np.full(stop - start, 90.0)

    week = replace(SOUND.abp, sample_count=75_000_000, read_stored=read, stored_spans=None)
    faulty = with_catheter(replace(SOUND, channels=(week,)), 6, 6, 0, 600_000)
    assert not asked
    assert faulty.abp.read(40_000_000, 40_001_000) == pytest.approx(90)
    assert sum(asked) < 50_000


@given(st.integers(-100, 50_000), st.integers(0, 20_000))
def test_any_window_shows_the_same_samples(start, count):
    abp = with_catheter(SOUND, 7, 0.1, 50, 300).abp
    expected = abp.read(-100, 70_000)[start + 100 :][:count]
    np.testing.assert_array_equal(abp.read(start, start + count), expected)


@pytest.mark.parametrize("catheter", [(7, 0.05), (6, 1), (1, 30)])
def test_blocks_join_as_one_pass_through_the_line_would(catheter):
    whole = Line(125, WAVE[0]).transmit(WAVE.astype(float), *catheter)
    joined = samples(with_catheter(SOUND, *catheter, 0, 400).abp)
    np.testing.assert_allclose(joined[125:-125], whole[125:-125], atol=0.001)


def test_gaps_stay_and_nothing_reaches_across_them():
    steps = np.repeat([60, np.nan, 120], [1000, 1, 1000])
    faulty = with_catheter(from_arrays(steps, 125), 6, 6, 0, 16)
    np.testing.assert_allclose(samples(faulty.abp), steps, atol=0.001)


@pytest.mark.parametrize(
    "arguments", [(0, 1, 0, 9), (6, -1, 0, 9), (6, 1, 9, 9), (6, 1, 2000, 3000), (30, 1, 0, 9)]
)
def test_an_impossible_catheter_or_span_is_refused(arguments):
    with pytest.raises(CoviewerError):
        with_catheter(from_arrays(WAVE, 50), *arguments)
