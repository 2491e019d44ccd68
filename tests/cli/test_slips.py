"""What the commands say when a result would otherwise be lost, empty or misleading."""

import numpy as np
import pytest

import coviewer
from coviewer.cli import main
from coviewer.recording import open_recording
from coviewer.study.labels.label_files import read_labels


@pytest.fixture
def record(tmp_path, capsys):
    assert main(["simulate", "steady", "--out", str(tmp_path / "a"), "--hours", "0.03"]) == 0
    capsys.readouterr()
    return tmp_path / "a"


def analyze(record, *flags):
    return main(["analyze", str(record), "--out", str(record.parent / "out"), *map(str, flags)])


def test_a_misspelt_command_gets_a_suggestion(capsys):
    assert main(["analyse", "a", "--out", "b"]) == 2
    assert "Did you mean analyze?" in capsys.readouterr().err


@pytest.mark.parametrize(
    ("flags", "notice"),
    [
        ("--calibration population", "not on this patient's"),
        ("--calibration population --estimator ac-power", "no population factor is published"),
        ("--set min_good_beats=900", "No window has an estimate"),
    ],
)
def test_analyze_says_what_its_output_rests_on(record, capsys, flags, notice):
    assert analyze(record, *flags.split()) == 0
    assert notice in capsys.readouterr().err


def test_analyze_never_replaces_its_reference_file(record, capsys):
    reference = record.parent / "out" / "a" / "pairs.csv"
    reference.parent.mkdir(parents=True)
    reference.write_text("time_s,co_l_min\n90,5\n")
    assert analyze(record, "--reference", reference) == 2
    assert "would replace" in capsys.readouterr().err
    assert reference.read_text() == "time_s,co_l_min\n90,5\n"


def test_an_edf_export_reopens_as_simulated_with_its_labels(record):
    saved, edf = record.parent / "a.h5", record.parent / "export.edf"
    with coviewer.open_review(record, saved) as review:
        review.add_episode("zeroing", 10, 12, note="on purpose")
        review.add_episode("occlusion", 20, 22, note=np.nan)
    assert main(["export", str(saved), "--format", "edf", "--out", str(edf)]) == 0
    recording = open_recording(edf)
    assert recording.simulated
    labels = read_labels(edf, recording)
    assert (2500, 3000, "zeroing", "on purpose", None) in labels
    assert (5000, 5500, "occlusion", "", None) in labels
