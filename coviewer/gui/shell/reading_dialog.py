"""Asks what a recording's file leaves open, with a preview of the channel in question."""

from collections.abc import Callable

import numpy as np
import pyqtgraph as pg
from PySide6.QtWidgets import QComboBox, QWidget

from coviewer.errors import ChoiceNeeded
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.plot import Plot
from coviewer.gui.widgets.basic import column, having
from coviewer.gui.widgets.question import Question, without_flags
from coviewer.recording import Recording, parse_number

_PREVIEW_S = 8
_ASKS = {
    "abp": "Which channel is the arterial pressure?",
    "unit": "What is the pressure's unit?",
    "fs_hz": "How many samples a second does it have?",
}
_USUAL_RATES_HZ = ("100", "125", "200", "250", "500", "1000")


def ask_how_to_read(
    parent: QWidget,
    workspace: Workspace,
    question: ChoiceNeeded,
    recording: Recording | None,
    then: Callable[[str | float], object],
) -> None:
    ask = _ASKS.get(question.option, "Which is meant?")
    answer = having(QComboBox(editable=question.option in ("unit", "fs_hz")), accessibleName=ask)
    answer.addItems(question.choices or _USUAL_RATES_HZ)
    if question.option == "fs_hz":
        answer.setCurrentText("")
    fields = column(answer)
    if recording and question.option == "abp":
        preview = Plot(workspace, "Preview", "time, s", "")
        preview.setMinimumSize(560, 200)
        fields.addWidget(preview)
        answer.currentTextChanged.connect(lambda name: _preview(preview, recording, name))
        _preview(preview, recording, answer.currentText())

    def answered() -> None:
        text = answer.currentText()
        then(parse_number(text.lower().removesuffix("hz")) if question.option == "fs_hz" else text)

    prompt = f"{without_flags(question)}\n\n{ask} Your answer is remembered for this file."
    Question(parent, "Open a recording", prompt.strip(), fields, answered, "Open").open()


def _preview(plot: Plot, recording: Recording, name: str) -> None:
    plot.clear()
    for channel in recording.channels:
        if channel.name == name:
            spans = channel.stored_spans or ((0, channel.sample_count),)
            first, stop = max(spans, key=lambda span: span[1] - span[0])
            count = max(round(_PREVIEW_S * channel.fs_hz), 2)
            start = max((first + stop - count) // 2, first)
            times_s = np.arange(start, start + count) / channel.fs_hz
            pen = pg.mkPen(plot.workspace.theme.pressure)
            plot.plot(times_s, channel.read(start, start + count), pen=pen, connect="finite")
            plot.name_axes("time, s", channel.unit or "no unit")
