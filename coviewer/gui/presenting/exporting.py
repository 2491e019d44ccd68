"""Saves a figure of what the window shows now, on another thread."""

from __future__ import annotations

from pathlib import Path
from typing import TYPE_CHECKING

from coviewer.gui.dialogs.files import ask_file_to_save
from coviewer.gui.workspace import seconds_of_day
from coviewer.study.figures import Subject, check_possible, save_figure

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_FORMATS = {"PDF": ["*.pdf"], "SVG drawing": ["*.svg"], "PNG image": ["*.png"]}


def export_figure(name: str, window: MainWindow) -> None:
    """The figure is of the moment that it was asked for, even if playback moves on."""
    workspace, subject = window.workspace, _subject(window)
    check_possible(name, subject)

    def save(path: Path) -> None:
        workspace.tasks.start(
            f"figure {path}",
            lambda progress: save_figure(name, subject, path, progress),
            lambda _nothing: workspace.said.emit(f"Saved {path.name}"),
            title=f"Drawing {path.name}",
        )

    ask_file_to_save(
        window, "Save the figure as", f"{subject.recording.name}-{name}.pdf", _FORMATS, save
    )


def _subject(window: MainWindow) -> Subject:
    workspace = window.workspace
    state, look, viewport = workspace.state, workspace.look, workspace.viewport
    start = state.recording.start_time if look.clock_time else None
    return Subject(
        state.recording,
        state.decisions,
        workspace.result,
        span_s=(viewport.start_s, viewport.end_s),
        reviewer=state.reviewer,
        is_blind=workspace.is_blind,
        channels=look.channels,
        scale_mmhg=window.panes.pressure.value_range(),
        clock_s=seconds_of_day(start) if start else None,
    )
