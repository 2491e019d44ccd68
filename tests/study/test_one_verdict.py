"""The window's model, the review file, every export and a consensus tell one story."""

import json
import re
import tempfile
from pathlib import Path

import edfio
import h5py
import numpy as np
import pandas as pd
import pytest
import wfdb
from hypothesis import given, settings
from hypothesis import strategies as st
from numpy.testing import assert_array_equal

from coviewer import open_review
from coviewer.review.review import state_of
from coviewer.review.timeline import FINAL_NAMES, SOURCE_NAMES
from coviewer.study.labels.importing import import_labels
from coviewer.study.raters.adjudication import pick, start_consensus
from coviewer.study.raters.agreement import rater_agreement
from coviewer.study.raters.disagreements import disagreements
from tests.study.records import export_results, pulses, result_of, review_of

FS_HZ, LENGTH_S = 125, 80
LENGTH = FS_HZ * LENGTH_S
FLAT, GAP, ZERO = (slice(FS_HZ * a + 30, FS_HZ * b) for a, b in [(15, 27), (40, 44), (55, 66)])
MANUAL = (Path(__file__).parents[2] / "docs" / "datasets.md").read_text(encoding="utf-8")


def broken_review(*, blind=False, reviewed=None):
    pressure = pulses(LENGTH_S)
    pressure[FLAT], pressure[GAP], pressure[ZERO] = 70, np.nan, 0
    review = review_of(pressure, name="a")
    state_of(review).set_blind(blind)
    if reviewed:
        review.mark_reviewed(*reviewed)
    return review


def consensus_of(*reviews):
    results = [result_of(each) for each in reviews]
    consensus = open_review(results[0].recording)
    state_of(consensus).apply("Start", start_consensus(results))
    return consensus


def by_sample(starts, verdicts, sources):
    """The codes of verdict and source, a row each, from runs that are given by name."""
    codes = [[*map(FINAL_NAMES.index, verdicts)], [*map(SOURCE_NAMES.index, sources)]]
    return np.repeat(codes, np.diff([*starts, LENGTH]), axis=1)


def of_table(table):
    assert_array_equal([*table["start_sample"], LENGTH], [0, *table["end_sample"]])
    return by_sample(table["start_sample"], table["verdict"], table["source"])


def told_by_files(review, folder):
    for format in ("csv", "wfdb", "edf", "dataset"):
        export_results([result_of(review)], ["A"], format, folder)
    yield of_table(pd.read_csv(folder / "a" / "timeline.csv"))
    states = wfdb.rdann(str(folder / "a"), "timeline")
    words = [re.match(r"\((.+) source=(\w+)", note).groups() for note in states.aux_note]
    yield by_sample(states.sample, *zip(*words, strict=True))
    edf = edfio.read_edf(folder / "a.edf", lazy_load_data=False)
    yield [edf.get_signal(name).data for name in ("Quality", "Source")]
    with h5py.File(folder / "dataset.h5") as file:
        quality, source, usable = (
            file[name][:].ravel() for name in ("quality", "source", "usable")
        )
    is_present = np.isfinite(state_of(review).recording.abp.read(0, LENGTH))
    assert_array_equal(usable, is_present & (quality == 1))
    yield quality, source
    review.save(folder / "mine.h5")
    review.close()
    with h5py.File(folder / "mine.h5") as file:
        columns = file["timeline"].items()
        yield of_table({k: v.asstr()[:] if v.dtype.kind == "S" else v[:] for k, v in columns})
    with open_review(state_of(review).recording, folder / "mine.h5") as again:
        yield of_table(again.timeline)


def apply(review, what, start, length):
    start_s, end_s = start / FS_HZ, (start + length) / FS_HZ
    if what in ("good", "bad", "uncertain", None):
        review.set_quality(start_s, end_s, what)
    elif what in ("reviewed", "blind"):
        state_of(review).set_blind(what == "blind")
        review.mark_reviewed(start_s, end_s)
    elif what in ("accept_episode", "remove_episode"):
        for episode in review.episodes.query(f"end_s > {start_s}")[:1].itertuples():
            getattr(review, what)(episode.kind, episode.start_s)
    elif what == "delete":
        review.delete_onset(review.beats.onset_s[start % len(review.beats)])
    elif what == "undo":
        review.undo()
    else:
        review.add_episode(what, start_s, end_s)


ACTIONS = ["good", "bad", "uncertain", None, "reviewed", "blind", "delete", "undo"]
ACTIONS += ["accept_episode", "remove_episode", "zeroing", "damping", "no-pulse", "balloon-pump"]
EDIT = st.tuples(st.sampled_from(ACTIONS), st.integers(0, LENGTH - 1), st.integers(1, LENGTH // 3))


@settings(max_examples=12, deadline=None)
@given(st.lists(EDIT, min_size=4, max_size=12))
def test_after_any_edits_each_sample_has_one_verdict_and_source_everywhere(edits):
    review = broken_review()
    for edit in edits:
        apply(review, *edit)
    timeline, samples = result_of(review).timeline, np.arange(LENGTH)
    model = np.array([timeline.at(each, samples) for each in (timeline.verdict, timeline.source)])
    assert model[1].all()
    for beat in review.beats.itertuples():
        inside = model[:, beat.onset_sample :][:, : round(beat.period_s * FS_HZ)]
        assert (inside == inside[:, :1]).all() and (inside[0, 0] == 1) == beat.good
    assert_array_equal(of_table(consensus_of(review, review).timeline), model)
    with tempfile.TemporaryDirectory() as folder:
        for told in told_by_files(review, Path(folder)):
            assert_array_equal(told, model)
        beats = pd.read_csv(Path(folder, "a", "beats.csv"))
    assert [SOURCE_NAMES[code] for code in model[1, beats.onset_sample]] == list(beats.source)


@pytest.mark.parametrize("blind", [False, True])
def test_the_manuals_recipe_takes_no_flat_or_missing_sample_for_clean(tmp_path, monkeypatch, blind):
    review = broken_review(blind=blind, reviewed=(0, LENGTH_S))
    for episode in review.episodes[: 0 if blind else None].itertuples():
        review.accept_episode(episode.kind, episode.start_s)
    review.set_quality(41, 43, "good")
    export_results([result_of(review)], ["A"], "dataset", tmp_path / "set.h5")
    monkeypatch.chdir(tmp_path)
    recipe, found = re.search(r'(?s)```python\n(import h5py[^`]*"set.h5"[^`]*)```', MANUAL)[1], {}
    exec(recipe, found)
    is_bad, weight = found["is_bad"].ravel(), found["weight"].ravel()
    assert is_bad[np.r_[FLAT, GAP, ZERO]].all()
    assert weight[ZERO].all() and not weight[GAP].any()
    assert not is_bad[2 * FS_HZ : 12 * FS_HZ].any()
    assert np.isfinite(found["pressure"]).all()


def test_a_mark_without_beats_is_disputed_if_one_made_it_and_kept_if_both_did():
    one, other = (broken_review(blind=True, reviewed=(0, LENGTH_S)) for _ in "AB")
    one.set_quality(18, 24, "bad")
    results = [result_of(one), result_of(other)]
    (dispute,) = disagreements(results)
    assert dispute == (18 * FS_HZ, 24 * FS_HZ, ("no beats; 6.0 s marked bad", "no beats"))
    assert rater_agreement(results, "AB").pairs[0].same_time_share == 1 - 6 / LENGTH_S

    def at_20_s(review):
        return of_table(review.timeline)[:, 20 * FS_HZ].tolist()

    consensus = consensus_of(one, other)
    state = state_of(consensus)
    for version, codes in zip(results, ([2, 4], [0, 1]), strict=True):
        state.apply("Pick", pick(state.result, dispute, version))
        assert at_20_s(consensus) == codes
    other.set_quality(18, 24, "bad")
    assert at_20_s(consensus_of(one, other)) == [2, 2]


def test_a_consensus_is_blind_and_the_reviewers_only_where_all_were_blind():
    one, other = broken_review(blind=True, reviewed=(0, 35)), broken_review(reviewed=(10, 35))
    state_of(other).set_blind(True)
    other.mark_reviewed(0, 10)
    for episode in other.episodes.itertuples():
        other.remove_episode(episode.kind, episode.start_s)
    other.set_quality(10, 15.1, "good")
    other.set_quality(27.9, 35, "good")
    consensus = consensus_of(one, other)
    reviewed = [each[:3] for each in state_of(consensus).decisions.reviewed]
    assert reviewed == [(0, 1250, True), (1250, 4375, False)]
    assert set(of_table(consensus.timeline)[1, 2 * FS_HZ : 10 * FS_HZ]) == {2}
    assert consensus.episodes.query("start_s < 35").empty


def test_the_card_of_a_consensus_of_blind_reviews_says_that_its_time_was_blind(tmp_path):
    consensus = consensus_of(*(broken_review(blind=True, reviewed=(0, 35)) for _ in "AB"))
    export_results([result_of(consensus)], ["consensus"], "dataset", tmp_path / "set.h5")
    with h5py.File(tmp_path / "set.h5") as file:
        (review,) = json.loads(file["card"][()])["reviews"]
    assert review["blind_s"] == review["reviewed_s"] == 35


def test_an_exported_mark_without_beats_imports_again(tmp_path):
    review = broken_review()
    review.set_quality(18, 24, "bad")
    export_results([result_of(review)], ["A"], "csv", tmp_path)
    decisions = import_labels(result_of(broken_review()), tmp_path / "a" / "verdicts.csv")
    assert [each[:3] for each in decisions.episodes] == [(18 * FS_HZ, 24 * FS_HZ, "bad")]
