"""Everything there is to learn from, with a line on each."""

from collections.abc import Callable
from functools import partial

from PySide6.QtWidgets import QBoxLayout, QLabel

from coviewer.gui.features.teaching.classroom import Classroom
from coviewer.gui.features.teaching.player import start_lesson
from coviewer.gui.features.teaching.practice import practise_scenario
from coviewer.gui.model.preferences import preference
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.widgets.basic import STRETCH, button, column, label, row, rule
from coviewer.teaching.lesson import bundled_lessons, read_lesson

_UNREAD = "No clinician has read these lessons. At a bedside, your unit's protocol comes first."


class LessonList(RefreshingWidget):
    def __init__(self, room: Classroom) -> None:
        super().__init__(room.workspace)
        self.ticks = {name: label("✓ done", "good") for name in bundled_lessons()}
        lessons = {name: read_lesson(name) for name in self.ticks}
        entries = [
            _entry(each.title, each.summary, partial(start_lesson, room, name), self.ticks[name])
            for name, each in lessons.items()
        ]
        practice = _entry(
            "Practice",
            "Label an hour of artifacts blind, then see what you missed.",
            partial(practise_scenario, room, "artifacts"),
        )
        sandbox = _entry(
            "Sandbox",
            "Change the heart, the arteries and the catheter of a live patient.",
            partial(room.shell.commands.run, "sandbox"),
        )
        parts = *entries, label(_UNREAD, "muted", wraps=True), rule(), practice, sandbox, STRETCH
        self.setLayout(column(*parts, margin=12, spacing=10))

    def refresh(self) -> None:
        for name, tick in self.ticks.items():
            tick.setVisible(name in preference("lessons_done", list[str]()))


def _entry(title: str, summary: str, start: Callable[[], object], *marks: QLabel) -> QBoxLayout:
    starter = button("Start", start, f"Start: {title}")
    starter.setAccessibleName(f"Start: {title}")
    head = row(*marks, starter)
    head.insertWidget(0, label(title, "heading", wraps=True), 1)
    return column(head, label(summary, "muted", wraps=True), spacing=0)
