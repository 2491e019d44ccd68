"""Renamed folders, read-only days, sync services and growing recordings lose no label."""

import json
import shutil
from contextlib import suppress

import pytest

from coviewer import CoviewerError, Review, open_review
from coviewer.cli import main
from coviewer.folders import user_folder
from coviewer.recording import open_recording
from coviewer.review.open_review import open_saved, open_state
from coviewer.review.other_reviews import find_other_reviews, keep_apart
from coviewer.review.resume_or_start import start_review
from coviewer.review.storage import journal, search
from tests.review.folders import kill, names_in, on_another_computer, read_only, renames_while_open
from tests.review.generated import pulses, write_wfdb

pytestmark = pytest.mark.filterwarnings("ignore:.*cannot be saved")


@pytest.fixture
def header(tmp_path):
    return write_wfdb(tmp_path / "study", pulses(30))


def opened(header, reviewer="A"):
    """As the window opens it."""
    return start_review(open_recording(header), reviewer)


def edit(state, *times_s):
    for time_s in times_s:
        Review(state).add_reference(time_s, 5)
    return state


def edits_in(state):
    return [reference.time_s for reference in state.decisions.references]


def close(state):
    with suppress(CoviewerError):
        state.save_and_close()


def notices(state):
    return " ".join(find_other_reviews(state).notices)


@renames_while_open
@pytest.mark.parametrize("leave", [close, kill])
@pytest.mark.parametrize("before", ["nothing", "an edit", "a save"])
def test_edits_made_after_the_folder_was_renamed_come_back(header, before, leave):
    state = edit(opened(header), *([] if before == "nothing" else [1]))
    state.save() if before == "a save" else state.snapshot()
    header = header.parent.rename(header.parent.with_name("renamed")) / header.name
    edit(state, 2, 3)
    assert "come back" in state.store.problem
    expected = edits_in(state)
    leave(state)
    state = opened(header)
    assert (edits_in(state), notices(state)) == (expected, "")
    assert "Recovered" in state.store.notices[0]
    close(state)
    assert not list(user_folder("data").rglob("*.journal"))


def test_a_rescue_journal_of_the_first_release_is_found_after_a_rename(header):
    close(edit(opened(header), 1))
    kill(edit(opened(header), 2))
    beside = header.with_name("patient.A.review.h5.journal")
    head, _earlier, *lines = (row[9:] for row in beside.read_text().splitlines())
    old = {name: json.loads(head)[name] for name in ("recording", "follows")} | {"version": 1}
    beside.unlink()
    shutil.rmtree(user_folder("data"))
    (rescue := user_folder("data") / "rescue").mkdir(parents=True)
    (rescue / f"{'0' * 16}.journal").write_bytes(journal._checked([json.dumps(old), *lines]))
    assert edits_in(opened(header)) == [1, 2]


def test_a_rescue_journal_is_left_to_its_own_review_and_named_to_a_copy(header):
    close(edit(opened(header), 1))
    copy = shutil.copytree(header.parent, header.parent.with_name("copy")) / header.name
    with read_only(header.parent):
        close(edit(opened(header), 2))
    state = opened(copy)
    assert edits_in(state) == [1]
    assert f"{header.with_name('patient.A.review.h5')} holds 1 edit by A" in notices(state)
    close(state)
    assert edits_in(opened(header)) == [1, 2]


def test_on_a_read_only_day_the_review_that_exists_opens_and_stays_one(header):
    close(edit(opened(header), 1))
    with read_only(header.parent):
        state = opened(header)
        assert edits_in(state) == [1]
        assert "read-only" in state.store.problem
        close(edit(state, 2))
    close(state := opened(header))
    assert (edits_in(state), notices(state)) == ([1, 2], "")
    assert names_in(header.parent) == ["patient.A.review.h5", "patient.dat", "patient.hea"]
    assert not list(user_folder("data").rglob("*.h5"))


def test_a_second_review_is_named_until_it_is_merged(header, tmp_path):
    with read_only(header.parent):
        close(second := edit(opened(header), 2, 3))
    assert second.store.path.is_relative_to(user_folder("data"))
    with on_another_computer(tmp_path / "laptop"):
        close(edit(opened(header), 1))
    content, review = second.store.path.read_bytes(), Review(state := opened(header))
    assert notices(state) == f"{second.store.path} holds 2 edits by A that this review lacks."
    assert review.merge(*review.other_reviews) == "Merged 2 edits from patient.A.review.h5."
    assert (edits_in(state), review.other_reviews) == ([1, 2, 3], [])
    review.undo()
    assert (edits_in(state), review.other_reviews) == ([1], [second.store.path])
    assert second.store.path.read_bytes() == content


def test_a_review_that_is_kept_apart_is_named_again_only_when_it_has_news(header):
    close(edit(open_state(open_recording(header), script := header.with_name("s.h5"), "A"), 2))
    state = edit(opened(header), 1)
    keep_apart(state, *find_other_reviews(state).found)
    assert (edits_in(state), notices(state)) == ([1], "")
    close(edit(open_saved(script, detached=False), 3))
    Review(state).merge(*Review(state).other_reviews)
    assert edits_in(state) == [1, 2, 3]


def their_version(header, tmp_path):
    """The review as it is now, with one edit more from a laptop."""
    laptop = shutil.copytree(
        header.parent, tmp_path / "laptop", ignore=shutil.ignore_patterns("*.lock", "*.journal")
    )
    with on_another_computer(tmp_path / "laptop-home"):
        close(edit(opened(laptop / header.name), 20))
    return (laptop / "patient.A.review.h5").read_bytes()


@pytest.mark.parametrize("leave", [close, kill])
@pytest.mark.parametrize("replaced", ["while open", "afterwards"])
def test_when_a_sync_service_puts_another_version_in_place_ours_is_a_copy_that_opens(
    header, tmp_path, leave, replaced
):
    state = edit(opened(header), 1, 2, 3)
    state.save()
    theirs, path = their_version(header, tmp_path), state.store.path
    edit(state, 4, 5)
    if replaced == "while open":
        path.write_bytes(theirs)
        with pytest.raises(CoviewerError, match=r"Your version is saved as .*conflict"):
            state.save()
    leave(edit(state, 6, 7))
    path.write_bytes(theirs)
    state = opened(header)
    (copy,) = header.parent.glob("patient.A.conflict-*.review.h5")
    assert edits_in(open_saved(copy)) == [1, 2, 3, 4, 5, 6, 7]
    assert (edits_in(state), path.read_bytes()) == ([1, 2, 3, 20], theirs)
    assert notices(state) == f"{copy.name} holds 4 edits by A that this review lacks."
    Review(state).merge(copy)
    close(state)
    state = opened(header)
    assert edits_in(state) == [1, 2, 3, 4, 5, 6, 7, 20]
    assert (state.store.notices, notices(state)) == ([], "")
    assert not list(header.parent.glob("*.kept"))


@pytest.mark.parametrize(
    "name",
    [
        "patient.A.review (Ann's conflicted copy 2026-01-05).h5",
        "patient.A.review-LAPTOP.h5",
        "patient.A.review.sync-conflict-20260105-140211-ABCDEFG.h5",
        "bed 4.A.review.h5",
        "mine.h5",
    ],
)
def test_a_review_beside_the_recording_is_named_whatever_it_is_called(header, tmp_path, name):
    close(edit(opened(header), 1))
    header.with_name(name).write_bytes(their_version(header, tmp_path))
    assert notices(opened(header)) == f"{name} holds 1 edit by A that this review lacks."


def test_labels_from_before_the_recording_grew_are_named_and_carried_over(header):
    review = Review(state := opened(header))
    review.set_quality(5, 10, "bad")
    review.add_episode("impulse", 12, 14, note="cough")
    review.configure(estimator="herd")
    review.close()
    write_wfdb(header.parent, pulses(31))
    with pytest.raises(CoviewerError, match=r"only grown.*carried over"):
        open_review(header, state.store.path)
    grown = Review(later := opened(header))
    assert notices(later) == (
        "patient.A.review.h5 holds 3 edits by A, made before the recording grew by 1.0 s."
    )
    assert not later.decisions.verdicts
    assert grown.merge(*grown.other_reviews) == "Carried over 3 edits from patient.A.review.h5."
    for field in ("verdicts", "episodes", "choices"):
        assert getattr(later.decisions, field) == getattr(state.decisions, field)
    grown.close()
    write_wfdb(header.parent, pulses(32))
    assert Review(opened(header)).other_reviews == [later.store.path]


def test_labels_of_other_samples_are_carried_over_only_on_insisting(header):
    with Review(opened(header)) as review:
        review.set_quality(15, 25, "bad")
        review.add_reference(28, 5)
    write_wfdb(header.parent, pulses(20))
    review = Review(state := opened(header))
    assert "its length is 2,500 samples, not 3,750" in notices(state)
    with pytest.raises(CoviewerError, match="even_if_different"):
        review.merge(*review.other_reviews)
    assert "end: 1 label." in review.merge(*review.other_reviews, even_if_different=True)
    assert ([row[:2] for row in state.decisions.verdicts], edits_in(state)) == ([(1875, 2500)], [])


def test_labels_at_another_rate_are_refused(header):
    close(edit(opened(header), 1))
    header.write_text(header.read_text().replace(" 125 ", " 100 "))
    review = Review(opened(header))
    with pytest.raises(CoviewerError, match="100 Hz, not 125 Hz"):
        review.merge(*review.other_reviews, even_if_different=True)


def test_a_review_saved_far_away_is_named_and_outlives_its_drive_but_not_its_deletion(
    header, tmp_path
):
    with open_review(header, far := tmp_path / "stick" / "mine.h5", "A") as review:
        review.add_reference(1, 5)
    assert open_review(header).other_reviews == [far]
    far.parent.rename(tmp_path / "unplugged")
    review = open_review(header)
    review.merge(*review.other_reviews)
    assert list(review.references.time_s) == [1]
    (tmp_path / "unplugged").rename(far.parent)
    far.unlink()
    assert open_review(header).other_reviews == []


def test_the_journal_of_a_deleted_review_can_be_merged(header):
    close(edit(opened(header), 1))
    kill(state := edit(opened(header), 2))
    state.store.path.unlink()
    review = Review(state := opened(header))
    review.merge(*review.other_reviews)
    assert edits_in(state) == [1, 2]


def test_someone_elses_review_is_named_until_ones_own_has_begun(header):
    close(edit(opened(header, "B"), 1))
    (other,) = find_other_reviews(state := opened(header)).found
    assert (other.is_own, "1 edit by B" in other.notice) == (False, True)
    assert notices(edit(state, 2)) == ""


def test_a_review_that_cannot_be_read_is_named_too(header):
    header.with_name("patient.B.review.h5").write_bytes(b"half a download")
    assert "patient.B.review.h5 is not a coviewer review file" in notices(opened(header))


def test_scripts_and_commands_are_told_of_labels_that_they_do_not_use(
    header, tmp_path, caplog, capsys
):
    analyze = ["analyze", str(header), "--out", str(tmp_path / "out")]
    assert main(analyze) == 0
    close(state := edit(opened(header), 1, 2))
    told = "patient.A.review.h5 holds 2 edits by A"
    open_review(header)
    assert told in caplog.text
    for command in (analyze, ["info", str(header)]):
        capsys.readouterr()
        assert main(command) == 0
        assert told in "".join(capsys.readouterr())
    assert main([*analyze, "--review", str(state.store.path)]) == 0
    assert "holds" not in "".join(capsys.readouterr())


def test_the_reviews_of_a_cohorts_other_records_are_not_opened(header, monkeypatch):
    for number in range(20):
        for name in (f"patient{number}.hea", f"patient{number}.A.review.h5", f"{number}.h5"):
            header.with_name(name).touch()
    monkeypatch.setattr(search, "read_stored_log", pytest.fail)
    assert open_review(header).other_reviews == []
