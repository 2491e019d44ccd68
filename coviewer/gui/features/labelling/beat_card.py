"""The selected beat or span: its values, its verdict and the reasons in words."""

from collections import Counter

import numpy as np
from PySide6.QtCore import Qt
from PySide6.QtWidgets import QGridLayout, QPushButton, QWidget

from coviewer.analysis.line.damping import rise_time_warning
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import column, label, row, set_role
from coviewer.review.queue.place import Place, title_of
from coviewer.review.result import Result
from coviewer.review.spans import span_between, span_in_words, span_of_touched_beats
from coviewer.review.verdicts import VERDICT_NAMES
from coviewer.wording import counted, duration

_VERDICT_BUTTONS = {"good": "Good", "bad": "Bad", "uncertain": "Uncertain", "automatic": "Auto"}
_VALUES = ("Pressure", "Mean, pulse", "Period", "Systole", "Systolic area")


def _verdict_buttons(shell: Shell) -> QWidget:
    holder = QWidget()
    buttons = [shell.commands.button(name, title) for name, title in _VERDICT_BUTTONS.items()]
    holder.setLayout(row(*buttons, spacing=4))
    return holder


class BeatCard(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.workspace = shell.workspace
        self.title, self.verdict = label(role="heading"), label(wraps=True)
        self.reasons = label(wraps=True)
        self.values = {name: label() for name in _VALUES}
        grid = QGridLayout()
        grid.setVerticalSpacing(2)
        grid.setHorizontalSpacing(14)
        for place, (name, value) in enumerate(self.values.items()):
            grid.addWidget(label(name, "muted"), place, 0)
            grid.addWidget(value, place, 1)
        grid.setColumnStretch(1, 1)
        self.setLayout(
            column(self.title, _verdict_buttons(shell), self.verdict, self.reasons, grid)
        )

    def show_beat(self, result: Result, place: int) -> None:
        beat = result.beats[place : place + 1]
        self.title.setText(f"Beat at {self.workspace.time_text(beat.onset_s[0], 2)}")
        texts = (
            f"{beat.systolic_mmhg[0]:.0f} / {beat.diastolic_mmhg[0]:.0f} mmHg",
            f"{beat.mean_mmhg[0]:.0f}, {beat.pulse_mmhg[0]:.0f} mmHg",
            f"{1000 * beat.period_s[0]:.0f} ms, {beat.rate_bpm[0]:.0f} bpm",
            f"{1000 * beat.systole_s[0]:.0f} ms",
            f"{beat.systolic_area_mmhg_s[0]:.1f} mmHg·s",
        )
        for value, text in zip(self.values.values(), texts, strict=True):
            value.setText(text)
        verdict, decider = result.verdict_of(place)
        remarks = [_sentence(reason) for reason in result.reasons(place)]
        if remarks and verdict == "good":
            remarks.insert(0, "The quality indices object:")
        elif not remarks:  # The slow upstroke of an artifact is no sign of damping.
            remarks += filter(None, [rise_time_warning(result.beats, place)])
        if result.is_masked:
            verdict, remarks = VERDICT_NAMES[result.verdicts.reviewer[place]], []
        self.verdict.setText(
            f"{verdict.capitalize()}, by {decider}" if verdict else "No verdict of yours"
        )
        set_role(self.verdict, verdict or "muted")
        self.reasons.setText(" ".join(remarks))
        self.reasons.setVisible(bool(remarks))


class SpanCard(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.workspace = shell.workspace
        self.title, self.summary = label(role="heading"), label(wraps=True)
        self._verdicts, self._decision = _verdict_buttons(shell), QWidget()
        accept = shell.commands.button("accept", "Artifact", "primary")
        self._decision.setLayout(row(accept, shell.commands.button("reject", "Sound")))
        episode = QPushButton("Mark as episode")
        episode.setToolTip("A flush, damping or another kind (1 to 9)")
        episode.setFocusPolicy(Qt.FocusPolicy.TabFocus)
        episode.setMenu(shell.commands["Mark as episode"].menu())  # type: ignore[arg-type]
        others = row(episode, shell.commands.button("mark-reviewed", "Reviewed"))
        self._details = QWidget()
        self._details.setLayout(shell.sidebar.span_details)
        parts = self._decision, self._verdicts, others, self._details, self.summary
        self.setLayout(column(self.title, *parts))

    def show_span(self, result: Result, span_s: tuple[float, float], place: Place | None) -> None:
        what = title_of(place.kind, result.decisions) if place else "Span"
        span = span_of_touched_beats(result.beats, span_between(result.recording.abp, *span_s))
        rows = result.beats.starting_in(*span)
        start = self.workspace.time_text(span_s[0], 1)
        self.title.setText(f"{what}: {duration(span_s[1] - span_s[0])} from {start}")
        self._decision.setVisible(place is not None)
        self._verdicts.setVisible(place is None)
        self._details.setVisible(place is None)
        text = span_in_words(result.beats, span)
        if rows.stop > rows.start and not result.is_masked:
            good = result.verdicts.good[rows].sum()
            text += f"; {counted(good, 'good beat') if good else 'no good beat'}"
            flagged = rows.start + np.flatnonzero(result.verdicts.flags[rows])
            if len(flagged):
                flags = result.verdicts.flags[flagged]
                ((commonest, _),) = Counter(flags[:500].tolist()).most_common(1)
                example = int(flagged[np.argmax(flags == commonest)])
                text += f". The commonest objection: {'; '.join(result.reasons(example))}"
        self.summary.setText(f"{text}. {place.evidence if place else ''}".strip())


def _sentence(phrase: str) -> str:
    return f"{phrase[0].upper()}{phrase[1:]}."
