"""Inserting, moving and deleting onsets, and correcting the end of systole."""

from functools import partial

from coviewer.errors import CoviewerError
from coviewer.gui.model.selection import Selection
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.gestures import mark_end_of_systole, move_onset
from coviewer.gui.shell.commands import Section, is_analysed
from coviewer.gui.shell.shell import Shell
from coviewer.review import editing
from coviewer.review.spans import sample_at

_NUDGE_S = 0.008
_FURTHEST_MOVE_S = 1.0

ONSETS = Section("Label/Onsets", "episodes")
SYSTOLE = Section("Label/End of systole", "episodes")


@ONSETS.command("insert-onset", "Insert an onset", "I", when=is_analysed)
def insert_onset(shell: Shell) -> None:
    """At the foot of the upstroke nearest the cursor."""
    workspace, abp = shell.workspace, shell.workspace.state.recording.abp
    foot = _foot_at_cursor(workspace)
    if editing.onset_near(workspace.analysed, foot, 2 * _NUDGE_S) is not None:
        workspace.status_message.emit("That upstroke already has its onset.")
    elif workspace.edit(
        "Insert onset", lambda: editing.insert_onset(workspace.state.decisions, abp, foot)
    ):
        workspace.select(Selection(foot / abp.fs_hz, onset=foot))


@ONSETS.command("delete-onset", "Delete the onset", "Shift+I", when=is_analysed)
def delete_onset(shell: Shell) -> None:
    """The selected beat joins the one before it."""
    workspace, onset = shell.workspace, _selected_onset(shell.workspace)
    workspace.edit("Delete onset", lambda: editing.delete_onset(workspace.state.decisions, onset))


@ONSETS.command("move-onset", "Move the nearest onset to the cursor", "O", when=is_analysed)
def move_nearest_onset(shell: Shell) -> None:
    """It snaps to the foot of the upstroke there."""
    workspace = shell.workspace
    foot = _foot_at_cursor(workspace)
    if (onset := editing.onset_near(workspace.analysed, foot, _FURTHEST_MOVE_S)) is None:
        raise CoviewerError("No onset lies within a second of the cursor. Insert one with I.")
    move_onset(workspace, onset, foot)


def nudge(direction: int, shell: Shell) -> None:
    workspace, abp = shell.workspace, shell.workspace.state.recording.abp
    onset = _selected_onset(workspace)
    move_onset(workspace, onset, onset + direction * max(round(_NUDGE_S * abp.fs_hz), 1))


ONSETS.command("onset-earlier", "Nudge the onset earlier", "Ctrl+,", when=is_analysed)(
    partial(nudge, -1)
)
ONSETS.command("onset-later", "Nudge the onset later", "Ctrl+.", when=is_analysed)(
    partial(nudge, 1)
)


@SYSTOLE.command("mark-systole", "Move it to the cursor", "Y", when=is_analysed)
def mark_systole_at_cursor(shell: Shell) -> None:
    """Systole ends here in this beat, and after as long in the like beats nearby."""
    workspace = shell.workspace
    mark_end_of_systole(workspace, sample_at(workspace.state.recording.abp, workspace.here_s))


@SYSTOLE.command("unmark-systole", "Back to the rule", "Shift+Y", when=is_analysed)
def unmark_systole(shell: Shell) -> None:
    """For the selected beat, and all that were corrected with it."""
    workspace, row = shell.workspace, _selected_row(shell.workspace)
    workspace.edit(
        "End of systole by the rule", lambda: editing.unmark_end_of_systole(workspace.analysed, row)
    )


def _foot_at_cursor(workspace: Workspace) -> int:
    abp, body = workspace.state.recording.abp, workspace.analysed.settings.body
    return editing.foot_near(abp, sample_at(abp, workspace.here_s), body)


def _selected_onset(workspace: Workspace) -> int:
    workspace.require_selection_in_view()
    if workspace.selection.onset is not None:
        return workspace.selection.onset
    return int(workspace.analysed.beats.onset[_selected_row(workspace)])


def _selected_row(workspace: Workspace) -> int:
    workspace.require_selection_in_view()
    if (row := workspace.beat_row) is None:
        raise CoviewerError("No beat is selected. Click one, or step to it with , and .")
    return row
