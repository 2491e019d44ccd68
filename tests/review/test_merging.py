import shutil
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st

from coviewer import CoviewerError, open_review
from coviewer.review import editing
from coviewer.review.decisions import VERDICTS, Decisions, SignOff
from coviewer.review.history import History, LogEntry, changes_between
from coviewer.review.merging import merge_changes
from coviewer.review.other_reviews import compared, keep_apart
from coviewer.review.review import state_of
from tests.review.generated import DAMPING_S, FLUSH_S

LENGTH = 40
marks = st.lists(
    st.tuples(st.integers(0, LENGTH - 1), st.integers(1, 12), st.sampled_from([None, *VERDICTS])),
    max_size=6,
)


def marked(decisions, marks):
    for start, length, verdict in marks:
        decisions = editing.set_verdict(decisions, (start, start + length), verdict)
    return decisions


def by_sample(decisions):
    verdicts = np.full(2 * LENGTH, "", object)
    for row in decisions.verdicts:
        verdicts[row.start : row.end] = row.verdict
    return verdicts


@given(marks, marks, marks)
def test_each_sample_gets_their_verdict_unless_we_changed_it(shared, our_marks, their_marks):
    start = marked(Decisions(), shared)
    ours, theirs = marked(start, our_marks), marked(start, their_marks)
    merged, clashes = merge_changes(ours, changes_between(start, theirs), Decisions())
    before, one, other = map(by_sample, (start, ours, theirs))
    assert list(by_sample(merged)) == list(np.where(one == before, other, one))
    assert bool(clashes) == ((one != before) & (other != before) & (one != other)).any()


@given(st.integers(0, 6000), st.integers(1, 200), st.sampled_from([None, *VERDICTS]))
def test_an_edit_among_thousands_is_logged_as_just_its_rows(start, length, verdict):
    rows = tuple(editing.Verdict(2 * n, 2 * n + 1, "bad") for n in range(3000))
    before = Decisions(verdicts=rows)
    after = editing.set_verdict(before, (start, start + length), verdict)
    changes = changes_between(before, after)
    removed, added = changes.get("verdicts", ((), ()))
    assert ({*removed}, {*added}) == ({*rows} - {*after.verdicts}, {*after.verdicts} - {*rows})
    history = History()
    history.decisions = before
    history.extend([LogEntry("edit", "", "A", changes=changes)])
    assert history.decisions == after


@pytest.fixture
def versions(recording, saved):
    """Two reviews that have parted after four edits."""
    other = shutil.copy(saved, saved.with_name("theirs.h5"))
    with open_review(recording, saved) as ours, open_review(recording, other) as theirs:
        yield ours, theirs, other


def test_their_removals_settings_and_decisions_come_over_and_ours_stand(versions):
    ours, theirs, path = versions
    theirs.remove_episode("impulse", 32)
    theirs.accept_episode("damping", DAMPING_S[1] - 5)
    theirs.accept_episode("flush", FLUSH_S[0] + 1)
    theirs.add_episode("impulse", 52, 60, note="turned")
    theirs.configure(estimator="herd", window_s=30)
    theirs.mark_reviewed(100, 150)
    ours.remove_episode("damping", DAMPING_S[1] - 5)
    ours.add_episode("impulse", 50, 55, note="suction")
    ours.configure(window_s=120)
    assert ours.merge(path) == (
        "Merged 6 edits from theirs.h5. They differ in 2 places, where this review stands."
    )
    episodes = ours.episodes
    assert list(zip(episodes.kind, episodes.status, episodes.note, strict=True)) == [
        ("impulse", "accepted", "suction; turned"),
        ("flush", "accepted", ""),
    ]
    assert (episodes.start_s[0], episodes.end_s[0]) == (50, 60)
    decisions = state_of(ours).decisions
    assert (decisions.settings.estimator, decisions.settings.window_s) == ("herd", 120)
    assert [row[:2] for row in decisions.reviewed] == [(0, 150 * 125)]


def test_a_second_merge_brings_only_what_is_new(versions):
    ours, theirs, path = versions
    theirs.set_quality(40, 50, "bad")
    ours.merge(path)
    assert "nothing that this review lacks" in ours.merge(path)
    ours.set_quality(40, 50, None)
    theirs.set_quality(60, 70, "good")
    ours.merge(path)
    assert [row.start / 125 for row in state_of(ours).decisions.verdicts] == [10, 60]


def test_a_signature_is_not_merged_and_keeping_a_review_apart_leaves_ours(versions):
    def sign(review, name):
        state = state_of(review)
        state.apply("Sign off", replace(state.decisions, sign_offs=(SignOff(name, "today"),)))

    ours, theirs, path = versions
    sign(theirs, "them")
    ours.merge(path)
    assert state_of(ours).decisions.sign_offs == ()
    sign(ours, "us")
    theirs.set_quality(40, 50, "bad")
    keep_apart(state_of(ours), compared(path, state_of(ours)))
    assert state_of(ours).decisions.sign_offs == (SignOff("us", "today"),)


def test_blind_mode_takes_in_blind_edits_only(versions):
    ours, theirs, path = versions
    state_of(ours).set_blind(True)
    state_of(theirs).set_blind(True)
    theirs.set_quality(40, 50, "bad")
    assert ours.merge(path).startswith("Merged 1 edit")
    state_of(theirs).set_blind(False)
    theirs.accept_episode("flush", FLUSH_S[0] + 1)
    with pytest.raises(CoviewerError, match="blind mode"):
        ours.merge(path)


@pytest.mark.parametrize("name", ["absent.h5", "notes.log", "notes.txt", "."])
def test_what_is_no_review_is_refused(review, tmp_path, name):
    for each in ("notes.log", "notes.txt"):
        (tmp_path / each).write_text("minutes of a meeting\n")
    with pytest.raises(CoviewerError):
        review.merge(tmp_path / name)
