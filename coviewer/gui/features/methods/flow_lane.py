"""Modelflow's aortic flow wave, in a lane under the pressure."""

import math
from functools import partial

import numpy as np
from PySide6.QtGui import QPainter

from coviewer.analysis.estimators.modelflow import modelflow_flow
from coviewer.analysis.estimators.registry import NoEstimate
from coviewer.arrays import FloatArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_curve, draw_label, draw_message
from coviewer.gui.panes.waveform import Lane
from coviewer.gui.widgets.theme import faded
from coviewer.review.result import Result

_LONGEST_SPAN_S = 60
_LEAD_IN_S = 8
"""The model settles within about five beats."""
_L_MIN_PER_ML_S = 0.06
_UNCALIBRATED = "Aortic flow, shape only: an average aorta needs a reference CO to give L/min"


class FlowLane(Lane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Aortic flow by Modelflow")
        self.times_s: FloatArray = np.empty(0)
        self.flow: FloatArray = np.empty(0)
        self.is_in_l_min = False
        self.message = ""
        self._modelled: object = None
        self.layers += [partial(self.paint_grid, values=False), self.paint_selection, self._paint]
        self.setMinimumHeight(36)
        self.setToolTip(
            "The model's aorta is the average for the patient's age and sex. Its true size differs "
            "from one patient to the next, so the wave is in L/min only once it is calibrated."
        )

    def value_range(self) -> tuple[float, float]:
        result, viewport = self.workspace.result, self.workspace.viewport
        span_s = scales.context_s(viewport) if viewport.span_s <= _LONGEST_SPAN_S else None
        if self._modelled != (key := (result and result.trend, span_s)):
            self._modelled, self.times_s, self.flow = key, np.empty(0), np.empty(0)
            self.message = "Zoom in to a minute or less to see the flow wave"
            if result and span_s:
                self._model(result, *span_s)
        peak = float(np.fmax.reduce(self.flow, initial=0))
        self.label_values(self.is_in_l_min and peak > 0)
        return scales.rounded_out((0, peak), scales.round_step((0, peak)), 0.1, 0.4)

    def describe(self, time_s: float) -> str:
        row, text = int(self.times_s.searchsorted(time_s)), super().describe(time_s)
        is_known = self.is_in_l_min and 0 < row < len(self.flow) and np.isfinite(self.flow[row])
        return f"{text}   flow {self.flow[row]:.1f} L/min" if is_known else text

    def _model(self, result: Result, start_s: float, end_s: float) -> None:
        fs_hz, settings = result.beats.fs_hz, result.settings
        rows = result.beats.touching(round((start_s - _LEAD_IN_S) * fs_hz), round(end_s * fs_hz))
        beats = result.beats[rows][result.verdicts.good[rows]]
        try:
            self.times_s, flow_ml_s = modelflow_flow(
                beats, result.recording.abp.read, settings.age, settings.sex
            )
        except NoEstimate as reason:
            self.message = str(reason).partition(". ")[0]
            return
        factor = result.trend.factor_at((start_s + end_s) / 2)
        self.is_in_l_min = math.isfinite(factor)
        self.flow = flow_ml_s * _L_MIN_PER_ML_S * (factor if self.is_in_l_min else 1)
        self.message = "" if len(beats) else "No good beats here, so no flow"

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        look = self.workspace.look
        if self.message:
            draw_message(painter, frame, self.message, look.theme.muted)
            return
        draw_curve(
            painter, frame, self.times_s, self.flow, look.theme.output, 1.4 * look.magnification
        )
        title = "Aortic flow by Modelflow, L/min" if self.is_in_l_min else _UNCALIBRATED
        draw_label(painter, 2, 1, title, look.theme.muted, faded(look.theme.canvas, 0.85))
