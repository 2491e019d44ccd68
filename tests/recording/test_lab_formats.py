"""MATLAB's objects, R, Parquet and the exports of laboratory programs, in their other forms."""

import sys
from datetime import date, time

import h5py
import matio
import numpy as np
import pandas as pd
import pytest
import rdata
import scipy.io

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording import open_recording
from tests.recording.signals import assert_pressure, pressure, with_gap

WAVE = pressure()
TIMES = np.arange(1000) / 125
STAMPS = pd.Timestamp("2024-03-01 09:20") + pd.to_timedelta(np.arange(1000) * 8, "ms")
SAVERS = {
    "r.parquet": lambda path, frame: frame.to_parquet(path),
    "r.rds": lambda path, frame: rdata.write_rds(path, as_factors(frame)),
    "r.RData": lambda path, frame: rdata.write_rda(
        path, {"rec": as_factors(frame)}, compression="xz"
    ),
    "v7.mat": lambda path, frame: matio.save_to_mat(path, {"rec": frame}, version="v7"),
    "v73.mat": lambda path, frame: matio.save_to_mat(path, {"rec": frame}, version="v7.3"),
}


def as_factors(frame):
    return frame.astype(dict.fromkeys(frame.select_dtypes(exclude="number"), "category"))


@pytest.fixture
def opened(tmp_path):
    def save_and_open(name, frame):
        SAVERS[name](tmp_path / name, pd.DataFrame(frame))
        return open_recording(tmp_path / name)

    return save_and_open


@pytest.mark.parametrize("name", SAVERS)
def test_a_typed_table_keeps_its_gap_and_its_unit(opened, name):
    times_ms = np.round((TIMES + 2 * (TIMES >= 4)) * 1000)
    frame = {"note": ["a"] * 1000, "time_ms": times_ms, "ART_kPa": WAVE / 7.500616}
    assert_pressure(opened(name, frame), with_gap(WAVE, 500, 250))


@pytest.mark.parametrize("name", SAVERS)
def test_a_long_table_is_refused(opened, name):
    frame = {"time": TIMES, "signal": ["ART", "CVP"] * 500, "value": WAVE}
    with pytest.raises(CoviewerError, match="take turns between ART, CVP"):
        opened(name, frame)


@pytest.mark.parametrize(
    ("name", "frame"),
    [
        ("r.parquet", pd.DataFrame({"ABP": WAVE}, STAMPS)),
        ("r.parquet", {"when": STAMPS.tz_localize("Europe/Berlin"), "ABP": WAVE}),
        ("r.parquet", {"time": STAMPS.astype(str), "ABP": WAVE.astype(str)}),
        ("v7.mat", pd.DataFrame({"ABP": WAVE}, STAMPS)),
        ("v73.mat", {"Time": STAMPS, "ABP": WAVE}),
    ],
)
def test_dates_give_the_rate_and_the_start(opened, name, frame):
    recording = opened(name, frame)
    assert_pressure(recording, WAVE)
    assert (recording.start_date, recording.start_time) == (date(2024, 3, 1), time(9, 20))


@pytest.mark.parametrize("name", ["r.parquet", "r.rds"])
def test_missing_whole_numbers_are_gaps(opened, name):
    expected = np.where(np.arange(1000) == 7, np.nan, WAVE.round())
    assert_pressure(opened(name, {"t": TIMES, "ABP": pd.array(expected, "Int32")}), expected)


def test_rs_own_dates_keep_their_zone(tmp_path):
    from rdata.conversion import convert_python_to_r_data
    from rdata.conversion.to_r import ConverterFromPythonToR
    from rdata.unparser import unparse_file

    content = convert_python_to_r_data(pd.DataFrame({"time": 1709281200 + TIMES, "ABP": WAVE}))
    column = content.object.value[0]
    stated = {"class": np.array(["POSIXct", "POSIXt"]), "tzone": "Europe/Berlin"}
    column.attributes = ConverterFromPythonToR().convert_to_r_attributes(stated)
    column.info.attributes = column.info.object = True
    unparse_file(tmp_path / "r.rds", content)
    recording = open_recording(tmp_path / "r.rds")
    assert_pressure(recording, WAVE)
    assert recording.start_time == time(9, 20)


def test_a_list_of_r_may_state_the_rate(tmp_path):
    rdata.write_rds(tmp_path / "r.rds", {"abp": WAVE, "fs": 125})
    assert_pressure(open_recording(tmp_path / "r.rds"), WAVE)


def test_a_library_that_does_not_load_is_not_blamed_on_the_file(tmp_path, monkeypatch):
    (tmp_path / "r.acq").write_bytes(bytes(4096))
    monkeypatch.delitem(sys.modules, "coviewer.recording.formats.biopac", raising=False)
    monkeypatch.setitem(sys.modules, "bioread", None)
    with pytest.raises(CoviewerError, match=r"does not load .*bioread"):
        open_recording(tmp_path / "r.acq")


def test_parquet_without_pyarrow_names_the_command(tmp_path, monkeypatch):
    pd.DataFrame({"ABP": WAVE}).to_parquet(tmp_path / "r.parquet")
    monkeypatch.setitem(sys.modules, "pyarrow.parquet", None)
    with pytest.raises(CoviewerError, match="pip install pyarrow"):
        open_recording(tmp_path / "r.parquet")


@pytest.mark.parametrize("version", ["v7", "v7.3"])
def test_an_array_of_structures_with_a_date_among_its_fields(tmp_path, version):
    channels = np.empty((1, 2), [(name, object) for name in ("title", "values", "interval", "t0")])
    for index, (title, values) in enumerate({"ECG": np.sin(TIMES), "ART": WAVE}.items()):
        channels[0, index] = (
            np.array([title]),
            values[:, None],
            np.array([[0.008]]),
            STAMPS.to_numpy()[:1, None],
        )
    matio.save_to_mat(tmp_path / "r.mat", {"channels": channels}, version=version)
    recording = open_recording(tmp_path / "r.mat")
    assert_pressure(recording, WAVE)
    assert [each.name for each in recording.channels] == ["ECG", "ART"]


def test_an_object_that_is_not_read_is_named(tmp_path):
    from matio.utils.matclass import MatlabOpaque

    content = {"abp": WAVE, "fs": 125.0, "ts": MatlabOpaque({"Data": WAVE}, "timeseries")}
    matio.save_to_mat(tmp_path / "r.mat", content, version="v7")
    recording = open_recording(tmp_path / "r.mat")
    assert_pressure(recording, WAVE)
    assert "ts (timeseries)" in recording.notices[0]


def test_matlabs_objects_lead_to_no_other_file(tmp_path):
    SAVERS["v73.mat"](tmp_path / "r.mat", pd.DataFrame({"t": TIMES, "ABP": WAVE}))
    with h5py.File(tmp_path / "r.mat", "r+") as file:
        file["#refs#/elsewhere"] = h5py.ExternalLink("other.h5", "/")
    with pytest.raises(CoviewerError, match="links to other files"):
        open_recording(tmp_path / "r.mat")


def test_one_structures_rate_is_not_forced_on_a_longer_array(tmp_path):
    slow = {"HR": np.arange(80.0) % 7, "smooth": WAVE, "dt": 0.1}
    scipy.io.savemat(tmp_path / "r.mat", {"raw": {"ABP": WAVE, "dt": 0.008}, "data": slow})
    assert open_recording(tmp_path / "r.mat").duration_s == 8


def test_times_outrank_the_files_own_rate(tmp_path):
    scipy.io.savemat(tmp_path / "r.mat", {"abp": WAVE, "t": TIMES, "fs": 100})
    recording = open_recording(tmp_path / "r.mat")
    assert_pressure(recording, WAVE)
    assert "states 100 Hz, but its times give 125 Hz" in recording.notices[0]


def test_spike2s_channels_start_at_their_own_times(tmp_path):
    ecg = {"title": "ECG", "interval": 0.008, "start": 10, "values": np.sin(TIMES)}
    counts = {"values": np.round(WAVE * 100).astype("i2"), "scale": 0.01, "offset": 0}
    content = {"Ch1": ecg, "Ch2": ecg | counts | {"title": "BP", "start": 12}}
    scipy.io.savemat(tmp_path / "r.mat", content)
    assert_pressure(open_recording(tmp_path / "r.mat"), with_gap(WAVE, 0, 250))


@pytest.mark.parametrize("version", ["v7", "v7.3"])
@pytest.mark.parametrize("is_dated", [True, False])
def test_labcharts_blocks_have_their_own_scales(tmp_path, version, is_dated):
    content = {
        "data": np.round(np.r_[WAVE[:500] * 10 - 7, WAVE[500:] * 20, TIMES]).astype("i2"),
        "titles": np.array(["BP", "II"]),
        "datastart": np.array([[1, 501], [1001, -1]]),
        "dataend": np.array([[500, 1000], [1500, -1]]),
        "samplerate": np.array([[125, 125], [125, 0]]),
        "scaleunits": np.array([[0.1, 0.05], [1, 1]]),
        "scaleoffset": np.array([[7, 0], [0, 0]]),
        "blocktimes": (739312 + np.array([0, 7 / 86400])) * is_dated,
    }
    matio.save_to_mat(tmp_path / "r.mat", content, version=version)
    recording = open_recording(tmp_path / "r.mat", unit="mmHg")
    assert_pressure(recording, with_gap(WAVE, 500, 375 if is_dated else 125))
    assert ("usable time" in " ".join(recording.notices)) != is_dated


def text_file(tmp_path, *lines):
    (tmp_path / "r.txt").write_text("\n".join(lines))
    return tmp_path / "r.txt"


@pytest.mark.parametrize(
    ("heading", "row"),
    [
        (["milliSec\tCH1\tCH9\t", "\t1000\t1000\t"], "{ms}\t0.5\t{mmhg}\t"),
        (["CH1,CH9,", "1000,1000,"], "0.5,{mmhg},"),
        (["CH1\tCH9"], "0.5\t{mmhg}"),
        (["sec CH1 CH9", " 1000 1000"], "{s} 0.5 {mmhg}"),
    ],
)
def test_acqknowledge_text(tmp_path, heading, row):
    top = ["a.acq", "8 msec/sample", "2 channels", "Trigger, left", "", "Blood Pressure", "mmHg"]
    rows = [row.format(ms=8 * i, s=i / 125, mmhg=mmhg) for i, mmhg in enumerate(WAVE)]
    recording = open_recording(text_file(tmp_path, *top, *heading, *rows))
    assert_pressure(recording, WAVE)
    assert recording.notices == ()
    if len(heading) == 2:
        cut = open_recording(text_file(tmp_path, *top, *heading, *rows[:900]))
        assert cut.notices == ("Its heading promises 1,000 samples, and it holds 900.",)


def test_acqknowledges_counts_are_no_samples_after_a_spreadsheet_has_respelled_them(tmp_path):
    top = ["a.acq", "8 msec/sample", "1 channels", "ABP", "mmHg", "sec\tCH1", "\t1,000"]
    rows = [f"{i / 125}\t{mmhg}" for i, mmhg in enumerate(WAVE)]
    assert_pressure(open_recording(text_file(tmp_path, *top, *rows)), WAVE)


@pytest.mark.parametrize(
    ("changed", "cause"),
    [
        ("Interval=\t0.004 s", "changes the rate"),
        ("ChannelTitle=\tBP\tECG", "changes the channels"),
        ("ExcelDateTime=\t45351.5", "Time goes back"),
    ],
)
def test_labchart_blocks_that_would_mix_samples_are_refused(tmp_path, changed, cause):
    heading = ["Interval=\t0.008 s", "ExcelDateTime=\t45352.5", "ChannelTitle=\tECG\tBP"]
    rows = [f"0.5\t{mmhg}" for mmhg in WAVE]
    with pytest.raises(CoviewerError, match=cause):
        open_recording(text_file(tmp_path, *heading, *rows, changed, *rows))


@pytest.mark.parametrize(
    "channels",
    [
        {"Tryk": WAVE / 4},
        {"Tryk": (WAVE - 64) * 2.5},
        {"Tryk": WAVE, "Andet": WAVE / 4},
        {"ICP": WAVE},
        {"Tryk": 90 + TIMES * 5},
        {"BP": WAVE, "BP ": WAVE},
    ],
    ids=["pulmonary", "ventricle", "two pulse", "named", "no pulse", "namesakes"],
)
def test_a_doubtful_pressure_is_asked_about(tmp_path, channels):
    frame = pd.DataFrame({"time_s": TIMES} | {f"{k} (mmHg)": v for k, v in channels.items()})
    frame.to_csv(tmp_path / "r.csv", index=False)
    with pytest.raises(ChoiceNeeded, match="--abp"):
        _ = open_recording(tmp_path / "r.csv").abp


@pytest.mark.parametrize(
    ("name", "start", "what"),
    [
        ("r.adicht", b"\0\1", "LabChart document"),
        ("r.smr", b"\x09\0(C) CED 87", "Spike2"),
        ("r.dat", b"TDSm", "TDMS"),
        ("r.feather", b"ARROW1", "Feather"),
        ("r.pkl", b"\x80\x04\x95", "pickle"),
        ("r.mat", b"<!DOCTYPE html>", "web page"),
    ],
)
def test_a_format_that_is_not_read_is_named(tmp_path, name, start, what):
    (tmp_path / name).write_bytes(start + bytes(500))
    with pytest.raises(CoviewerError, match=f"{what}.* which is not read"):
        open_recording(tmp_path / name)
