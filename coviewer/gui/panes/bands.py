"""Episodes and the selection, as bands across a pane."""

from functools import lru_cache

from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from coviewer.arrays import BoolArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import (
    colour_of,
    covered_columns,
    draw_upright,
    fill_columns,
    fill_span,
    span_rect,
)
from coviewer.gui.widgets.theme import faded
from coviewer.review.decisions import Episode
from coviewer.review.episodes import EpisodeTable

_Tabs = list[tuple[Episode, QRectF]]

_MOST_NAMED = 40
_TAB_HEIGHT = 19
_LANES = 3
_STATUS_MARKS = {"proposed": "{}?", "accepted": "{}", "rejected": "{}, dismissed"}


def episode_tabs(workspace: Workspace, frame: Frame) -> _Tabs:
    """The name tab of each episode in view, stacked where they overlap, unless there are many."""
    return list(_tabs_in_view(workspace, frame)[0])


def _tabs_in_view(workspace: Workspace, frame: Frame) -> tuple[_Tabs, bool]:
    """And whether there are too many episodes to name."""
    result, look = workspace.result, workspace.look
    if result is None or look.is_bare:
        return [], False
    height, selected = _TAB_HEIGHT * look.magnification, workspace.selection.episode
    return _stacked_tabs(result.episodes, result.beats.fs_hz, selected, frame, height)


@lru_cache(maxsize=1)  # Several layers ask.
def _stacked_tabs(
    table: EpisodeTable, fs_hz: float, selected: Episode | None, frame: Frame, height: float
) -> tuple[_Tabs, bool]:
    start, stop = frame.samples(fs_hz)
    rows = table.places_touching(start, stop).tolist()
    are_many = len(rows) > _MOST_NAMED
    episodes = [] if are_many else [table.rows[row] for row in rows]
    if selected and selected not in episodes and selected.start < stop and selected.end > start:
        episodes.append(selected)
    lane_ends, tabs = [-1] * _LANES, []
    for episode in episodes:
        lane = next((n for n, end in enumerate(lane_ends) if end <= episode.start), _LANES - 1)
        lane_ends[lane] = max(episode.end, lane_ends[lane])
        band = span_rect(frame, episode.start / fs_hz, episode.end / fs_hz)
        tabs.append((episode, QRectF(band.left(), lane * (height + 1), band.width(), height)))
    return tabs, are_many


def paint_episode_bands(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    tabs, are_many = _tabs_in_view(workspace, frame)
    if are_many:
        fill_columns(painter, QRectF(0, 0, frame.width, 6), episode_shades(workspace, frame))
    for episode, tab in tabs:
        colour = workspace.state.decisions.kind(episode.kind).colour
        if episode.status != "rejected":
            band = QRectF(tab.left(), 0, tab.width(), frame.height)
            painter.fillRect(band, faded(colour, 0.09))


def paint_episode_tabs(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    """An accepted episode is solid. A proposal is pale, with dashed edges and a question mark."""
    theme, fs_hz = workspace.theme, workspace.state.recording.abp.fs_hz
    for episode, tab in episode_tabs(workspace, frame):
        kind, is_solid = workspace.state.decisions.kind(episode.kind), episode.status == "accepted"
        colour = theme.muted if episode.status == "rejected" else kind.colour
        is_selected = episode == workspace.selection.episode
        painter.fillRect(tab, colour_of(theme.canvas))
        painter.fillRect(tab, faded(colour, 1 if is_solid else 0.45))
        if tab.width() <= 12 and not is_selected:
            continue
        if is_selected or episode.status != "rejected":
            for sample in episode[:2]:
                edge = theme.text if is_selected else colour
                draw_upright(painter, frame, sample / fs_hz, edge, dashed=not is_solid)
        if is_selected:
            for x in (tab.left(), tab.right()):
                painter.fillRect(QRectF(x - 2.5, frame.height / 2 - 14, 5, 28), QColor(theme.text))
        text = _STATUS_MARKS[episode.status].format(kind.title)
        text += f"  ·  {episode.note}" if episode.note else ""
        room = tab.intersected(QRectF(0, 0, frame.width, frame.height)).adjusted(5, 0, -2, 0)
        if room.width() > 22:
            on_solid = "#10141a" if QColor(colour).lightness() > 90 else "#ffffff"
            painter.setPen(QColor(on_solid if is_solid else theme.text))
            text = painter.fontMetrics().elidedText(
                text, Qt.TextElideMode.ElideRight, int(room.width())
            )
            painter.drawText(room, Qt.AlignmentFlag.AlignVCenter | Qt.TextFlag.TextSingleLine, text)


def episode_shades(workspace: Workspace, frame: Frame) -> list[tuple[BoolArray, QColor]]:
    """Any number of episodes, as a colour for each column. Short kinds lie on top."""
    if workspace.result is None or workspace.look.is_bare:
        return []
    table, fs_hz = workspace.result.episodes, workspace.result.beats.fs_hz
    start, stop = frame.samples(fs_hz)
    rows = table.places_touching(start, stop)
    rows = rows[table.status[rows] != "rejected"]
    kinds, shades = table.kind[rows], []
    for name in sorted(set(kinds), key=lambda name: (name != "damping", name)):
        own = rows[kinds == name]
        columns = covered_columns(frame, table.start[own] / fs_hz, table.end[own] / fs_hz)
        shades.append((columns, QColor(workspace.state.decisions.kind(name).colour)))
    return shades


def paint_selection(workspace: Workspace, painter: QPainter, frame: Frame) -> None:
    selection, accent, row = workspace.selection, workspace.theme.accent, workspace.beat_row
    if selection.span_s:
        # The tint of what is left out would turn grey.
        if not (selection.place or _is_all_artifact(workspace, selection.span_s)):
            fill_span(painter, frame, *selection.span_s, faded(accent, 0.16))
        for edge_s in selection.span_s:
            draw_upright(painter, frame, edge_s, accent)
        return
    if row is not None and workspace.result and not selection.episode:
        beats = workspace.result.beats
        span_s = beats.onset[row] / beats.fs_hz, beats.end[row] / beats.fs_hz
        if workspace.result.verdicts.good[row]:
            fill_span(painter, frame, *span_s, faded(accent, 0.13))
        else:  # Its own tint would turn grey under another.
            for edge_s in span_s:
                draw_upright(painter, frame, edge_s, faded(accent, 0.5))
    if selection.anchor_s is not None:
        draw_upright(painter, frame, selection.anchor_s, accent, dashed=True)
    if selection.cursor_s is not None:
        draw_upright(painter, frame, selection.cursor_s, faded(accent, 0.8))


def _is_all_artifact(workspace: Workspace, span_s: tuple[float, float]) -> bool:
    if (result := workspace.result) is None:
        return False
    start, stop = (round(time_s * result.beats.fs_hz) for time_s in span_s)
    rows = result.timeline.touching(start, stop)
    return bool((result.timeline.is_artifact[rows] & ~result.timeline.by_episode[rows]).all())
