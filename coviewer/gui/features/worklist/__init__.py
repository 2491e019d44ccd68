"""A study's records, and the way from one to the next."""

from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.worklist import commands
from coviewer.gui.features.worklist.prefetch import ReadAhead
from coviewer.gui.features.worklist.stepper import Stepper
from coviewer.gui.shell.shell import OpeningHooks, Shell
from coviewer.study.worklist.cohort import is_study


def install(shell: Shell) -> Stepper:
    def panel() -> QWidget:
        from coviewer.gui.features.worklist.worklist_panel import WorklistPanel

        return WorklistPanel(shell, stepper)

    def open_if_study(path: Path) -> bool:
        if is_worklist := is_study(path):
            roster.open(path)
        return is_worklist

    roster, read_ahead = shell.workspace.roster, ReadAhead(shell)
    stepper = Stepper(shell, read_ahead)
    shell.opening = OpeningHooks(roster.starter, read_ahead.take, open_if_study)
    shell.commands.add(stepper, commands.RECORDS)
    shell.commands.add(shell, commands.WORKLISTS, commands.NOTICES)
    shell.panels.add("worklist", "Worklist", "study", panel, 520)
    roster.changed.connect(shell.commands.update)
    roster.opened.connect(partial(shell.panels.show, "worklist"))
    return stepper
