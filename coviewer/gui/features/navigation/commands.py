"""Moving the view and the cursor through the recording."""

from dataclasses import replace
from functools import partial

import numpy as np

from coviewer.gui.model.selection import Selection
from coviewer.gui.panes.zoomable_pane import zoom_in_or_back
from coviewer.gui.shell.commands import Section, is_analysed
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.question import ask_text
from coviewer.review.spans import sample_at

_CURSOR_STEPS_PER_PAGE = 200

SCROLL = Section("Go", "scroll")
ZOOM = Section("View", "zoom")
STEP = Section("Go", "step")
TREND = Section("View", "trends")


def scroll(pages: float, shell: Shell) -> None:
    shell.workspace.viewport.scroll(pages)


def zoom(inward: bool, shell: Shell) -> None:
    shell.workspace.viewport.zoom_step(inward, shell.workspace.here_s)


SCROLL.command("back", "Back", "Left")(partial(scroll, -0.25))
SCROLL.command("forward", "Forward", "Right")(partial(scroll, 0.25))
SCROLL.command("page-back", "Back a page", "PgUp", "Shift+Left")(partial(scroll, -1))
SCROLL.command("page-forward", "Forward a page", "PgDown", "Shift+Right")(partial(scroll, 1))
SCROLL.command("start", "To the start", "Home")(partial(scroll, -np.inf))
SCROLL.command("end", "To the end", "End")(partial(scroll, np.inf))
ZOOM.command("zoom-in", "Zoom in", "Up")(partial(zoom, True))
ZOOM.command("zoom-out", "Zoom out", "Down")(partial(zoom, False))


@ZOOM.command("zoom-whole", "Whole record, or back to 10 s", "W")
def zoom_whole(shell: Shell) -> None:
    workspace, viewport = shell.workspace, shell.workspace.viewport
    if viewport.span_s < viewport.duration_s:
        workspace.select(replace(workspace.selection, cursor_s=workspace.here_s))
        viewport.show(0, viewport.duration_s)
    else:
        viewport.centre_on(workspace.here_s, 10)


@ZOOM.command("zoom-selection", "Zoom to the selection", "Z")
def zoom_selection(shell: Shell) -> None:
    workspace = shell.workspace
    workspace.viewport.frame(*workspace.selected_span_s or (workspace.here_s, workspace.here_s))


def zoom_trend(inward: bool, shell: Shell) -> None:
    trend_view, here_s = shell.workspace.trend_view, shell.workspace.here_s
    trend_view.zoom_step(inward, here_s if trend_view.shows(here_s) else trend_view.centre_s)


TREND.command("trend-in", "Zoom the trend in", "Ctrl+Up")(partial(zoom_trend, True))
TREND.command("trend-out", "Zoom the trend out", "Ctrl+Down")(partial(zoom_trend, False))


@TREND.command("trend-whole", "Trend of this part, or of the whole record", "Shift+Z")
def zoom_trend_whole(shell: Shell) -> None:
    """So does a double click on the trend. In a record with gaps, a part is what lies between."""
    zoom_in_or_back(shell.workspace, shell.workspace.here_s)


@SCROLL.command("go-to", "To a time…", "Ctrl+G")
def go_to(shell: Shell) -> None:
    workspace, recording = shell.workspace, shell.workspace.state.recording

    def go(text: str) -> None:
        time_s = workspace.read_time(text)
        sample_at(recording.abp, time_s)
        workspace.go_to(time_s)

    clock = ", or @14:05 by the clock" if recording.start_time else ""
    ask_text(shell, "Go to a time", f"Such as 813.6 (seconds), 90 min or 1:30:00{clock}", go)


def step_beat(step: int, shell: Shell) -> None:
    workspace, beats = shell.workspace, shell.workspace.analysed.beats
    row = workspace.beat_row if workspace.here_s == workspace.selection.cursor_s else None
    if row is None:
        row = int(beats.onset.searchsorted(workspace.here_s * beats.fs_hz)) - (step > 0)
    if 0 <= (row := row + step) < len(beats):
        onset_s, end_s = beats.onset[row] / beats.fs_hz, beats.end[row] / beats.fs_hz
        workspace.viewport.reveal(onset_s, end_s)
        workspace.select(Selection(float(onset_s), workspace.selection.anchor_s))


def step_episode(step: int, shell: Shell) -> None:
    workspace = shell.workspace
    rows = workspace.analysed.episodes.rows
    if workspace.selection.episode in rows:
        place = rows.index(workspace.selection.episode) + step
    else:
        here = workspace.here_s * workspace.analysed.beats.fs_hz
        passed = sum((row.end if step > 0 else row.start) <= here for row in rows)
        place = passed + min(step, 0)
    if 0 <= place < len(rows):
        workspace.select_episode(rows[place], frame=True)
    else:
        workspace.status_message.emit(f"There is no {'later' if step > 0 else 'earlier'} episode.")


def step_cursor(step: int, shell: Shell) -> None:
    workspace, viewport = shell.workspace, shell.workspace.viewport
    time_s = workspace.here_s + step * viewport.span_s / _CURSOR_STEPS_PER_PAGE
    time_s = min(max(time_s, 0), viewport.duration_s)
    viewport.reveal(time_s, time_s)
    workspace.select(
        Selection(time_s, workspace.selection.anchor_s, episode=workspace.selection.episode)
    )


STEP.command("next-episode", "Next episode", "E", when=is_analysed)(partial(step_episode, 1))
STEP.command("previous-episode", "Previous episode", "Shift+E", when=is_analysed)(
    partial(step_episode, -1)
)
STEP.command("next-beat", "Next beat", ".", when=is_analysed)(partial(step_beat, 1))
STEP.command("previous-beat", "Previous beat", ",", when=is_analysed)(partial(step_beat, -1))
STEP.command("cursor-right", "Cursor right", "Alt+Right")(partial(step_cursor, 1))
STEP.command("cursor-left", "Cursor left", "Alt+Left")(partial(step_cursor, -1))
