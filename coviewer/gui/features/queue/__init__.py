"""What is left to decide, and deciding on many places at once."""

from coviewer.gui.features.queue import commands
from coviewer.gui.features.queue.queue_list import QueueList
from coviewer.gui.shell.shell import Shell


def install(shell: Shell) -> QueueList:
    queue = QueueList(shell)
    shell.commands.add(queue, commands.STEP)
    shell.commands.add(shell, commands.IN_BULK)
    shell.sidebar.lists.addTab(queue, "Queue")
    return queue
