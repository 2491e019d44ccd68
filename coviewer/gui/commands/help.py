"""The Help menu."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coviewer.gui.commands.command import always, command
from coviewer.gui.dialogs.keys import KeysDialog
from coviewer.gui.dialogs.question import tell
from coviewer.version import __version__

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


@command("keys", "Keys and mouse", "Help", "?", "F1", when=always)
def keys(window: MainWindow) -> None:
    KeysDialog(window, window.workspace).open()


@command("about", "About coviewer", "Help", when=always)
def about(window: MainWindow) -> None:
    text = (
        "Review arterial pressure recordings and watch cardiac output recompute.\n\n"
        "A research tool, not a medical device. Its accuracy against thermodilution in patients "
        "has not been measured.\n\nMIT licence. It uses Qt through PySide6, under the LGPL v3."
    )
    tell(window, f"coviewer {__version__}", text)
