"""The list of doses, and how resistance answered each change (Chen 2009, chapter 3)."""

from collections.abc import Iterable, Sequence

import numpy as np
from PySide6.QtWidgets import QWidget

from coviewer.analysis.drug_response import (
    CONSTRICTS,
    DoseChange,
    dose_changes,
    generic_name,
    regression,
    within_ellipse,
)
from coviewer.analysis.haemodynamics import resistance_pru, running_median
from coviewer.gui.features.haemodynamics.dose_marks import amount_text
from coviewer.gui.shell.page import figure
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, button, column, heading, label, row
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.review import editing
from coviewer.review.decisions import Dose
from coviewer.review.result import Result
from coviewer.wording import counted

_MOST_ROWS = 6
_RULES = (
    "No change of dose meets the thesis's rules: the dose holds for 90 minutes before and after, "
    f"no other vasoactive drug runs, and the drug is one of {', '.join(CONSTRICTS)}."
)


class Drugs(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.workspace = workspace = shell.workspace
        doses = [
            Column("Time", lambda dose: self._time(dose.time_s), "d0 00:00:00"),
            Column("Drug", lambda dose: dose.drug),
            Column("Dose", amount_text, "0.00 mcg/kg/min", True),
        ]
        changes = [
            Column("Change", self._change, tip=self._explain),
            Column("Dose", lambda each: figure(each.dose_percent, "+.0f", "%"), "+200%", True),
            Column("Resistance", _answer, "+100% ✓", True, tip=self._explain),
        ]
        self.doses, self.changes = RowsTable("Doses", doses), RowsTable("Changes of dose", changes)
        self.doses.picked.connect(lambda dose: workspace.go_to(max(dose.time_s, 0)))
        self.doses.selectionModel().selectionChanged.connect(self._enable_buttons)
        self.changes.picked.connect(lambda change: workspace.go_to(max(change.start_s, 0)))
        self.load = button("Load…", lambda: shell.commands.run("load-doses"), "From a table")
        self.remove = button(
            "Remove", lambda: self._remove([self.doses.current_row]), "Remove the selected dose"
        )
        self.remove_all = button(
            "Remove all", lambda: self._remove(self.doses.rows), "Remove every dose"
        )
        self.heading, self.finding = (
            heading("Response of resistance"),
            label("", "muted", wraps=True),
        )
        buttons = row(self.load, STRETCH, self.remove, self.remove_all)
        parts = buttons, self.doses, self.heading, self.changes, self.finding
        self.setLayout(column(heading("Drug doses"), *parts))

    def refresh(self) -> None:
        doses, result = self.workspace.state.decisions.doses, self.workspace.result
        mixed = _in_several_units(doses)
        is_ready = result is not None and result.trend.is_complete
        found = _responses(result) if result and is_ready and doses else []
        changes = [change for change in found if change.drug not in mixed]
        for table, rows in ((self.doses, doses), (self.changes, changes)):
            table.show_rows(rows)
            table.setVisible(bool(rows))
            table.fit_height(min(len(rows), _MOST_ROWS))
        self.heading.setVisible(bool(doses))
        if not doses:
            words = ["Load a table with the columns time, drug and dose."]
        elif not is_ready:
            words = ["Computing…"]
        else:
            words = [*_findings(changes)] or [_RULES] * (not mixed)
            words += [f"{drug} is left out: its doses are in several units." for drug in mixed]
        self.finding.setText("\n".join(words))
        self._enable_buttons()

    def _enable_buttons(self) -> None:
        is_writable = self.workspace.document is not None and not self.workspace.state.read_only
        self.load.setEnabled(is_writable)
        self.remove.setEnabled(is_writable and self.doses.selectionModel().hasSelection())
        self.remove_all.setEnabled(is_writable and bool(self.doses.rows))

    def _remove(self, doses: Sequence[Dose]) -> None:
        decisions = editing.with_rows(self.workspace.state.decisions, "doses", remove=doses)
        self.workspace.edit(f"Remove {counted(len(doses), 'dose')}", lambda: decisions)

    def _time(self, time_s: float) -> str:
        return self.workspace.time_text(time_s)

    def _change(self, change: DoseChange) -> str:
        return f"{self._time(change.start_s)} {change.drug}"

    def _explain(self, change: DoseChange) -> str:
        return (
            f"{self._change(change)}, {change.dose_before:g} → {change.dose_after:g}. Resistance "
            f"went {'the way' if change.as_expected else 'against the way'} that the drug should "
            "send it. Each change is in percent of the mean of before and after."
        )


def _answer(change: DoseChange) -> str:
    return f"{figure(change.resistance_percent, '+.0f', '%')} {'✓' if change.as_expected else '✗'}"


def _in_several_units(doses: Iterable[Dose]) -> list[str]:
    used = {(dose.drug, dose.unit) for dose in doses if dose.unit and dose.dose}
    drugs = [drug for drug, _ in {(generic_name(drug), unit) for drug, unit in used}]
    return sorted({drug for drug in drugs if drugs.count(drug) > 1})


def _responses(result: Result) -> list[DoseChange]:
    """Uncalibrated: the factor cancels out of a percentage, and a step in it is no response."""
    trend = result.trend
    minutes = trend.time_s % 60 == 0
    resistance = resistance_pru(trend.windows.mean_mmhg, trend.uncalibrated)[minutes]
    doses = [dose[:3] for dose in result.decisions.doses]
    return dose_changes(doses, trend.time_s[minutes], running_median(resistance))


def _findings(changes: Sequence[DoseChange]) -> Iterable[str]:
    for constricts, name in ((True, "Vasoconstrictors"), (False, "Vasodilators")):
        if own := [change for change in changes if CONSTRICTS[change.drug] == constricts]:
            dose, resistance = np.array([(x.dose_percent, x.resistance_percent) for x in own]).T
            kept = within_ellipse(dose, resistance)
            expected = sum(own[place].as_expected for place in np.flatnonzero(kept))
            words = f"{name}: {expected} of {kept.sum()} as expected (✓)"
            if not kept.all():
                words += f", without {counted(int((~kept).sum()), 'outlier')}"
            if np.isfinite((line := regression(dose[kept], resistance[kept])).slope):
                words += f"; slope {figure(line.slope, '.3f')}, R² {figure(line.r_squared, '.2f')}"
            yield f"{words}."
