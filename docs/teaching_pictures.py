"""Regenerates the pictures of the pages on teaching: `python docs/teaching_pictures.py`."""

from pictures import IMAGES, run_apart, shrink
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QWidget

from coviewer.gui import app
from coviewer.gui.features.teaching.commands import start_lesson
from coviewer.gui.features.teaching.patients import open_patient
from coviewer.gui.model.selection import Selection
from coviewer.gui.window import MainWindow

PROJECTOR = 1280, 720


def save(window: MainWindow, name: str, part: QWidget | None = None) -> None:
    app.settle(window)
    path = IMAGES / f"{name}.png"
    (part or window).grab().save(str(path))
    shrink(path)


def present(window: MainWindow) -> None:
    window.commands.run("present")
    app.settle(window)
    window.resize(*PROJECTOR)
    app.settle(window)
    window.workspace.status_message.emit("")


def lesson(window: MainWindow) -> None:
    start_lesson(window.school, "artifact-or-patient")
    app.settle(window)
    present(window)
    for _ in range(3):
        window.commands.run("next-step")
        app.settle(window)
    save(window, "lesson")


def presenting(window: MainWindow) -> None:
    open_patient(window.school.room, "vasopressor")
    app.settle(window)
    window.school.room.strip.hide()
    present(window)
    window.panels.show("one_beat")
    window.workspace.viewport.show(600, 4)
    window.workspace.select(Selection(602))
    save(window, "presenting")


def sandbox(window: MainWindow) -> None:
    window.commands.run("sandbox")
    box = window.school.sandbox
    for second in range(100):
        if second == 30:
            box.dials["raised_cm"].turn_to(30)
        elif second == 55:
            box.dials["raised_cm"].turn_to(0)
        elif second == 78:
            box.balloon_pump.setChecked(True)
        box.advance(1)
        while box.tasks.running:
            QTest.qWait(5)
    save(window, "sandbox", box)


def main() -> None:
    for picture in (lesson, presenting, sandbox):
        window = app.new_window(remembers_layout=False)
        window.resize(*PROJECTOR)
        window.show()
        picture(window)
        window.close()


if __name__ == "__main__":
    run_apart(main)
