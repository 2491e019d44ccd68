"""Opening recordings, saving reviews, and what an empty window offers."""

from functools import partial

from coviewer.gui.features.files import commands, other_labels, welcome
from coviewer.gui.shell.open_recording import open_path
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> None:
    shell.commands.add(shell, commands.OPEN, commands.SAVE, commands.CLOSE)
    shell.commands.add(other_labels.OtherLabels(shell), other_labels.MERGE)
    shell.dropped.connect(partial(open_path, shell))
    shell.demo_ready.connect(partial(welcome.introduce_demo, shell))
    welcome.fill_empty_page(shell)
