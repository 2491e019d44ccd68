"""Full disks, crashes and files that must not be overwritten."""

import errno
import os
from pathlib import Path

import h5py
import numpy as np
import pytest

from coviewer import CoviewerError, Review, from_arrays, open_review
from coviewer.folders import user_folder
from coviewer.review.open_review import open_saved, open_state
from coviewer.review.review import state_of
from coviewer.review.storage import read_summary
from coviewer.review.storage.hdf5 import read_document, write_document
from tests.review.folders import names_in
from tests.review.generated import pulses


@pytest.fixture
def fill(monkeypatch):
    """Writes under the given folders get half way and fail, as on a full disk."""
    full, real_open = [], Path.open

    class Overflowing:
        def __init__(self, file):
            self.file = file

        def __getattr__(self, name):
            return getattr(self.file, name)

        def __enter__(self):
            return self

        def __exit__(self, *_):
            self.file.close()

        def write(self, content):
            self.file.write(content[: len(content) // 2])
            raise OSError(errno.ENOSPC, "No space left on device")

    def open_(path, mode="r", *args, **kwargs):
        file = real_open(path, mode, *args, **kwargs)
        fails = mode not in ("r", "rb") and any(map(path.is_relative_to, full))
        return Overflowing(file) if fails else file

    monkeypatch.setattr(Path, "open", open_)
    return lambda *folders: full.__setitem__(slice(None), folders)


def crash_after_references(recording, path, *times_s):
    state = open_state(recording, path, "A")
    for time_s in times_s:
        Review(state).add_reference(time_s, 4)
    state.close()
    return path.with_name(f"{path.name}.journal")


def reference_times(recording, path):
    return [reference.time_s for reference in open_saved(path, recording).decisions.references]


def test_a_crash_before_the_first_save_is_recovered_and_reported(recording, path, caplog):
    crash_after_references(recording, path, 70, 80)
    with pytest.raises(CoviewerError, match="different recording"):
        open_review(from_arrays(pulses(20), 125), path)
    with open_review(recording, path) as review:
        assert list(review.references.time_s) == [70, 80]
    assert "Recovered 2 edits" in caplog.text
    assert (read_summary(path).reviewer, names_in(path.parent)) == ("A", ["mine.h5"])


def test_a_torn_last_line_costs_only_the_edit_that_never_returned(recording, saved):
    journal = crash_after_references(recording, saved, 110, 120)
    journal.write_bytes(journal.read_bytes()[:-9])
    crash_after_references(recording, saved, 130)
    assert reference_times(recording, saved) == [100, 110, 130]


def test_a_damaged_journal_gives_what_it_can_and_is_kept(recording, saved, caplog):
    journal = crash_after_references(recording, saved, 110, 120, 130)
    journal.write_bytes(damaged := journal.read_bytes().replace(b"120.0", b"125.0"))
    open_review(recording, saved).close()
    assert reference_times(recording, saved) == [100, 110]
    assert "journal is damaged" in caplog.text
    assert [kept.read_bytes() for kept in saved.parent.glob("*.kept")] == [damaged]


def test_the_journal_of_a_deleted_review_is_set_aside(recording, saved, caplog):
    content = crash_after_references(recording, saved, 110).read_bytes()
    saved.unlink()
    with open_review(recording, saved) as review:
        assert review.references.empty
    assert "was not used" in caplog.text
    assert [kept.read_bytes() for kept in saved.parent.glob("*.kept")] == [content]


def test_a_journal_that_is_deleted_in_use_is_written_again(recording, path):
    state = open_state(recording, path)
    Review(state).add_reference(70, 4)
    path.with_name("mine.h5.journal").unlink()
    Review(state).add_reference(80, 4)
    assert reference_times(recording, path) == [70, 80]
    state.close()


@pytest.mark.parametrize("room_share", [0.02, 0.3, 0.6, 0.99])
def test_a_disk_that_fills_at_any_point_of_a_save_does_no_harm(recording, saved, room_share):
    resource = pytest.importorskip("resource", reason="Windows cannot limit a file's size")
    content, limits = saved.read_bytes(), resource.getrlimit(resource.RLIMIT_FSIZE)
    with open_review(recording, saved) as review:
        review.add_reference(110, 4)
        resource.setrlimit(resource.RLIMIT_FSIZE, (int(room_share * len(content)), limits[1]))
        try:
            with pytest.raises(CoviewerError, match="too large"):
                review.save()
        finally:
            resource.setrlimit(resource.RLIMIT_FSIZE, limits)
        assert saved.read_bytes() == content
    assert reference_times(recording, saved) == [100, 110]
    assert names_in(saved.parent) == [saved.name]


def test_a_full_disk_leaves_the_file_whole_and_the_work_in_a_rescue_journal(recording, saved, fill):
    content, review = saved.read_bytes(), open_review(recording, saved)
    review.add_reference(110, 4)
    fill(saved.parent)
    with pytest.warns(UserWarning, match="disk is full.*kept in a journal"):
        review.add_reference(120, 4)
    with pytest.raises(CoviewerError, match="disk is full"):
        review.close()
    assert saved.read_bytes() == content
    fill()
    open_review(recording, saved).close()
    assert reference_times(recording, saved) == [100, 110, 120]
    assert names_in(saved.parent) == ["mine.h5"]
    assert not list(user_folder("data").rglob("*.journal"))


def test_the_warning_ends_once_there_is_room_again(recording, saved, fill):
    state = open_state(recording, saved)
    fill(saved.parent)
    state.undo()
    assert state.store.problem
    fill()
    state.save()
    state.redo()
    assert state.store.problem is None
    assert saved.with_name("mine.h5.journal").exists()
    state.close()
    assert open_saved(saved, recording).decisions == state.decisions


def test_with_nowhere_to_write_a_script_is_told_and_the_work_goes_on_in_memory(
    recording, saved, fill, tmp_path_factory
):
    review = open_review(recording, saved)
    fill(saved.parent, user_folder("data"))
    with pytest.raises(CoviewerError, match="in memory only"):
        review.add_reference(110, 4)
    state_of(review).set_blind(True)
    elsewhere = tmp_path_factory.mktemp("stick") / "rescued.h5"
    review.save(elsewhere)
    review.close()
    assert reference_times(recording, elsewhere) == [100, 110]


def test_a_folder_that_takes_no_files_warns_before_any_work_is_at_risk(recording, tmp_path):
    (tmp_path / "drive").touch()
    path = tmp_path / "drive" / "mine.h5"
    with pytest.warns(UserWarning, match="cannot be saved"):
        review = open_review(recording, path)
        review.add_reference(70, 4)
    assert open_state(recording, path).read_only
    state_of(review).close()
    (tmp_path / "drive").unlink()
    open_review(recording, path).close()
    assert reference_times(recording, path) == [70]
    assert names_in(path.parent) == ["mine.h5"]


def test_a_file_that_windows_will_not_let_go_keeps_the_work(recording, saved, monkeypatch):
    def refuse(*_):
        raise PermissionError(errno.EACCES, "Access is denied")

    review = open_review(recording, saved)
    review.add_reference(110, 4)
    monkeypatch.setattr(Path, "replace", refuse)
    with pytest.raises(CoviewerError, match="held open by another program"):
        review.close()
    assert reference_times(recording, saved) == [100, 110]
    assert names_in(saved.parent) == ["mine.h5", "mine.h5.journal"]


def test_a_write_protected_review_is_not_replaced(recording, saved):
    saved.chmod(0o444)
    with pytest.raises(CoviewerError, match="read-only"), open_review(recording, saved) as review:
        review.mark_reviewed(0, 200)
    assert read_summary(saved).reviewed_s == 120


@pytest.mark.skipif(os.name == "nt", reason="Windows does not replace an open file")
def test_a_notebook_that_holds_the_file_open_is_no_obstacle(recording, saved):
    with h5py.File(saved) as notebook:
        with open_review(recording, saved) as review:
            review.add_reference(110, 4)
        assert list(notebook["references/time_s"]) == [100]
    assert names_in(saved.parent) == ["mine.h5"]


def test_a_file_that_someone_else_put_there_meanwhile_is_spared(recording, saved):
    review = open_review(recording, saved)
    saved.write_text("minutes of a meeting")
    with pytest.raises(CoviewerError, match="another program"):
        review.save()
    state_of(review).close()
    assert saved.read_text() == "minutes of a meeting"


def test_a_zeroed_sector_among_the_strings_does_not_hang_the_opening(recording, saved):
    content = bytearray(saved.read_bytes())
    first_string = content.index(b"GCOL") + 16
    content[first_string : first_string + 512] = bytes(512)
    saved.write_bytes(content)
    assert reference_times(recording, saved) == [100]


def in_hdf5(change):
    def spoil(path):
        with h5py.File(path, "r+") as file:
            change(file)

    return spoil


def put(name, value):
    def change(file):
        del file[name]
        file[name] = value

    return in_hdf5(change)


@in_hdf5
def alter_log(file):
    file["log"][()] = file["log"][()].replace(b"100.0", b"101.0")


@in_hdf5
def log_a_later_setting(file):
    log = read_document(file, "log").replace("window_s", "later_window_s")
    del file["log"]
    write_document(file, "log", log)


@in_hdf5
def claim_a_terabyte(file):
    del file["analysis/detected/onset"]
    file.create_dataset("analysis/detected/onset", (10**11,), np.int64, chunks=True)


def flip_a_bit_of_a_beat(path):
    with h5py.File(path) as file:
        offset = file["analysis/beats/flags"].id.get_chunk_info(0).byte_offset
    content = bytearray(path.read_bytes())
    content[offset] ^= 1
    path.write_bytes(content)


@pytest.mark.parametrize(
    ("spoil", "message"),
    [
        (lambda path: path.write_bytes(b""), "not a coviewer review"),
        (lambda path: path.write_text("time,abp\n0,80\n"), "not a coviewer review"),
        (lambda path: h5py.File(path, "w").close(), "not a coviewer review"),
        (lambda path: path.write_bytes(path.read_bytes()[:-999]), "damaged"),
        (in_hdf5(lambda file: file.attrs.update(format_version=99)), "newer release"),
        (log_a_later_setting, "newer release.*later_window_s"),
        (alter_log, "damaged.*checksum"),
        (flip_a_bit_of_a_beat, "damaged"),
        (claim_a_terabyte, "damaged.*claims more"),
        (put("analysis/beats/mean_mmhg", np.zeros(3)), "damaged.*wrong length"),
        (put("log", h5py.ExternalLink("other.h5", "log")), "damaged.*log is missing"),
    ],
)
def test_a_damaged_foreign_or_newer_file_is_refused_and_left_alone(
    recording, saved, spoil, message
):
    journal = crash_after_references(recording, saved, 110)
    spoil(saved)
    content = saved.read_bytes()
    for attempt in (
        lambda: open_review(recording, saved),
        lambda: open_review(recording).save(saved),
    ):
        with pytest.raises(CoviewerError, match=message):
            attempt()
    assert saved.read_bytes() == content
    assert sorted(saved.parent.iterdir()) == [saved, journal]
