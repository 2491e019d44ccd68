"""Opening recordings and saving reviews."""

from functools import partial

from PySide6.QtWidgets import QMenu

from coviewer.gui.model.preferences import recent_files, remember
from coviewer.gui.shell.commands import Section, add_choice, always, is_analysed
from coviewer.gui.shell.file_dialogs import REVIEW_FILES, ask_file_to_open, ask_file_to_save
from coviewer.gui.shell.open_recording import (
    choose_another_pressure,
    download,
    open_demo,
    open_path,
    reviewer_name,
)
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.question import ask_text
from coviewer.recording import FILE_PATTERNS

OPEN = Section("File", "open")
SAVE = Section("File", "save")
CLOSE = Section("File", "close")


@OPEN.command("open", "Open…", "Ctrl+O", when=always)
def open_file(shell: Shell) -> None:
    """Open a recording, or a review of one."""
    ask_file_to_open(
        shell, "Open a recording or a review", FILE_PATTERNS, partial(open_path, shell)
    )


@OPEN.submenu("Open recent", when=always)
def recent(shell: Shell, menu: QMenu) -> None:
    for path in recent_files():
        add_choice(menu, f"{path.name}   ({path.parent})", partial(open_path, shell, path))


@OPEN.command("open-physionet", "Open from PhysioNet…", when=always)
def open_physionet(shell: Shell) -> None:
    """Download a record by its name. Nothing else in coviewer uses the network."""
    prompt = "The record's name, such as mghdb/1.0.0/mgh002. It is downloaded once and kept."
    ask_text(shell, "Open from PhysioNet", prompt, partial(download, shell))


@OPEN.command("open-demo", "Open the demo", when=always)
def demo(shell: Shell) -> None:
    open_demo(shell)


@OPEN.command(
    "choose-pressure",
    "Choose the pressure channel…",
    when=lambda w: bool(w.document and w.state.recording.path),
)
def choose_pressure(shell: Shell) -> None:
    choose_another_pressure(shell)


@SAVE.command("save", "Save now", "Ctrl+S", when=is_analysed)
def save(shell: Shell) -> None:
    """Every edit is saved by itself. This only brings the review file up to date at once."""
    shell.finish_typing()
    state, document = shell.workspace.state, shell.workspace.document
    if document and state.store and not state.read_only:
        document.save_in_background()
    else:
        save_as(shell)


@SAVE.command("save-as", "Save review as…", "Ctrl+Shift+S", when=is_analysed)
def save_as(shell: Shell) -> None:
    """From then on, the review lives in the new file."""
    shell.finish_typing()
    document = shell.workspace.document
    assert document
    name = f"{document.recording.name}.review.h5"
    ask_file_to_save(shell, "Save the review as", name, REVIEW_FILES, document.save_as)


@SAVE.command("reviewer", "Reviewer's name…", when=always)
def name_reviewer(shell: Shell) -> None:
    """Each reviewer has their own review file."""

    def rename(name: str) -> None:
        remember("reviewer", name)
        workspace = shell.workspace
        if (
            workspace.document
            and workspace.state.recording.path
            and name != workspace.state.reviewer
        ):
            open_path(shell, workspace.state.recording.path)

    prompt = "Your name or initials. Each reviewer has their own review of a recording."
    ask_text(shell, "Reviewer", prompt, rename, reviewer_name())


@CLOSE.command("close", "Close", "Ctrl+W")
def close(shell: Shell) -> None:
    shell.show_review(None)


@CLOSE.command("quit", "Quit", "Ctrl+Q", when=always)
def quit_(shell: Shell) -> None:
    shell.close()
