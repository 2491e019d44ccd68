"""The quality indices: their traces, the thresholds on them, the quality rule and its limits."""

from dataclasses import fields
from functools import partial

import numpy as np
from PySide6.QtGui import QHideEvent
from PySide6.QtWidgets import QGridLayout

from coviewer.analysis.quality.limits import JsqiLimits
from coviewer.gui.features.methods.indices_lane import TRACES, IndicesLane
from coviewer.gui.features.methods.setting_preview import Preview
from coviewer.gui.shell.page import Page, figure
from coviewer.gui.shell.settings_form import SettingsForm, tick_box
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import NumberSlider, button, heading, label
from coviewer.review.result import Result
from coviewer.wording import counted

_RULES = {"default": "Default", "jsqi": "jSQI, as published", "none": "None: every beat passes"}
_NO_ECG = "There is no ECG, so HRSQI and the fused rate rest on the pressure alone."


class QualityPanel(Page):
    """The lane is there for as long as the panel is open."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.workspace)
        self.lane, self._preview = IndicesLane(self.workspace), Preview(self.workspace)
        shell.panes.add_lane(self.lane, 8)
        self.ticks = {
            name: tick_box(trace.title, trace.meaning, lambda _on: self.refresh())
            for name, trace in TRACES.items()
        }
        ticks = QGridLayout()
        for place, tick in enumerate(self.ticks.values()):
            tick.setChecked(True)
            ticks.addWidget(tick, *divmod(place, 3))
        ticks.setColumnStretch(3, 1)
        ticks.setHorizontalSpacing(18)
        self.no_ecg = label(_NO_ECG, "muted", wraps=True)
        self.sliders = {
            trace.threshold: self._slider(trace.threshold, trace.title)
            for trace in TRACES.values()
            if trace.threshold
        }
        self.kept, self.error = label(wraps=True), label(wraps=True)
        self.form = self._form()
        self.lay_out(
            *(label("Traces under the pressure", "heading"), ticks, self.no_ecg),
            *(heading("Leave out beats under"), *self.sliders.values()),
            *(self.kept, self.error, self.form),
        )

    def refresh(self) -> None:
        super().refresh()
        if self.obstacle():
            self.lane.show_traces([])

    def fill(self) -> None:
        state, result = self.workspace.state, self.workspace.result
        self.no_ecg.setVisible(not state.recording.ecg)
        self.ticks["ecgsqi"].setEnabled(bool(state.recording.ecg))
        self.lane.show_traces(
            [name for name, tick in self.ticks.items() if tick.isChecked() and tick.isEnabled()]
        )
        has_indices = result is not None and result.analysis.indices is not None
        for setting, slider in self.sliders.items():
            slider.setEnabled(has_indices and not state.read_only)
            if not slider.slider.isSliderDown():
                slider.show_value(getattr(state.decisions.settings, setting))
        self.kept.setText(_kept(result) if result else "Analysing…")
        self.error.setText(_error(result) if result else "")
        self.form.refresh()

    def hideEvent(self, event: QHideEvent) -> None:
        if not event.spontaneous():
            self.lane.show_traces([])

    def _slider(self, setting: str, title: str) -> NumberSlider:
        slider = NumberSlider(title, 0, 1, 0.01)
        slider.title.setMinimumWidth(self.fontMetrics().horizontalAdvance("ABPSQI "))
        slider.setToolTip(f"A beat whose {title} is under this is left out. At 0, none is.")
        slider.moved.connect(partial(self._drag, setting))
        slider.settled.connect(partial(self._settle, setting, title))
        return slider

    def _drag(self, setting: str, value: float) -> None:
        if self.sliders[setting].slider.isSliderDown():
            self._preview.show(**{setting: value})

    def _settle(self, setting: str, title: str, value: float) -> None:
        self._preview.end()
        self.workspace.configure(f"Lowest {title}: {value:g}", **{setting: value})
        self.refresh_soon()

    def _form(self) -> SettingsForm:
        form, usual = SettingsForm(self.workspace), JsqiLimits()
        form.add_heading("Quality rule")
        form.add_choice("quality", "Rule", _RULES, "The test that each beat must pass")
        for limit in fields(usual):
            title, unit = limit.metadata["title"], limit.metadata["unit"]
            tip = f"A limit of jSQI. Published: {getattr(usual, limit.name):.3g} {unit}."
            form.add_number(limit.name, title.replace(" in a beat", ""), unit, tip)
        reset = partial(self.workspace.configure, "Published jSQI limits", **vars(usual))
        form.add_wide(button("Published limits", reset, "Put back jSQI's limits for adults"))
        return form


def _kept(result: Result) -> str:
    if not len(result.beats):
        return "There are no beats."
    windows = result.trend.windows
    with_value = np.count_nonzero(np.isfinite(result.trend.uncalibrated) | windows.pending)
    share = with_value / max(int(np.count_nonzero(windows.beats)), 1)
    return f"Kept: {result.verdicts.good.mean():.1%} of beats, {share:.0%} of the trend"


def _error(result: Result) -> str:
    trend = result.trend
    if trend.reference_windows.pending.any():
        return "Error: computing…"
    if (errors := trend.pairs.held_out).pairs:
        return (
            f"Error: {figure(errors.rms_l_min, '.2f')} L/min RMS "
            f"({figure(errors.rms_percent, '.1f')}%), {counted(errors.pairs, 'pair')}"
        )
    if len(trend.reference_l_min) < 2:
        return "Error: it takes two references to measure."
    return "Error: too few references have an estimate."
