"""What Windows does otherwise: names, long paths, files held open and its limit on workers.

All of these run on every system.
"""

import json
import sys
from functools import partial
from unittest.mock import Mock

import h5py
import pytest

from coviewer import CoviewerError, Review, open_review
from coviewer.cli import main
from coviewer.recording import open_recording
from coviewer.review.open_review import open_saved
from coviewer.review.resume_or_start import start_review
from coviewer.review.storage import durable
from coviewer.review.storage.file_system import is_barred_on_windows, is_writable, long_form
from coviewer.study.batch import workers
from tests.review.folders import names_in, read_only
from tests.review.generated import recording
from tests.review.test_kills import start
from tests.study.records import pulses
from tests.systems import IS_WINDOWS, IS_WINE


def write_table(folder, name):
    long_form(folder).mkdir(parents=True, exist_ok=True)
    text = "\n".join(
        ["time_s,ABP (mmHg)", *(f"{n / 125},{p:.1f}" for n, p in enumerate(pulses(20)))]
    )
    long_form(folder / f"{name}.csv").write_text(text)
    return folder / f"{name}.csv"


def reviewed(record, reviewer):
    with Review(state := start_review(open_recording(record), reviewer)) as review:
        review.set_quality(4.5, 8.5, "bad")
        review.mark_reviewed(0, 20)
    return state.store.path


@pytest.mark.parametrize("length", [235, 400], ids=["only the journal's is too long", "all are"])
def test_a_long_path_in_other_scripts_goes_through_review_pool_and_export(tmp_path, length):
    if IS_WINE and length > 260:
        pytest.skip("Wine's GetFinalPathNameByHandle fails beyond 260 characters")
    depth, rest = divmod(length - len(str(tmp_path)) - 2, 16)
    folder = tmp_path.joinpath(*["Исследование 研究"] * depth, "é" * (rest + 1))
    records = [write_table(folder, name) for name in ("李明", "王芳")]
    reviews = [reviewed(record, "Zoë Δ") for record in records]
    assert [path.parent for path in reviews] == [folder] * 2
    assert len(open_saved(reviews[0]).decisions.verdicts) == 1
    assert main(["analyze", str(folder), "--out", str(folder / "out"), "--jobs", "2"]) == 0
    summary = long_form(folder / "out" / "李明" / "summary.json").read_text("utf-8")
    assert json.loads(summary)["beats"] == 18
    export = ["export", *map(str, reviews), "--format", "wfdb", "--out", str(folder / "set")]
    assert main(export) == 0
    assert sum(name.endswith(".hea") for name in names_in(long_form(folder / "set"))) == 2


@pytest.mark.parametrize("reviewer", ["CON", "nul", "Dr. A: B?", "A. "])
def test_any_reviewers_name_gives_a_file_that_windows_allows(tmp_path, reviewer):
    path = reviewed(write_table(tmp_path, "bed1"), reviewer)
    assert path.name in names_in(tmp_path) and not is_barred_on_windows(path.name)
    assert open_saved(path).reviewer == reviewer


@pytest.mark.skipif(not IS_WINDOWS, reason="only Windows reserves names")
@pytest.mark.parametrize("name", ["NUL", "con.h5", "COM1.review.h5", "a:b.h5", "what?.h5"])
def test_a_review_is_never_saved_to_a_device_or_a_hidden_stream(tmp_path, name):
    with pytest.raises(CoviewerError, match="Windows allows no file"):
        open_review(write_table(tmp_path, "bed1"), f"{tmp_path}/{name}")


def test_a_file_held_open_costs_no_edit(tmp_path):
    path = reviewed(record := write_table(tmp_path, "bed1"), "A")
    review = open_review(record, path)
    review.add_reference(10, 5)
    with h5py.File(path):
        if IS_WINDOWS:
            with pytest.raises(CoviewerError, match="held open by another program"):
                review.save()
        assert len(open_saved(path).decisions.references) == 1
    review.close()
    with h5py.File(path) as file:
        assert list(file["references/time_s"]) == [10]
    assert names_in(tmp_path) == [path.name, record.name]


def test_another_process_holds_the_lock_until_it_is_killed(tmp_path):
    script = "review.add_reference(10, 5); print(flush=True); threading.Event().wait(120)"
    with start(script, path := tmp_path / "mine.h5") as child:
        try:
            child.stdout.readline()
            with pytest.raises(CoviewerError, match="read-only here"):
                open_review(recording(), path).add_reference(20, 5)
        finally:
            child.kill()
    with open_review(recording(), path) as review:
        review.add_reference(20, 5)
        assert list(review.references.time_s) == [10, 20]


def test_a_share_that_only_claims_to_be_writable_is_found_out(tmp_path):
    with read_only(tmp_path):
        assert not is_writable(tmp_path)
    tmp_path.chmod(0o555)  # On Windows that is a folder's attribute, which forbids nothing.
    assert is_writable(tmp_path) == IS_WINDOWS
    tmp_path.chmod(0o755)


def test_windows_gets_no_more_workers_than_it_can_wait_for(monkeypatch):
    def wait(pipes):
        sizes.append(len(pipes))
        return pipes

    sizes, answer = [], workers.Answer("done")
    monkeypatch.setattr(workers, "start_child", lambda: (Mock(), Mock(recv=lambda: answer)))
    monkeypatch.setattr(workers, "wait", wait)
    monkeypatch.setattr(workers, "sys", Mock(platform="win32"))
    assert len(dict(workers.on_processes(enumerate([partial(int)] * 200), 128))) == 200
    assert max(sizes) == 61


def test_macos_is_asked_to_reach_the_disk_itself(tmp_path, monkeypatch):
    monkeypatch.setattr(durable, "sys", Mock(platform="darwin"))
    monkeypatch.setitem(sys.modules, "fcntl", fcntl := Mock())
    (tmp_path / "journal").touch()
    durable.append(tmp_path / "journal", b"an edit")
    assert fcntl.fcntl.call_args.args[1] is fcntl.F_FULLFSYNC
