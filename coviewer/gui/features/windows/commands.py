"""Labelling by windows, and the way to what nobody has looked at."""

from functools import partial

from coviewer.gui.features.windows.window_pages import WindowPages
from coviewer.gui.model.selection import Selection
from coviewer.gui.shell.commands import Section, is_analysed
from coviewer.gui.shell.shell import Shell
from coviewer.review import intervals
from coviewer.study.labels.fixed_windows import unreviewed
from coviewer.wording import duration

IN_BULK = Section("Label", "bulk")
STEP = Section("Go", "step")


@IN_BULK.command("label-windows", "Label by fixed windows", "Shift+V", when=is_analysed)
def label_by_windows(shell: Shell) -> None:
    """A page of consecutive windows at a time, on into the next record. It works blind."""
    shell.gallery.present(WindowPages(shell.workspace, partial(shell.commands.run, "next-record")))


@STEP.command("next-unreviewed", "Next unreviewed place", "V", when=is_analysed)
def next_unreviewed(shell: Shell) -> None:
    """The view begins where it does. After the last comes the first."""
    workspace, viewport = shell.workspace, shell.workspace.viewport
    left, fs_hz = unreviewed(workspace.analysed), workspace.analysed.beats.fs_hz
    if not len(left):
        workspace.status_message.emit("All of this recording is marked as reviewed.")
        return
    cursor_s = workspace.selection.cursor_s
    here_s = cursor_s if cursor_s is not None and viewport.shows(cursor_s) else viewport.start_s
    starts_s = (left[:, 0] / fs_hz).tolist()
    start_s = next((each for each in starts_s if each > here_s), starts_s[0])
    viewport.show(start_s)
    workspace.select(Selection(start_s))
    workspace.status_message.emit(f"{duration(intervals.size(left) / fs_hz)} is still unreviewed.")
