"""Playback, presentation mode, calipers, bookmarks and figures."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QMenu

from coviewer.gui.commands.command import (
    add_choice,
    command,
    is_analysed,
    is_open,
    is_sighted,
    on_new_window,
    submenu,
)
from coviewer.gui.dialogs.question import ask_text
from coviewer.gui.presenting import bookmarks
from coviewer.gui.presenting.calipers import Calipers
from coviewer.gui.presenting.exporting import export_figure
from coviewer.gui.presenting.mode import Presentation
from coviewer.gui.presenting.playback import SPEEDS, Playback, speed_text
from coviewer.gui.workspace import Workspace

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_LONGEST_ENTRY = 60


@on_new_window
def install(window: MainWindow) -> None:
    window.panes.pressure.layers.append(partial(bookmarks.paint_bookmarks, window.workspace))
    window.cancelled.connect(partial(step_back, window))


def step_back(window: MainWindow) -> None:
    """Esc stops playback and puts the calipers away. With neither, it ends a presentation."""
    playback, calipers = window.part(Playback), window.part(Calipers)
    if playback.is_playing or calipers.is_on:
        playback.stop()
        calipers.put_away()
    else:
        window.part(Presentation).leave()


def _is_playing(window: MainWindow) -> bool:
    return is_open(window.workspace) and window.part(Playback).is_playing


@command("play", "Play", "Go", "Space", checked=_is_playing, starts_group=True)
def play(window: MainWindow) -> None:
    """Scroll through the recording as a monitor would."""
    playback = window.part(Playback)
    playback.stop() if playback.is_playing else playback.start()


def change_speed(step: int, window: MainWindow) -> None:
    window.part(Playback).step_speed(step)


command("faster", "Faster", "Go/Speed", "F")(partial(change_speed, 1))
command("slower", "Slower", "Go/Speed", "S")(partial(change_speed, -1))


@submenu("Play at", "Go/Speed")
def speeds(window: MainWindow, menu: QMenu) -> None:
    playback = window.part(Playback)
    for speed in SPEEDS:
        choose = partial(playback.set_speed, speed)
        add_choice(menu, speed_text(speed).capitalize(), choose, speed == playback.speed)


def _has_bookmarks(workspace: Workspace) -> bool:
    return is_open(workspace) and bool(workspace.state.decisions.bookmarks)


@command("bookmark", "Add or rename a bookmark…", "Go/Bookmarks", "Ctrl+B")
def add_bookmark(window: MainWindow) -> None:
    """At the cursor, or in the middle of the view."""
    workspace, sample = window.workspace, bookmarks.sample_here(window.workspace)
    names = [each.text for each in bookmarks.bookmarks_at(workspace, sample)]
    names.append(f"Bookmark {len(workspace.state.decisions.bookmarks) + 1}")
    prompt = f"A name for the bookmark at {workspace.time_text(workspace.here_s, 1)}"
    ask_text(
        window, "Bookmark", prompt, partial(bookmarks.name_moment, workspace, sample), names[0]
    )


def step_bookmark(step: int, window: MainWindow) -> None:
    bookmarks.visit_next(window.workspace, step)


command("next-bookmark", "Next bookmark", "Go/Bookmarks", "J", when=_has_bookmarks)(
    partial(step_bookmark, 1)
)
command("previous-bookmark", "Previous bookmark", "Go/Bookmarks", "Shift+J", when=_has_bookmarks)(
    partial(step_bookmark, -1)
)


@submenu("Go to a bookmark", "Go/Bookmarks", when=_has_bookmarks)
def list_bookmarks(window: MainWindow, menu: QMenu) -> None:
    workspace = window.workspace
    for bookmark in workspace.state.decisions.bookmarks:
        name = bookmark.text[:_LONGEST_ENTRY] + "…" * (len(bookmark.text) > _LONGEST_ENTRY)
        title = f"{workspace.time_text(bookmarks.time_of(workspace, bookmark))}   {name}"
        add_choice(menu, title, partial(bookmarks.visit, workspace, bookmark))


@command("remove-bookmark", "Remove bookmark", "Go/Bookmarks", "Ctrl+Shift+B", when=_has_bookmarks)
def remove_bookmark(window: MainWindow) -> None:
    """The one in view that is nearest to the cursor."""
    bookmarks.remove_nearest(window.workspace)


def _has_calipers(window: MainWindow) -> bool:
    return is_open(window.workspace) and window.part(Calipers).is_on


@command("calipers", "Calipers", "View", "C", checked=_has_calipers, starts_group=True)
def toggle_calipers(window: MainWindow) -> None:
    """Measure time, pressure and rate between two points of the pressure."""
    calipers = window.part(Calipers)
    calipers.put_away() if calipers.is_on else calipers.take_out()


def _is_presenting(window: MainWindow) -> bool:
    return window.workspace.look.magnification > 1


@command("present", "Presentation mode", "View", "F5", checked=_is_presenting)
def present(window: MainWindow) -> None:
    """Full screen, with large type and thick lines. Esc leaves it."""
    presentation = window.part(Presentation)
    presentation.leave() if presentation.is_on else presentation.enter()


for _name, _title, _keys, _when in (
    ("view", "What is in view…", ["Ctrl+P"], is_open),
    ("trend", "Cardiac output trend…", [], is_sighted),
    ("bland-altman", "Bland-Altman plot…", [], is_sighted),
    ("four-quadrant", "Four-quadrant plot…", [], is_sighted),
    ("summary", "One-page summary…", [], is_analysed),
):
    command(f"figure-{_name}", _title, "File/Save a figure", *_keys, when=_when)(
        partial(export_figure, _name)
    )
