import numpy as np
import pytest

from coviewer import from_arrays, open_review
from coviewer.review.queue import decide, review_queue
from coviewer.review.review import state_of
from tests.review.generated import FS_HZ, damped_and_flushed, pulses


def queue_of(review, **options):
    return review_queue(state_of(review).result, **options)


def settle(review, item, accept):
    state = state_of(review)
    state.apply("Decide", decide(state.result, item, accept=accept))


def factor(review):
    return review.summary["calibration"]["factor"]


@pytest.fixture
def doubtful():
    """Twenty seconds of beats that fall just short of the limit on pulse pressure."""
    pressure = pulses(120)
    pressure[5000:7500] = 75 + (pressure[5000:7500] - 75) * 0.8
    review = open_review(from_arrays(pressure, FS_HZ))
    review.configure(min_pulse_mmhg=41, count_proposals=False)
    return review


@pytest.mark.parametrize("accept", [True, False])
def test_deciding_every_item_empties_the_queue(review, accept):
    assert [item.episode.kind for item in queue_of(review)] == ["damping", "flush"]
    for _ in range(2):
        settle(review, queue_of(review)[0], accept)
    assert queue_of(review) == []
    assert list(review.episodes.status) == ["accepted"] * 2 * accept


def test_the_item_under_a_reference_comes_first_with_its_true_effect():
    review = open_review(from_arrays(np.tile(damped_and_flushed(), 2), FS_HZ))
    review.add_reference(525, 5)
    first, *rest = queue_of(review)
    assert (first.episode.kind, first.start > 300 * FS_HZ) == ("damping", True)
    assert {item.calibration_percent for item in rest} == {0}
    starts = [item.start for item in queue_of(review, by_time=True)]
    assert starts == sorted(starts)
    before = factor(review)
    settle(review, first, accept=False)
    moved_percent = 100 * abs(factor(review) / before - 1)
    assert moved_percent > 10
    assert first.calibration_percent == pytest.approx(moved_percent, rel=0.05)


@pytest.mark.parametrize(("accept", "verdict"), [(True, "bad"), (False, "good")])
def test_a_doubtful_stretch_is_one_item_that_labels_only_its_beats(doubtful, accept, verdict):
    (item,) = queue_of(doubtful)
    assert (item.start, item.end) == pytest.approx((5000, 7500), abs=100)
    flagged = doubtful.beats.reasons != ""
    settle(doubtful, item, accept)
    assert list(doubtful.beats.reviewer_verdict) == list(np.where(flagged, verdict, ""))
    assert queue_of(doubtful) == []


def test_doubts_in_a_reviewed_span_leave_the_queue(doubtful):
    doubtful.mark_reviewed(30, 70)
    assert queue_of(doubtful) == []
