import hashlib
import subprocess
import sys

import h5py
import numpy as np
import pytest

from coviewer.analysis.beats.slope_sum import slope_sum_onsets
from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.progress import Cancelled
from coviewer.recording import find_recordings, from_arrays, open_recording
from tests.recording.signals import assert_pressure, pressure, whole


def write_channels(path, names):
    np.savetxt(
        path,
        np.tile(pressure(300), (len(names), 1)).T,
        "%.1f",
        ",",
        header=",".join(names),
        comments="",
    )
    return path


def test_every_minute_file_gives_the_same_beats(data):
    source = open_recording(data / "mimic/3975656_0015").abp.read(2500, 10000)
    expected = slope_sum_onsets(source, 125)
    assert len(expected) > 50
    paths = sorted((data / "formats").glob("minute*"))
    assert len(paths) == 7
    for path in paths:
        abp = open_recording(path).abp
        samples = whole(abp)
        if "icmplus" in path.name:
            assert abp.stored_spans == ((0, 3750), (5000, 8750))
            samples = samples[np.isfinite(samples)]
        assert abp.fs_hz == 125
        np.testing.assert_allclose(samples, source, atol=0.005)
        np.testing.assert_allclose(slope_sum_onsets(samples, 125), expected, atol=1)


def test_every_other_file_opens(data):
    for path in (data / "formats").glob("[!m]*"):
        assert open_recording(path).abp.sample_count >= 1000
    assert open_recording(data / "formats/mixedsignals_p.dat").abp.fs_hz == 124.945
    rig = open_recording(data / "formats/mock-loop-no-header.csv", abp="4")
    assert (rig.abp.fs_hz, rig.duration_s) == (1000, 20)
    assert rig.abp.read(0, 1)[0] == pytest.approx(69.6)


@pytest.mark.parametrize("names", [["IBP1", "PAP"], ["ART", "ABP"], ["PAP"], ["CVP", "ICP"]])
def test_the_user_chooses_when_no_single_channel_is_arterial(tmp_path, names):
    path = write_channels(tmp_path / "r.csv", names)
    recording = open_recording(path, fs_hz=125)
    assert [channel.role for channel in recording.channels] == ["other"] * len(names)
    with pytest.raises(ChoiceNeeded, match="--abp") as asked:
        _ = recording.abp
    assert (asked.value.option, list(asked.value.choices)) == ("abp", names)
    assert open_recording(path, fs_hz=125, abp=names[0].lower()).abp.name == names[0]


def test_an_unknown_channel_name_is_refused_with_the_known_ones(tmp_path):
    with pytest.raises(ChoiceNeeded, match=r"no channel 'ARTT'.*ABP, PAP"):
        open_recording(write_channels(tmp_path / "r.csv", ["ABP", "PAP"]), fs_hz=125, abp="ARTT")


def test_a_unit_that_the_values_contradict_is_asked_about(tmp_path):
    path = write_channels(tmp_path / "r.csv", ["ABP (kPa)"])
    with pytest.raises(ChoiceNeeded, match="--unit"):
        _ = open_recording(path, fs_hz=125).abp
    assert_pressure(open_recording(path, fs_hz=125, unit="mmHg"), pressure(300))


def test_arrays_are_copied_and_masked_values_are_gaps():
    values = np.ma.masked_greater(pressure(), 110)
    recording = from_arrays(values, 125)
    expected = values.filled(np.nan)
    values[:] = 0
    assert_pressure(recording, expected)


def test_the_fingerprint_is_as_the_manual_defines_it():
    samples = pressure(5000).astype(np.float32)
    samples[7] = np.nan
    whole_mmhg = np.nan_to_num(np.floor(samples.astype(float) + 0.3183), nan=-32768).astype("<i2")
    starts = [block * (5000 - 512) // 63 for block in range(64)]
    digest = hashlib.sha256(b"".join(whole_mmhg[at : at + 512].tobytes() for at in starts))
    assert from_arrays(samples, 125).fingerprint == f"1:125:5000:{digest.hexdigest()[:32]}"


def test_opening_can_be_cancelled(tmp_path):
    def cancel(_share):
        raise Cancelled

    with pytest.raises(Cancelled):
        open_recording(write_channels(tmp_path / "r.csv", ["ABP"]), fs_hz=125, progress=cancel)


@pytest.mark.parametrize(
    "suffix", ["hea", "edf", "vital", "h5", "mat", "npy", "npz", "xlsx", "csv"]
)
@pytest.mark.parametrize("content", [b"", b"<html>Not found</html>", bytes(range(256)) * 9])
def test_a_file_that_is_no_recording_gives_a_message(tmp_path, suffix, content):
    (tmp_path / f"r.{suffix}").write_bytes(content)
    with pytest.raises(CoviewerError, match=f"r.{suffix}"):
        open_recording(tmp_path / f"r.{suffix}")


def test_a_folder_lists_only_whole_recordings(data, tmp_path):
    assert [path.name for path in find_recordings(data / "mimic/p000020")] == [
        "p000020-2183-04-28-17-47.hea"
    ]
    assert [path.name for path in find_recordings(data / "mock-loop")] == [
        "normal.hea",
        "shock.hea",
    ]
    assert {path.suffix for path in find_recordings(data / "challenge2015")} == {".hea"}
    (tmp_path / "ward").mkdir()
    waveform = write_channels(tmp_path / "ward/bed.csv", ["ABP"])
    (tmp_path / "bed.review.h5").write_bytes(b"")
    with h5py.File(tmp_path / "mine.h5", "w") as file:
        file.attrs["format"] = "coviewer-review"
    (tmp_path / "co.csv").write_text("time_s,co_l_min\n" + "60,5\n" * 300)
    (tmp_path / "cohort.csv").write_text("record,reference\n" + "1,1.csv\n" * 300)
    (tmp_path / "doses.csv").write_text("time_s,drug,dose\n" + "60,a,5\n" * 300)
    (tmp_path / "notes.txt").write_text("Bed 4")
    assert find_recordings(tmp_path) == [waveform]


def test_a_wfdb_record_opens_without_the_slow_imports(data):
    script = (
        "import sys; from coviewer.recording import open_recording;"
        "open_recording(sys.argv[1]).abp.read(0, 99);"
        "print(*{'wfdb', 'pandas', 'scipy.signal', 'openpyxl'} & set(sys.modules))"
    )
    command = [sys.executable, "-c", script, data / "mimic4/83404654_0018"]
    assert subprocess.check_output(command, text=True).strip() == ""
