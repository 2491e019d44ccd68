"""Files that contradict themselves are read rightly, with a notice, or refused."""

from datetime import date, time

import edfio
import numpy as np
import pytest

from coviewer import CoviewerError, from_arrays, open_review
from coviewer.recording import open_recording, read_annotations
from coviewer.study.labels.label_files import read_labels
from tests.recording.signals import assert_pressure, pressure, whole, with_gap
from tests.study.records import pulses, write_record

WAVE = pressure()


def edf_bytes(marks=(), day=None, clock=None):
    return edfio.Edf(
        [edfio.EdfSignal(WAVE, 125, label="ABP", physical_dimension="mmHg")],
        annotations=[edfio.EdfAnnotation(*mark) for mark in marks],
        recording=edfio.Recording(startdate=day),
        starttime=clock,
    ).to_bytes()


def saved(path, content):
    path.write_bytes(content)
    return path


def spans_s(path, recording):
    return [(each.name, each.start / 125, each.end / 125) for each in read_labels(path, recording)]


@pytest.mark.parametrize(("name", "notices"), [("edf-beyond-range", 0), ("edf-count-stale", 1)])
def test_edf_opens_whole_despite_its_header(data, name, notices):
    recording = open_recording(data / f"awkward/{name}.edf")
    expected = whole(open_recording(data / "formats/minute.csv").abp)
    np.testing.assert_allclose(whole(recording.abp), expected, atol=0.06)
    assert len(recording.notices) == notices


def test_edf_padded_with_zeros_and_with_decimal_commas_opens(tmp_path):
    content = edf_bytes()
    header = content[:8] + content[8:768].replace(b"  ", b"\0\0").replace(b".", b",")
    assert_pressure(open_recording(saved(tmp_path / "a.edf", header + content[768:])), WAVE)


def test_edf_whose_time_goes_back_is_refused(tmp_path):
    content = edf_bytes().replace(b"EDF+C", b"EDF+D").replace(b"+5\x14\x14", b"+2\x14\x14")
    with pytest.raises(CoviewerError, match="goes back at data record 6"):
        open_recording(saved(tmp_path / "a.edf", content))


def test_edf_that_calls_itself_continuous_keeps_its_gap(tmp_path):
    content = edf_bytes().replace(b"+7\x14\x14", b"+9\x14\x14")
    assert_pressure(open_recording(saved(tmp_path / "a.edf", content)), with_gap(WAVE, 875, 250))


def test_a_file_of_annotations_alone_gives_labels_and_is_no_recording(data):
    path, recording = data / "awkward/labels-only.edf", open_recording(data / "formats/minute.csv")
    assert spans_s(path, recording) == [("flush", 10, 12), ("damping", 30, 35)]
    with pytest.raises(CoviewerError, match="at most annotations"):
        open_recording(path)


def test_edf_labels_are_placed_by_the_clock(data):
    recording = open_recording(data / "awkward/edf-at-100000.edf")
    assert spans_s(data / "awkward/edf-labels-at-100020.edf", recording)[0][1] == 25


@pytest.mark.parametrize(
    ("own", "theirs", "start_s"),
    [
        ((date(2024, 1, 1), time(23, 59, 58)), (date(2024, 1, 2), time(0, 0, 1)), 5),
        ((None, time(23, 59, 58)), (date(2024, 1, 2), time(0, 0, 1)), 5),
        ((None, time(9, 0, 1)), (None, time(9)), 1),
        ((None, time(9, 0, 0, 400_000)), (None, time(9)), 2),
        ((date(2024, 1, 1), time(9)), (None, None), 2),
    ],
    ids=["midnight", "no date", "earlier", "whole seconds", "anonymous"],
)
def test_edf_labels_under_other_clocks(tmp_path, own, theirs, start_s):
    recording = open_recording(saved(tmp_path / "a.edf", edf_bytes([], *own)))
    labels = saved(tmp_path / "b.edf", edf_bytes([(2, 1, "flush")], *theirs))
    assert spans_s(labels, recording) == [("flush", start_s, start_s + 1)]


def test_edf_labels_of_another_day_are_refused(tmp_path):
    recording = open_recording(saved(tmp_path / "a.edf", edf_bytes([], date(2024, 1, 1), time(9))))
    labels = saved(tmp_path / "b.edf", edf_bytes([(2, 1, "flush")], date(2024, 1, 2), time(9)))
    with pytest.raises(CoviewerError, match="starts 24:00:00 after a,"):
        read_labels(labels, recording)


@pytest.mark.parametrize("note", ["Spül", "a\nbc"])
def test_an_edf_note_in_latin_1_or_of_two_lines_is_read(tmp_path, note):
    content = edf_bytes([(2, None, "~~~~")]).replace(b"~~~~", note.encode("latin-1"))
    (found,) = read_annotations(saved(tmp_path / "a.edf", content), from_arrays(WAVE, 125))
    assert found.note == note


def test_a_wrong_checksum_is_told_once_the_file_has_been_read(data):
    (notice,) = [
        each
        for each in open_review(data / "awkward/wfdb-checksum.hea").summary["notices"]
        if "checksum" in each
    ]
    assert "ABP in wfdb-checksum.dat" in notice


@pytest.mark.parametrize("is_damaged", [False, True])
def test_a_checksum_adds_up_over_reads_that_overlap_or_jump(tmp_path, is_damaged):
    path = write_record(tmp_path, "a", pulses(600))
    with path.with_suffix(".dat").open("r+b") as file:
        file.seek(100_001)
        file.write(b"\0" * is_damaged)
    recording = open_recording(path)
    for start, stop in ((60_000, 75_000), (0, 30_000), (20_000, 70_000)):
        recording.abp.read(start, stop)
    assert not recording.all_notices
    recording.abp.read(65_000, 75_000)
    recording.abp.read(0, 75_000)
    assert len(recording.all_notices) == is_damaged


@pytest.mark.parametrize(("promised", "listed"), [(2, 1), (1, 2)])
def test_a_wfdb_header_with_a_wrong_count_of_signals_is_refused(tmp_path, promised, listed):
    np.zeros(2000, "<i2").tofile(tmp_path / "a.dat")
    lines = [f"a {promised} 125 1000", *["a.dat 16 10/mmHg 16 0 0 0 0 ABP"] * listed]
    with pytest.raises(CoviewerError, match=f"promises {promised} signals and lists {listed}"):
        open_recording(saved(tmp_path / "a.hea", "\n".join(lines).encode()))


def test_a_wfdb_file_longer_than_its_header_says_so(tmp_path):
    np.full(7500, 900, "<i2").tofile(tmp_path / "a.dat")
    path = saved(tmp_path / "a.hea", b"a 1 125 2500\na.dat 16 10/mmHg 16 0 0 0 0 ABP")
    assert "holds 60.0 s. Only the 20.0 s" in open_recording(path).notices[0]


def test_wfdb_comments_at_sample_0_are_kept_and_hang_nothing(tmp_path):
    content = b"\x00\x58\x06\xfc## hi!" + b"\x7d\x04\0\0"
    found = read_annotations(saved(tmp_path / "a.q1c", content), from_arrays(WAVE, 125))
    assert found == [(0, '"', "## hi!", False), (1, "N", "", True)]
