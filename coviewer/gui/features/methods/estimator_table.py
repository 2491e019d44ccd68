"""Every estimator's held-out error, beside the two controls: mean pressure and a constant."""

import math

import numpy as np

from coviewer.analysis.agreement import agreement
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.pairs import CONSTANT, CONSTANT_TITLE, Pairs, constant_control
from coviewer.gui.features.methods.other_trends import OtherTrends
from coviewer.gui.features.methods.overlays import Overlays
from coviewer.gui.model.method_titles import choose_method
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.page import figure
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.review.result import Result

_CONTROL = "map"
_CONSTANT_TIP = (
    "Ignores the waveform, and predicts each reference from the others.\n"
    "An estimator that does not beat it has added nothing to the references."
)


class EstimatorTable(RowsTable):
    """A row is an estimator's name. Its tick overlays it on the trend."""

    def __init__(self, workspace: Workspace, overlays: Overlays) -> None:
        tip = self._explain
        columns = [
            Column(
                "Estimator",
                _title,
                tip=tip,
                colour=lambda name: workspace.theme.output if name == self._own else None,
                checked=self._is_ticked,
                check=self._overlay,
            ),
            Column("Pairs", self._count, "000", True, tip=tip),
            Column("RMS, L/min", self._error, "0.00", True, tip=tip),
            Column("vs mean", self._against_control, "+000%", True, tip=tip),
        ]
        super().__init__("All estimators", columns)
        self._workspace, self._overlays, self._own = workspace, overlays, ""
        self.others = OtherTrends(workspace, "estimator table", at_references_only=True)
        self.others.changed.connect(self.viewport().update)
        overlays.chosen.connect(self.viewport().update)
        self.doubleClicked.connect(self._use)
        self.show_rows([_CONTROL, *(name for name in ESTIMATORS if name != _CONTROL), CONSTANT])
        self.fit_height(len(self.rows))

    def follow(self, result: Result) -> None:
        self._own = result.settings.estimator
        self.others.follow(result, list(ESTIMATORS) if len(result.trend.reference_l_min) else ())
        self.viewport().update()

    def _is_ticked(self, name: str) -> bool | None:
        """The constant has no trend to overlay."""
        return None if name == CONSTANT else name == self._own or name in self._overlays.names

    def _overlay(self, name: str, is_shown: bool) -> None:
        if name not in (self._own, CONSTANT):
            self._overlays.show(name, is_shown)

    def _use(self) -> None:
        if self.current_row in ESTIMATORS:
            choose_method(self._workspace, "estimator", self.current_row)

    def _pairs(self, name: str) -> Pairs | None:
        trend = self.others.trends.get(self._own if name == CONSTANT else name)
        if not trend or not trend.is_complete:
            return None
        return constant_control(trend.pairs, trend.settings) if name == CONSTANT else trend.pairs

    def _count(self, name: str) -> str:
        if (pairs := self._pairs(name)) is not None:
            return str(pairs.held_out.pairs)
        return "…" if "estimator table" in self._workspace.tasks.running else "0"

    def _error(self, name: str) -> str:
        pairs = self._pairs(name)
        return figure(pairs.held_out.rms_l_min if pairs else math.nan, ".2f")

    def _against_control(self, name: str) -> str:
        pairs, control = self._pairs(name), self._pairs(_CONTROL)
        if name == _CONTROL:
            return "control"
        return figure(_percent_over(pairs, control) if pairs and control else math.nan, "+.0f", "%")

    def _explain(self, name: str) -> str:
        if name == CONSTANT:
            return _CONSTANT_TIP
        trend, words = self.others.trends.get(name), ESTIMATORS[name].summary
        if trend and trend.is_complete and not trend.is_calibrated:
            words += f"\nNo error: {trend.why_uncalibrated}"
        if name == self._own:
            return f"{words}\nThis is the estimator in use."
        return f"{words}\nTick to overlay it on the trend. Double-click to use it."


def _title(name: str) -> str:
    return f"{CONSTANT_TITLE}, no waveform" if name == CONSTANT else ESTIMATORS[name].title


def _percent_over(pairs: Pairs, control: Pairs) -> float:
    """How much larger the error is than the control's, on the pairs that both have."""
    _, own_rows, control_rows = np.intersect1d(pairs.time_s, control.time_s, return_indices=True)
    estimates = np.array([pairs.held_out_l_min[own_rows], control.held_out_l_min[control_rows]])
    references = np.where(np.isnan(estimates).any(axis=0), np.nan, pairs.reference_l_min[own_rows])
    error, control_error = (agreement(references, each).rms_l_min for each in estimates)
    return 100 * (error / control_error - 1) if control_error > 0 else math.nan
