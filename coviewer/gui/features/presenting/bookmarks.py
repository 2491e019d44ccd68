"""Named moments to come back to. They are kept in the review, and undone like any edit."""

from bisect import bisect_left

from PySide6.QtCore import Qt
from PySide6.QtGui import QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_label, draw_upright
from coviewer.gui.widgets.theme import faded
from coviewer.review.decisions import Event
from coviewer.review.editing import with_rows
from coviewer.review.spans import sample_at

_WIDEST_NAME = 260
_NARROWEST_NAME = 24


def time_of(workspace: Workspace, bookmark: Event) -> float:
    return bookmark.sample / workspace.state.recording.abp.fs_hz


def sample_here(workspace: Workspace) -> int:
    abp = workspace.state.recording.abp
    return sample_at(abp, min(workspace.here_s, abp.sample_count / abp.fs_hz))


def bookmarks_at(workspace: Workspace, sample: int) -> list[Event]:
    return [each for each in workspace.state.decisions.events if each.sample == sample]


def name_moment(workspace: Workspace, sample: int, text: str) -> None:
    """A bookmark that is there already is renamed."""
    old, new = bookmarks_at(workspace, sample), Event(sample, " ".join(text.split()))
    workspace.edit(
        f"{'Rename' if old else 'Add'} bookmark",
        lambda: with_rows(workspace.state.decisions, "events", remove=old, add=[new]),
    )


def remove_nearest(workspace: Workspace) -> None:
    """Only one that is in view: nothing unseen is removed."""
    decisions, here = workspace.state.decisions, sample_here(workspace)
    shown = [
        each for each in decisions.events if workspace.viewport.shows(time_of(workspace, each))
    ]
    if shown:
        nearest = min(shown, key=lambda each: abs(each.sample - here))
        workspace.edit("Remove bookmark", lambda: with_rows(decisions, "events", remove=[nearest]))
    else:
        workspace.status_message.emit("There is no bookmark in view.")


def visit(workspace: Workspace, bookmark: Event) -> None:
    workspace.go_to(time_of(workspace, bookmark))
    workspace.status_message.emit(bookmark.text)


def visit_next(workspace: Workspace, step: int) -> None:
    """Past the last one, or before the first, it goes round."""
    bookmarks, here = workspace.state.decisions.events[::step], sample_here(workspace)
    beyond = (each for each in bookmarks if step * (each.sample - here) > 0)
    visit(workspace, next(beyond, bookmarks[0]))


def paint_bookmarks(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """A name is cut short where the next bookmark begins."""
    if not (bookmarks := workspace.state.decisions.events):
        return
    start, stop = frame.samples(workspace.state.recording.abp.fs_hz)
    shown = bookmarks[bisect_left(bookmarks, (start,)) : bisect_left(bookmarks, (stop,))]
    lefts = [frame.x(time_of(workspace, each)) for each in shown]
    look, metrics = workspace.look, painter.fontMetrics()
    top = frame.height - 2 * metrics.height() - 9
    for bookmark, left, right in zip(shown, lefts, [*lefts[1:], frame.width], strict=False):
        draw_upright(
            painter, frame, time_of(workspace, bookmark), faded(look.theme.text, 0.55), dashed=True
        )
        room = int(min(right - left - 10, _WIDEST_NAME * look.magnification))
        if room >= _NARROWEST_NAME:
            text = metrics.elidedText(f"◆ {bookmark.text}", Qt.TextElideMode.ElideRight, room)
            draw_label(painter, left + 1, top, text, look.theme.text, look.theme.raised)
