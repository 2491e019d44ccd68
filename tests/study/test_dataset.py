import json
from collections import Counter

import h5py
import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer import CoviewerError, open_review
from coviewer.study.export.options import ExportOptions
from coviewer.study.export.splits import split_subjects
from tests.study.records import export_results, judge_beats, pulses, result_of, review_of


def dataset(folder, reviews, subjects=None, **options):
    results, path = [result_of(each) for each in reviews], folder / "set.h5"
    names = ["<b>A</b>"] * len(results)
    export_results(results, names, "dataset", path, ExportOptions(**options), subjects=subjects)
    return h5py.File(path)


def test_labels_sit_on_their_samples(tmp_path):
    review = review_of(pulses(125), reviewed=(0, 60), simulated=True)
    review.add_episode("zeroing", 18.4, 21.6)
    judge_beats(review, 40, 41, "uncertain")
    with dataset(tmp_path, [review]) as file:
        assert file["abp"].shape == (13, 1250)
        np.testing.assert_allclose(file["abp"][:].ravel()[:15_625], pulses(125), atol=1e-4)
        assert np.isnan(file["abp"][-1, 625:]).all()
        zeroing = file["episodes"][:, file["kinds"].asstr()[:].tolist().index("zeroing")]
        assert np.flatnonzero(zeroing).tolist() == list(range(2300, 2700))
        assert np.flatnonzero(file["reviewed"]).tolist() == list(range(7500))
        middles = np.array([10, 19, 40, 70]) * 125 + 60
        for name, values in ("quality", [1, 2, 3, 1]), ("source", [1, 2, 2, 1]):
            assert file[name][:].ravel()[middles].tolist() == values
        assert file["confirmed"][:].ravel()[middles].tolist() == [1, 1, 0, 0]
        assert file["features/period_s"][5] == pytest.approx(1)
        assert file.attrs["simulated"] and file["simulated"][:].all()
        assert json.loads(file["card"][()])["counts"]["train"]["reviewed samples"] == 7500
    card = (tmp_path / "set.card.md").read_text("utf-8")
    assert "are simulated" in card and "<b>" not in card


def test_a_row_of_beats_holds_one_beat_and_its_features(tmp_path):
    review = review_of(reviewed=(9.5, 30.5))
    judge_beats(review, 12, 12, "bad")
    with dataset(tmp_path, [review], rows="beats", reviewed_only=True) as file:
        beats = review.beats.query("9.5 < onset_s < 29.5")
        assert file["start_sample"][:].tolist() == beats.onset_sample.tolist()
        assert file["features/good_beats"][:].tolist() == beats.good.tolist()
        np.testing.assert_allclose(np.nanmax(file["abp"], axis=1), beats.systolic_mmhg)
        assert np.isfinite(file["abp"]).sum(axis=1).tolist() == file["length"][:].tolist()
        assert set(file["length"]) == {125} and not file["reviewed"][:, 125:].any()


def test_other_rates_are_resampled_in_step_with_their_labels_and_without_aliasing(tmp_path):
    hum = 3 * np.sin(2 * np.pi * 120 * np.arange(60_000) / 500)
    pressure = pulses(fs_hz=500) + hum
    pressure[50_000:52_000] = np.nan
    reviews = [
        review_of(pressure, 500, reviewed=(20, 30)),
        review_of(None, 124.945, reviewed=(20, 30)),
    ]
    with dataset(tmp_path, reviews) as file:
        assert file.attrs["fs_hz"] == 125
        for row in (2, 14):
            np.testing.assert_allclose(file["abp"][row], pulses(10), atol=0.6)
            assert file["reviewed"][row - 1 : row + 2].sum(axis=1) == pytest.approx(
                [0, 1250, 0], abs=1
            )
        assert np.flatnonzero(np.isnan(file["abp"][10])).tolist() == list(range(500))


@pytest.mark.parametrize("rows", ["windows", "beats"])
def test_no_unreviewed_sample_and_no_open_proposal_is_confirmed(data, tmp_path, rows):
    review = open_review(data / "mimic" / "3975656_0015")
    spans = [(0, 33.336), (100.104, 150.504)]
    for span in spans:
        review.mark_reviewed(*span)
    review.set_quality(140, 200, "good")
    review.add_episode("impulse", 145, 160)
    proposed = review.episodes.query("status == 'proposed'")[["start_s", "end_s"]].to_numpy()
    assert len(proposed)
    with dataset(tmp_path, [review], rows=rows) as file:
        times_s = file["start_s"][:][:, None] + (np.arange(file["abp"].shape[1]) + 0.5) / 125
        confirmed_s = times_s[file["confirmed"][:] == 1]
    assert len(confirmed_s) > 40 * 125
    assert np.any([(start < confirmed_s) & (confirmed_s < end) for start, end in spans], 0).all()
    assert not np.any([(start < confirmed_s) & (confirmed_s < end) for start, end in proposed])


@pytest.mark.parametrize("seed", range(3))
def test_no_subject_is_in_two_splits(tmp_path, seed):
    names = ["3975656_0015", "3975656_0016", "a", "copy of a", "b", "c", "d"]
    levels, subjects = [60, 62, 64, 64, 66, 68, 70], ["", "", "", "", "S", "S", ""]
    reviews = [
        review_of(pulses(20, diastolic=d), name=n) for n, d in zip(names, levels, strict=True)
    ]
    with dataset(tmp_path, reviews, subjects, seed=seed) as file:
        rows = set(zip(file["subject"].asstr(), file["split"].asstr(), strict=True))
    assert sorted(subject for subject, _ in rows) == ["3975656", "S", "a", "d"]
    assert Counter(split for _, split in rows) == {"train": 2, "validation": 1, "test": 1}


@given(st.integers(0, 1000))
def test_a_split_follows_its_seed_and_shares_whatever_the_order(seed):
    subjects = [f"s{number}" for number in range(40)]
    splits = split_subjects(subjects, (80, 0, 20), seed)
    assert Counter(splits.values()) == {"train": 32, "test": 8}
    assert splits == split_subjects(subjects[::-1] * 2, (80, 0, 20), seed)
    assert splits != split_subjects(subjects, (80, 0, 20), seed + 1)


def test_a_dataset_that_would_leak_or_be_empty_is_refused(tmp_path):
    with pytest.raises(CoviewerError, match="two subjects"):
        dataset(tmp_path, [review_of(), review_of()], ["S", "T"])
    with pytest.raises(CoviewerError, match="no fully reviewed windows"):
        dataset(tmp_path, [review_of()], reviewed_only=True)
