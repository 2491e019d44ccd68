"""The Help menu."""

from coviewer.gui.features.help import commands
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> None:
    shell.commands.add(shell, commands.HELP)
