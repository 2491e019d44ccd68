import json
import subprocess
import sys

import numpy as np
import pandas as pd
import pytest
import wfdb

from coviewer import open_review
from coviewer.cli import main
from tests.study.records import judge_beats, pulses, write_record

CONTRACT = {
    "beats": "onset_s period_s systolic_mmhg diastolic_mmhg mean_mmhg end_systole_s good",
    "episodes": "kind start_s end_s source",
    "trend": "time_s uncalibrated co_l_min",
    "pairs": "time_s reference_l_min estimate_l_min",
}


def analyze(*words):
    return main(["analyze", "--jobs", "1", *map(str, words)])


@pytest.fixture
def record(tmp_path):
    header = write_record(tmp_path / "data", "a")
    (tmp_path / "data" / "co.csv").write_text("time_s,co_l_min\n90,5\n")
    return header


def test_tables_equal_the_apis_and_no_input_is_touched(record, tmp_path):
    reference, saved = record.with_name("co.csv"), record.with_name("mine.h5")
    with open_review(record, saved) as review:
        judge_beats(review, 40, 50, "bad")
        review.add_episode("zeroing", 10, 12)
    before = {path: path.read_bytes() for path in record.parent.iterdir()}
    flags = ["--reference", reference, "--review", saved, "--estimator", "herd", "--out", tmp_path]
    assert analyze(record.with_suffix(""), *flags) == 0
    assert {path: path.read_bytes() for path in record.parent.iterdir()} == before
    with open_review(record, saved) as review:
        review.load_references(reference)
        review.configure(estimator="herd")
    for name, columns in CONTRACT.items():
        found = pd.read_csv(tmp_path / "a" / f"{name}.csv")[columns.split()]
        expected = getattr(review, name)[columns.split()]
        assert len(found)
        pd.testing.assert_frame_equal(found, expected, check_dtype=False)
    summary = json.loads((tmp_path / "a" / "summary.json").read_text("utf-8"))
    assert summary["settings"]["estimator"] == "herd"
    assert {"version", "calibration", "agreement"} <= set(summary)


def test_a_failure_is_listed_once_the_rest_are_done_and_namesakes_stay_apart(tmp_path, capsys):
    records = [write_record(tmp_path / f"site{n}", "a", pulses(diastolic=n)) for n in (60, 80)]
    flat, out = write_record(tmp_path, "flat", np.zeros(5000)), tmp_path / "out"
    assert analyze(tmp_path / "lost", *records, flat, "--out", out) == 2
    for level in (60, 80):
        beats = pd.read_csv(out / f"a-site{level}" / "beats.csv")
        assert beats.diastolic_mmhg.median() == pytest.approx(level, abs=1)
    printed = capsys.readouterr()
    assert "flat: No beats were found" in printed.err and "lost cannot be read" in printed.err
    assert "No beats" not in printed.out
    assert pd.read_csv(out / "failures.csv").record.tolist() == ["lost"]

    write_record(tmp_path, "lost")
    assert analyze(tmp_path / "lost", *records, flat, "--out", out) == 0
    assert capsys.readouterr().out.count("done earlier") == 3
    assert not (out / "failures.csv").exists()


def test_a_records_own_references_serve_unless_others_are_given(record, tmp_path):
    values = np.zeros((120, 1))
    values[80] = 4
    storage = {"fmt": ["16"], "adc_gain": [100], "baseline": [0], "write_dir": str(record.parent)}
    wfdb.wrsamp("an", 1, ["l/min"], ["CO"], p_signal=values, **storage)
    (tmp_path / "cohort.csv").write_text("record,reference\ndata/a,data/co.csv\n")
    for words, expected in ([record], 4), (["--cohort", tmp_path / "cohort.csv"], 5):
        assert analyze(*words, "--out", tmp_path) == 0
        assert pd.read_csv(tmp_path / "a" / "pairs.csv").reference_l_min.tolist() == [expected]


def test_a_folder_stands_for_its_recordings_but_gets_no_tables(tmp_path, capsys):
    write_record(tmp_path / "a", "a")
    assert analyze(tmp_path / "a", "--out", tmp_path) == 2
    assert "own folder" in capsys.readouterr().err
    assert analyze(tmp_path / "a", "--out", tmp_path / "out") == 0


def test_it_loads_neither_qt_nor_dask(record, tmp_path):
    script = (
        "import sys; from coviewer.cli import main; status = main(sys.argv[1:]); "
        "sys.exit(status or bool({'PySide6', 'pyqtgraph', 'distributed'} & set(sys.modules)))"
    )
    subprocess.run([sys.executable, "-c", script, "analyze", record, "--out", tmp_path], check=True)
