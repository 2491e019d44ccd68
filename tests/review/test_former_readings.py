"""Reviews of files that the first release read otherwise open on the samples that they knew."""

import shutil

import h5py
import numpy as np
import pytest

from coviewer import Review, open_review
from coviewer.cli import main
from coviewer.recording import open_recording
from coviewer.review.open_review import open_saved
from coviewer.review.resume_or_start import start_review
from tests.review.folders import read_only
from tests.study.records import pulses

FIRST_RELEASES_FINGERPRINTS = {
    "edf-beyond-range.edf": "1:125:7500:62d80440c4e0e07572d321a12176e0a4",
    "edf-count-stale.edf": "1:125:2500:a564712cfe73e922a1f4b9d2ba42d7f8",
    "labchart-two-blocks-no-time.txt": "1:125:7500:6aee566cff5c9fcd1ee1a9a7a046b10b",
    "vital-slow-clock.vital": "1:125:7560:444a1cdc2bde13411d7702e2d665fb62",
    "icm.hdf5": "1:125:17618:31d805c7c74c4771f270dbe114ad7e35",
}


def write_icm(path, drift=0.008):
    """Two minutes by a slow clock, with a pause of 20 s."""
    fields = [("startidx", "i8"), ("starttime", "u8"), ("length", "i8"), ("frequency", "f8")]
    rows = range(0, 15_000, 125)
    times_s = [row / 125 * (1 + drift) + (20 if row > 9000 else 0) for row in rows]
    runs = [
        (row, 1.7e15 + 1e6 * time_s, 125, 125) for row, time_s in zip(rows, times_s, strict=True)
    ]
    with h5py.File(path, "w") as file:
        file["waves/art"], file["waves/art.index"] = pulses(120), np.array(runs, fields)
    return path


def reviewed_formerly(path):
    with Review(state := start_review(open_recording(path).former(), "A")) as review:
        review.set_quality(5, 9, "bad")
        return state.store.path, review.beats


@pytest.mark.parametrize(("name", "fingerprint"), FIRST_RELEASES_FINGERPRINTS.items())
def test_it_is_found_and_opens_whole(data, tmp_path, name, fingerprint):
    path = tmp_path / name
    write_icm(path) if name == "icm.hdf5" else shutil.copyfile(data / "awkward" / name, path)
    recording = open_recording(path)
    assert recording.fingerprint != recording.former().fingerprint == fingerprint
    file, beats = reviewed_formerly(path)
    for state in (start_review(recording, "A"), open_saved(file)):
        with Review(state) as review:
            assert review.beats.equals(beats) and review.undo()
            assert "opens on that reading" in review.summary["notices"][0]
    assert main(["analyze", str(path), "--review", str(file), "--out", str(tmp_path / "out")]) == 0


def test_it_is_found_in_the_users_folder(tmp_path):
    (tmp_path / "share").mkdir()
    path = write_icm(tmp_path / "share" / "icm.hdf5")
    with read_only(path.parent):
        file, beats = reviewed_formerly(path)
        with Review(state := start_review(open_recording(path), "A")) as review:
            assert state.store.path == file and review.beats.equals(beats)


def test_labels_keep_their_times_and_beats_when_the_clocks_rate_is_estimated_anew(tmp_path):
    with open_review(write_icm(tmp_path / "icm.hdf5"), tmp_path / "old.h5") as review:
        review.set_quality(*review.beats.onset_s[[100, 103]], "bad")
    review = open_review(write_icm(tmp_path / "again.hdf5", drift=0.0083))
    review.merge(tmp_path / "old.h5", even_if_different=True)
    assert review.beats.query("reviewer_verdict == 'bad'").index.tolist() == [100, 101, 102]
