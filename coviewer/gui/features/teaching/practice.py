"""Practice in the window: label blind, see the score, then visit each mistake."""

from functools import partial
from pathlib import Path

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QColor, QPainter

from coviewer.gui.features.teaching.classroom import Activity, Classroom
from coviewer.gui.features.teaching.strip import control
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import covered_columns, draw_label, fill_columns
from coviewer.gui.widgets.theme import faded
from coviewer.review import editing
from coviewer.teaching.practice import Exercise, Score, review_exercise, scenario_exercise, score
from coviewer.wording import counted, duration

_BRIEF = (
    "Find what should stay out of cardiac output. Drag across it and press B, or a digit to name "
    "the fault. What you leave unmarked counts as sound. The overview at the bottom shows where "
    "to look, and Up and Down zoom."
)
_FIRST_SPAN_S = 60.0
_BAR_HEIGHT = 5
_MOST_NAMED = 4


def practise_scenario(room: Classroom, scenario: str) -> None:
    room.prepare("the exercise", partial(scenario_exercise, scenario), Practice)


def practise_review(room: Classroom, path: Path) -> None:
    room.prepare("the exercise", partial(review_exercise, path), Practice)


class Practice(Activity):
    def __init__(self, room: Classroom, exercise: Exercise) -> None:
        super().__init__(room, exercise.scratch)
        self.exercise = exercise
        self.score: Score | None = None
        self.place = -1
        """Among the mistakes, in time order."""
        self._edges_s = np.array([fault[:2] for fault in exercise.faults], float).reshape(-1, 2).T
        self._panes = self.shell.panes.pressure, self.shell.panes.overview
        exercise.scratch.state.view["span_s"] = _FIRST_SPAN_S

    def begin(self) -> None:
        self.shell.panels.hide("lessons")
        for pane in self._panes:
            pane.layers.append(self._paint_faults)
        if self.score:
            self._show_score(self.score)
            return
        self.strip.tell("Practice", f"Marked against {self.exercise.against}", _BRIEF)
        mark = control("Mark my work", self.finish, "End the exercise", role="primary")
        self.strip.offer_controls([mark, self.room.leave_button()])

    def end(self) -> None:
        for pane in self._panes:
            pane.layers.remove(self._paint_faults)

    def finish(self) -> None:
        """The trend then shows what the learner's own labels make of the output."""
        state = self.scratch.state
        self.score = score(self.exercise, state.decisions)
        whole = 0, state.recording.abp.sample_count
        self.workspace.edit(
            "Hand in the exercise",
            lambda: editing.mark_reviewed(state.decisions, whole, blind=True),
        )
        state.set_blind(False)
        self._show_score(self.score)

    def go_to(self, place: int) -> None:
        mistakes = sorted([*self.score.misses, *self.score.false_alarms]) if self.score else []
        if not (self.score and mistakes):
            return
        self.place = max(place, -1) % len(mistakes)
        start_s, end_s, title = mistake = mistakes[self.place]
        self.workspace.select_span(start_s, end_s)
        where = f"{duration(end_s - start_s)} from {self.workspace.time_text(start_s)}"
        count = f"{self.place + 1} of {len(mistakes)}"
        if mistake in self.score.misses:
            reply = f"{title.capitalize()}, {where}. You marked less than half of it."
            self.strip.respond(reply, f"{count}: missed", "bad")
        else:
            reply = f"You marked {where}, which is sound by {self.exercise.against}."
            self.strip.respond(reply, f"{count}: false alarm", "uncertain")

    def _show_score(self, marks: Score) -> None:
        has_mistakes = bool(marks.misses or marks.false_alarms)
        against = f"Marked against {self.exercise.against}"
        self.strip.tell("Practice", against, _in_words(marks), replies=True)
        if has_mistakes:
            self.strip.respond("A bar under the waveform now shows each fault.")
        else:
            self.strip.respond("Nothing missed, and no false alarm.", "✓ Right", "good")
        steps = [
            control("Back", lambda: self.go_to(self.place - 1), "The mistake before (Ctrl+PgUp)"),
            control(
                "Next mistake",
                lambda: self.go_to(self.place + 1),
                "Show it (Ctrl+PgDown)",
                role="primary",
            ),
        ]
        self.strip.offer_controls([*(steps if has_mistakes else []), self.room.leave_button()])

    def _paint_faults(self, painter: QPainter, frame: Frame) -> None:
        if self.score is None:
            return
        look, (starts_s, ends_s) = self.workspace.look, self._edges_s
        shown = np.flatnonzero((starts_s < frame.end_s) & (ends_s > frame.start_s))
        height, colour = _BAR_HEIGHT * look.magnification, look.theme.series[0]
        columns = covered_columns(frame, starts_s[shown], ends_s[shown])
        bar = QRectF(0, frame.height - height, frame.width, height)
        fill_columns(painter, bar, [(columns, QColor(colour))])
        if len(shown) <= _MOST_NAMED and frame is self.shell.panes.pressure.frame:
            top, right = bar.top() - painter.fontMetrics().height() - 2, 0.0
            for fault in (self.exercise.faults[row] for row in shown):
                left, backing = max(frame.x(fault.start_s), right), faded(look.theme.canvas, 0.85)
                right = draw_label(painter, left, top, f"Answer: {fault.title}", colour, backing)


def _in_words(marks: Score) -> str:
    total = len(marks.found) + len(marks.misses)
    found = (
        f"You found {len(marks.found)} of {counted(total, 'fault')} and marked "
        f"{marks.faulty_share_marked:.0%} of the faulty time."
        if total
        else "There was no fault to find."
    )
    if not marks.false_alarms:
        return f"{found} You raised no false alarm."
    alarms = counted(len(marks.false_alarms), "false alarm")
    return f"{found} {alarms} cost {duration(marks.sound_marked_s)} of sound signal."
