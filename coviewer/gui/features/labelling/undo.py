"""Undo and redo, which also return to the place of the edit."""

from typing import Any

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import Section
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import plain_title
from coviewer.review import intervals
from coviewer.review.audit import is_withheld
from coviewer.review.history import LogEntry
from coviewer.review.spans import Span

_SPANNING = ("episodes", "settled", "verdicts", "reviewed")

UNDO = Section("Edit", "undo")


def _can_undo(workspace: Workspace) -> bool:
    return bool(workspace.document and workspace.state.history.undoable)


def _can_redo(workspace: Workspace) -> bool:
    return bool(workspace.document and workspace.state.history.redoable)


@UNDO.command("undo", "Undo", "Ctrl+Z", when=_can_undo)
def undo(shell: Shell) -> None:
    """Take back the last edit. There is no limit, also after reopening."""
    state = shell.workspace.state
    if _is_allowed(shell.workspace, state.history.undoable, "undo") and state.undo():
        return_to(shell.workspace, state.history.log[-1])


@UNDO.command("redo", "Redo", "Ctrl+Y", "Ctrl+Shift+Z", when=_can_redo)
def redo(shell: Shell) -> None:
    """Make the edit that was last undone again."""
    state = shell.workspace.state
    if _is_allowed(shell.workspace, state.history.redoable, "redo") and state.redo():
        return_to(shell.workspace, state.history.log[-1])


def name_steps(shell: Shell) -> None:
    """The menu says what would be undone."""
    history = shell.workspace.state.history if shell.workspace.document else None
    stacks = (history.undoable, history.redoable) if history else ([], [])
    for verb, stack in zip(("Undo", "Redo"), stacks, strict=True):
        is_named = history and stack and not is_withheld(history, stack[-1])
        title = f"{verb}: {stack[-1].title}" if is_named else verb
        shell.commands[verb.lower()].setText(plain_title(title))


def _is_allowed(workspace: Workspace, stack: list[LogEntry], verb: str) -> bool:
    """The name, the place and the effect of a sighted edit all tell of the algorithm."""
    if stack and is_withheld(workspace.state.history, stack[-1]):
        workspace.status_message.emit(
            f"That edit was not made blind. Turn blind mode off to {verb} it."
        )
        return False
    return True


def return_to(workspace: Workspace, entry: LogEntry) -> None:
    """Settings and references have no place on the waveform, and leave the view alone."""
    spans, result, viewport = _spans_of(entry), workspace.result, workspace.viewport
    if not spans or result is None or entry.source != "reviewer":
        return
    start, end = min(span[0] for span in spans), max(span[1] for span in spans)
    viewport.bring_into_view(start / result.beats.fs_hz, end / result.beats.fs_hz)
    changed = {row[:3] for name in ("episodes", "settled") for row in _rows_of(entry, name)}
    shown = result.episodes.touching(start, end)
    episode = next((each for each in shown if each[:3] in changed), None)
    places = workspace.queue.places if entry.action == "undo" else []
    shares = intervals.share_in(intervals.union(spans), [place.span for place in places])
    back = [place for place, share in zip(places, shares, strict=True) if share >= 0.5]
    if back and entry.title.startswith("Decide"):
        workspace.select_place(back[0], frame=False)
    elif episode:
        workspace.select_episode(episode)


def _spans_of(entry: LogEntry) -> list[Span]:
    spans = [(row[0], row[1]) for name in _SPANNING for row in _rows_of(entry, name)]
    points = (*_rows_of(entry, "onset_edits"), *_rows_of(entry, "systole_marks"))
    return spans + [(row[0], row[0]) for row in points]


def _rows_of(entry: LogEntry, name: str) -> tuple[Any, ...]:
    change = entry.changes.get(name)
    return (*change.removed, *change.added) if change else ()
