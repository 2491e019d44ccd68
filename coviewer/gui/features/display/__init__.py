"""What is drawn, and how."""

from coviewer.gui.features.display import commands
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> None:
    shell.commands.add(shell, commands.SCALE, commands.LOOK, commands.LAYOUT)
