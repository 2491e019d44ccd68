"""Going through all of a recording: by fixed windows, or to what is still unreviewed."""

from coviewer.gui.features.windows import commands
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> None:
    shell.commands.add(shell, commands.IN_BULK, commands.STEP)
