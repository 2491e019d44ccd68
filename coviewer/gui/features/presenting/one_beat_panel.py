"""One beat, drawn large, and the chosen estimator's formula worked out on it."""

from functools import partial

from PySide6.QtWidgets import QLabel

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.gui.features.presenting.beat_arithmetic import (
    Step,
    features_used,
    trend_sentence,
    work_out,
)
from coviewer.gui.features.presenting.beat_drawing import BeatDrawing, picture_of
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, button, column, having, label, row, set_role
from coviewer.review.result import Result

_MOST_STEPS = 3


class OneBeat(RefreshingWidget):
    def __init__(self, shell: Shell) -> None:
        workspace = shell.workspace
        super().__init__(workspace, workspace.selection_changed)
        self._row: int | None = None
        workspace.viewport.changed.connect(self._follow_view)
        self.heading, self.drawing = label(role="heading", wraps=True), BeatDrawing(workspace)
        self.method, self.verdict = label(wraps=True), label(role="bad", wraps=True)
        self.steps = [
            (label(role="muted", wraps=True), label(wraps=True)) for _ in range(_MOST_STEPS)
        ]
        self.outcome, self.trend = label(wraps=True), label(role="muted", wraps=True)
        self._steppers = [
            having(button(sign, partial(shell.commands.run, name), tip), accessibleName=tip)
            for sign, name, tip in (
                ("‹", "previous-beat", "Previous beat (,)"),
                ("›", "next-beat", "Next beat (.)"),
            )
        ]
        top = row(*self._steppers)
        top.insertWidget(0, self.heading, 1)
        steps = [column(*pair, spacing=1) for pair in self.steps]
        below = self.outcome, self.verdict, self.trend
        layout = column(top, self.method, *steps, *below, STRETCH, margin=12, spacing=7)
        layout.insertWidget(1, self.drawing, 1)
        self.setLayout(layout)

    def refresh(self) -> None:
        workspace, result = self.workspace, self.workspace.result
        self._row = beat = _chosen_row(workspace)
        for stepper in self._steppers:
            stepper.setEnabled(beat is not None)
        if result is None or beat is None:
            self._show_nothing()
        else:
            self._show_beat(result, beat)

    def _follow_view(self) -> None:
        if self.isVisible() and _chosen_row(self.workspace) != self._row:
            self.refresh_soon()

    def _show_nothing(self) -> None:
        workspace = self.workspace
        waiting = (
            "Analysing…" if workspace.document else "Open a recording to see one of its beats."
        )
        self.heading.setText("There is no beat in view." if workspace.result else waiting)
        self.drawing.show_picture(None)
        self._show_steps([])
        for each in (self.method, self.outcome, self.verdict, self.trend):
            _say(each, "")

    def _show_beat(self, result: Result, beat: int) -> None:
        workspace, beats, trend = self.workspace, result.beats, result.trend
        estimator = ESTIMATORS[result.settings.estimator]
        self.heading.setText(
            f"The beat at {workspace.time_text(beats.onset[beat] / beats.fs_hz, 2)}"
        )
        self.drawing.show_picture(
            picture_of(workspace, beat, features_used(estimator), estimator.formula)
        )
        _say(self.method, f"{estimator.title}. {estimator.summary}")
        if result.is_masked:
            self._show_steps([])
            _say(self.trend, "Cardiac output is hidden in blind mode.")
            self.outcome.hide()
            self.verdict.hide()
            return
        working, point = work_out(trend, beat), trend.row_at(beats.end[beat] / beats.fs_hz)
        self._show_steps(working.steps)
        self._show_outcome(working.outcome, is_counted=bool(result.verdicts.good[beat]))
        verdict, decider = result.verdict_of(beat)
        left_out = f"The trend leaves this beat out: it is {verdict} by {decider}."
        _say(self.verdict, "" if verdict == "good" else left_out)
        _say(self.trend, trend_sentence(trend, point, workspace.time_text(trend.time_s[point])))

    def _show_steps(self, steps: list[Step]) -> None:
        padded = [*steps, *[Step("", [])] * (_MOST_STEPS - len(steps))]
        for (title, lines), step in zip(self.steps, padded, strict=True):
            _say(title, step.title)
            _say(lines, "\n".join(step.lines))

    def _show_outcome(self, text: str, *, is_counted: bool) -> None:
        larger = f"font-size: {1.3 * self.method.font().pointSizeF():.1f}pt; font-weight: 600"
        if larger != self.outcome.styleSheet():
            self.outcome.setStyleSheet(larger)
        set_role(self.outcome, "accent" if is_counted else "muted")
        _say(self.outcome, text)


def _say(widget: QLabel, text: str) -> None:
    widget.setText(text)
    widget.setVisible(bool(text))


def _chosen_row(workspace: Workspace) -> int | None:
    """The beat at the cursor or, failing that, the one in view that is nearest to it."""
    if workspace.result is None:
        return None
    beats, viewport = workspace.result.beats, workspace.viewport
    here = round(workspace.here_s * beats.fs_hz)
    shown = beats.touching(
        int(viewport.start_s * beats.fs_hz), int(viewport.end_s * beats.fs_hz) + 1
    )
    after = beats.touching(here, here + 1).start
    nearby = [each for each in (after, after - 1) if shown.start <= each < shown.stop]
    return min(
        nearby,
        key=lambda each: max(beats.onset[each] - here, here + 1 - beats.end[each]),
        default=None,
    )
