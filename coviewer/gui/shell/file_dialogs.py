"""Asking for a file or a folder. Nothing blocks: `then` is called with the answer."""

from collections.abc import Callable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import TypeVar

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from coviewer.errors import ChoiceNeeded
from coviewer.gui.model.preferences import preference, remember
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.question import ask_choice

Patterns = Mapping[str, Sequence[str]]
_Rows = TypeVar("_Rows")
REVIEW_FILES = {"Reviews": ("*.h5",)}
TABLE_FILES = {"Tables": ("*.csv", "*.tsv", "*.txt", "*.xlsx", "*.hea"), "All files": ("*",)}


def ask_file_to_open(
    shell: Shell, title: str, patterns: Patterns, then: Callable[[Path], object]
) -> None:
    dialog = _dialog(shell, title, patterns, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def ask_table_to_load(
    shell: Shell, title: str, read: Callable[..., _Rows], then: Callable[[Path, _Rows], object]
) -> None:
    """`read` is a reader of timed rows. If their dates fit in two ways, the user is asked."""

    def load(path: Path, date_order: str | None = None) -> None:
        try:
            rows = read(path, shell.workspace.state.recording, date_order=date_order)
        except ChoiceNeeded as question:
            ask_choice(shell, question, partial(load, path))
        else:
            then(path, rows)

    ask_file_to_open(shell, title, TABLE_FILES, load)


def ask_file_to_save(
    shell: Shell, title: str, name: str, patterns: Patterns, then: Callable[[Path], object]
) -> None:
    """A name typed with no suffix gets that of the chosen kind of file."""
    dialog = _dialog(shell, title, patterns, then)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile("".join("_" if sign in '\\/:*?"<>|' else sign for sign in name))
    dialog.setDefaultSuffix(Path(name).suffix)
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind.split(".")[-1][:-1]))
    dialog.open()


def ask_folder(shell: Shell, title: str, then: Callable[[Path], object]) -> None:
    dialog = _dialog(shell, title, {}, then)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.open()


def _dialog(
    shell: Shell, title: str, patterns: Patterns, then: Callable[[Path], object]
) -> QFileDialog:
    dialog = QFileDialog(shell, title, _first_folder(shell))
    dialog.setViewMode(QFileDialog.ViewMode.List)
    dialog.resize(min(shell.width(), 860), min(shell.height(), 560))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters([f"{kind} ({' '.join(globs)})" for kind, globs in patterns.items()])

    def answer() -> None:
        path = Path(dialog.selectedFiles()[0])
        remember("folder", str(path.parent))
        with shell.workspace.reporting():
            then(path)

    dialog.accepted.connect(answer)
    return dialog


def _first_folder(shell: Shell) -> str:
    """The one last chosen. Before any has been, the open recording's."""
    document = shell.workspace.document
    path = document.recording.path if document and not document.recording.simulated else None
    return preference("folder", "") or (str(path.parent) if path else "")
