"""Typing and loading references, and loading cuff readings."""

from functools import partial
from pathlib import Path

from coviewer.gui.features.references.cuff_list import CuffList
from coviewer.gui.features.references.reference_list import ReferenceList
from coviewer.gui.shell.commands import Section
from coviewer.gui.shell.file_dialogs import ask_table_to_load
from coviewer.recording import CuffReading, ReferenceRow, read_cuffs, read_references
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
    add = partial(_add_references, references)
    ask_table_to_load(references.shell, "Load reference cardiac outputs", read_references, add)


def _add_references(references: ReferenceList, path: Path, rows: list[ReferenceRow]) -> None:
    workspace = references.workspace
    decisions = editing.add_references(workspace.state.decisions, rows)
    if not workspace.edit(f"Load {counted(len(rows), 'reference')}", lambda: decisions, "import"):
        workspace.status_message.emit(f"{path.name} has no reference that is not here already.")
    references.come_forward()


@CUFFS.command("load-cuffs", "Load cuff readings…")
def load_cuffs(cuff_list: CuffList) -> None:
    """From a table or a WFDB numerics record. The queue asks wherever the line disagrees."""
    add = partial(_add_cuffs, cuff_list)
    ask_table_to_load(cuff_list.shell, "Load cuff readings", read_cuffs, add)


def _add_cuffs(cuff_list: CuffList, path: Path, cuffs: list[CuffReading]) -> None:
    workspace = cuff_list.workspace
    decisions = editing.add_cuffs(workspace.state.decisions, cuffs)
    if not workspace.edit(
        f"Load {counted(len(cuffs), 'cuff reading')}", lambda: decisions, "import"
    ):
        workspace.status_message.emit(f"{path.name} has no cuff reading that is not here already.")
    cuff_list.come_forward()
