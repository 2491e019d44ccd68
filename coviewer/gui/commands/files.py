"""Opening recordings and saving reviews."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from coviewer.gui import opening
from coviewer.gui.commands.command import add_choice, always, command, is_analysed, submenu
from coviewer.gui.dialogs.files import ask_file_to_open, ask_file_to_save
from coviewer.gui.dialogs.question import ask_text
from coviewer.gui.preferences import recent_files, remember
from coviewer.recording import FILE_PATTERNS

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

REVIEW_FILES = {"Reviews": ("*.h5",)}


@command("open", "Open…", "File", "Ctrl+O", when=always)
def open_file(window: MainWindow) -> None:
    """Open a recording, or a review of one."""
    ask_file_to_open(
        window, "Open a recording or a review", FILE_PATTERNS, partial(opening.open_path, window)
    )


@submenu("Open recent", "File", when=always)
def recent(window: MainWindow, menu: QMenu) -> None:
    for path in recent_files():
        add_choice(menu, f"{path.name}   ({path.parent})", partial(opening.open_path, window, path))


@command("open-physionet", "Open from PhysioNet…", "File", when=always)
def open_physionet(window: MainWindow) -> None:
    """Download a record by its name. Nothing else in coviewer uses the network."""
    prompt = "The record's name, such as mghdb/1.0.0/mgh002. It is downloaded once and kept."
    ask_text(window, "Open from PhysioNet", prompt, partial(opening.download, window))


@command("open-demo", "Open the demo", "File", when=always)
def open_demo(window: MainWindow) -> None:
    opening.open_demo(window)


@command(
    "choose-pressure",
    "Choose the pressure channel…",
    "File",
    when=lambda w: bool(w.document and w.state.recording.path),
)
def choose_pressure(window: MainWindow) -> None:
    opening.choose_another_pressure(window)


@command("save", "Save now", "File", "Ctrl+S", when=is_analysed, starts_group=True)
def save(window: MainWindow) -> None:
    """Every edit is saved by itself. This only brings the review file up to date at once."""
    state, document = window.workspace.state, window.workspace.document
    if document and state.store and not state.read_only:
        document.save_in_background()
    else:
        save_as(window)


@command("save-as", "Save review as…", "File", "Ctrl+Shift+S", when=is_analysed)
def save_as(window: MainWindow) -> None:
    """From then on, the review lives in the new file."""
    document = window.workspace.document
    assert document
    name = f"{document.recording.name}.review.h5"
    ask_file_to_save(window, "Save the review as", name, REVIEW_FILES, document.save_as)


@command("reviewer", "Reviewer's name…", "File", when=always)
def name_reviewer(window: MainWindow) -> None:
    """Each reviewer has their own review file."""

    def rename(name: str) -> None:
        remember("reviewer", name)
        workspace = window.workspace
        if (
            workspace.document
            and workspace.state.recording.path
            and name != workspace.state.reviewer
        ):
            opening.open_path(window, workspace.state.recording.path)

    prompt = "Your name or initials. Each reviewer has their own review of a recording."
    ask_text(window, "Reviewer", prompt, rename, opening.reviewer_name())
