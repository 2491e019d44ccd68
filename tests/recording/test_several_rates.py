"""Tables whose signals do not share one rate."""

import numpy as np
import pandas as pd
import pytest

from coviewer import CoviewerError
from coviewer.recording import open_recording
from tests.recording.signals import assert_pressure, pressure

ABP = pressure()
ABP_S = np.arange(1000) / 125
ECG_S = np.arange(1600) / 200
ECG = np.sin(ECG_S * 9).round(3)


def opened(tmp_path, frame, **options):
    frame.to_csv(tmp_path / "a.csv", index=False)
    return open_recording(tmp_path / "a.csv", **options)


def side_by_side(*columns):
    return pd.concat([pd.Series(values, name=name) for name, values in columns], axis=1)


@pytest.mark.parametrize(
    "columns",
    [
        [("Time", ECG_S), ("ECG", ECG), ("Time", ABP_S), ("ABP", ABP)],
        [("X [s]", ABP_S), ("ABP", ABP), ("X [s]", ECG_S), ("ECG", ECG)],
        [("ECG", ECG), ("time", ECG_S), ("ABP", ABP), ("time", ABP_S)],
        [("time_ecg", ECG_S), ("time_abp", ABP_S), ("ABP", ABP), ("ECG", ECG)],
    ],
)
def test_each_signal_takes_its_own_time_column(tmp_path, columns):
    recording = opened(tmp_path, side_by_side(*columns))
    assert_pressure(recording, ABP)
    assert (recording.ecg[0].fs_hz, recording.ecg[0].sample_count) == (200, 1600)


def test_a_signal_that_starts_later_keeps_its_place(tmp_path):
    frame = side_by_side(("time", ECG_S), ("ECG", ECG), ("time", ABP_S + 2), ("ABP", ABP))
    assert_pressure(opened(tmp_path, frame), np.r_[np.full(250, np.nan), ABP])


@pytest.mark.parametrize("ecg_hz", [200, 250, 500])
def test_signals_joined_on_time_keep_their_rates(tmp_path, ecg_hz):
    abp = pd.DataFrame({"time": ABP_S.round(4), "ABP": ABP})
    ecg = pd.DataFrame({"time": (np.arange(8 * ecg_hz) / ecg_hz).round(4), "ECG": 0.1})
    recording = opened(tmp_path, abp.merge(ecg, how="outer"))
    assert_pressure(recording, ABP)
    assert recording.ecg[0].fs_hz == ecg_hz


def test_random_dropouts_stay_gaps(tmp_path):
    abp = np.where(np.random.default_rng(0).random(1000) < 0.3, np.nan, ABP)
    recording = opened(tmp_path, pd.DataFrame({"time": ABP_S, "ABP": abp}))
    assert_pressure(recording, abp)
    assert any("a gap every few samples" in notice for notice in recording.notices)


def test_uneven_values_beside_the_waveform_are_left_out_with_a_notice(tmp_path):
    frame = side_by_side(
        ("time", ABP_S), ("ABP", ABP), ("time", [0, 0.1, 0.2, 3, 7.9]), ("Dose", [1, 2, 3, 2, 1])
    )
    recording = opened(tmp_path, frame)
    assert_pressure(recording, ABP)
    assert "Dose has no steady rate and was left out." in recording.notices


@pytest.mark.parametrize("origin_s", [3, 500, 1.7e9])
def test_two_clocks_on_the_same_rows_shift_nothing(tmp_path, origin_s):
    frame = pd.DataFrame({"time": ABP_S + origin_s, "ABP": ABP, "elapsed": ABP_S, "ECG": 0.1})
    recording = opened(tmp_path, frame)
    assert_pressure(recording, ABP)
    assert recording.duration_s == 8


def test_arrays_of_unequal_length_under_one_rate_get_a_notice(tmp_path):
    np.savez(tmp_path / "a.npz", abp=ABP, ecg=ECG, fs=200)
    assert "differ in length" in open_recording(tmp_path / "a.npz").notices[-1]


def test_a_long_table_with_numbered_signals_is_refused(tmp_path):
    long = pd.DataFrame({"time": ABP_S, 1: ABP, 2: 0.1}).melt("time", var_name="itemid")
    with pytest.raises(CoviewerError, match="take turns between 1, 2"):
        opened(tmp_path, long.sort_values("time"), abp="value")


def test_a_long_table_is_not_read_as_one_signal(tmp_path):
    long = pd.DataFrame({"time": ABP_S, "ABP": ABP, "ECG": 0.1}).melt("time").sort_values("time")
    with pytest.raises(CoviewerError, match=r"take turns between ABP, ECG\. Give each"):
        opened(tmp_path, long)
