"""The Help menu."""

from coviewer.gui.features.help.keys_dialog import KeysDialog
from coviewer.gui.shell.commands import Section, always
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.question import tell
from coviewer.version import __version__

HELP = Section("Help", "help")


@HELP.command("keys", "Keys and mouse", "?", "F1", when=always)
def keys(shell: Shell) -> None:
    KeysDialog(shell).open()


@HELP.command("about", "About coviewer", when=always)
def about(shell: Shell) -> None:
    text = (
        "Review arterial pressure recordings and watch cardiac output recompute.\n\n"
        "A research tool, not a medical device. Its accuracy against thermodilution in patients "
        "has not been measured.\n\nMIT licence. It uses Qt through PySide6, under the LGPL v3."
    )
    tell(shell, f"coviewer {__version__}", text)
