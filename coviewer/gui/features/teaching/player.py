"""Plays a lesson: moves the view, watches what the learner does, and replies."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QPushButton

from coviewer.gui.features.teaching.classroom import Activity, Classroom
from coviewer.gui.features.teaching.scenery import Scenery
from coviewer.gui.features.teaching.strip import control
from coviewer.gui.model.preferences import preference, remember
from coviewer.gui.model.selection import Selection
from coviewer.gui.widgets.basic import plain_title
from coviewer.review.decisions import Decisions
from coviewer.review.history import LogEntry
from coviewer.teaching.lesson import Answer, bundled_lessons
from coviewer.teaching.staging import Stage, StagedLesson, stage_lesson
from coviewer.teaching.tasks import Choose, Click, Gate

_OWN_SOURCE = "import"
"""Marks the lesson's own edits, which are no attempt at a task."""
_CLICKER = {"PgDown": "go-on", "PgUp": "previous-step"}


def start_lesson(room: Classroom, lesson: str | Path) -> None:
    room.prepare("the lesson", partial(stage_lesson, lesson), Player)


class Player(Activity):
    keeps_edits = False

    def __init__(self, room: Classroom, staged: StagedLesson) -> None:
        super().__init__(room, staged.scratch)
        self.lesson, self.stages = staged.lesson, staged.stages
        self.place, self.is_solved = 0, False
        self._is_placed = False
        self._key_owners: dict[str, str] = {}
        self._answer_buttons: dict[Answer, QPushButton] = {}
        names = {path: name for name, path in bundled_lessons().items()}
        self._name = names.get(self.lesson.path)

    @property
    def stage(self) -> Stage:
        return self.stages[self.place]

    def begin(self) -> None:
        self.workspace.edited.connect(self._on_edit)
        self.workspace.selection_changed.connect(self._on_selection)
        self.workspace.result_changed.connect(self._place_cursor)
        self.shell.panels.hide("lessons")
        self._scenery = Scenery(self.shell)
        for key, command in _CLICKER.items():
            self._key_owners[key] = self.shell.commands.move_key(key, command)
        self.go_to(0)

    def end(self) -> None:
        self.workspace.edited.disconnect(self._on_edit)
        self.workspace.selection_changed.disconnect(self._on_selection)
        self.workspace.result_changed.disconnect(self._place_cursor)
        self._scenery.clear()
        for key, command in self._key_owners.items():
            self.shell.commands.move_key(key, command)

    def go_on(self) -> None:
        self.show_solution() if self._is_open else self.go_to(self.place + 1)

    def go_to(self, place: int) -> None:
        if not 0 <= place < len(self.stages):
            return
        self.place, self.is_solved, self._is_placed = place, False, False
        step = self.stage.step
        count = f"Step {place + 1} of {len(self.stages)}"
        self.strip.tell(
            self.lesson.title, count, step.text, replies=bool(step.task or step.answers)
        )
        self._answer_buttons = {
            answer: control(answer.text, partial(self._on_answer, answer), answer.text)
            for answer in step.answers
        }
        self.strip.offer_answers(list(self._answer_buttons.values()))
        self._offer_controls()
        self._scenery.arrange(step, is_revealed=False)
        if step.view_s:
            self.workspace.viewport.show(step.view_s[0], step.view_s[1] - step.view_s[0])
        self._decide(f"Lesson, step {place + 1}", self.stage.before.decisions)
        self._place_cursor()
        if self._is_last and self._name:
            remember("lessons_done", sorted({*preference("lessons_done", list[str]()), self._name}))

    def show_solution(self) -> None:
        step = self.stage.step
        reply = next((answer.reply for answer in step.answers if answer.is_right), step.right)
        self._conclude(reply, "Answer", "heading")
        if isinstance(step.task, Click):
            middle_s = step.task.middle_s
            self.workspace.viewport.reveal(middle_s, middle_s)
            self.workspace.select(Selection(middle_s, episode=self.stage.episode))
        elif step.task:
            self._decide("The lesson's answer", self.stage.solved)

    @property
    def _is_last(self) -> bool:
        return self.place == len(self.stages) - 1

    @property
    def _is_open(self) -> bool:
        """Whether the step asks something that is yet to be answered."""
        return bool(self.stage.step.task or self.stage.step.answers) and not self.is_solved

    def _offer_controls(self) -> None:
        names, is_open = list(bundled_lessons()), self._is_open
        role = "" if is_open else "primary"
        back = partial(self.go_to, self.place - 1)
        buttons = (
            [control("Show me", self.show_solution, "Give the answer (PgDown)")] if is_open else []
        )
        buttons.append(control("Back", back, "The step before (PgUp)", enabled=self.place > 0))
        if not self._is_last:
            onward = partial(self.go_to, self.place + 1)
            buttons.append(control("Next", onward, "The next step (Ctrl+PgDown)", role=role))
        elif self._name in names[:-1]:
            following = names[names.index(self._name) + 1]
            onward = partial(start_lesson, self.room, following)
            buttons.append(control("Next lesson", onward, "Start the next lesson", role=role))
        leave = self.room.leave_button("Finish" if self._is_last else "Leave")
        self.strip.offer_controls([*buttons, leave])

    def _decide(self, title: str, decisions: Decisions) -> None:
        self.workspace.edit(title, lambda: decisions, _OWN_SOURCE)

    def _place_cursor(self) -> None:
        """An episode can only be selected once the step's analysis is in."""
        if not self._is_placed and self.workspace.result:
            step = self.stage.step
            episode = None if isinstance(step.task, Click) else self.stage.episode
            self.workspace.select(Selection(step.cursor_s, episode=episode))
            self._is_placed = True

    def _on_answer(self, answer: Answer) -> None:
        if not answer.is_right:
            self._answer_buttons[answer].setText(plain_title(f"✗ {answer.text}"))
        self._judge(answer.is_right, answer.reply, answer.reply)

    def _on_selection(self) -> None:
        step, cursor_s = self.stage.step, self.workspace.selection.cursor_s
        is_waiting = self._is_placed and not self.is_solved
        if isinstance(step.task, Click) and is_waiting and cursor_s is not None:
            self._judge(step.task.is_hit(cursor_s), step.right, step.wrong)
            if self.is_solved and self.stage.episode:
                self.workspace.select_episode(self.stage.episode)

    def _on_edit(self, entry: LogEntry, _before: object) -> None:
        step = self.stage.step
        is_own = entry.action == "edit" and entry.source == _OWN_SOURCE
        if not isinstance(step.task, Gate | Choose) or self.is_solved or is_own:
            return
        is_done = step.task.is_done(self.stage.before, self.workspace.analysed)
        if is_done or entry.action == "edit":
            self._judge(is_done, step.right, step.wrong or "Ctrl+Z undoes that.")
        else:
            self.strip.respond("")

    def _judge(self, is_right: bool, right: str, wrong: str) -> None:
        if is_right:
            self._conclude(right, "✓ Right", "good")
        else:
            self.strip.respond(wrong, "✗ Not yet", "bad")

    def _conclude(self, reply: str, verdict: str, role: str) -> None:
        self.is_solved = True
        for answer, button in self._answer_buttons.items():
            if answer.is_right:
                button.setText(plain_title(f"✓ {answer.text}"))
        self.strip.respond(reply, verdict, role)
        # Marks that appeared now would give away a further question on the same view.
        further = [stage.step for stage in self.stages[self.place + 1 :][:1]]
        asks_on = any(step.conceals and not step.view_s for step in further)
        self._scenery.arrange(self.stage.step, is_revealed=not asks_on)
        self._offer_controls()
