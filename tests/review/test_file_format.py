"""The file as docs/review-file.md promises it, today and to later releases."""

import re
import shutil
from pathlib import Path

import h5py
import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal
from pandas.testing import assert_frame_equal

from coviewer import open_review
from coviewer.review import analysed, editing
from coviewer.review.decisions import ROW_TYPES
from coviewer.review.review import state_of
from coviewer.review.storage.hdf5 import read_document, write_document

MANUAL = (Path(__file__).parents[2] / "docs" / "review-file.md").read_text(encoding="utf-8")


def section(title):
    return re.search(rf"(?s)# {title}\n(.*?)\n#", MANUAL)[1]


@pytest.fixture
def no_analysing(monkeypatch):
    def refuse(*_):
        raise AssertionError("The saved analysis was not used.")

    for stage in ("detect", "default_flags", "quality_indices"):
        monkeypatch.setattr(analysed, stage, refuse)


def test_the_manuals_example_reads_the_file_with_h5py_alone(recording, saved, monkeypatch):
    example, read = re.search(r"(?s)```python\n(.*?)```", MANUAL)[1], {}
    assert re.findall(r"import (\w+)", example) == ["json", "h5py"]
    monkeypatch.chdir(saved.parent)
    exec(example, read)
    with open_review(recording, saved) as review:
        for name in ("beats", "episodes", "trend"):
            for column, values in getattr(review, name).items():
                assert_array_equal(read[name][column], values)
        assert read["settings"] == review.summary["settings"]
    assert (read["reviewer"], read["unit"]) == ("A", "L/min")
    example_entry = re.search(r"(?s)```json\n(.*?)```", MANUAL)[1]
    assert read["json"].loads(example_entry) | {"time": ""} == read["log"][2] | {"time": ""}


def test_the_manual_names_all_that_the_file_holds(saved):
    tables = dict(re.findall(r"\| `(\w+)` \| (.*)", section("Tables").split("| Verdict")[0]))
    tables["beats"] += section("Tables").split("| Verdict")[1]
    documents = re.findall(r"(?m)^\| `(\w+)`", section("Documents"))
    assert re.findall(r"(?m)^\| `(\w+)`", section("The log")) == list(ROW_TYPES)
    with h5py.File(saved) as file:
        assert set(file) == {*tables, *documents, "analysis"}
        assert all(f"`{name}`" in section("Root attributes") for name in file.attrs)
        for name, text in tables.items():
            assert set(file[name]) <= set(re.findall(r"`(\w+)`", text))
            assert all("units" in c.attrs or c.dtype.kind in "OS" for c in file[name].values())


@pytest.mark.usefixtures("no_analysing")
def test_a_version_1_file_opens_with_its_verdicts_and_its_history(recording, path):
    shutil.copy(Path(__file__).parent / "fixtures" / "version-1.h5", path)
    with h5py.File(path) as file, open_review(recording, path) as review:
        for column in ("onset_sample", "good", "automatic_good", "systolic_mmhg"):
            assert_array_equal(review.beats[column], file["beats"][column])
        assert_allclose(review.trend.co_l_min, file["trend/co_l_min"], rtol=1e-6)
        assert list(review.episodes.status) == ["accepted", "proposed", "accepted"]
        assert review.episodes.note[0] == "Husten, größer"
    with open_review(recording, path) as review:
        assert review.redo()
        assert list(review.episodes.kind) == ["impulse", "flush"]


@pytest.mark.usefixtures("no_analysing")
def test_a_version_2_file_opens_with_every_decision(recording, path):
    shutil.copy(fixture := Path(__file__).parent / "fixtures" / "version-2.h5", path)
    with h5py.File(fixture) as file, open_review(recording, path) as review:
        for column in ("onset_sample", "good", "automatic_good", "reviewed", "end_systole_s"):
            assert_array_equal(review.beats[column], file["beats"][column])
        assert_array_equal(review.timeline.shown, file["timeline/shown"])
        assert_allclose(review.trend.co_l_min, file["trend/co_l_min"], rtol=1e-6)
        assert (review.periods.name[1], review.events.text[0]) == ("baseline", "500 mL, größer")
        assert (review.cuffs.systolic_mmhg[0], review.episodes.score[0]) == (121, 0.8)
        assert review.summary["sign_off"]["spot_check_places"] == 12
        assert review.undo()
        assert review.summary["sign_off"] is None


def test_a_version_1_review_takes_the_newer_rules_when_analysed_again(recording, path):
    shutil.copy(Path(__file__).parent / "fixtures" / "version-1.h5", path)
    with open_review(recording, path) as review:
        state = state_of(review)
        assert review.trend.set_index("time_s").co_l_min[160] > 0
        state.apply("Re-analyse", editing.reanalyse(state.decisions))
        assert np.isnan(review.trend.set_index("time_s").co_l_min[160])
        assert review.summary["settings"]["estimator"] == "herd"


def test_a_file_from_before_a_feature_and_a_setting_opens_unchanged(recording, saved, request):
    with open_review(recording, saved) as review:
        before = review.beats
    with h5py.File(saved, "r+") as file:
        del file["analysis/beats/mean_mmhg"]
        for name, mention in [
            ("log", r'\["max_rate_bpm",200.0\],'),
            ("analysis/keys", r'\\"max_rate_bpm\\": 200.0, '),
        ]:
            text, count = re.subn(mention, "", read_document(file, name))
            assert count == 1
            del file[name]
            write_document(file, name, text)
    request.getfixturevalue("no_analysing")
    with open_review(recording, saved) as review:
        assert_frame_equal(review.beats, before)


def test_a_later_rule_decides_only_once_the_reviewer_asks(recording, saved, monkeypatch):
    monkeypatch.setattr(analysed, "default_flags", lambda beats, *_: np.ones(len(beats), np.uint32))
    with open_review(recording, saved) as review:
        review.set_quality(50, 60, "good")
        before, state = review.beats, state_of(review)
        assert before.good.sum() > 200
        state.apply("Re-analyse", editing.reanalyse(state.decisions))
        assert review.beats.good.sum() == (before.reviewer_verdict == "good").sum()
        review.undo()
        assert_frame_equal(review.beats, before)
