from collections import Counter

import pytest

from coviewer import CoviewerError, open_review
from coviewer.recording import open_recording
from coviewer.study.worklist.worklist import Worklist, dealt, rows_for
from tests.review.folders import read_only
from tests.study.records import write_record


@pytest.fixture
def folder(tmp_path):
    for place, name in [("x", "a"), ("y", "a"), ("y", "b")]:
        write_record(tmp_path / "study" / place, name)
    return tmp_path / "study"


def test_rows_show_who_has_reviewed_how_much(folder):
    for reviewer, end_s in (("A", 120), ("B", 36)):
        with open_review(folder / "x/a", folder / f"x/a.{reviewer}.review.h5", reviewer) as review:
            review.mark_reviewed(0, end_s)
    (folder / "y/b.C.review.h5").write_text("damaged")
    worklist = Worklist(folder)
    first, *others = worklist.rows()
    assert (first.name, first.reviewers, first.queue_left()) == ("a-x", ["A", "B"], 0)
    assert [first.status(who) for who in (None, "A", "B", "C")] == [
        "done",
        "done",
        "started",
        "new",
    ]
    assert first.hours_reviewed("B") == pytest.approx(0.01)
    assert [(row.status(), row.queue_left()) for row in others] == [("new", None)] * 2
    assert "b.C.review.h5" in worklist.notices[0]
    worklist.deal(["A", "B"], "A", overlap=1)
    assert worklist.rows()[0].status() == "started"


def test_two_people_never_overwrite_each_other_and_the_folder_may_move(folder):
    mine, theirs = Worklist(folder), Worklist(folder)
    first, second, _ = (entry.record for entry in mine.entries)
    mine.flag(first, "A", "pump?")
    theirs.flag(first, "B")
    theirs.exclude(second, "B", "no pulse")
    rows = Worklist(folder.rename(folder.with_name("moved"))).rows()
    assert rows[0].flags == {"A": "pump?", "B": ""}
    assert (rows[1].status(), rows[1].exclusion) == ("excluded", "no pulse")


def test_flags_and_exclusions_can_be_lifted_and_a_damaged_post_is_reported(folder):
    (folder / "cohort.csv").write_text("record\ny/b\n")
    worklist, record = Worklist(folder / "cohort.csv"), folder / "y/b.hea"
    with pytest.raises(CoviewerError, match="needs a reason"):
        worklist.exclude(record, "A", " ")
    worklist.flag(record, "A")
    worklist.exclude(record, "A", "short")
    (folder / "cohort.worklist" / "000009-half.json").write_text('{"rec')
    worklist.unflag(record, "B")
    worklist.include(record, "B")
    (row,) = worklist.rows()
    assert (row.flags, row.exclusion, len(worklist.notices)) == ({}, None, 1)


def test_reviews_of_read_only_recordings_go_where_the_team_sees_them(folder):
    with read_only(folder / "x"):
        worklist, recording = Worklist(folder), open_recording(folder / "x/a")
        path = worklist.review_path(worklist.rows()[0], recording, "A")
        open_review(recording, path, "A").close()
    assert path.is_relative_to(folder / "coviewer.worklist")
    assert worklist.review_path(worklist.rows()[0], recording, "A") == path


def test_excluded_records_are_dealt_to_nobody(folder):
    worklist = Worklist(folder)
    worklist.exclude(worklist.entries[0].record, "A", "no pulse")
    worklist.deal(["A", "B"], "A")
    hands = [[row.name for row in rows_for(worklist.rows(), who)] for who in "AB"]
    assert sorted(hands) == [["a-y"], ["b"]]


@pytest.mark.parametrize("names", ["AB", "ABC", "ABCD"])
def test_a_deal_is_even_seeded_and_has_the_chosen_overlap(names):
    records = [f"r{number}" for number in range(50)]
    hands = dealt(records, names, 0.3, seed=1)
    assert Counter(map(len, hands.values())) == {1: 35, 2: 15}
    loads = Counter(name for hand in hands.values() for name in hand).values()
    assert max(loads) - min(loads) <= 1
    pairs = {tuple(hand) for hand in hands.values() if len(hand) == 2}
    assert len(pairs) == len(names) * (len(names) - 1) / 2
    assert hands == dealt(records[::-1], names[::-1], 0.3, seed=1) != dealt(records, names, 0.3, 2)
