"""Adding, loading, visiting and removing events."""

from collections.abc import Sequence
from functools import partial
from pathlib import Path

from PySide6.QtWidgets import QMenu

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import Section, add_choice, is_open
from coviewer.gui.shell.file_dialogs import ask_table_to_load
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.question import ask_text
from coviewer.recording import read_events
from coviewer.review.decisions import Event
from coviewer.review.editing import with_rows
from coviewer.review.periods import add_events
from coviewer.review.spans import sample_at
from coviewer.wording import counted

_LONGEST_ENTRY = 60

EVENTS = Section("Analysis/Periods and events", "extras")
VISITS = Section("Go/Events", "play")


def has_events(workspace: Workspace) -> bool:
    return is_open(workspace) and bool(workspace.state.decisions.events)


def time_of(workspace: Workspace, event: Event) -> float:
    return event.sample / workspace.state.recording.abp.fs_hz


def put(workspace: Workspace, title: str, old: Sequence[Event], time_s: float, text: str) -> None:
    """An event in the place of the `old` ones."""
    state = workspace.state
    without = with_rows(state.decisions, "events", remove=old)
    decisions = add_events(without, state.recording.abp, [(time_s, text)])
    workspace.edit(title, lambda: decisions)


def remove(workspace: Workspace, event: Event) -> None:
    decisions = with_rows(workspace.state.decisions, "events", remove=[event])
    workspace.edit("Remove event", lambda: decisions)


def visit(workspace: Workspace, event: Event) -> None:
    workspace.go_to(time_of(workspace, event))
    workspace.status_message.emit(event.text)


@EVENTS.command("add-event", "Add or rename an event…", "Ctrl+B")
def add_event(shell: Shell) -> None:
    """At the cursor, or in the middle of the view."""
    workspace, here = shell.workspace, Event(_sample_here(shell.workspace), "")
    events, time_s = workspace.state.decisions.events, time_of(workspace, here)
    old = [event for event in events if event.sample == here.sample][:1]
    ask_text(
        shell,
        "Event",
        f"What happened at {workspace.time_text(time_s, 1)}?",
        partial(put, workspace, "Rename event" if old else "Add event", old, time_s),
        old[0].text if old else f"Event {len(events) + 1}",
    )


@EVENTS.command("load-events", "Load events…")
def load_events(shell: Shell) -> None:
    """From a table with a time and a text in each row."""
    ask_table_to_load(shell, "Load events", read_events, partial(_add_loaded, shell))


@EVENTS.command("remove-event", "Remove event", "Ctrl+Shift+B", when=has_events)
def remove_nearest(shell: Shell) -> None:
    """The one in view that is nearest to the cursor."""
    workspace, here = shell.workspace, _sample_here(shell.workspace)
    events = workspace.state.decisions.events
    if shown := [each for each in events if workspace.viewport.shows(time_of(workspace, each))]:
        remove(workspace, min(shown, key=lambda each: abs(each.sample - here)))
    else:
        workspace.status_message.emit("There is no event in view.")


def _visit_next(step: int, shell: Shell) -> None:
    """Past the last one, or before the first, it goes round."""
    events, here = shell.workspace.state.decisions.events[::step], _sample_here(shell.workspace)
    beyond = (each for each in events if step * (each.sample - here) > 0)
    visit(shell.workspace, next(beyond, events[0]))


VISITS.command("next-event", "Next event", "J", when=has_events)(partial(_visit_next, 1))
VISITS.command("previous-event", "Previous event", "Shift+J", when=has_events)(
    partial(_visit_next, -1)
)


@VISITS.submenu("Go to an event", when=has_events)
def list_events(shell: Shell, menu: QMenu) -> None:
    workspace = shell.workspace
    for event in workspace.state.decisions.events:
        text = event.text[:_LONGEST_ENTRY] + "…" * (len(event.text) > _LONGEST_ENTRY)
        title = f"{workspace.time_text(time_of(workspace, event))}   {text}"
        add_choice(menu, title, partial(visit, workspace, event))


def _sample_here(workspace: Workspace) -> int:
    abp = workspace.state.recording.abp
    return sample_at(abp, min(workspace.here_s, abp.sample_count / abp.fs_hz))


def _add_loaded(shell: Shell, path: Path, rows: list[tuple[float, str]]) -> None:
    workspace, state = shell.workspace, shell.workspace.state
    decisions = add_events(state.decisions, state.recording.abp, rows)
    if not (added := len(decisions.events) - len(state.decisions.events)):
        workspace.status_message.emit(f"{path.name} has no event that is not here already.")
    workspace.edit(f"Load {counted(added, 'event')}", lambda: decisions, "import")
