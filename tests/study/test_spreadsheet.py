import csv

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer import CoviewerError
from coviewer.study.spreadsheet import as_text, from_text, write_csv


def written(path, columns):
    write_csv(path, columns)
    with path.open(encoding="utf-8", newline="") as file:
        return list(csv.reader(file))[1:]


def test_formulas_stay_text_negative_numbers_stay_numbers_and_nan_is_empty(tmp_path):
    columns = {
        "note": ["=1+1", " @x", "-5 mmHg,\r\nμ"],
        "bias": np.array([-0.1, np.nan, np.inf], np.float32),
        "mixed": [-2, None, -0.5],
    }
    assert written(tmp_path / "a.csv", columns) == [
        ["'=1+1", "-0.1", "-2"],
        ["' @x", "", ""],
        ["'-5 mmHg,\nμ", "", "-0.5"],
    ]


@pytest.mark.parametrize("fs_hz", [124.945, 2000])
def test_times_keep_their_sample_on_day_30(tmp_path, fs_hz):
    samples = round(30 * 86400 * fs_hz) + np.arange(50)
    cells = written(tmp_path / "a.csv", {"onset_s": samples / fs_hz})
    assert [round(float(text) * fs_hz) for (text,) in cells] == samples.tolist()


@given(st.text("'=+-@ \ta1"))
def test_guarded_text_reads_back_as_it_was(text):
    assert not as_text(text).lstrip().startswith(tuple("=+-@"))
    assert from_text(as_text(text)) == text


def test_a_place_that_cannot_be_written_is_named(tmp_path):
    (tmp_path / "file").touch()
    with pytest.raises(CoviewerError, match=r"a\.csv cannot be written"):
        write_csv(tmp_path / "file" / "a.csv", {"n": [1]})
