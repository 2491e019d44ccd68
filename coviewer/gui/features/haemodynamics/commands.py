"""Loading drug doses."""

from functools import partial
from pathlib import Path

from coviewer.errors import ChoiceNeeded
from coviewer.gui.shell.commands import Section
from coviewer.gui.shell.file_dialogs import TABLE_FILES, ask_file_to_open
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.question import ask_choice
from coviewer.recording import read_doses
from coviewer.review import editing
from coviewer.wording import counted

DOSES = Section("Analysis", "extras")


@DOSES.command("load-doses", "Load drug doses…")
def load_doses(shell: Shell) -> None:
    """From a table with a time, a drug and a dose in each row."""
    ask_file_to_open(shell, "Load drug doses", TABLE_FILES, partial(load_dose_file, shell))


def load_dose_file(shell: Shell, path: Path, date_order: str | None = None) -> None:
    workspace = shell.workspace
    try:
        rows = read_doses(path, workspace.state.recording, date_order=date_order)
    except ChoiceNeeded as question:
        ask_choice(shell, question, partial(load_dose_file, shell, path))
        return
    decisions = editing.add_doses(workspace.state.decisions, rows)
    if decisions.doses == workspace.state.decisions.doses:
        workspace.status_message.emit(f"{path.name} has no dose that is not here already.")
    workspace.edit(f"Load {counted(len(rows), 'dose')}", lambda: decisions, "import")
