"""Choosing the method, and giving it references."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from coviewer.errors import ChoiceNeeded
from coviewer.gui.commands.command import add_choice, command, is_analysed, submenu
from coviewer.gui.dialogs.files import ask_file_to_open
from coviewer.gui.dialogs.question import ask_choice
from coviewer.gui.methods import METHOD_TITLES, choose_method
from coviewer.recording import read_references
from coviewer.review import editing
from coviewer.wording import counted

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

TABLE_FILES = {"Tables": ("*.csv", "*.tsv", "*.txt", "*.xlsx", "*.hea"), "All files": ("*",)}


def methods(setting: str, window: MainWindow, menu: QMenu) -> None:
    current = getattr(window.workspace.state.decisions.settings, setting)
    for name, title in METHOD_TITLES[setting].items():
        add_choice(
            menu, title, partial(choose_method, window.workspace, setting, name), name == current
        )


submenu("Estimator", "Analysis")(partial(methods, "estimator"))
submenu("Calibration", "Analysis")(partial(methods, "calibration"))
submenu("End of systole", "Analysis")(partial(methods, "end_systole"))
submenu("Preset", "Analysis")(partial(methods, "preset"))


@command("add-reference", "Add a reference CO at the cursor", "Analysis", "T", starts_group=True)
def add_reference(window: MainWindow) -> None:
    """Such as a thermodilution value."""
    window.sidebar.type_reference(window.workspace.here_s)


@command("load-references", "Load references…", "Analysis")
def load_references(window: MainWindow) -> None:
    """From a table with a time and a cardiac output in each row, or a WFDB numerics record."""
    ask_file_to_open(
        window, "Load reference cardiac outputs", TABLE_FILES, partial(load_reference_file, window)
    )


def load_reference_file(window: MainWindow, path: Path, date_order: str | None = None) -> None:
    workspace = window.workspace
    try:
        rows = read_references(path, workspace.state.recording, date_order=date_order)
    except ChoiceNeeded as question:
        ask_choice(window, question, partial(load_reference_file, window, path))
        return
    decisions = editing.add_references(workspace.state.decisions, rows)
    if not workspace.edit(f"Load {counted(len(rows), 'reference')}", lambda: decisions, "import"):
        workspace.said.emit(f"{path.name} has no reference that is not here already.")
    window.sidebar.show_references()


@command("reanalyse", "Analyse again", "Analysis", starts_group=True)
def reanalyse(window: MainWindow) -> None:
    """With this release's detectors. Your decisions are kept."""
    workspace = window.workspace
    if workspace.document and not is_analysed(workspace):
        workspace.document.refresh()
    else:
        workspace.edit("Analyse again", lambda: editing.reanalyse(workspace.state.decisions))
