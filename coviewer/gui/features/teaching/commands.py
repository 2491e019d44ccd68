"""Lessons, practice and the sandbox."""

from __future__ import annotations

from functools import cached_property, partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from coviewer.gui.shell.commands import Section, add_choice, always, is_sighted
from coviewer.gui.shell.file_dialogs import REVIEW_FILES, ask_file_to_open
from coviewer.gui.shell.shell import Shell
from coviewer.simulation import scenario_names
from coviewer.simulation.scenario_file import read_scenario

if TYPE_CHECKING:
    from coviewer.gui.features.teaching.classroom import Activity, Classroom
    from coviewer.gui.features.teaching.sandbox import Sandbox

LESSONS = Section("Teach", "lessons")
PRACTICE = Section("Teach", "practice")
PATIENTS = Section("Teach", "patients")
STEPS = Section("Teach", "steps")


class School:
    """One window's classroom and sandbox, loaded when they are first wanted."""

    def __init__(self, shell: Shell) -> None:
        self.shell = shell

    @cached_property
    def room(self) -> Classroom:
        from coviewer.gui.features.teaching.classroom import Classroom

        return Classroom(self.shell)

    @cached_property
    def sandbox(self) -> Sandbox:
        from coviewer.gui.features.teaching.sandbox import Sandbox

        return Sandbox(self.shell)


def start_lesson(school: School, lesson: str | Path) -> None:
    from coviewer.gui.features.teaching import player

    player.start_lesson(school.room, lesson)


@LESSONS.command("first-lesson", "Start the first lesson", when=always)
def first_lesson(school: School) -> None:
    """A few minutes on how cardiac output comes from one beat."""
    start_lesson(school, "reading-a-beat")


@LESSONS.submenu("Lesson", when=always)
def lessons(school: School, menu: QMenu) -> None:
    from coviewer.teaching.lesson import bundled_lessons, read_lesson

    for name in bundled_lessons():
        add_choice(menu, read_lesson(name).title, partial(start_lesson, school, name))


@LESSONS.command("open-lesson", "Open a lesson file…", when=always)
def open_lesson(school: School) -> None:
    """A text file that a teacher has written."""
    then = partial(start_lesson, school)
    ask_file_to_open(school.shell, "Open a lesson", {"Lessons": ("*.toml",)}, then)


@PRACTICE.submenu("Practise on a simulated patient", when=always)
def practice_scenarios(school: School, menu: QMenu) -> None:
    from coviewer.gui.features.teaching.practice import practise_scenario

    for name in scenario_names():
        if (scenario := read_scenario(name)).faults:
            add_choice(menu, scenario.title, partial(practise_scenario, school.room, name))


@PRACTICE.command("practise-review", "Practise against a teacher's review…", when=always)
def practise_against_review(school: School) -> None:
    """Label its recording blind, then see where you differ. The review is only read."""
    from coviewer.gui.features.teaching.practice import practise_review

    ask_file_to_open(
        school.shell, "The teacher's review", REVIEW_FILES, partial(practise_review, school.room)
    )


@PATIENTS.submenu("Simulated patient", when=always)
def simulated_patients(school: School, menu: QMenu) -> None:
    from coviewer.gui.features.teaching.patients import open_patient

    for name in scenario_names():
        add_choice(menu, read_scenario(name).title, partial(open_patient, school.room, name))
    menu.addSeparator()
    files, then = {"Scenarios": ("*.toml",)}, partial(open_patient, school.room)
    ask = partial(ask_file_to_open, school.shell, "Open a scenario", files, then)
    add_choice(menu, "From a scenario file…", ask)


@PATIENTS.command("sandbox", "Sandbox", when=always)
def sandbox(school: School) -> None:
    """A live simulated patient, with sliders for the heart, the arteries and the line."""
    school.sandbox.present()


@PATIENTS.command("lay-fault", "Lay a catheter's fault over the selection…", when=is_sighted)
def lay_fault(school: School) -> None:
    """See what a clot or a bubble would do to this recording, on a copy in memory."""
    from coviewer.gui.features.teaching.patients import ask_for_fault

    if span_s := school.shell.workspace.selection.span_s:
        ask_for_fault(school.room, span_s)
    else:
        school.shell.workspace.status_message.emit(
            "Drag across a span first, or set its ends with [ and ]."
        )


def _activity(school: School) -> Activity | None:
    if not school.room.activity:
        school.shell.workspace.status_message.emit("Start a lesson first, from the Teach menu.")
    return school.room.activity


def turn_step(by: int, school: School) -> None:
    if activity := _activity(school):
        activity.go_to(activity.place + by)


@STEPS.command("go-on", "Give the answer, or go on")
def go_on(school: School) -> None:
    """In a lesson this is PgDown, the key that a clicker sends."""
    if activity := _activity(school):
        activity.go_on()


STEPS.command("next-step", "Next step", "Ctrl+PgDown")(partial(turn_step, 1))
STEPS.command("previous-step", "Previous step", "Ctrl+PgUp")(partial(turn_step, -1))


@STEPS.command("leave-teaching", "Back to what was open before", when=always)
def leave(school: School) -> None:
    """Leave the lesson, the exercise or the simulated patient."""
    school.room.leave()
