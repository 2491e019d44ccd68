"""The last entries of the File menu."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coviewer.gui.commands.command import always, command

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


@command("close", "Close", "File", "Ctrl+W", starts_group=True)
def close(window: MainWindow) -> None:
    window.show_review(None)


@command("quit", "Quit", "File", "Ctrl+Q", when=always)
def quit_(window: MainWindow) -> None:
    window.close()
