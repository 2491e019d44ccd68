"""The selected span's pressures, rate, output and hypotension, on the inspector's card."""

import math
from functools import partial

import numpy as np

from coviewer.gui.shell.page import figure
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import column, label, row
from coviewer.review.result import Result
from coviewer.review.spans import span_between
from coviewer.review.statistics import Spans
from coviewer.wording import duration

_TASK = "span statistics"
_LONGEST_AT_ONCE_S = 4 * 3600


class SpanStatistics(RefreshingWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.workspace, shell.workspace.selection_changed)
        self.means, self.details = label(wraps=True), label(role="muted", wraps=True)
        self.means.setToolTip("Systolic/diastolic (mean), weighted by time, over what counts")
        keep = shell.commands.button("add-period", "Period…")
        first = row(self.means, keep)
        first.setStretch(0, 1)
        self.setLayout(column(first, self.details, spacing=0))

    def refresh(self) -> None:
        workspace = self.workspace
        result, span_s = workspace.result, workspace.selection.span_s
        workspace.tasks.cancel(_TASK)
        if not (result and span_s):
            return
        self._show(("…", ""))
        if span_s[1] - span_s[0] > _LONGEST_AT_ONCE_S:
            workspace.tasks.start(_TASK, lambda _progress: _in_words(result, span_s), self._show)
        else:
            with workspace.reporting():
                self._show(_in_words(result, span_s))

    def _show(self, texts: tuple[str, str]) -> None:
        self.means.setText(texts[0])
        self.details.setText(texts[1])


def _in_words(result: Result, span_s: tuple[float, float]) -> tuple[str, str]:
    abp = result.recording.abp
    edges_s = np.array(span_between(abp, *span_s))[:, None] / abp.fs_hz
    values = {name: each[0] for name, each in Spans(result, *edges_s).statistics().items()}
    whole, share = partial(figure, style=".0f"), partial(figure, style=".0%")
    if math.isnan(values["mean_mmhg"]):
        return "No means", f"Only {share(values['mean_share'])} of this time counts."
    mean = whole(values["mean_mmhg"])
    if math.isnan(values["systolic_mmhg"]):
        means = [f"Mean {mean} mmHg"]
    else:
        pulse = f"{whole(values['systolic_mmhg'])}/{whole(values['diastolic_mmhg'])}"
        means = [f"{pulse} ({mean}) mmHg", f"{whole(values['rate_bpm'])} bpm"]
    details = [f"CO {values['co_l_min']:.1f} L/min"] * math.isfinite(values["co_l_min"])
    counted = share(values["mean_share"])
    of_pulse = share(values["pulse_share"])
    details.append(f"{counted} counted" + f" ({of_pulse} for the pulse)" * (of_pulse != counted))
    low_s, limit = values["hypotension_s"], f"under {result.settings.hypotension_mmhg:g} mmHg"
    low = f"{duration(low_s)} {limit}, area {values['hypotension_mmhg_min']:.1f} mmHg·min"
    return ", ".join(means), ", ".join(details) + f"\n{low}" * bool(low_s)
