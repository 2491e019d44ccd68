"""Asking for a file or a folder. Nothing blocks: `then` is called with the answer."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QFileDialog

from coviewer.gui.preferences import preference, remember

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

Patterns = Mapping[str, Sequence[str]]


def ask_file_to_open(
    window: MainWindow, title: str, patterns: Patterns, then: Callable[[Path], object]
) -> None:
    dialog = _dialog(window, title, patterns, then)
    dialog.setFileMode(QFileDialog.FileMode.ExistingFile)
    dialog.open()


def ask_file_to_save(
    window: MainWindow, title: str, name: str, patterns: Patterns, then: Callable[[Path], object]
) -> None:
    """A name typed with no suffix gets that of the chosen kind of file."""
    dialog = _dialog(window, title, patterns, then)
    dialog.setAcceptMode(QFileDialog.AcceptMode.AcceptSave)
    dialog.selectFile("".join("_" if sign in '\\/:*?"<>|' else sign for sign in name))
    dialog.setDefaultSuffix(Path(name).suffix)
    dialog.filterSelected.connect(lambda kind: dialog.setDefaultSuffix(kind.split(".")[-1][:-1]))
    dialog.open()


def ask_folder(window: MainWindow, title: str, then: Callable[[Path], object]) -> None:
    dialog = _dialog(window, title, {}, then)
    dialog.setFileMode(QFileDialog.FileMode.Directory)
    dialog.open()


def _dialog(
    window: MainWindow, title: str, patterns: Patterns, then: Callable[[Path], object]
) -> QFileDialog:
    dialog = QFileDialog(window, title, _first_folder(window))
    dialog.setViewMode(QFileDialog.ViewMode.List)
    dialog.resize(min(window.width(), 860), min(window.height(), 560))
    dialog.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
    dialog.setNameFilters([f"{kind} ({' '.join(globs)})" for kind, globs in patterns.items()])

    def answer() -> None:
        path = Path(dialog.selectedFiles()[0])
        remember("folder", str(path.parent))
        with window.workspace.reporting():
            then(path)

    dialog.accepted.connect(answer)
    return dialog


def _first_folder(window: MainWindow) -> str:
    """The one last chosen. Before any has been, the open recording's."""
    document = window.workspace.document
    path = document.recording.path if document and not document.recording.simulated else None
    return preference("folder", "") or (str(path.parent) if path else "")
