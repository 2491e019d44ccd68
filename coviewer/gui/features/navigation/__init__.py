"""Moving through a recording."""

from coviewer.gui.features.navigation import commands
from coviewer.gui.features.navigation.first_pulse import FirstPulse
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> None:
    shell.commands.add(shell, commands.SCROLL, commands.STEP, commands.ZOOM, commands.TREND)
    FirstPulse(shell.workspace)
