"""Moving the view and the cursor through the recording."""

from __future__ import annotations

from dataclasses import replace
from functools import partial
from typing import TYPE_CHECKING

import numpy as np

from coviewer.gui.commands.command import command, is_analysed, is_sighted
from coviewer.gui.dialogs.question import ask_text
from coviewer.gui.selection import Selection
from coviewer.review.spans import sample_at

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_CURSOR_STEPS_PER_PAGE = 200


def scroll(pages: float, window: MainWindow) -> None:
    window.workspace.viewport.scroll(pages)


def zoom(inward: bool, window: MainWindow) -> None:
    window.workspace.viewport.zoom_step(inward, window.workspace.here_s)


command("back", "Back", "Go", "Left")(partial(scroll, -0.25))
command("forward", "Forward", "Go", "Right")(partial(scroll, 0.25))
command("page-back", "Back a page", "Go", "PgUp", "Shift+Left")(partial(scroll, -1))
command("page-forward", "Forward a page", "Go", "PgDown", "Shift+Right")(partial(scroll, 1))
command("start", "To the start", "Go", "Home")(partial(scroll, -np.inf))
command("end", "To the end", "Go", "End")(partial(scroll, np.inf))
command("zoom-in", "Zoom in", "View", "Up")(partial(zoom, True))
command("zoom-out", "Zoom out", "View", "Down")(partial(zoom, False))


@command("zoom-whole", "Whole record, or back to 10 s", "View", "W")
def zoom_whole(window: MainWindow) -> None:
    workspace, viewport = window.workspace, window.workspace.viewport
    if viewport.span_s < viewport.duration_s:
        workspace.select(replace(workspace.selection, cursor_s=workspace.here_s))
        viewport.show(0, viewport.duration_s)
    else:
        viewport.centre_on(workspace.here_s, 10)


@command("zoom-selection", "Zoom to the selection", "View", "Z")
def zoom_selection(window: MainWindow) -> None:
    workspace = window.workspace
    workspace.viewport.frame(*workspace.selected_span_s or (workspace.here_s, workspace.here_s))


@command("go-to", "To a time…", "Go", "Ctrl+G")
def go_to(window: MainWindow) -> None:
    workspace, recording = window.workspace, window.workspace.state.recording

    def go(text: str) -> None:
        time_s = workspace.read_time(text)
        sample_at(recording.abp, time_s)
        workspace.go_to(time_s)

    clock = ", or @14:05 by the clock" if recording.start_time else ""
    ask_text(window, "Go to a time", f"Such as 813.6 (seconds), 90 min or 1:30:00{clock}", go)


def step_beat(step: int, window: MainWindow) -> None:
    workspace, beats = window.workspace, window.workspace.analysed.beats
    row = workspace.beat_row if workspace.here_s == workspace.selection.cursor_s else None
    if row is None:
        row = int(beats.onset.searchsorted(workspace.here_s * beats.fs_hz)) - (step > 0)
    if 0 <= (row := row + step) < len(beats):
        onset_s, end_s = beats.onset[row] / beats.fs_hz, beats.end[row] / beats.fs_hz
        workspace.viewport.reveal(onset_s, end_s)
        workspace.select(Selection(float(onset_s), workspace.selection.anchor_s))


def step_episode(step: int, window: MainWindow) -> None:
    workspace = window.workspace
    rows = list(filter(workspace.shows_episode, workspace.analysed.episodes.rows))
    if workspace.selection.episode in rows:
        place = rows.index(workspace.selection.episode) + step
    else:
        here = workspace.here_s * workspace.analysed.beats.fs_hz
        passed = sum((row.end if step > 0 else row.start) <= here for row in rows)
        place = passed + min(step, 0)
    if 0 <= place < len(rows):
        workspace.select_episode(rows[place], frame=True)
    else:
        workspace.said.emit(f"There is no {'later' if step > 0 else 'earlier'} episode.")


def step_queue(step: int, window: MainWindow) -> None:
    if item := window.workspace.next_in_queue(step):
        window.workspace.select_item(item)
        window.sidebar.show_queue()
    else:
        window.workspace.said.emit("The queue is empty.")


def step_cursor(step: int, window: MainWindow) -> None:
    workspace, viewport = window.workspace, window.workspace.viewport
    time_s = workspace.here_s + step * viewport.span_s / _CURSOR_STEPS_PER_PAGE
    time_s = min(max(time_s, 0), viewport.duration_s)
    viewport.reveal(time_s, time_s)
    workspace.select(
        Selection(time_s, workspace.selection.anchor_s, episode=workspace.selection.episode)
    )


command("next-item", "Next in the queue", "Go", "N", when=is_sighted, starts_group=True)(
    partial(step_queue, 1)
)
command("previous-item", "Previous in the queue", "Go", "Shift+N", when=is_sighted)(
    partial(step_queue, -1)
)
command("next-episode", "Next episode", "Go", "E", when=is_analysed)(partial(step_episode, 1))
command("previous-episode", "Previous episode", "Go", "Shift+E", when=is_analysed)(
    partial(step_episode, -1)
)
command("next-beat", "Next beat", "Go", ".", when=is_analysed)(partial(step_beat, 1))
command("previous-beat", "Previous beat", "Go", ",", when=is_analysed)(partial(step_beat, -1))
command("cursor-right", "Cursor right", "Go", "Alt+Right")(partial(step_cursor, 1))
command("cursor-left", "Cursor left", "Go", "Alt+Left")(partial(step_cursor, -1))
