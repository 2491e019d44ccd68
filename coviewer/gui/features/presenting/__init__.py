"""Playback, presentation mode, calipers, figures and the explained beat."""

from functools import partial

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.presenting import commands
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> commands.Presenter:
    def one_beat() -> QWidget:
        from coviewer.gui.features.presenting.one_beat_panel import OneBeat

        return OneBeat(shell)

    presenter = commands.Presenter(shell)
    shell.commands.add(presenter, commands.PLAY, commands.SPEED, commands.PRESENT)
    shell.commands.add(shell, commands.FIGURES)
    shell.panels.add("one_beat", "One beat, explained", "results", one_beat)
    shell.cancelled.connect(partial(commands.step_back, presenter))
    return presenter
