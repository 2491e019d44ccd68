"""Lessons, practice and the sandbox."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from coviewer.gui.commands.command import add_choice, always, command, is_sighted, submenu
from coviewer.gui.commands.files import REVIEW_FILES
from coviewer.gui.dialogs.files import ask_file_to_open
from coviewer.simulation import scenario_names
from coviewer.simulation.scenario_file import read_scenario

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


def start_lesson(window: MainWindow, lesson: str | Path) -> None:
    from coviewer.gui.teaching import player

    player.start_lesson(window, lesson)


@command("first-lesson", "Start the first lesson", "Teach", when=always)
def first_lesson(window: MainWindow) -> None:
    """A few minutes on how cardiac output comes from one beat."""
    start_lesson(window, "reading-a-beat")


@submenu("Lesson", "Teach", when=always)
def lessons(window: MainWindow, menu: QMenu) -> None:
    from coviewer.teaching.lesson import bundled_lessons, read_lesson

    for name in bundled_lessons():
        add_choice(menu, read_lesson(name).title, partial(start_lesson, window, name))


@command("open-lesson", "Open a lesson file…", "Teach", when=always)
def open_lesson(window: MainWindow) -> None:
    """A text file that a teacher has written."""
    then = partial(start_lesson, window)
    ask_file_to_open(window, "Open a lesson", {"Lessons": ("*.toml",)}, then)


@submenu("Practise on a simulated patient", "Teach", when=always, starts_group=True)
def practice_scenarios(window: MainWindow, menu: QMenu) -> None:
    from coviewer.gui.teaching.practice import practise_scenario

    for name in scenario_names():
        if (scenario := read_scenario(name)).faults:
            add_choice(menu, scenario.title, partial(practise_scenario, window, name))


@command("practise-review", "Practise against a teacher's review…", "Teach", when=always)
def practise_against_review(window: MainWindow) -> None:
    """Label its recording blind, then see where you differ. The review is only read."""
    from coviewer.gui.teaching.practice import practise_review

    ask_file_to_open(window, "The teacher's review", REVIEW_FILES, partial(practise_review, window))


@submenu("Simulated patient", "Teach", when=always, starts_group=True)
def simulated_patients(window: MainWindow, menu: QMenu) -> None:
    from coviewer.gui.teaching.patients import open_patient

    for name in scenario_names():
        add_choice(menu, read_scenario(name).title, partial(open_patient, window, name))
    menu.addSeparator()
    files, then = {"Scenarios": ("*.toml",)}, partial(open_patient, window)
    ask = partial(ask_file_to_open, window, "Open a scenario", files, then)
    add_choice(menu, "From a scenario file…", ask)


@command("sandbox", "Sandbox", "Teach", when=always)
def sandbox(window: MainWindow) -> None:
    """A live simulated patient, with sliders for the heart, the arteries and the catheter."""
    from coviewer.gui.teaching.sandbox import Sandbox

    window.part(Sandbox).present()


@command("lay-fault", "Lay a catheter's fault over the selection…", "Teach", when=is_sighted)
def lay_fault(window: MainWindow) -> None:
    """See what a clot or a bubble would do to this recording, on a copy in memory."""
    from coviewer.gui.teaching.patients import ask_for_fault

    if span_s := window.workspace.selection.span_s:
        ask_for_fault(window, span_s)
    else:
        window.workspace.said.emit("Drag across a span first, or set its ends with [ and ].")


def turn_step(by: int, window: MainWindow) -> None:
    from coviewer.gui.teaching.classroom import Classroom

    if activity := window.part(Classroom).activity:
        activity.go_to(activity.place + by)
    else:
        window.workspace.said.emit("Start a lesson first, from the Teach menu.")


command("next-step", "Next step", "Teach", "Ctrl+PgDown", starts_group=True)(partial(turn_step, 1))
command("previous-step", "Previous step", "Teach", "Ctrl+PgUp")(partial(turn_step, -1))


@command("leave-teaching", "Back to what was open before", "Teach", when=always)
def leave(window: MainWindow) -> None:
    """Leave the lesson, the exercise or the simulated patient."""
    from coviewer.gui.teaching.classroom import Classroom

    window.part(Classroom).leave()
