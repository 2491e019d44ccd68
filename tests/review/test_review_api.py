import json
import math

import numpy as np
import pytest

from coviewer import CoviewerError, open_review
from coviewer.review.review import state_of


def good_between(review, start_s, end_s):
    return set(review.beats.query(f"{start_s} <= onset_s < {end_s}").good)


def test_a_verdict_outranks_an_episode_which_outranks_the_indices(review):
    assert good_between(review, 20, 40) == {1}
    review.add_episode("impulse", 20, 40)
    assert good_between(review, 20, 40) == {0}
    review.set_quality(25, 30, "good")
    assert (good_between(review, 25, 30), good_between(review, 30, 40)) == ({1}, {0})
    review.set_quality(25, 30, None)
    assert good_between(review, 20, 40) == {0}
    assert review.beats.query("20 <= onset_s < 40").automatic_good.all()


def test_uncertain_beats_do_not_count(review):
    review.set_quality(40, 20, "uncertain")
    assert good_between(review, 20, 40) == {0}


def test_a_deleted_onset_joins_two_beats_and_an_inserted_one_snaps_back(review):
    before = review.beats
    review.delete_onset(before.onset_s[50] + 0.1)
    assert review.beats.period_s[49] == pytest.approx(before.period_s[49:51].sum())
    review.insert_onset(before.onset_s[50] + 0.08)
    np.testing.assert_allclose(review.beats.onset_s, before.onset_s, atol=0.017)


def test_an_edit_that_changes_nothing_is_no_step_of_undo(review):
    review.configure(estimator="liljestrand")
    review.set_quality(0, 10, None)
    assert not review.undo()


def test_a_new_edit_ends_redo(review):
    review.add_reference(70, 5)
    review.undo()
    review.add_reference(80, 5)
    assert not review.redo()


def test_tables_are_copies(review):
    beats = review.beats
    beats.loc[:, "systolic_mmhg"] = 0
    assert review.beats.systolic_mmhg.min() > 0


def test_one_pair_calibrates_and_reports_no_error(review):
    assert review.trend.co_l_min.isna().all()
    review.add_reference(100, 5)
    assert review.trend.set_index("time_s").co_l_min[100] == pytest.approx(5)
    summary = json.loads(json.dumps(review.summary, allow_nan=False))
    assert summary["agreement"] == {"all_pairs": None, "held_out": None}


def test_a_closed_review_can_be_read_but_not_edited(review):
    review.close()
    review.close()
    assert len(review.beats) > 300
    with pytest.raises(CoviewerError, match="closed"):
        review.mark_reviewed(0, 10)


GOOD_CALLS = {
    "set_quality": (10, 20, "bad"),
    "add_episode": ("flush", 10, 20),
    "accept_episode": ("flush", 201),
    "remove_episode": ("flush", 201),
    "insert_onset": (50,),
    "delete_onset": (40.2,),
    "mark_reviewed": (10, 20),
    "add_reference": (100, 5),
    "load_references": ("none.csv",),
    "save": ("none.h5",),
}


@pytest.mark.parametrize("method", GOOD_CALLS)
def test_nonsense_in_any_argument_is_refused_and_changes_nothing(review, method):
    arguments = GOOD_CALLS[method]
    for position in range(len(arguments)):
        for nonsense in ("", "a\0", math.nan, True, [1], np.arange(3), 1j, 10**400, object()):
            with pytest.raises(CoviewerError):
                getattr(review, method)(*arguments[:position], nonsense, *arguments[position + 1 :])
    assert len(state_of(review).history.log) == 1


@pytest.mark.parametrize(
    ("method", "arguments", "message"),
    [
        ("set_quality", (10, 20, "great"), '"good", "bad", "uncertain"'),
        ("set_quality", (10, 10, "bad"), "holds no sample"),
        ("set_quality", (None, 10, "bad"), "Give a number"),
        ("mark_reviewed", (400, math.inf), "from 0 to 300 s"),
        ("add_episode", ("flash", 10, 20), "Choose one of: flush"),
        ("accept_episode", ("flush", 50), "No flush episode"),
        ("remove_episode", ("flush", -1), "outside the recording"),
        ("insert_onset", (301,), "outside the recording"),
        ("delete_onset", (201.5,), "No onset"),
        ("add_reference", (301, 5), "outside the recording"),
        ("add_reference", (100, 5000), "implausible"),
        ("add_reference", (100, 0), "implausible"),
        ("load_references", ("none.csv",), "none.csv"),
        ("save", (".",), "is a folder"),
    ],
)
def test_a_refusal_names_the_cause(review, method, arguments, message):
    with pytest.raises(CoviewerError, match=message):
        getattr(review, method)(*arguments)


def test_one_bad_setting_keeps_the_others_from_applying(review):
    with pytest.raises(CoviewerError, match="least-squares"):
        review.configure(estimator="herd", calibration="best")
    assert review.summary["settings"]["estimator"] == "liljestrand"


def test_opening_refuses_what_is_no_recording_or_no_path(recording):
    for record, path in [([80, 120], None), (None, None), (recording, 5), (recording, "")]:
        with pytest.raises(CoviewerError):
            open_review(record, path)
