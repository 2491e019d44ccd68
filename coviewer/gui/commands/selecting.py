"""Selecting a span by keyboard, and selecting nothing."""

from __future__ import annotations

from typing import TYPE_CHECKING

from coviewer.gui.commands.command import always, command
from coviewer.gui.selection import Selection

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


@command("span-start", "Start a span here", "Edit", "[", starts_group=True)
def start_span(window: MainWindow) -> None:
    """At the cursor, or in the middle of the view. Scroll on, and end the span with ]."""
    here_s = window.workspace.here_s
    window.workspace.select(Selection(anchor_s=here_s))


@command("span-end", "End the span here", "Edit", "]")
def end_span(window: MainWindow) -> None:
    """A selected beat is included whole."""
    workspace, selection = window.workspace, window.workspace.selection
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


@command("select-view", "Select what is in view", "Edit", "Ctrl+A")
def select_view(window: MainWindow) -> None:
    viewport = window.workspace.viewport
    window.workspace.select(Selection(span_s=(viewport.start_s, viewport.end_s)))


@command("cancel", "Cancel, or select nothing", "Edit", "Esc", when=always)
def cancel(window: MainWindow) -> None:
    window.cancelled.emit()
    window.workspace.select(Selection())
