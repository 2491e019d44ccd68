"""A signal file that is cut, overwritten or added to while its recording is open."""

import os

import numpy as np
import pytest
from edfio import Edf, EdfSignal
from pandas.testing import assert_frame_equal

from coviewer import CoviewerError, open_review
from coviewer.recording import open_recording
from tests.review.generated import FS_HZ, pulses, write_wfdb


def as_wfdb(folder, pressure):
    return write_wfdb(folder, pressure).with_suffix(".dat")


def as_edf(folder, pressure):
    signal = EdfSignal(
        pressure, FS_HZ, label="ABP", physical_dimension="mmHg", physical_range=(0, 300)
    )
    Edf([signal]).write(folder / "patient.edf")
    return folder / "patient.edf"


def as_npy(folder, pressure):
    np.save(folder / "patient.npy", pressure)
    return folder / "patient.npy"


def rewrite(path, content):
    """A minute later, as two writes within one tick of the clock look alike."""
    later_ns = path.stat().st_mtime_ns + 60 * 10**9
    path.write_bytes(content)
    os.utime(path, ns=(later_ns, later_ns))


def cut(content):
    return content[: len(content) // 2]


def overwritten(content):
    return content[:5000] + bytes(200) + content[5200:]


def replaced_by_a_longer_one(content):
    return content[:1024] + content[:1023:-1] * 2


@pytest.mark.parametrize("write", [as_wfdb, as_edf, as_npy])
@pytest.mark.parametrize("spoil", [cut, overwritten, replaced_by_a_longer_one])
@pytest.mark.parametrize("duration_s", [60, 2400])
def test_a_short_or_changed_read_raises(tmp_path, write, spoil, duration_s):
    path = write(tmp_path, pulses(duration_s))
    abp = open_recording(path, fs_hz=FS_HZ).abp
    abp.read(0, 100)
    rewrite(path, spoil(path.read_bytes()))
    with pytest.raises(CoviewerError, match=f"{path.name} has (become shorter|changed)"):
        abp.read(0, 100)


@pytest.mark.parametrize("write", [as_wfdb, as_edf])
def test_a_file_that_a_recorder_adds_to_is_still_read(tmp_path, write):
    abp = open_recording(write(tmp_path, pulses(60))).abp
    before = abp.read(0, abp.sample_count)
    write(tmp_path, pulses(61))
    np.testing.assert_array_equal(abp.read(0, abp.sample_count), before)


@pytest.mark.parametrize("spoil", [cut, overwritten])
def test_an_onset_edit_on_a_spoilt_file_stores_no_wrong_beats(tmp_path, spoil):
    signal, path = as_wfdb(tmp_path, pulses(60)), tmp_path / "mine.h5"
    content, expected = signal.read_bytes(), open_review(signal)
    onset_s = expected.beats.onset_s[50]
    expected.delete_onset(onset_s)
    review = open_review(signal, path)
    review.save()
    rewrite(signal, spoil(content))
    review.delete_onset(onset_s)
    with pytest.raises(CoviewerError, match=r"patient\.dat has"):
        review.close()
    rewrite(signal, content)
    with open_review(signal, path) as reopened:
        assert_frame_equal(reopened.beats, expected.beats)
