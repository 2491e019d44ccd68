"""Saves a figure of what the window shows now, on another thread."""

from pathlib import Path

from coviewer.gui.shell.file_dialogs import ask_file_to_save
from coviewer.gui.shell.shell import Shell
from coviewer.study.figures import Subject, check_possible, save_figure
from coviewer.wording import seconds_of_day

_FORMATS = {"PDF": ["*.pdf"], "SVG drawing": ["*.svg"], "PNG image": ["*.png"]}


def export_figure(name: str, shell: Shell) -> None:
    """The figure is of the moment that it was asked for, even if playback moves on."""
    workspace, subject = shell.workspace, _subject(shell)
    check_possible(name, subject)

    def save(path: Path) -> None:
        workspace.tasks.start(
            f"figure {path}",
            lambda progress: save_figure(name, subject, path, progress),
            lambda _nothing: workspace.status_message.emit(f"Saved {path.name}"),
            title=f"Drawing {path.name}",
        )

    ask_file_to_save(
        shell, "Save the figure as", f"{subject.recording.name}-{name}.pdf", _FORMATS, save
    )


def _subject(shell: Shell) -> Subject:
    workspace = shell.workspace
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
        scale_mmhg=shell.panes.pressure.value_range(),
        clock_s=seconds_of_day(start) if start else None,
        known_output=workspace.document.known_output if workspace.document else None,
    )
