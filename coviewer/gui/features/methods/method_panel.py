"""Every choice of method, in plain words."""

from functools import partial

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.settings import Settings
from coviewer.gui.features.methods.impulse_response import ImpulseResponse
from coviewer.gui.model.method_titles import METHOD_TITLES, choose_method, use_detector
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.page import Page
from coviewer.gui.shell.settings_form import SettingsForm
from coviewer.gui.widgets.basic import button, label
from coviewer.wording import counted

_TITLES = METHOD_TITLES | {
    "detector": {"default": "Default", "slope-sum": "Slope sum, as published"},
    "average": {"mean": "Mean", "median": "Median"},
    "formula_on": {"beats": "Each beat", "averages": "The window's averages"},
    "rate_source": {"pressure": "From the pressure", "fused": "Fused with the ECG's"},
}


class MethodPanel(Page):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self.form = SettingsForm(workspace)
        self.altered, self.summary, self.given = (label("", "muted", wraps=True) for _ in range(3))
        self.restore = button("Restore the preset", self._restore, "The patient's details stay")
        self.to_detector = button(
            "Back to the detector", partial(use_detector, workspace), "Find the onsets afresh"
        )
        self.response = ImpulseResponse(workspace)
        for add in (self._add_estimate, self._add_window, self._add_beats, self._add_search):
            add(self.form)
        self.lay_out(self.form)

    def fill(self) -> None:
        decisions = self.workspace.state.decisions
        settings, estimator = decisions.settings, ESTIMATORS[decisions.settings.estimator]
        self.form.refresh()
        altered = _altered(settings)
        self.altered.setText(
            f"Altered: {counted(len(altered), 'setting')} changed from the preset."
        )
        self.altered.setToolTip(", ".join(altered))
        self.summary.setText(estimator.summary)
        self.form.controls["window_s"].setEnabled(estimator.window_s is None)
        if estimator.window_s:
            self.form.controls["window_s"].setText(f"{estimator.window_s / 60:g}")
        names = [each.name for each in decisions.given_onsets]
        self.given.setText(f"The onsets come from {', '.join(names)}.")
        self.form.controls["detector"].setEnabled(not names)
        for widget, is_shown in (
            (self.altered, altered),
            (self.restore, altered),
            (self.given, names),
            (self.to_detector, names),
            (self.response, settings.estimator == "long-interval"),
        ):
            widget.setVisible(bool(is_shown))

    def _restore(self) -> None:
        choose_method(self.workspace, "preset", self.workspace.state.decisions.settings.preset)

    def _add_choice(self, setting: str, title: str, tip: str) -> None:
        self.form.add_choice(setting, title, _TITLES[setting], tip)

    def _add_estimate(self, form: SettingsForm) -> None:
        self._add_choice(
            "preset", "Preset", "A paper's method. It sets everything but the patient."
        )
        form.add_wide(self.altered)
        form.add_wide(self.restore)
        self._add_choice("estimator", "Estimator", "The formula that turns pressure into flow")
        form.add_wide(self.summary)
        form.add_wide(self.response)
        self._add_choice("calibration", "Calibration", "How the references set the factor")
        tip = "References this close to the first of a series are averaged. 0 keeps each apart."
        form.add_number("series_s", "Average injections within", "min", tip, 1 / 60)

    def _add_window(self, form: SettingsForm) -> None:
        form.add_heading("The window before each estimate")
        form.add_number("window_s", "Length", "min", "The papers use 1 to 7 minutes.", 1 / 60)
        self._add_choice("average", "Average", "How the window's good beats become one value")
        self._add_choice("formula_on", "Formula on", "Apply the formula before or after averaging")
        self._add_choice("rate_source", "Heart rate", "The rate that multiplies stroke volume")
        tip = "A window with fewer gives no estimate."
        form.add_number("min_good_beats", "Fewest good beats", "beats", tip)
        tip = "A window with a larger share of left-out beats gives no estimate."
        form.add_number("max_bad_share", "Most beats left out", "%", tip, 100)
        tip = "Use only this many good beats, from the window's end. 0 uses them all."
        form.add_number("last_beats", "Only the last (0 for all)", "beats", tip)

    def _add_beats(self, form: SettingsForm) -> None:
        form.add_heading("Beats")
        self._add_choice("detector", "Detector", "What finds the onsets. Your decisions are kept.")
        form.add_wide(self.given)
        form.add_wide(self.to_detector)
        self._add_choice("end_systole", "End of systole", "Where the systolic area ends")
        tip = "If not, an episode leaves beats out only once you have confirmed it."
        form.add_switch("count_proposals", "Proposals leave beats out", tip)

    def _add_search(self, form: SettingsForm) -> None:
        form.add_heading("The search for damping before a flush")
        envelopes = {"median": "Beat medians", "rms": "RMS", "hilbert": "Hilbert"}
        form.add_choice(
            "fidelity_envelope", "Envelope", envelopes, "How the pulse's size is followed"
        )
        tip = "The half-width of the bands. Wider bands find a shorter stretch."
        form.add_number("fidelity_sigma", "Bands", "σ", tip)
        tip = "How long the envelopes must stay inside their bands"
        form.add_number("fidelity_window_s", "Time in the bands, W", "s", tip)
        tip = "How much of the pulse after the flush sets the baselines"
        form.add_number("fidelity_baseline_s", "Baseline after the flush", "s", tip)


def _altered(settings: Settings) -> list[str]:
    preset = settings.changed(preset=settings.preset).flat()
    return [name for name, value in settings.flat().items() if value != preset[name]]
