"""The window tells of labels that it does not show, and loses nothing that was typed."""

import shutil
import sys

import pytest

import coviewer
from coviewer.gui import crashes
from coviewer.gui.features.files.other_labels import OtherLabels
from coviewer.gui.model.preferences import remember
from coviewer.gui.shell.open_recording import open_path
from coviewer.review.open_review import open_saved
from tests.study.records import pulses, write_record


@pytest.fixture
def record(tmp_path):
    remember("reviewer", "A")
    write_record(tmp_path / "study", "bed1", pulses(60))
    return tmp_path / "study" / "bed1.hea"


def label(record, name, reviewer="A", start_s=10):
    with coviewer.open_review(record, record.with_name(name), reviewer) as review:
        review.set_quality(start_s, start_s + 5, "bad")
    return record.with_name(name)


def opened(drive, record):
    user = drive()
    open_path(user.window, record)
    user.settle()
    return user, user.window.findChild(OtherLabels)


def starts_s(user):
    return [span.start / 125 for span in user.decisions.verdicts]


def test_a_second_review_is_named_and_merged_in_one_step(drive, record):
    label(record, "bed1.A.review.h5")
    label(record, "laptop.h5", start_s=30)
    user, banner = opened(drive, record)
    assert banner.message.text() == "laptop.h5 holds 1 edit by A that this review lacks."
    user.click_button("Merge")
    user.settle()
    assert (starts_s(user), banner.isVisible()) == ([10, 30], False)
    assert user.window.hint.message.text() == "Merged 1 edit from laptop.h5."
    user.press("Ctrl+Z")
    assert starts_s(user) == [10]


def test_a_review_that_is_kept_apart_is_not_named_again(drive, record):
    label(record, "laptop.h5")
    user, banner = opened(drive, record)
    user.click_button("Keep apart")
    user.run("close")
    open_path(user.window, record)
    user.settle()
    assert (starts_s(user), banner.isVisible()) == ([], False)


def test_labels_are_carried_over_to_a_recording_that_has_grown(drive, record):
    label(record, "bed1.A.review.h5")
    write_record(record.parent, "bed1", pulses(61))
    user, banner = opened(drive, record)
    assert "before the recording grew by 1.0 s" in banner.message.text()
    user.click_button("Carry over")
    assert starts_s(user) == [10]


def test_a_colleagues_review_is_named_and_merged_only_from_the_menu(drive, record):
    theirs = label(record, "bed1.B.review.h5", "B")
    user, banner = opened(drive, record)
    assert "1 edit by B" in banner.message.text()
    with pytest.raises(ValueError, match="not enough values"):
        user.click_button("Merge")
    user.run("merge-review")
    user.give_file(theirs)
    assert starts_s(user) == [10]


def test_labels_of_other_samples_are_merged_only_after_a_question(drive, record):
    old = label(record, "old.h5", "B")
    write_record(record.parent, "bed1", pulses(50))
    user, _banner = opened(drive, record)
    user.run("merge-review")
    user.give_file(old)
    assert starts_s(user) == []
    user.click_button("Carry over anyway")
    assert starts_s(user) == [10]


@pytest.mark.parametrize("leave", ["Ctrl+S", "Ctrl+Q"])
def test_a_note_that_is_still_being_typed_is_saved(drive, record, tmp_path, leave):
    user, _banner = opened(drive, record)
    user.drag(2, 4)
    user.press("1", "F2")
    user.type("half a thought")
    user.press(leave)
    user.settle()
    # A copy, so that the journal cannot stand in for the file.
    copy = shutil.copy(record.with_name("bed1.A.review.h5"), record.with_name("copy.h5"))
    assert [each.note for each in open_saved(copy).decisions.episodes] == ["half a thought"]


def test_a_recording_that_vanishes_is_told_of_plainly_and_its_review_is_saved(
    drive, record, monkeypatch
):
    write_record(record.parent, "bed1", pulses(400))
    user, _banner = opened(drive, record)
    monkeypatch.setattr(sys, "excepthook", sys.excepthook)
    crashes.report_unexpected_errors(user.window)
    user.press(".", "B")
    record.with_suffix(".dat").unlink()
    user.look_at(380)
    user.settle()
    assert user.window.warning.message.text().startswith("ABP cannot be read after")
    user.run("close")
    write_record(record.parent, "bed1", pulses(400))
    assert not list(record.parent.glob("*.journal"))
    assert len(open_saved(record.with_name("bed1.A.review.h5")).decisions.verdicts) == 1
