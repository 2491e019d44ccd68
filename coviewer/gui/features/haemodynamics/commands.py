"""Loading drug doses."""

from functools import partial
from pathlib import Path

from coviewer.gui.shell.commands import Section
from coviewer.gui.shell.file_dialogs import ask_table_to_load
from coviewer.gui.shell.shell import Shell
from coviewer.recording import Dose, read_doses
from coviewer.review import editing
from coviewer.wording import counted

DOSES = Section("Analysis", "extras")


@DOSES.command("load-doses", "Load drug doses…")
def load_doses(shell: Shell) -> None:
    """From a table with a time, a drug and a dose in each row."""
    ask_table_to_load(shell, "Load drug doses", read_doses, partial(_add_doses, shell))


def _add_doses(shell: Shell, path: Path, rows: list[Dose]) -> None:
    workspace = shell.workspace
    decisions = editing.add_doses(workspace.state.decisions, rows)
    if decisions.doses == workspace.state.decisions.doses:
        workspace.status_message.emit(f"{path.name} has no dose that is not here already.")
    workspace.edit(f"Load {counted(len(rows), 'dose')}", lambda: decisions, "import")
