"""Going back to the place of an edit, so that undoing it is seen and it can be decided anew."""

from typing import Any

from coviewer.gui.selection import Selection
from coviewer.gui.workspace import Workspace
from coviewer.review.history import LogEntry
from coviewer.review.spans import Span

_SPANNING = ("episodes", "settled", "verdicts", "reviewed")


def return_to(workspace: Workspace, entry: LogEntry) -> None:
    """Settings and references have no place on the waveform, and leave the view alone."""
    spans, result, viewport = _spans_of(entry), workspace.result, workspace.viewport
    if not spans or result is None or entry.source != "reviewer":
        return
    start, end = min(span[0] for span in spans), max(span[1] for span in spans)
    viewport.bring_into_view(start / result.beats.fs_hz, end / result.beats.fs_hz)
    changed = {row[:3] for name in _SPANNING[:2] for row in _rows_of(entry, name)}
    for episode in result.episodes.touching(start, end):
        if episode[:3] in changed and workspace.shows_episode(episode):
            workspace.select_episode(episode)
            return
    if entry.action == "undo" and entry.changes.keys() == {"verdicts"}:
        _select_doubt(workspace, (start, end))


def _select_doubt(workspace: Workspace, span: Span) -> None:
    fs_hz = workspace.analysed.beats.fs_hz
    for item in workspace.queue:
        if item.episode is None and (item.start, item.end) == span:
            span_s = item.start / fs_hz, item.end / fs_hz
            workspace.select(Selection(sum(span_s) / 2, span_s=span_s, doubt=item))


def _spans_of(entry: LogEntry) -> list[Span]:
    spans = [(row[0], row[1]) for name in _SPANNING for row in _rows_of(entry, name)]
    return spans + [(row[0], row[0]) for row in _rows_of(entry, "onset_edits")]


def _rows_of(entry: LogEntry, name: str) -> tuple[Any, ...]:
    change = entry.changes.get(name)
    return (*change.removed, *change.added) if change else ()
