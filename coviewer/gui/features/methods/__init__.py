"""Choosing the method, and comparing it with others."""

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.methods import commands
from coviewer.gui.features.methods.modelflow_extras import ModelflowExtras
from coviewer.gui.features.methods.overlays import Overlays
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> tuple[Overlays, ModelflowExtras]:
    def agreement() -> QWidget:
        from coviewer.gui.features.methods.agreement_panel import AgreementPanel

        return AgreementPanel(shell.workspace, overlays)

    def quality() -> QWidget:
        from coviewer.gui.features.methods.quality_panel import QualityPanel

        return QualityPanel(shell)

    def method() -> QWidget:
        from coviewer.gui.features.methods.method_panel import MethodPanel

        return MethodPanel(shell.workspace)

    overlays, modelflow = Overlays(shell), ModelflowExtras(shell)
    shell.workspace.result_changed.connect(modelflow.follow)
    shell.commands.add(shell, commands.METHOD, commands.AGAIN)
    shell.commands.add(overlays, commands.OVERLAYS)
    shell.panels.add("agreement", "Agreement", "results", agreement, 420)
    shell.panels.add("quality", "Quality indices", "method", quality)
    shell.panels.add("method", "Method", "method", method)
    return overlays, modelflow
