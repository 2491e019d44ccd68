"""Stepping through the queue, and the questions of the gallery."""

from functools import partial

from coviewer.gui.features.queue.clearing import Clearing
from coviewer.gui.features.queue.queue_list import QueueList
from coviewer.gui.features.queue.shapes import ShapeGroups
from coviewer.gui.features.queue.similar import MoreLikeThis
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import Section, is_analysed, is_sighted
from coviewer.gui.shell.shell import Shell
from coviewer.review.spans import span_between

STEP = Section("Go", "step")
IN_BULK = Section("Label", "bulk")

STEP.command("next-item", "Next in the queue", "N", when=is_sighted)(
    partial(QueueList.step, step=1)
)
STEP.command("previous-item", "Previous in the queue", "Shift+N", when=is_sighted)(
    partial(QueueList.step, step=-1)
)


def _will_have_queue(workspace: Workspace) -> bool:
    """The gallery waits for the analysis."""
    return workspace.document is not None and not workspace.is_blind


@IN_BULK.command("clear-queue", "Clear the queue and sign off", "Q", when=_will_have_queue)
def clear_queue(shell: Shell) -> None:
    """A page of like places at a time, then a spot check of what counts."""
    shell.gallery.present(Clearing(shell.workspace))


@IN_BULK.command("more-like-this", "More like this", "L", when=is_analysed)
def more_like_this(shell: Shell) -> None:
    """The places most similar to the selected beat, span or episode, to label at once."""
    workspace = shell.workspace
    if span_s := workspace.selected_span_s:
        example = span_between(workspace.state.recording.abp, *span_s)
        shell.gallery.present(MoreLikeThis(workspace, example))
    else:
        workspace.status_message.emit("Click a beat or drag across a span first.")


@IN_BULK.command("shapes", "Shapes of all beats", "Shift+L", when=is_analysed)
def shapes(shell: Shell) -> None:
    """In a few dozen groups, each drawn overlaid."""
    shell.gallery.present(ShapeGroups(shell.workspace))
