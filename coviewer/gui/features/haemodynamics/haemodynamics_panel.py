"""The patient, the trends that follow from cardiac output, and drug doses."""

from functools import partial

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.haemodynamics import body_surface_area_m2
from coviewer.analysis.profiles import TESTED_ON
from coviewer.analysis.settings import Settings
from coviewer.gui.features.haemodynamics.dose_list import Drugs
from coviewer.gui.features.haemodynamics.quantity_panes import QUANTITIES
from coviewer.gui.features.haemodynamics.trends import Trends
from coviewer.gui.model.method_titles import METHOD_TITLES
from coviewer.gui.shell.page import Page
from coviewer.gui.shell.settings_form import SettingsForm, tick_box
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import heading, label, set_role

_SEXES = {"": "Not given", "female": "Female", "male": "Male"}


class HaemodynamicsPanel(Page):
    def __init__(self, shell: Shell, trends: Trends) -> None:
        super().__init__(shell.workspace)
        self.trends = trends
        self.form = form = SettingsForm(self.workspace)
        tip = "The kind of body. It sets which rates and pressures are possible."
        form.add_choice("profile", "Profile", METHOD_TITLES["profile"], tip)
        form.add_number("age", "Age", "years", "Modelflow chooses its aorta by age and sex.")
        form.add_choice("sex", "Sex", _SEXES, "Modelflow chooses its aorta by age and sex.")
        form.add_number("height_cm", "Height", "cm", "For the cardiac index")
        form.add_number("weight_kg", "Weight", "kg", "For the cardiac index")
        self.remark = label(wraps=True)
        form.add_wide(self.remark)
        self._ticks = {
            each.title: tick_box(each.title, each.meaning, partial(trends.show, each.title))
            for each in QUANTITIES
        }
        self.drugs = Drugs(shell)
        title = heading("Trends under the cardiac output")
        self.lay_out(form, title, *self._ticks.values(), self.drugs)
        trends.chosen.connect(self._show_ticks)
        self._show_ticks()

    def fill(self) -> None:
        self.form.refresh()
        words, role = _remark(self.workspace.state.decisions.settings)
        self.remark.setText(words)
        self.remark.setVisible(bool(words))
        set_role(self.remark, role)
        self.drugs.refresh()

    def _show_ticks(self) -> None:
        for title, tick in self._ticks.items():
            tick.setChecked(self.trends.is_shown(title))


def _remark(settings: Settings) -> tuple[str, str]:
    """Words, and the role to show them in."""
    estimator = ESTIMATORS[settings.estimator]
    missing = [name for name in ("age", "sex") if getattr(settings, name) is None]
    if settings.refusal:
        return f"{estimator.title}: {settings.refusal}", "bad"
    if estimator.needs_patient and missing:
        return f"{estimator.title} needs the patient's {' and '.join(missing)}.", "bad"
    remarks = [] if settings.body.is_adult else [TESTED_ON]
    if not settings.body.is_human:
        remarks.append("There is no cardiac index, whose surface area is a human's.")
    elif settings.height_cm and settings.weight_kg:
        area_m2 = body_surface_area_m2(settings.height_cm, settings.weight_kg)
        remarks.append(f"Body surface area {area_m2:.2f} m² (Du Bois)")
    return " ".join(remarks), "muted"
