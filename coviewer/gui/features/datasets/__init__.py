"""Building a labelled dataset."""

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.datasets import commands
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> None:
    def audit() -> QWidget:
        from coviewer.gui.features.datasets.audit_panel import AuditPanel

        return AuditPanel(shell.workspace)

    shell.commands.add(shell, commands.BLIND, commands.LABELS)
    shell.panels.add("audit", "Audit trail", "study", audit, 420)
