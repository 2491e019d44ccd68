"""Files as other programs write them, and the slips that people make in naming them."""

import bz2
import datetime

import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
import scipy.io

import coviewer
from coviewer import CoviewerError
from coviewer.recording import annotation_files, open_recording, read_annotations, read_references
from tests.recording.signals import assert_pressure, pressure

ABP = pressure()
FRAME = pd.DataFrame({"time": np.arange(1000) / 125, "ABP": ABP})


def test_a_record_array_takes_its_time_from_the_named_field(tmp_path):
    np.save(tmp_path / "a.npy", FRAME.to_records())
    assert_pressure(open_recording(tmp_path / "a.npy"), ABP)


def test_a_structure_s_field_v_is_no_ecg_lead(tmp_path):
    scipy.io.savemat(tmp_path / "a.mat", {"abp": {"v": ABP, "fs": 125}})
    assert_pressure(open_recording(tmp_path / "a.mat"), ABP)


def test_a_pandas_block_has_its_column_names(tmp_path):
    with h5py.File(tmp_path / "a.h5", "w") as file:
        file["df/axis1"] = np.arange(1000)
        file["df/block0_items"] = np.array([b"time", b"ABP"])
        file["df/block0_values"] = FRAME.to_numpy()
    assert_pressure(open_recording(tmp_path / "a.h5"), ABP)


def test_matlab_s_day_numbers_give_the_rate_and_the_start(tmp_path):
    FRAME.assign(time=739312.5 + FRAME.time / 86400).to_csv(tmp_path / "a.csv", index=False)
    recording = open_recording(tmp_path / "a.csv")
    assert_pressure(recording, ABP)
    assert recording.start_date == datetime.date(2024, 3, 1)


def test_a_marker_for_missing_samples_is_a_gap():
    is_lost = np.arange(1000) // 100 == 3
    recording = coviewer.from_arrays(np.where(is_lost, -9999, ABP), 125)
    assert_pressure(recording, np.where(is_lost, np.nan, ABP))


def test_kilopascals_marked_as_mmhg_get_a_notice(tmp_path):
    pd.DataFrame({"time": FRAME.time, "ABP (mmHg)": ABP / 7.5}).to_csv(tmp_path / "a.csv")
    assert "--unit kPa" in open_recording(tmp_path / "a.csv").notices[-1]


@pytest.mark.parametrize(
    ("content", "message"),
    [
        (bz2.compress(b"time,ABP"), "Unpack it"),
        (b"PAR1\x15\x04", "Parquet"),
        (b"version https://git-lfs.github.com/spec/v1\n", "git lfs pull"),
        (b"<!DOCTYPE html><p>Log in", "web page"),
        (FRAME.to_json().encode(), "JSON"),
        (",".join(map(str, ABP)).encode(), "one row a sample"),
    ],
    ids=range(6),
)
def test_what_is_not_read_is_named(tmp_path, content, message):
    (tmp_path / "a.csv").write_bytes(content)
    with pytest.raises(CoviewerError, match=message):
        open_recording(tmp_path / "a.csv")


@pytest.mark.parametrize(
    ("options", "message"),
    [
        ({"fs_hz": "fast"}, "Give a number"),
        ({"unit": 5}, "not a unit of pressure"),
        ({"fs_hz": 0.008, "abp": "ABP"}, "beats need 20 or more"),
    ],
)
def test_a_wrong_option_is_refused_with_its_remedy(tmp_path, options, message):
    FRAME.to_csv(tmp_path / "a.csv", index=False)
    with pytest.raises(CoviewerError, match=message):
        coviewer.open_review(tmp_path / "a.csv", **options)


def test_a_folder_is_called_a_folder(tmp_path):
    with pytest.raises(CoviewerError, match="is a folder"):
        open_recording(tmp_path)


def test_edf_annotations_are_offered_and_count_from_the_first_sample(tmp_path):
    marks = [(1.0, None, "N"), (2.0, 1.0, "flüsh"), (7.0, 9.0, "late"), (20.0, None, "beyond")]
    edfio.Edf(
        [edfio.EdfSignal(ABP, 125, label="ABP", physical_dimension="mmHg")],
        annotations=[edfio.EdfAnnotation(*mark) for mark in marks],
        starttime=datetime.time(1, 2, 3, 400_000),
    ).write(tmp_path / "a.edf")
    recording = open_recording(tmp_path / "a.edf")
    assert annotation_files(recording) == [tmp_path / "a.edf"]
    found = read_annotations(tmp_path / "a.edf", recording)
    assert [(round(each.time_s * 125), *each[1:]) for each in found] == [
        (125, "N", "N", True),
        (250, "(", "flüsh", False),
        (374, ")", "flüsh", False),
        (875, "(", "late", False),
        (999, ")", "late", False),
    ]
    assert not recording.simulated


def test_another_patient_s_references_are_not_taken(tmp_path):
    table = tmp_path / "co.csv"
    table.write_text("subject,record,time_s,co_l_min\n1,a.hea,1,5\n,,2,5.5\n2,b.hea,900,7\n")
    assert read_references(table, coviewer.from_arrays(ABP, 125, name="a")) == [(1, 5), (2, 5.5)]
    with pytest.raises(CoviewerError, match=r"none is known to be for .*c"):
        read_references(table, coviewer.from_arrays(ABP, 125, name="c"))
