"""Every sample has a verdict, also where there is no beat."""

import numpy as np
import pytest

from coviewer import open_review
from coviewer.review.queue.answering import judge_unseen
from coviewer.review.review import state_of
from coviewer.review.spans import spans_of_beats
from coviewer.review.vocabulary import Spoils
from tests.study.records import pulses, result_of, review_of

FS_HZ = 125


@pytest.fixture
def review():
    """No beats from 40 to 60 s, and no proposal in force."""
    pressure = pulses()
    pressure[40 * FS_HZ + 30 : 60 * FS_HZ] = 70
    review = review_of(pressure)
    review.configure(count_proposals=False)
    return review


def at(review, time_s, *columns):
    (row,) = review.timeline.query(f"start_s <= {time_s} < end_s")[list(columns)].to_numpy()
    return tuple(row)


def what_counts(review, time_s):
    timeline, sample = result_of(review).timeline, np.array(round(time_s * FS_HZ))
    spoiled_by = {"mean": Spoils.EVERYTHING, "pulse": Spoils.PULSE, "output": Spoils.OUTPUT}
    return [name for name, by in spoiled_by.items() if timeline.at(timeline.spoils, sample) < by]


def test_the_reviewer_outranks_an_episode_which_outranks_the_rules_without_beats(review):
    assert at(review, 50, "verdict", "source", "has_beats") == ("no beat", "algorithm", 0)
    review.add_episode("zeroing", 45, 55)
    assert at(review, 50, "verdict", "source", "start_s", "end_s") == ("bad", "reviewer", 45, 55)
    review.set_quality(48, 52, "good")
    assert at(review, 50, "verdict", "start_s", "end_s") == ("good", 48, 52)
    assert what_counts(review, 50) == ["mean"]
    review.set_quality(48, 52, None)
    assert (at(review, 50, "verdict"), what_counts(review, 50)) == (("bad",), [])


@pytest.mark.parametrize(
    ("kind", "on_beats", "without_beats", "is_artifact"),
    [
        ("impulse", [], [], 1),
        ("damping", ["mean"], ["mean"], 1),
        ("ringing", ["mean"], ["mean"], 1),
        ("balloon-pump", ["mean", "pulse"], [], 0),
        ("no-pulse", ["mean"], ["mean"], 0),
    ],
)
def test_a_kind_leaves_out_only_what_it_spoils(review, kind, on_beats, without_beats, is_artifact):
    review.add_episode(kind, 10, 58)
    assert what_counts(review, 5) == ["mean", "pulse", "output"]
    assert (what_counts(review, 20), what_counts(review, 50)) == (on_beats, without_beats)
    assert at(review, 20, "artifact") == at(review, 50, "artifact") == (is_artifact,)
    review.add_episode("flush", 18, 22)
    review.set_quality(48, 52, "bad")
    assert what_counts(review, 20) == what_counts(review, 50) == []


@pytest.mark.parametrize(("kind", "counted"), [("damping", []), ("compressions", ["mean"])])
def test_an_impossible_mean_counts_only_in_an_arrest(kind, counted):
    review = review_of(pulses() / 4)
    review.configure(count_proposals=False)
    review.add_episode(kind, 10, 30)
    assert what_counts(review, 20) == counted


def test_a_blind_review_vouches_for_unmarked_beats_but_not_for_a_flat_line(review):
    state_of(review).set_blind(True)
    review.mark_reviewed(0, 120)
    assert at(review, 20, "verdict", "source") == ("good", "reviewer")
    assert at(review, 50, "verdict", "source") == ("no beat", "algorithm")


def test_a_verdict_on_a_group_of_beats_skips_their_pauses_and_is_recorded_as_unseen(review):
    state = state_of(review)
    spans = spans_of_beats(state.result.beats, np.flatnonzero(review.beats.onset_s.between(30, 70)))
    state.apply("Group", judge_unseen(state.decisions, [(span, False) for span in spans]))
    rows = [at(review, time_s, "verdict", "shown") for time_s in (20, 35, 50, 65)]
    assert rows == [("good", 1), ("good", 0), ("no beat", 1), ("good", 0)]


def test_the_pressure_in_a_real_arrest_counts_and_is_not_artifact(data):
    review = open_review(data / "challenge2015" / "f543l")
    assert at(review, 250, "verdict", "spoils", "artifact") == ("no beat", "pulse", 0)
