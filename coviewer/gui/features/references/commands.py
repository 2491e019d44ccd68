"""Typing and loading references, and loading cuff readings."""

from functools import partial
from pathlib import Path

from coviewer.errors import ChoiceNeeded
from coviewer.gui.features.references.cuff_list import CuffList
from coviewer.gui.features.references.reference_list import ReferenceList
from coviewer.gui.shell.commands import Section
from coviewer.gui.shell.file_dialogs import TABLE_FILES, ask_file_to_open
from coviewer.gui.widgets.question import ask_choice
from coviewer.recording import read_cuffs, read_references
from coviewer.review import editing
from coviewer.wording import counted

REFERENCES = Section("Analysis", "references")
CUFFS = Section("Analysis", "references")


@REFERENCES.command("add-reference", "Add a reference CO at the cursor", "T")
def add_reference(references: ReferenceList) -> None:
    """Such as a thermodilution value."""
    references.come_forward()
    references.type_new(references.workspace.here_s)


@REFERENCES.command("load-references", "Load references…")
def load_references(references: ReferenceList) -> None:
    """From a table with a time and a cardiac output in each row, or a WFDB numerics record."""
    ask_file_to_open(
        references.shell,
        "Load reference cardiac outputs",
        TABLE_FILES,
        partial(load_reference_file, references),
    )


def load_reference_file(
    references: ReferenceList, path: Path, date_order: str | None = None
) -> None:
    workspace = references.workspace
    try:
        rows = read_references(path, workspace.state.recording, date_order=date_order)
    except ChoiceNeeded as question:
        ask_choice(references.shell, question, partial(load_reference_file, references, path))
        return
    decisions = editing.add_references(workspace.state.decisions, rows)
    if not workspace.edit(f"Load {counted(len(rows), 'reference')}", lambda: decisions, "import"):
        workspace.status_message.emit(f"{path.name} has no reference that is not here already.")
    references.come_forward()


@CUFFS.command("load-cuffs", "Load cuff readings…")
def load_cuffs(cuff_list: CuffList) -> None:
    """From a table or a WFDB numerics record. The queue asks wherever the line disagrees."""
    load = partial(load_cuff_file, cuff_list)
    ask_file_to_open(cuff_list.shell, "Load cuff readings", TABLE_FILES, load)


def load_cuff_file(cuff_list: CuffList, path: Path, date_order: str | None = None) -> None:
    workspace = cuff_list.workspace
    try:
        cuffs = read_cuffs(path, workspace.state.recording, date_order=date_order)
    except ChoiceNeeded as question:
        ask_choice(cuff_list.shell, question, partial(load_cuff_file, cuff_list, path))
        return
    decisions = editing.add_cuffs(workspace.state.decisions, cuffs)
    if not workspace.edit(
        f"Load {counted(len(cuffs), 'cuff reading')}", lambda: decisions, "import"
    ):
        workspace.status_message.emit(f"{path.name} has no cuff reading that is not here already.")
    cuff_list.come_forward()
