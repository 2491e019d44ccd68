from dataclasses import replace

import pytest

from coviewer import open_review
from coviewer.analysis.line.line_event import LineEvent
from coviewer.review import detection, editing, episode_editing
from coviewer.review.review import state_of
from tests.review.generated import DAMPING_S


def drawn(review):
    episodes = review.episodes.query("source == 'reviewer'")
    return list(zip(episodes.kind, episodes.start_s, episodes.end_s, strict=True))


def statuses(review, kind):
    return list(review.episodes.query(f"kind == '{kind}'").status)


def drag(review, time_s, start_s, end_s):
    state = state_of(review)
    (old,) = state.result.episodes.touching(125 * time_s, 125 * time_s + 1)
    new = old._replace(start=125 * start_s, end=125 * end_s)
    state.apply("Move", episode_editing.draw(state.result, new, old))


def detect_later(monkeypatch, events):
    found = [LineEvent(125 * start_s, 125 * end_s, kind) for kind, start_s, end_s in events]
    monkeypatch.setattr(detection, "complete_events", lambda *_, **__: list(found))
    monkeypatch.setattr(detection, "find_lasting_trouble", lambda *_: [])


def reanalyse(review):
    state = state_of(review)
    state.apply("Re-analyse", editing.reanalyse(state.decisions))


def test_same_kinds_merge_others_stay_and_only_the_chosen_one_goes(review):
    review.add_episode("flush", 10, 14, note="first")
    review.add_episode("flush", 20, 24, note="second")
    review.add_episode("damping", 30, 50)
    drag(review, 11, 18, 22)
    assert drawn(review) == [("flush", 18, 24), ("damping", 30, 50)]
    assert review.episodes.note[0] == "first; second"
    drag(review, 19, 35, 41)
    assert drawn(review) == [("damping", 30, 50), ("flush", 35, 41)]
    review.remove_episode("flush", 36)
    assert drawn(review) == [("damping", 30, 50)]


def test_a_span_drawn_backwards_or_past_the_ends_is_valid(review):
    review.add_episode("impulse", 20, -5)
    review.add_episode("impulse", 290, 1e9)
    assert drawn(review) == [("impulse", 0, 20), ("impulse", 290, 300)]


def test_a_proposal_counts_until_it_is_rejected(review):
    damped = "150 < onset_s < 190"
    assert statuses(review, "damping") == ["proposed"]
    assert not review.beats.query(damped).good.any()
    review.remove_episode("damping", 170)
    assert statuses(review, "damping") == []
    assert review.beats.query(damped).good.all()


def test_marking_a_flush_proposes_the_damping_before_it_in_one_step(recording, monkeypatch):
    detect_later(monkeypatch, [])
    review = open_review(recording)
    review.add_episode("flush", 200, 203)
    damping = review.episodes.iloc[0]
    assert (damping.kind, damping.status) == ("damping", "proposed")
    assert (damping.start_s, damping.end_s) == pytest.approx(DAMPING_S, abs=10)
    review.undo()
    assert review.episodes.empty


def test_redrawing_a_flush_does_not_bring_back_its_rejected_damping(review):
    review.remove_episode("damping", 170)
    review.add_episode("flush", 200, 203.5)
    assert list(review.episodes.kind) == ["flush"]


def test_marking_a_little_of_a_proposal_leaves_the_rest_proposed(review):
    review.add_episode("damping", 160, 170)
    assert statuses(review, "damping") == ["proposed", "accepted", "proposed"]


def test_decisions_survive_a_reanalysis_that_moves_the_edges(review, monkeypatch):
    review.remove_episode("damping", 170)
    review.accept_episode("flush", 201)
    review.add_episode("occlusion", 20, 30)
    review.set_quality(60, 70, "bad")
    review.delete_onset(review.beats.onset_s[100])
    before = review.beats
    events = [("occlusion", 21, 31), ("zeroing", 250, 260), ("damping", 140, 199)]
    detect_later(monkeypatch, [*events, ("flush", 199, 203)])
    reanalyse(review)
    assert list(review.episodes.kind) == ["occlusion", "flush", "zeroing"]
    assert list(review.episodes.status) == ["accepted", "accepted", "proposed"]
    assert review.beats.reviewer_verdict.equals(before.reviewer_verdict)
    review.undo()
    assert review.beats.equals(before)


def test_damping_rejected_after_a_drawn_flush_stays_rejected(recording, monkeypatch):
    detect_later(monkeypatch, [])
    review = open_review(recording)
    review.add_episode("flush", 200, 203)
    review.remove_episode("damping", 170)
    detect_later(monkeypatch, [("damping", *DAMPING_S)])
    reanalyse(review)
    assert list(review.episodes.kind) == ["flush"]


def test_a_kind_that_is_only_a_label_rejects_no_beats(review):
    state = state_of(review)
    labels = tuple(kind._replace(rejects_beats=False) for kind in state.decisions.vocabulary)
    state.apply("Vocabulary", replace(state.decisions, vocabulary=labels))
    review.add_episode("impulse", 10, 20)
    assert review.beats.query("5 < onset_s < 25").good.all()


def test_a_suspected_episode_is_asked_about_and_counts_until_accepted(recording, path, monkeypatch):
    found = LineEvent(125 * 20, 125 * 60, "level-shift", "It fell by 12 mmHg at once.", 0.7, True)
    detect_later(monkeypatch, [])
    monkeypatch.setattr(detection, "complete_events", lambda *_, **__: [found])
    open_review(recording, path).save()
    detect_later(monkeypatch, [])
    with open_review(recording, path) as review:
        (episode,) = review.episodes.itertuples()
        (place,) = review.queue.query("kind == 'level-shift'").itertuples()
        assert (episode.evidence, episode.chance, episode.suspected) == found[3:]
        assert (place.kind, place.start_s, place.end_s, place.counted) == ("level-shift", 20, 60, 1)
        inside = review.beats.onset_s.between(20, 59)
        assert review.beats[inside][["good", "automatic_good"]].all(axis=None)
        review.accept_episode("level-shift", 30)
        assert not review.beats[inside].good.any()
        assert "level-shift" not in set(review.queue.kind)
