import json

import numpy as np
import pytest
from scipy.stats import binomtest

from coviewer import CoviewerError, from_arrays, open_review
from coviewer.review.likeness import shape_groups
from coviewer.review.queue.ranking import review_queue
from coviewer.review.queue.spot_check import Finding
from coviewer.review.review import state_of
from coviewer.review.sign_off import review_facts
from coviewer.study.worklist.worklist import Worklist
from tests.review.generated import FS_HZ, damped_and_flushed, pulses, with_humps


def review_of(pressure, path=None):
    return open_review(from_arrays(pressure, FS_HZ), path, "A")


def doubts(review):
    return review.queue.query("kind != 'spot-check'")


def clear(review):
    """Agree with the algorithm on everything."""
    while len(queue := review.queue):
        item = queue[queue["item"] == queue["item"][0]]
        review.decide(item, "good" if item.counted[0] else "bad")


def good_between(review, start_s, end_s):
    return review.beats.query("@start_s < onset_s < @end_s").good


def factor(review):
    return review.summary["calibration"]["factor"]


@pytest.fixture
def doubtful():
    """Twenty seconds of beats that fall just short of the limit on pulse pressure."""
    pressure = pulses(120)
    pressure[5000:7500] = 75 + (pressure[5000:7500] - 75) * 0.8
    review = review_of(pressure)
    review.configure(min_pulse_mmhg=41, count_proposals=False)
    return review


@pytest.mark.parametrize("verdict", ["bad", "good"])
def test_a_flush_with_its_damping_is_one_place_and_one_step_of_undo(review, verdict):
    before, (place,) = review.queue, review.queue.itertuples()
    assert (place.kind, place.counted) == ("damping", 0)
    assert (place.start_s, place.end_s) == pytest.approx(
        (review.episodes.start_s.min(), review.episodes.end_s.max()), abs=2
    )
    review.decide(review.queue, verdict)
    assert doubts(review).empty
    assert list(review.episodes.status) == ["accepted"] * 2 * (verdict == "bad")
    assert set(good_between(review, place.start_s, place.end_s - 1)) == {verdict == "good"}
    assert review.beats.query("@place.start_s < onset_s < @place.end_s").reviewed.all()
    review.undo()
    assert review.queue.equals(before)


def test_the_place_under_a_reference_comes_first_with_its_true_effect():
    review = review_of(np.tile(damped_and_flushed(), 2))
    review.add_reference(525, 5)
    places = review_queue(state_of(review).result)
    assert {place.kind for place in places} == {"damping", "reference"}
    (moving,) = [p for p in places if p.kind == "damping" and p.calibration_percent]
    assert (moving.item, moving.start > 300 * FS_HZ) == (0, True)
    starts = [place.start for place in review_queue(state_of(review).result, order="time")]
    assert starts == sorted(starts)
    before = factor(review)
    review.decide(review.queue.iloc[places.index(moving)], "good")
    moved_percent = 100 * abs(factor(review) / before - 1)
    assert moved_percent > 10
    assert moving.calibration_percent == pytest.approx(moved_percent, rel=0.1)


@pytest.mark.parametrize("verdict", ["bad", "good"])
def test_a_doubtful_stretch_is_one_place(doubtful, verdict):
    (place,) = doubtful.queue.query("kind == 'doubtful'").itertuples()
    assert (place.start_s, place.end_s) == pytest.approx((40, 60), abs=1)
    flagged = doubtful.beats.reasons != ""
    doubtful.decide([place], verdict)
    assert list(doubtful.beats.reviewer_verdict) == list(np.where(flagged, verdict, ""))
    assert "doubtful" not in set(doubtful.queue.kind)


def test_doubts_in_a_reviewed_span_leave_the_queue(doubtful):
    doubtful.mark_reviewed(30, 70)
    assert "doubtful" not in set(doubtful.queue.kind)


def test_a_swing_of_the_trend_is_asked_about_though_it_counts():
    pressure = pulses(1200)
    swell = 1 + 0.5 * np.exp(-(((np.arange(len(pressure)) / FS_HZ - 600) / 40) ** 2))
    review = review_of(pressure * swell)
    (place,) = review.queue.itertuples()
    assert (place.kind, place.counted) == ("excursion", 1)
    assert 480 < place.start_s < 560 < 640 < place.end_s < 720
    assert good_between(review, place.start_s, place.end_s - 1).all()
    review.decide(review.queue, "bad")
    assert not good_between(review, place.start_s, place.end_s - 1).any()


def test_overruling_the_algorithm_brings_look_alikes_forward():
    review = review_of(with_humps(pulses(900), (100, 112), (400, 416), (700, 708)))
    assert doubts(review).empty
    review.set_quality(101, 111, "bad")
    found = review.queue.query("kind == 'look-alike' and start_s > 200").sort_values("start_s")
    np.testing.assert_allclose(found[["start_s", "end_s"]], [[400, 416], [700, 708]], atol=5)


def test_the_spot_check_comes_last_and_is_not_redrawn(review):
    assert "spot-check" not in set(review.queue.kind)
    review.decide(review.queue, "bad")
    drawn = review.queue
    assert (set(drawn.kind), len(drawn), drawn.counted.all()) == ({"spot-check"}, 12, True)
    review.decide(drawn[:5], "good")
    assert list(review.queue.start_s) == list(drawn.start_s[5:])
    review.decide(review.queue, "good")
    assert review.queue.empty


@pytest.mark.parametrize(("places", "with_artifact"), [(12, 0), (60, 0), (60, 3), (5, 5)])
def test_the_bound_is_the_exact_binomial_one(places, with_artifact):
    expected = binomtest(with_artifact, places, alternative="less").proportion_ci(0.95).high
    assert Finding(places, with_artifact).upper_bound == pytest.approx(expected)


def test_a_sign_off_needs_an_empty_queue_is_saved_and_falls_with_an_edit(tmp_path):
    record, path = tmp_path / "day.csv", tmp_path / "day.A.review.h5"
    pressure = damped_and_flushed()
    rows = np.column_stack([np.arange(len(pressure)) / FS_HZ, pressure])
    np.savetxt(record, rows, "%.3f", ",", header="time_s,ABP", comments="")
    with open_review(record, path, "A") as review:
        with pytest.raises(CoviewerError, match="still holds 1 place"):
            review.sign_off()
        clear(review)
        assert review.summary["sign_off"] is None
        review.sign_off()
    assert [row.status("A") for row in Worklist(tmp_path).rows()] == ["done"]
    with open_review(record, path) as review:
        facts, good = review.summary["sign_off"], review.beats.query("good == 1")
        assert facts["usable_share"] == pytest.approx(good.period_s.sum() / 300, abs=1e-4)
        assert facts["usable_share"] > 0 < facts["seen_share"] < 1
        assert facts["statement"].startswith("Signed off by A on ")
        assert "Of 12 random places of 8 s, none held artifact" in facts["statement"]
        assert "at most 23%" in facts["statement"]
        review.set_quality(10, 12, "bad")
        assert review.summary["sign_off"] is None
        review.undo()
        assert review.summary["sign_off"] == facts


@pytest.mark.parametrize(
    ("rows", "verdict", "remedy"), [([3], "bad", "rows of review.queue"), ([], "no", '"bad" or')]
)
def test_a_wrong_answer_names_the_remedy(review, rows, verdict, remedy):
    with pytest.raises(CoviewerError, match=remedy):
        review.decide(rows, verdict)


def test_a_long_place_is_reviewed_only_in_outline_until_it_is_looked_at(review):
    review.decide(review.queue, "good")
    assert review.beats.query("140 < onset_s < 200").reviewed.all()
    assert review_facts(state_of(review).result)["seen_share"] == 0
    review.mark_reviewed(150, 180)
    assert review_facts(state_of(review).result)["seen_share"] == pytest.approx(0.1)


@pytest.mark.parametrize("seed", range(3))
def test_no_decided_place_comes_back_whatever_the_answers(data, seed):
    review, random = open_review(data / "labelled/b387l"), np.random.default_rng(seed)
    review.add_reference(200, 5)
    asked = set()
    while len(queue := review.queue):
        assert not asked & {*zip(queue.kind, queue.start_s, queue.end_s, strict=True)}
        place = queue.iloc[random.integers(len(queue))]
        review.decide(place, random.choice(["bad", "good"]).item())
        asked.add((place.kind, place.start_s, place.end_s))
    assert len(asked) > 12


@pytest.mark.parametrize(
    "pressure",
    [
        np.full(60 * FS_HZ, np.nan),
        np.zeros(60 * FS_HZ),
        np.random.default_rng(0).normal(80, 20, 60 * FS_HZ),
        pulses(0.5),
        pulses(3),
        np.r_[pulses(30), np.full(600 * FS_HZ, np.nan), pulses(30)],
    ],
    ids=["missing", "zero", "noise", "half a second", "three seconds", "a gap"],
)
def test_a_recording_with_little_in_it_can_be_signed_off(pressure):
    review = review_of(pressure)
    review.set_quality(0.1, 2, "bad")
    clear(review)
    review.sign_off()
    facts, state = (
        json.loads(json.dumps(review.summary["sign_off"], allow_nan=False)),
        state_of(review),
    )
    assert facts["usable_share"] <= np.isfinite(pressure).mean()
    groups = shape_groups(state.result, state.likeness.shapes(state.result))
    assert sum(len(group.beats) for group in groups) == len(review.beats)
