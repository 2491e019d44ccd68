"""Lessons, practice and the sandbox."""

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.teaching.commands import LESSONS, PATIENTS, PRACTICE, STEPS, School
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> School:
    def panel() -> QWidget:
        from coviewer.gui.features.teaching.lessons_panel import LessonList

        return LessonList(school.room)

    school = School(shell)
    shell.commands.add(school, LESSONS, PRACTICE, PATIENTS, STEPS)
    shell.panels.add("lessons", "Lessons", "lessons", panel)
    return school
