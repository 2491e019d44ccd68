"""What is left to decide."""

from functools import partial

from coviewer.gui.features.queue.queue_list import QueueList
from coviewer.gui.shell.commands import Section, is_sighted
from coviewer.gui.shell.shell import Shell

_STEP = Section("Go", "step")
_STEP.command("next-item", "Next in the queue", "N", when=is_sighted)(
    partial(QueueList.step, step=1)
)
_STEP.command("previous-item", "Previous in the queue", "Shift+N", when=is_sighted)(
    partial(QueueList.step, step=-1)
)


def install(shell: Shell) -> QueueList:
    queue = QueueList(shell)
    shell.commands.add(queue, _STEP)
    shell.sidebar.lists.addTab(queue, "Queue")
    return queue
