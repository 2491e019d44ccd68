import numpy as np
import pytest
import wfdb

from coviewer.errors import CoviewerError
from coviewer.recording import annotation_files, from_arrays, open_recording, read_annotations


@pytest.mark.parametrize(("name", "extension"), [("1003", "atr"), ("mgh002", "ari")])
def test_real_annotations_read_as_the_wfdb_package_reads_them(data, name, extension):
    record = data / "beats-annotated" / name
    recording = open_recording(record)
    assert annotation_files(recording) == [record.with_suffix(f".{extension}")]
    expected = wfdb.rdann(str(record), extension)
    inside = [
        (sample / expected.fs, symbol)
        for sample, symbol in zip(expected.sample, expected.symbol, strict=True)
        if sample / expected.fs <= recording.duration_s
    ]
    found = read_annotations(annotation_files(recording)[0], recording)
    # wfdb drops comments at sample 0.
    assert [(each.time_s, each.symbol) for each in found if each.time_s] == inside


def test_a_files_own_resolution_symbols_and_notes_are_used(tmp_path):
    wfdb.wrann(
        "r",
        "own",
        np.array([250, 500, 90_000]),
        ["N", "z", "+"],
        aux_note=["", "", "(AFIB"],
        fs=500,
        custom_labels=[(42, "z", "zeroing")],
        write_dir=str(tmp_path),
    )
    assert read_annotations(tmp_path / "r.own", from_arrays(np.zeros(30_000), 125)) == [
        (0.5, "N", "", True),
        (1, "z", "", False),
        (180, "+", "(AFIB", False),
    ]


@pytest.mark.parametrize("content", [b"", b"time,label\n1,N\n", b"\x05\x04\0\0\x05\x04\0\0"])
def test_another_kind_of_file_is_refused(tmp_path, content):
    (tmp_path / "r.atr").write_bytes(content)
    with pytest.raises(CoviewerError, match="annotation file"):
        read_annotations(tmp_path / "r.atr", from_arrays(np.zeros(500), 125))
