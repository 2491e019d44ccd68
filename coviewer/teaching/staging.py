"""Getting a lesson ready: its recording, and the review as each step finds and leaves it.

A step always starts from the same decisions, whatever the learner has tried or skipped, so the
numbers in its text stay true.
"""

from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording import open_recording, read_references, references_in
from coviewer.review import editing
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.open_review import open_saved, open_state
from coviewer.review.result import Result
from coviewer.review.resume_or_start import seed
from coviewer.review.state import ReviewState
from coviewer.simulation.toml_values import within
from coviewer.teaching.lesson import Lesson, Step, read_lesson
from coviewer.teaching.scratch import Scratch, simulated_patient
from coviewer.teaching.tasks import Choose, Click, Gate

_EDGES_MOVE_S = 10.0
"""A lesson must outlive a version that puts an episode's edge a little elsewhere."""


class Stage(NamedTuple):
    step: Step
    before: Result
    solved: Decisions
    episode: Episode | None


class StagedLesson(NamedTuple):
    lesson: Lesson
    scratch: Scratch
    stages: tuple[Stage, ...]


def stage_lesson(name: str | Path, progress: Progress = unreported) -> StagedLesson:
    lesson = read_lesson(name)
    with within(lesson.path.name):
        scratch = _scratch_for(lesson, progress)
        state = scratch.state
        if lesson.references:
            seed(state, read_references(lesson.references, state.recording))
        state.start_with("Start the lesson", editing.configure(state.decisions, **lesson.settings))
        decisions, stages = state.decisions, []
        for number, step in enumerate(lesson.steps, 1):
            with within(f"step {number}"):
                stages.append(_stage(step, state, decisions, progress))
            decisions = stages[-1].solved
    state.adopt(stages[0].before)
    return StagedLesson(lesson, scratch, tuple(stages))


def _scratch_for(lesson: Lesson, progress: Progress) -> Scratch:
    if lesson.source == "scenario":
        return simulated_patient(lesson.subject, progress)
    if lesson.source == "review":
        saved = open_saved(lesson.subject, detached=True)
        state = open_state(saved.recording, None)
        state.start_with("Take the teacher's review", saved.decisions)
        return Scratch(state)
    state = open_state(open_recording(lesson.subject, progress=progress), None)
    seed(state, references_in(state.recording))
    return Scratch(state)


def _stage(step: Step, state: ReviewState, decisions: Decisions, progress: Progress) -> Stage:
    _check_times(step, state.recording.duration_s)
    before = state.job(editing.configure(decisions, **step.settings))(progress)
    state.adopt(before)
    task, solved = step.task, before.decisions
    if isinstance(task, Gate | Choose):
        if task.is_done(before, before):
            raise CoviewerError("its task is done before the learner starts. Ask for a change.")
        solved = task.solved(before)
    return Stage(step, before, solved, _episode(step, before))


def _check_times(step: Step, duration_s: float) -> None:
    """A span may overshoot the end, but must start inside."""
    starts_s = [step.cursor_s, step.view_s[0] if step.view_s else None]
    starts_s.append(step.task.start_s if isinstance(step.task, Click | Gate) else None)
    for time_s in starts_s:
        if time_s is not None and not 0 <= time_s < duration_s:
            raise CoviewerError(
                f"{time_s:g} s lies outside the recording. Give a time from 0 to {duration_s:g} s."
            )


def _episode(step: Step, result: Result) -> Episode | None:
    time_s = step.task.middle_s if isinstance(step.task, Click) else step.cursor_s
    if not step.episode or time_s is None:
        return None
    sample = round(time_s * result.beats.fs_hz)
    for reach in (0, round(_EDGES_MOVE_S * result.beats.fs_hz)):
        for episode in result.episodes.touching(sample - reach, sample + reach + 1):
            if episode.kind == step.episode:
                return episode
    raise CoviewerError(
        f"there is no {step.episode!r} episode at {time_s:g} s. Put the cursor inside one."
    )
