from itertools import combinations

import numpy as np
import pytest
from sklearn.metrics import cohen_kappa_score
from statsmodels.stats import inter_rater

from coviewer import CoviewerError
from coviewer.review import editing
from coviewer.review.review import state_of
from coviewer.study.raters.agreement import rater_agreement
from tests.study.records import judge_beats, pulses, result_of, review_of


def agreement(*reviews):
    return rater_agreement([result_of(each) for each in reviews], "ABC"[: len(reviews)])


@pytest.mark.parametrize("seed", range(3))
def test_kappas_equal_scikit_learn_and_statsmodels(seed):
    rng = np.random.default_rng(seed)
    names, spans = ["good", "bad", "uncertain"], [(5, 100), (20, 110), (10, 90)]
    truth = rng.choice(names, 120, p=[0.6, 0.3, 0.1])
    ratings = np.where(rng.random((3, 120)) < 0.3, rng.choice(names, (3, 120)), truth)
    reviews = [review_of(reviewed=(start - 0.5, stop - 0.5)) for start, stop in spans]
    for review, verdicts in zip(reviews, ratings, strict=True):
        for second, verdict in enumerate(verdicts):
            judge_beats(review, second, second, str(verdict))
    found = agreement(*reviews)
    for pair, (a, b) in zip(found.pairs, combinations(range(3), 2), strict=True):
        both = slice(max(spans[a][0], spans[b][0]), min(spans[a][1], spans[b][1]))
        assert pair.beats == both.stop - both.start
        assert pair.kappa == pytest.approx(cohen_kappa_score(ratings[a, both], ratings[b, both]))
    votes, _ = inter_rater.aggregate_raters(ratings[:, 20:90].T)
    assert found.fleiss.beats == 70
    assert found.fleiss.kappa == pytest.approx(inter_rater.fleiss_kappa(votes))


def test_beats_are_matched_in_time_not_by_number():
    one, other = review_of(reviewed=(4.5, 104.5)), review_of(reviewed=(4.5, 104.5))
    state = state_of(other)
    onset = editing.onset_near(state.result, 60 * 125)
    state.apply("Move", editing.move_onset(state.decisions, state.recording.abp, onset, onset + 5))
    other.delete_onset(10)
    for review in (one, other):
        review.set_quality(0, 120, "good")
        judge_beats(review, 50, 59, "bad")
    (pair,) = agreement(one, other).pairs
    assert (pair.beats, pair.kappa, pair.unmatched_beats) == (99, 1, 1)


def test_an_undefined_kappa_is_none_and_says_why():
    apart = agreement(review_of(reviewed=(0, 50)), review_of(reviewed=(60, 100)))
    assert (apart.pairs[0].beats, apart.pairs[0].kappa, apart.fleiss.kappa) == (0, None, None)
    assert "marked as reviewed" in apart.pairs[0].why_no_kappa
    (alike,) = agreement(review_of(reviewed=(10, 50)), review_of(reviewed=(10, 50))).pairs
    assert (alike.kappa, alike.same_share) == (None, 1)
    assert "every shared beat good" in alike.why_no_kappa


def test_episodes_are_compared_by_overlap_and_edges_where_both_have_looked():
    one, other = review_of(reviewed=(0, 100)), review_of(reviewed=(0, 120))
    one.add_episode("occlusion", 10, 20)
    other.add_episode("occlusion", 12, 24)
    other.add_episode("occlusion", 50, 52)
    other.add_episode("zeroing", 105, 110)
    (found,) = agreement(one, other).pairs[0].episodes
    assert (found.counts, found.matched) == ((1, 2), 1)
    assert (found.overlap, found.boundary_error_s) == (8 / 16, 3)


def test_the_algorithm_is_scored_with_the_reviewer_as_truth():
    pressure = pulses()
    pressure[40 * 125 : 50 * 125] += 5 * (pressure[40 * 125 : 50 * 125] - 70)
    review = review_of(pressure, reviewed=(9.5, 100.5))
    flagged = review.beats.query("9.5 < onset_s < 100.5 and automatic_good == 0").onset_s.round()
    assert {41, 42, 43} <= set(flagged)
    judge_beats(review, 41, 42, "good")
    judge_beats(review, 43, 43, "uncertain")
    judge_beats(review, 80, 84, "bad")
    score, hits = agreement(review, review).algorithm[0], len(flagged) - 3
    assert (score.sensitivity, score.precision) == (hits / (hits + 5), hits / (hits + 2))


def test_reviews_of_different_recordings_are_refused():
    with pytest.raises(CoviewerError, match="different pressure signals"):
        agreement(review_of(), review_of(pulses(diastolic=60)))
