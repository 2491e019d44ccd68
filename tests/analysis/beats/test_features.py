import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.table import Beats
from tests.analysis.pulse_trains import FS_HZ, pulse_train, rhythm

LONG = pulse_train(rhythm(0.8, 0.5, 1.1, repeats=900), noise_mmhg=1)
LONG[261_500:261_503] = np.nan


@pytest.mark.parametrize("fs_hz", [100, 250, 1000])
def test_a_beat_of_straight_lines_has_its_closed_form_features(fs_hz):
    time_s = np.arange(4 * fs_hz) / fs_hz
    pressure = np.interp(time_s % 1, [0, 0.1, 0.34, 0.4, 1], [80, 120, 90, 96, 80])
    beat = measure_beats(pressure.astype(np.float32), fs_hz, np.array([fs_hz, 2 * fs_hz]))
    expected = {
        "systolic_mmhg": 120,
        "diastolic_mmhg": 80,
        "mean_mmhg": 80 + 2 + 6 + 0.78 + 4.8,
        "rate_bpm": 60,
        "peak_s": 0.1,
        "rise_time_s": 0.08,
        "steepest_rise_mmhg_s": 400,
        "steepest_fall_mmhg_s": -125,
        "systole_sqrt_s": 0.3,
        "systole_notch_s": 0.34,
        "area_sqrt_mmhg_s": 2 + 5.5,
        "area_notch_mmhg_s": 2 + 6,
    }
    assert {name: getattr(beat, name)[0] for name in expected} == pytest.approx(expected, rel=0.015)
    assert beat.systole_slope_s[0] == pytest.approx(0.34, abs=0.011)


def test_onsets_more_than_six_seconds_apart_bound_no_beat():
    beats = measure_beats(LONG, FS_HZ, np.array([100, 200, 1000, 1100]))
    assert beats.onset.tolist() == [100, 1000]
    assert not beats.follows_previous.any()


@given(st.lists(st.integers(1, 200) | st.integers(1, 900), min_size=2, max_size=25), st.data())
def test_a_row_depends_only_on_its_onsets_the_one_before_and_a_second_of_samples(steps, data):
    onsets = data.draw(st.sampled_from([0, 261_000])) + np.cumsum(steps)
    whole = measure_beats(LONG, FS_HZ, onsets)
    for row, (onset, end) in enumerate(zip(whole.onset, whole.end, strict=True)):
        start = max(onset - 125, 0)
        own = onsets[onsets <= end][-3:]
        local = measure_beats(LONG[start : end + 125], FS_HZ, own, first_sample=start)
        for name in Beats.column_names():
            assert getattr(local, name)[-1].tobytes() == getattr(whole, name)[row].tobytes(), name
