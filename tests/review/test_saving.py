import cProfile
import shutil
import threading
from dataclasses import replace

import numpy as np
import pytest
from hypothesis import given, settings
from hypothesis import strategies as st
from pandas.testing import assert_frame_equal

from coviewer import CoviewerError, Review, from_arrays, open_review
from coviewer.folders import user_folder
from coviewer.recording import open_recording
from coviewer.review import editing
from coviewer.review.decisions import Dose, Episode, Event, Reference, Verdict
from coviewer.review.open_review import open_saved, open_state
from coviewer.review.review import state_of
from coviewer.review.storage import (
    ReviewStore,
    default_review_path,
    durable,
    is_review_file,
    read_summary,
)
from tests.benchmarks import many_edits
from tests.review.folders import names_in, read_only
from tests.review.generated import pulses, write_wfdb
from tests.systems import needs_links


def test_reopening_resumes_with_the_same_tables_and_the_undo_stack(recording, path):
    with open_review(recording, path, "A") as first:
        first.configure(preset="chen2009")
        first.add_reference(100, 5)
        first.delete_onset(first.beats.onset_s[40])
        first.set_quality(10, 20, "bad")
        first.undo()
    with open_review(recording, path) as second:
        for table in ("beats", "episodes", "trend", "pairs", "references"):
            assert_frame_equal(getattr(second, table), getattr(first, table), check_exact=True)
        assert second.redo()
        assert (second.beats.reviewer_verdict == "bad").sum() in (12, 13)
    assert read_summary(path).reviewer == "A"
    assert names_in(path.parent) == ["mine.h5"]


def test_a_review_keeps_the_window_that_its_preset_had_when_it_was_saved(recording, path):
    with open_review(recording, path, "A") as first:
        first.configure(preset="jansen2001", window_s=60, last_beats=8, age=60, sex="male")
        first.set_quality(10, 20, "bad")
    with open_review(recording, path) as second:
        assert second.summary["settings"] == first.summary["settings"]
        assert_frame_equal(second.beats, first.beats)
        assert_frame_equal(second.trend, first.trend)


texts = st.text(st.characters(), max_size=12) | st.sampled_from(["ä/\0\n\ud800", "長" * 70_000])


@settings(max_examples=12)
@given(text=texts, sample=st.integers(0, 37_000), number=st.floats(0.5, 20), filed=st.booleans())
def test_any_decisions_make_the_round_trip(
    recording, tmp_path_factory, text, sample, number, filed
):
    path = tmp_path_factory.mktemp("trip") / "mine.h5"
    state = open_state(recording, path, f"Dr {text}")
    decisions = replace(
        state.decisions,
        episodes=(Episode(sample, sample + 9, "flush", note=text),),
        verdicts=(Verdict(np.int64(sample), sample + 1, "uncertain"),),
        references=(Reference(sample / 125, number, False),),
        doses=(Dose(number, text, number, text),),
        events=(Event(sample, text),),
    )
    state.apply(text, decisions)
    state.view = {"at_s": np.float64(number), "lead": text}
    if filed:
        state.save()
    state.close()
    resumed = open_saved(path, recording)
    assert resumed.history.log == state.history.log
    assert resumed.decisions == decisions
    assert resumed.view == (state.view if filed else {})


def test_a_mark_on_day_seven_keeps_its_sample(recording, path):
    start = 7 * 86400 * 125
    abp = recording.abp
    late = replace(
        abp,
        sample_count=start + abp.sample_count,
        stored_spans=((start, start + abp.sample_count),),
        read_stored=lambda first, stop: abp.read(first - start, stop - start),
    )
    week = replace(recording, channels=(late,))
    with open_review(week, path) as review:
        review.add_episode("impulse", (start + 1001) / 125, (start + 1002) / 125)
    (episode,) = open_saved(path, week).decisions.episodes
    assert episode[:2] == (start + 1001, start + 1002)


def test_opening_and_closing_a_store_leaves_nothing(recording, tmp_path):
    store = ReviewStore(tmp_path / "new" / "folder" / "mine.h5", recording)
    assert (store.saved, store.problem, store.read_only) == (None, None, False)
    store.close()
    assert not names_in(tmp_path)
    assert not user_folder("data").exists()


def test_looking_at_a_review_does_not_rewrite_it(recording, saved):
    before = saved.stat()
    with open_review(recording, saved) as review:
        assert len(review.pairs) == 1
    assert (saved.stat().st_ino, saved.stat().st_mtime_ns) == (before.st_ino, before.st_mtime_ns)


def test_a_dropped_review_is_saved_and_released(recording, path):
    open_review(recording, path).mark_reviewed(0, 60)
    assert read_summary(path).reviewed_s == 60
    assert names_in(path.parent) == ["mine.h5"]


def test_a_second_opening_is_read_only_and_sees_the_unsaved_edits(recording, saved):
    with open_review(recording, saved) as first:
        first.add_reference(280, 4)
        with open_review(recording, saved) as second:
            assert len(second.references) == 2
            assert "read-only" in second.summary["notices"][-1]
            for action in (second.undo, second.save, lambda: second.mark_reviewed(0, 200)):
                with pytest.raises(CoviewerError, match="open elsewhere"):
                    action()
        assert ReviewStore(saved, recording).read_only
        assert saved.with_name("mine.h5.journal").exists()
    with open_review(recording, saved) as third:
        assert third.undo()


@needs_links
def test_saving_through_a_link_keeps_the_link_the_lock_and_the_permissions(recording, saved):
    link = saved.with_name("link.h5")
    link.symlink_to(saved)
    saved.chmod(0o640)
    with open_review(recording, link) as review:
        assert ReviewStore(saved, recording).read_only
        review.mark_reviewed(0, 200)
    assert link.is_symlink()
    assert (read_summary(saved).reviewed_s, saved.stat().st_mode & 0o777) == (200, 0o640)


def test_an_edit_made_during_a_write_neither_waits_nor_is_lost(recording, path, monkeypatch):
    state = open_state(recording, path)
    Review(state).add_reference(100, 5)
    writing, edited, replace_whole = threading.Event(), threading.Event(), durable.replace_whole

    def slowly(target, content):
        writing.set()
        assert edited.wait(30)
        replace_whole(target, content)

    monkeypatch.setattr(durable, "replace_whole", slowly)
    worker = threading.Thread(target=state.store.write, args=[state.snapshot()])
    worker.start()
    assert writing.wait(30)
    Review(state).add_reference(280, 4)
    edited.set()
    worker.join()
    state.close()
    assert len(open_saved(path, recording).decisions.references) == 2


def test_a_late_snapshot_does_not_replace_a_newer_one(recording, path):
    state = open_state(recording, path)
    early = state.snapshot()
    Review(state).mark_reviewed(0, 10)
    state.save()
    state.store.write(early)
    state.close()
    assert read_summary(path).reviewed_s == 10


def test_save_as_moves_the_review_and_spares_other_reviews(recording, saved):
    review = open_review(recording)
    with pytest.raises(CoviewerError, match="has no file"):
        review.save()
    with pytest.raises(CoviewerError, match="holds another review"):
        review.save(saved)
    review.save(saved.with_name("other.h5"))
    review.mark_reviewed(0, 7)
    review.close()
    assert read_summary(saved.with_name("other.h5")).reviewed_s == 7
    assert read_summary(saved).reviewed_s == 120


def test_a_review_follows_its_recording_when_both_are_moved(tmp_path):
    header = write_wfdb(tmp_path / "old" / "data", pulses(30), channel="ART/1")
    content = header.with_suffix(".dat").read_bytes()
    with open_review(header, tmp_path / "old" / "labels" / "a.h5", abp="ART/1") as review:
        review.set_quality(5, 10, "bad")
    shutil.move(tmp_path / "old", tmp_path / "new")
    path, header = tmp_path / "new/labels/a.h5", tmp_path / "new/data/patient.hea"
    summary = read_summary(path)
    assert (summary.recording_path, summary.recording_options) == (header, {"abp": "ART/1"})
    assert open_saved(path).recording.abp.name == "ART/1"
    assert_frame_equal(open_review(header, path).beats, review.beats)
    assert header.with_suffix(".dat").read_bytes() == content


def test_a_review_moved_alone_finds_its_recording_or_says_where_it_was(tmp_path, path):
    header = write_wfdb(tmp_path / "data", pulses(30))
    open_review(header, path).close()
    (tmp_path / "away").mkdir()
    moved = shutil.move(path, tmp_path / "away" / "a.h5")
    assert open_saved(moved).recording.path == header
    header.unlink()
    assert read_summary(moved).recording_path is None
    with pytest.raises(CoviewerError, match=r"no longer at .*patient\.hea"):
        open_saved(moved)


def test_a_detached_review_never_touches_the_file(recording, saved):
    content = saved.read_bytes()
    state = open_saved(saved, recording)
    state.apply("Edit", editing.set_verdict(state.decisions, (0, 999), "good"))
    state.save_and_close()
    assert (saved.read_bytes(), names_in(saved.parent)) == (content, ["mine.h5"])
    with pytest.raises(CoviewerError, match="arrays"):
        open_saved(saved)


@pytest.mark.parametrize(
    ("other", "mismatch"),
    [
        (from_arrays(pulses(300), 250), "250 Hz, not 125 Hz"),
        (from_arrays(pulses(200), 125), "25,000 samples, not 37,500"),
        (from_arrays(pulses(300), 125), "samples differ"),
    ],
)
def test_a_different_recording_is_refused_with_the_mismatch(saved, other, mismatch):
    with pytest.raises(CoviewerError, match=f"review of generated.*{mismatch}"):
        open_review(other, saved)
    assert names_in(saved.parent) == ["mine.h5"]


def test_the_summary_tells_how_far_a_review_is(recording, saved, path):
    summary = read_summary(saved)
    assert (summary.duration_s, summary.reviewed_s, summary.queue_left) == (300, 120, 1)
    assert (summary.fingerprint, summary.was_blind) == (recording.fingerprint, False)
    assert is_review_file(saved)
    assert not any(map(is_review_file, [saved.parent, saved.with_name("none.h5"), __file__]))
    state = open_state(recording, path.with_name("blind.h5"))
    state.set_blind(True)
    Review(state).mark_reviewed(0, 10)
    state.save_and_close()
    assert read_summary(path.with_name("blind.h5")).was_blind


def test_every_reviewer_gets_a_file_of_their_own_beside_the_recording(tmp_path):
    recording = open_recording(write_wfdb(tmp_path, pulses(10)))
    assert default_review_path(recording, "A") == tmp_path / "patient.A.review.h5"
    names = ["a/b", "a_b", "a\\b", "a.b", "..", "", " ", "a:b", "Zoë", "\0", "é" * 300, "é" * 301]
    paths = {default_review_path(recording, name) for name in names}
    assert len(paths) == len(names)
    for path in paths:
        path.touch()
        assert path.parent == tmp_path
        assert not set(path.name) & set('\\:*?"<>|')


def test_a_read_only_data_folder_sends_the_review_to_the_users_folder(tmp_path):
    recordings = [open_recording(write_wfdb(tmp_path / f"{s}", pulses(s))) for s in (10, 11)]
    with read_only(tmp_path):
        one, other = (default_review_path(recording, "A") for recording in recordings)
        open_review(recordings[0], one).close()
    assert one != other
    assert one.is_relative_to(user_folder("data"))
    assert default_review_path(recordings[0], "A") == one


@pytest.mark.parametrize("edit", many_edits.EDITS.values(), ids=many_edits.EDITS)
def test_an_edit_makes_no_more_calls_after_thousands_of_others(path, edit):
    def calls(count):
        with open_review(from_arrays(pulses(60), 125), path.with_stem(f"{count}")) as review:
            state, starts = state_of(review), range(0, 2 * count, 2)
            verdicts = tuple(Verdict(start, start + 1, "bad") for start in starts)
            episodes = tuple(Episode(start, start + 1, "impulse") for start in starts)
            state.apply("Many", replace(state.decisions, verdicts=verdicts, episodes=episodes))
            edit(review, 50)
            with cProfile.Profile() as profile:
                edit(review, 55)
        return sum(entry.callcount for entry in profile.getstats())

    assert calls(3000) < 1.2 * calls(300)
