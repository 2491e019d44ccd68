"""Selecting a span by keyboard, and selecting nothing."""

from coviewer.gui.model.selection import Selection
from coviewer.gui.shell.commands import Section, always
from coviewer.gui.shell.shell import Shell

SELECT = Section("Edit", "select")


@SELECT.command("span-start", "Start a span here", "[")
def start_span(shell: Shell) -> None:
    """At the cursor, or in the middle of the view. Scroll on, and end the span with ]."""
    here_s = shell.workspace.here_s
    shell.workspace.select(Selection(anchor_s=here_s))


@SELECT.command("span-end", "End the span here", "]")
def end_span(shell: Shell) -> None:
    """A selected beat is included whole."""
    workspace, selection = shell.workspace, shell.workspace.selection
    here_s, row = workspace.here_s, workspace.beat_row
    other_s = selection.span_s[0] if selection.span_s else selection.anchor_s
    if other_s is None:
        workspace.select(Selection(anchor_s=here_s))
        return
    if row is not None and here_s == selection.cursor_s and here_s >= other_s:
        beats = workspace.analysed.beats
        is_on_onset = round(here_s * beats.fs_hz) == beats.onset[row]
        here_s = float(beats.end[row] / beats.fs_hz) if is_on_onset else here_s
    if here_s != other_s:
        workspace.select(Selection(span_s=(min(other_s, here_s), max(other_s, here_s))))


@SELECT.command("select-view", "Select what is in view", "Ctrl+A")
def select_view(shell: Shell) -> None:
    viewport = shell.workspace.viewport
    shell.workspace.select(Selection(span_s=(viewport.start_s, viewport.end_s)))


@SELECT.command("cancel", "Cancel, or select nothing", "Esc", when=always)
def cancel(shell: Shell) -> None:
    shell.cancelled.emit()
    shell.workspace.select(Selection())
