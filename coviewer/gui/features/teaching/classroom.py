"""Puts a scratch review in the window, and keeps the way back to what was open before."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import Any, NamedTuple

from PySide6.QtCore import QObject
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QPushButton

from coviewer.gui.features.teaching.strip import Strip, control
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_curve, draw_label
from coviewer.gui.shell.open_recording import open_demo, open_in_background
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.theme import faded
from coviewer.progress import Progress
from coviewer.review.resume_or_start import start_review
from coviewer.teaching.scratch import Scratch

_TITLE_LETTERS = 85


class Activity:
    """What goes on in a scratch review."""

    keeps_edits = True
    """Whether there must be a way back to the learner's edits."""
    place = 0

    def __init__(self, room: Classroom, scratch: Scratch) -> None:
        self.room, self.scratch = room, scratch
        self.shell, self.workspace, self.strip = room.shell, room.workspace, room.strip

    def begin(self) -> None:
        """The review has just come into the window, perhaps not for the first time."""
        raise NotImplementedError

    def go_to(self, place: int) -> None:
        """To another of its steps, if it has any."""

    def go_on(self) -> None:
        """What a clicker's forward button does."""
        self.go_to(self.place + 1)

    def end(self) -> None:
        """Another has taken its place."""


class _WayBack(NamedTuple):
    go: Callable[[], object]
    name: str
    is_on_disk: bool


class Classroom(QObject):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.shell, self.workspace = shell, shell.workspace
        self.activity: Activity | None = None
        self.strip = Strip(shell.workspace)
        self._ways_back: list[_WayBack] = []
        self._is_switching = False
        shell.bars.insertWidget(shell.bars.indexOf(shell.hint) + 1, self.strip)
        shell.panes.trend.still_layers.append(self._paint_known_output)
        shell.workspace.opened.connect(self._on_opened)

    def prepare(
        self, name: str, work: Callable[[Progress], Any], activity: Callable[..., Activity]
    ) -> None:
        """Do the work in the background, then enter the `activity(room, what it gave)`."""

        def ready(prepared: object) -> None:
            self.enter(activity(self, prepared))

        self.workspace.tasks.start("open", work, ready, title=f"Preparing {name}")

    def enter(self, activity: Activity) -> None:
        document, way_back = self.workspace.document, self._way_back()
        owned = bool(document and document.owns_state)
        if document and way_back and not way_back.is_on_disk:
            document.owns_state = False
        if self._show(activity):
            self._ways_back += [way_back] if way_back else []
            activity.begin()
        elif document:
            document.owns_state = owned

    def leave(self) -> None:
        if self._ways_back:
            self._ways_back.pop().go()
        elif self.activity:
            self.shell.show_review(None)
        else:
            self.workspace.status_message.emit("No lesson, practice or simulated patient is open.")

    def leave_button(self, text: str = "Leave", role: str = "") -> QPushButton:
        tip = f"Back to {self._ways_back[-1].name}" if self._ways_back else "Close this"
        return control(text, self.leave, tip, role=role)

    def _show(self, activity: Activity) -> bool:
        self._is_switching = True
        try:
            is_shown = self.shell.show_review(activity.scratch.state)
        finally:
            self._is_switching = False
        if is_shown and self.workspace.document:
            self.activity = activity
            self.workspace.document.known_output = activity.scratch.known
            self.shell.hint.hide()
            self.shell.panes.trend.redraw()
        return is_shown

    def _resume(self, activity: Activity) -> None:
        if self._show(activity):
            activity.begin()

    def _way_back(self) -> _WayBack | None:
        """A safely saved review is closed, which frees its file. Any other is held open."""
        shell, document = self.shell, self.workspace.document
        if document is None:
            return None
        state, name = document.state, document.recording.name
        if (
            state.store
            and document.owns_state
            and not (state.store.problem or document.save_problem)
        ):
            if shell.is_showing_demo:
                return _WayBack(partial(open_demo, shell), "the demo", is_on_disk=True)
            again = partial(start_review, state.recording, state.reviewer, state.store.path)
            go = partial(open_in_background, shell, name, lambda _: again(), shell.show_review)
            return _WayBack(go, name, is_on_disk=True)
        if self.activity is None:
            put_back = partial(shell.show_review, state, owns_state=document.owns_state)
            return _WayBack(put_back, name, is_on_disk=False)
        if self.activity.keeps_edits and state.history.undoable:
            return _WayBack(partial(self._resume, self.activity), name, is_on_disk=False)
        return None

    def _on_opened(self) -> None:
        ended, self.activity = self.activity, None
        self.strip.hide()
        if ended:
            ended.end()
        if not self._is_switching:
            self._ways_back = [way for way in self._ways_back if not way.is_on_disk]

    def _paint_known_output(self, painter: QPainter, frame: Frame) -> None:
        known = self.activity.scratch.known if self.activity else None
        result, look = self.shell.panes.trend.shown_result, self.workspace.look
        if known is None or result is None or not result.trend.is_calibrated:
            return
        colour, words = look.theme.series[0], f"thin line: {known.title}"
        draw_curve(painter, frame, known.time_s, known.co_l_min, colour, look.magnification)
        metrics = painter.fontMetrics()
        left = frame.width - metrics.horizontalAdvance(words) - 12
        is_title_in_the_way = left < _TITLE_LETTERS * metrics.averageCharWidth()
        top = frame.height - metrics.height() - 4 if is_title_in_the_way else 2
        draw_label(painter, left, top, words, colour, faded(look.theme.canvas, 0.85))
