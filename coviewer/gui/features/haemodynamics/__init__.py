"""The patient, derived quantities and drug doses."""

from functools import partial

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.haemodynamics import commands
from coviewer.gui.features.haemodynamics.dose_marks import paint_doses
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> None:
    def panel() -> QWidget:
        from coviewer.gui.features.haemodynamics.haemodynamics_panel import HaemodynamicsPanel

        return HaemodynamicsPanel(shell)

    shell.commands.add(shell, commands.DOSES)
    shell.panels.add("haemodynamics", "Patient and haemodynamics", "results", panel)
    shell.panes.trend.still_layers.append(partial(paint_doses, shell.workspace))
