"""Calling beats good or bad, and recording what has been looked at."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from coviewer.gui.commands.command import command, is_analysed
from coviewer.gui.workspace import Workspace
from coviewer.review import editing
from coviewer.review.spans import Span, span_between, span_of_touched_beats
from coviewer.wording import counted, duration

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


def judge(verdict: str | None, window: MainWindow) -> None:
    workspace, beats = window.workspace, window.workspace.analysed.beats
    if (span_s := workspace.selected_span_s) is None:
        workspace.said.emit("Click a beat or drag across a span first.")
        return
    workspace.show_selection()
    span = span_of_touched_beats(beats, span_between(workspace.state.recording.abp, *span_s))
    rows = beats.starting_in(*span)
    title = f"Mark {counted(rows.stop - rows.start, 'beat')} {verdict or 'automatic'}"
    workspace.edit(title, lambda: editing.set_verdict(workspace.state.decisions, span, verdict))


command("good", "Good", "Label", "G", when=is_analysed)(partial(judge, "good"))
command("bad", "Bad", "Label", "B", when=is_analysed)(partial(judge, "bad"))
command("uncertain", "Uncertain", "Label", "U", when=is_analysed)(partial(judge, "uncertain"))
command("automatic", "Back to automatic", "Label", "R", when=is_analysed)(partial(judge, None))


@command("mark-reviewed", "Mark as reviewed", "Label", "M", starts_group=True)
def mark_reviewed(window: MainWindow) -> None:
    """The span in sight, or else the view: looked at, as opposed to never seen."""
    _mark(window.workspace, _span_or_view(window.workspace))


@command("mark-page", "Mark the view as reviewed and turn the page", "Label", "Shift+M")
def mark_page(window: MainWindow) -> None:
    workspace, viewport = window.workspace, window.workspace.viewport
    _mark(workspace, span_between(workspace.state.recording.abp, viewport.start_s, viewport.end_s))
    viewport.scroll(1)


@command("unmark-reviewed", "Mark as not reviewed", "Label")
def unmark_reviewed(window: MainWindow) -> None:
    workspace, span = window.workspace, _span_or_view(window.workspace)
    workspace.edit(
        "Mark as not reviewed", lambda: editing.unmark_reviewed(workspace.state.decisions, span)
    )


def _mark(workspace: Workspace, span: Span) -> None:
    state = workspace.state
    title = f"Mark {duration((span[1] - span[0]) / state.recording.abp.fs_hz)} as reviewed"
    workspace.edit(
        title, lambda: editing.mark_reviewed(state.decisions, span, blind=workspace.is_blind)
    )


def _span_or_view(workspace: Workspace) -> Span:
    viewport, span_s = workspace.viewport, workspace.selection.span_s
    if span_s is None or span_s[1] <= viewport.start_s or span_s[0] >= viewport.end_s:
        span_s = viewport.start_s, viewport.end_s
    return span_between(workspace.state.recording.abp, *span_s)
