import numpy as np
import pytest

from coviewer import open_review
from coviewer.review import intervals
from coviewer.review.review import state_of
from coviewer.review.verdicts import final_verdicts
from coviewer.study.labels.final_labels import reviewed_spans
from coviewer.study.raters.adjudication import pick, start_consensus
from coviewer.study.raters.disagreements import disagreements, shared_spans, undecided
from tests.study.records import judge_beats, result_of, review_of


@pytest.fixture
def results():
    one, other = review_of(reviewed=(0, 100)), review_of(reviewed=(5, 120))
    for review in (one, other):
        review.add_episode("zeroing", 10.2, 14.6, "both saw it")
        judge_beats(review, 20, 22, "bad")
    judge_beats(one, 30, 33, "uncertain")
    one.add_episode("occlusion", 50.2, 55.6)
    other.add_episode("occlusion", 52.2, 58.6)
    other.delete_onset(80)
    judge_beats(other, 110, 112, "bad")
    return [result_of(one), result_of(other)]


def consensus_of(results):
    state = state_of(open_review(results[0].recording))
    state.apply("Start", start_consensus(results), "adjudication")
    return state


def verdicts_in(result, spans):
    rows = intervals.holds(spans, result.beats.onset)
    return np.c_[result.beats.onset, final_verdicts(result.verdicts)][rows].tolist()


def test_disagreements_are_listed_only_where_all_have_looked(results):
    verdict, episode, onset = disagreements(results)
    assert np.allclose(np.array([verdict[:2], episode[:2]]) / 125, [[30, 34], [50, 59]], atol=0.1)
    assert onset.start < 80 * 125 < onset.end
    assert verdict.versions == ("4 uncertain", "4 good")
    assert episode.versions[0] == "Occlusion 5.4 s; 3 good, 6 bad"


def test_the_consensus_starts_from_what_all_agree_on(results):
    listed, consensus = disagreements(results), consensus_of(results).result
    assert undecided(listed, consensus.decisions) == listed
    agreed = intervals.difference(np.array([[5 * 125, 100 * 125]]), intervals.union(listed))
    assert reviewed_spans(consensus).tolist() == agreed.tolist()
    assert [row[2:6] for row in consensus.decisions.episodes] == [
        ("zeroing", "accepted", "reviewer", "both saw it")
    ]
    assert [row[2:4] for row in consensus.decisions.verdicts] == [("bad", "reviewer")]


def test_a_pick_decides_one_disagreement_and_can_be_changed(results):
    listed, state = disagreements(results), consensus_of(results)
    for version, span in zip(results, [(50.2, 55.6), (52.2, 58.6)], strict=True):
        state.apply("Pick", pick(state.result, listed[1], version))
        marked = [row[:2] for row in state.decisions.episodes if row.kind == "occlusion"]
        assert np.allclose(np.array(marked) / 125, [span])
        assert undecided(listed, state.decisions) == [listed[0], listed[2]]


def scribble(review, rng):
    state = state_of(review)
    state.set_blind(bool(rng.integers(2)))
    review.mark_reviewed(rng.uniform(0, 20), rng.uniform(250, 300))
    for start in rng.uniform(5, 280, 6):
        review.set_quality(
            start, start + rng.uniform(1, 9), rng.choice(["good", "bad", "uncertain"])
        )
    for start in rng.uniform(5, 280, 4):
        review.add_episode(rng.choice(["flush", "zeroing"]), start, start + rng.uniform(0.3, 12))
    for onset_s in rng.choice(review.beats.onset_s, 2, replace=False):
        review.delete_onset(onset_s)
    review.insert_onset(rng.uniform(5, 280))
    return state.result


@pytest.mark.parametrize("seed", range(6))
def test_any_picks_give_the_picked_verdicts_on_real_records(data, seed):
    rng = np.random.default_rng(seed)
    record = sorted((data / "challenge2015").glob("*.hea"))[seed * 7 % 62]
    results = [scribble(open_review(record), rng) for _ in range(2 + seed % 2)]
    listed, state = disagreements(results), consensus_of(results)
    picks = {listed[row]: rng.choice(results) for row in rng.permutation(len(listed))}
    for each, version in picks.items():
        assert each in undecided(listed, state.decisions)
        state.apply("Pick", pick(state.result, each, version))
    shared = shared_spans(results)
    assert reviewed_spans(state.result).tolist() == shared.tolist()
    agreed = intervals.difference(shared, intervals.union(listed))
    assert verdicts_in(state.result, agreed) == verdicts_in(results[0], agreed)
    for each, version in picks.items():
        span = intervals.union([each])
        assert verdicts_in(state.result, span) == verdicts_in(version, span)
