"""Labelling a record blind, and being marked against the truth or a teacher's review.

Marking goes by time and not by beats, since many faults have none.
"""

from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from coviewer.arrays import BoolArray, runs_of
from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.review.decisions import Decisions
from coviewer.review.open_review import open_saved
from coviewer.review.result import Result
from coviewer.review.verdicts import UNCERTAIN
from coviewer.simulation import simulate
from coviewer.teaching.scratch import Scratch, scratch_of, unlabelled

_TICKS_PER_S = 10
_FOUND_SHARE = 0.5
_MARGIN_S = 3.0
"""Marks this near a fault are no false alarm: edges are a matter of taste."""
_SHORTEST_ALARM_S = 0.3


class Stretch(NamedTuple):
    start_s: float
    end_s: float
    title: str = ""


class Exercise(NamedTuple):
    scratch: Scratch
    against: str
    """Whose answer counts, in words."""
    faults: tuple[Stretch, ...]
    scored: BoolArray
    """For each tick, whether the answer is known."""


class Score(NamedTuple):
    found: tuple[Stretch, ...]
    misses: tuple[Stretch, ...]
    false_alarms: tuple[Stretch, ...]
    faulty_share_marked: float
    sound_marked_s: float


def scenario_exercise(scenario: str | Path, progress: Progress = unreported) -> Exercise:
    simulation = simulate(scenario, progress=progress)
    scratch = scratch_of(simulation)
    scratch.state.set_blind(True)
    kind = scratch.state.decisions.kind
    faults = [
        Stretch(each.start_s, each.end_s, kind(each.kind).title.lower())
        for each in simulation.faults
    ]
    everywhere = np.ones(round(simulation.recording.duration_s * _TICKS_PER_S), bool)
    return Exercise(scratch, "the simulator's truth", tuple(faults), everywhere)


def review_exercise(path: Path, progress: Progress = unreported) -> Exercise:
    """What the teacher's review keeps out is the answer, where it was marked as reviewed.

    If none of it was, all of it counts. Beats that the teacher found uncertain never do.
    """
    teacher = open_saved(path, detached=True)
    result = teacher.job()(progress)
    decisions, fs_hz = result.decisions, result.beats.fs_hz
    if not (decisions.verdicts or decisions.episodes or decisions.reviewed):
        raise CoviewerError(f"{path.name} holds no labels to practise against. Review it first.")
    count = round(teacher.recording.duration_s * _TICKS_PER_S)
    scored = _ticks(decisions.reviewed, fs_hz, count) | (not decisions.reviewed)
    marks = marked(decisions, fs_hz, count)
    doubts = [span for span in decisions.verdicts if span.verdict == "uncertain"]
    scored = (scored | marks) & ~_ticks(doubts, fs_hz, count)
    bad = ~result.verdicts.good & (result.verdicts.reviewer != UNCERTAIN)
    faulty = (marks | _beat_ticks(result, bad, count)) & scored
    faults = [each._replace(title=_title(result, each)) for each in _stretches(faulty)]
    state = unlabelled(teacher.recording, decisions)
    state.set_blind(True)
    return Exercise(Scratch(state), f"{teacher.reviewer}'s review", tuple(faults), scored)


def score(exercise: Exercise, decisions: Decisions) -> Score:
    count, faults = len(exercise.scored), exercise.faults
    marks = marked(decisions, exercise.scratch.state.recording.abp.fs_hz, count) & exercise.scored
    shares = [marks[_slice(fault.start_s, fault.end_s)] for fault in faults]
    is_found = [share.sum() >= _FOUND_SHARE * max(len(share), 1) for share in shares]
    faulty = _ticks(faults, 1, count)
    margins = [(fault.start_s - _MARGIN_S, fault.end_s + _MARGIN_S) for fault in faults]
    stray = marks & ~_ticks(margins, 1, count)
    alarms = [each for each in _stretches(stray) if each.end_s - each.start_s >= _SHORTEST_ALARM_S]
    return Score(
        found=tuple(fault for fault, found in zip(faults, is_found, strict=True) if found),
        misses=tuple(fault for fault, found in zip(faults, is_found, strict=True) if not found),
        false_alarms=tuple(alarms),
        faulty_share_marked=float((marks & faulty).sum() / max(faulty.sum(), 1)),
        sound_marked_s=sum(each.end_s - each.start_s for each in alarms),
    )


def marked(decisions: Decisions, fs_hz: float, count: int) -> BoolArray:
    """The ticks that a person has kept out, by a verdict or an episode."""
    episodes = [
        episode
        for episode in decisions.episodes
        if episode.status == "accepted" and decisions.kind(episode.kind).rejects_beats
    ]
    out = [span for span in decisions.verdicts if span.verdict != "good"]
    kept = [span for span in decisions.verdicts if span.verdict == "good"]
    return _ticks([*episodes, *out], fs_hz, count) & ~_ticks(kept, fs_hz, count)


def _beat_ticks(result: Result, chosen: BoolArray, count: int) -> BoolArray:
    beats = result.beats
    return _ticks(zip(beats.onset[chosen], beats.end[chosen], strict=True), beats.fs_hz, count)


def _title(result: Result, fault: Stretch) -> str:
    fs_hz = result.beats.fs_hz
    touching = result.episodes.touching(round(fault.start_s * fs_hz), round(fault.end_s * fs_hz))
    standing = [episode for episode in touching if episode.status != "rejected"]
    longest = max(standing, key=lambda episode: episode.end - episode.start, default=None)
    return result.decisions.kind(longest.kind).title.lower() if longest else "bad beats"


def _ticks(spans: Iterable[Sequence[Any]], per_s: float, count: int) -> BoolArray:
    """Each span's first two fields are its ends, with `per_s` of their units to a second."""
    ticks = np.zeros(count, bool)
    for start, end, *_ in spans:
        ticks[_slice(start / per_s, end / per_s)] = True
    return ticks


def _slice(start_s: float, end_s: float) -> slice:
    first = max(round(start_s * _TICKS_PER_S), 0)
    return slice(first, max(round(end_s * _TICKS_PER_S), first + 1))


def _stretches(ticks: BoolArray) -> list[Stretch]:
    starts, stops = runs_of(ticks)
    return [
        Stretch(int(start) / _TICKS_PER_S, int(stop) / _TICKS_PER_S)
        for start, stop in zip(starts, stops, strict=True)
    ]
