"""Files as other people's programs write them. Most hold the minute of formats/minute.csv."""

import json

import numpy as np
import pytest

import coviewer
from coviewer.cli import main
from coviewer.recording import find_recordings, open_recording
from tests.recording.signals import assert_pressure, whole, with_gap


@pytest.fixture(scope="module")
def minute(data):
    return whole(open_recording(data / "formats/minute.csv").abp)


@pytest.fixture
def awkward(data):
    return data / "awkward"


@pytest.mark.parametrize(
    "name",
    [
        *("acqknowledge-min.txt", "acqknowledge-sec.txt", "auton.h5", "converted-acq.hdf5"),
        *("labchart-16bit.mat", "labchart-repeated-header.txt", "minute.parquet", "minute.rda"),
        *("spike2.mat", "table.mat", "two-structs.mat", "with-datetime.mat"),
    ],
)
def test_the_minute_opens_unaided(awkward, minute, name):
    recording = open_recording(awkward / name)
    assert_pressure(recording, minute, atol=0.02)
    assert recording.duration_s == 60
    assert all("has no unit" in notice for notice in recording.notices)


def test_physiobanks_counts_take_their_gain_from_the_info_file(awkward, minute, tmp_path):
    assert_pressure(open_recording(awkward / "atm-100m.mat"), minute, atol=0.41)
    (tmp_path / "alone.mat").write_bytes((awkward / "atm-100m.mat").read_bytes())
    assert "raw counts" in open_recording(tmp_path / "alone.mat", fs_hz=125).notices[0]


@pytest.mark.parametrize(
    ("name", "gap"),
    [("labchart-two-blocks-no-time.txt", 11250), ("labchart-two-blocks.mat", 11262)],
)
def test_labcharts_blocks_keep_their_pause(awkward, minute, name, gap):
    """The second file's dates are rounded to 0.864 s."""
    assert_pressure(open_recording(awkward / name), with_gap(minute, 3750, gap))


def test_a_slow_clock_costs_no_beat_and_is_told_of(awkward, minute, tmp_path):
    path = awkward / "vital-slow-clock.vital"
    assert_pressure(open_recording(path), minute, fs_hz=124)
    assert main(["analyze", str(path), "--out", str(tmp_path), "--jobs", "1"]) == 0
    assert len((tmp_path / path.stem / "beats.csv").read_text("utf-8").splitlines()) == 1 + 59
    summary = json.loads((tmp_path / path.stem / "summary.json").read_text("utf-8"))
    assert "124 Hz, not the stated 125 Hz" in summary["notices"][0]


def test_a_cut_vital_file_is_told_of(awkward, minute):
    recording = open_recording(awkward / "vital-cut-in-half.vital")
    assert_pressure(recording, minute[: 29 * 125], atol=0.1)  # It was saved with noise.
    assert "cut short" in recording.notices[0]


def test_a_foreign_name_is_taken_with_a_notice(awkward, minute):
    recording = open_recording(awkward / "labchart-danish.mat")
    assert_pressure(recording, minute)
    assert recording.notices[0].startswith("Blodtryk is the only pressure that pulses")


def test_hundredths_after_a_colon(awkward, minute):
    recording = open_recording(awkward / "doppler-export.txt")
    assert (recording.abp.fs_hz, recording.duration_s) == (100, 60)
    assert str(recording.start_time) == "09:20:00"
    np.testing.assert_allclose(whole(recording.abp)[::4], minute[::5], atol=0.01)


def test_the_cells_of_v73_are_listed(awkward, minute):
    recording = open_recording(awkward / "cells-v73.mat", fs_hz=125)
    assert [each.sample_count for each in recording.channels] == [3750] * 6
    np.testing.assert_allclose(np.concatenate([*map(whole, recording.channels[1::3])]), minute)


def test_biopac_lists_its_channels_and_its_pause(awkward):
    recording = open_recording(awkward / "biopac-no-pressure.acq")
    assert [(each.fs_hz, each.sample_count) for each in recording.channels] == [(1000, 7901)] * 4
    assert "started again at 0:00:03.9" in recording.notices[0]


def test_biopac_samples_are_bioreads(awkward):
    import bioread

    path = awkward / "biopac-no-pressure.acq"
    for ours, theirs in zip(
        open_recording(path).channels, bioread.read(path).channels, strict=True
    ):
        np.testing.assert_allclose(whole(ours), theirs.data, rtol=1e-6)


def test_a_rats_pulse_suggests_its_profile(awkward):
    review = coviewer.open_review(awkward / "rat-telemetry.txt")
    assert "--profile rat" in review.summary["notices"][-1]
    review.configure(profile="rat")
    assert len(review.beats) == pytest.approx(160, abs=3)
    assert "profile" not in " ".join(review.summary["notices"])


def test_a_folders_search_finds_the_new_formats(awkward):
    found = {path.name for path in find_recordings(awkward)}
    assert {"biopac-no-pressure.acq", "minute.parquet", "minute.rda", "table.mat"} <= found
    assert {"acqknowledge-min.txt", "doppler-export.txt", "atm-100m.mat"} <= found
