"""Calling beats good or bad, and recording what has been looked at."""

from functools import partial

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import Section, is_analysed
from coviewer.gui.shell.shell import Shell
from coviewer.review import editing
from coviewer.review.spans import Span, span_between, span_in_words, span_of_touched_beats
from coviewer.wording import duration

VERDICTS = Section("Label", "verdict")
REVIEWED = Section("Label", "reviewed")


def judge(verdict: str | None, shell: Shell) -> None:
    workspace, beats = shell.workspace, shell.workspace.analysed.beats
    if (span_s := workspace.selected_span_s) is None:
        workspace.status_message.emit("Click a beat or drag across a span first.")
        return
    workspace.require_selection_in_view()
    span = span_of_touched_beats(beats, span_between(workspace.state.recording.abp, *span_s))
    title = f"Mark {span_in_words(beats, span)} {verdict or 'automatic'}"
    workspace.edit(title, lambda: editing.set_verdict(workspace.state.decisions, span, verdict))


VERDICTS.command("good", "Good", "G", when=is_analysed)(partial(judge, "good"))
VERDICTS.command("bad", "Bad", "B", when=is_analysed)(partial(judge, "bad"))
VERDICTS.command("uncertain", "Uncertain", "U", when=is_analysed)(partial(judge, "uncertain"))
VERDICTS.command("automatic", "Back to automatic", "R", when=is_analysed)(partial(judge, None))


@REVIEWED.command("mark-reviewed", "Mark as reviewed", "M")
def mark_reviewed(shell: Shell) -> None:
    """The span in sight, or else the view: looked at, as opposed to never seen."""
    _mark(shell.workspace, _span_or_view(shell.workspace))


@REVIEWED.command("mark-page", "Mark the view as reviewed and turn the page", "Shift+M")
def mark_page(shell: Shell) -> None:
    workspace, viewport = shell.workspace, shell.workspace.viewport
    _mark(workspace, span_between(workspace.state.recording.abp, viewport.start_s, viewport.end_s))
    viewport.scroll(1)


@REVIEWED.command("unmark-reviewed", "Mark as not reviewed")
def unmark_reviewed(shell: Shell) -> None:
    workspace, span = shell.workspace, _span_or_view(shell.workspace)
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
