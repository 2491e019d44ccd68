"""Other reviewers: their labels, their agreement, and a consensus."""

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QWidget

from coviewer.gui.features.raters.commands import ADJUDICATION, COMPARE, Raters
from coviewer.gui.shell.shell import Shell
from coviewer.study.raters.consensus import originals_of


def install(shell: Shell) -> Raters:
    def panel() -> QWidget:
        from coviewer.gui.features.raters.reviewers_panel import ReviewersPanel

        return ReviewersPanel(raters)

    def resume_adjudication() -> None:
        if workspace.document and originals_of(workspace.state):
            with workspace.reporting():
                raters.adjudicator.resume()

    raters, workspace = Raters(shell), shell.workspace
    shell.commands.add(raters, COMPARE, ADJUDICATION)
    shell.panels.add("reviewers", "Other reviewers", "study", panel, 400)
    # Queued, so that the parts which forget the last review have done so.
    workspace.opened.connect(lambda: QTimer.singleShot(0, shell, resume_adjudication))
    return raters
