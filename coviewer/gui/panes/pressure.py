"""The arterial pressure, with its onsets, ends of systole, rejected beats and episodes."""

import weakref
from collections.abc import Callable, Iterator
from functools import partial

import numpy as np
from PySide6.QtCore import QPointF, QRectF, Qt
from PySide6.QtGui import QColor, QMouseEvent, QPainter

from coviewer.analysis.beats.marked_systole import row_holding
from coviewer.analysis.episode_kinds import FLUSH, NO_PULSE
from coviewer.arrays import FloatArray, distinct
from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.bands import episode_tabs, paint_episode_bands, paint_episode_tabs
from coviewer.gui.panes.channel import value_text
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.gestures import (
    DragEndOfSystole,
    DragEpisode,
    DragOnset,
    Gesture,
    PickEpisode,
)
from coviewer.gui.panes.off_scale import mark_channel_off_scale
from coviewer.gui.panes.painting import (
    draw_channel,
    draw_curve,
    draw_label,
    draw_marks,
    draw_message,
    fill_span,
)
from coviewer.gui.panes.waveform import WaveformPane
from coviewer.gui.widgets.theme import faded
from coviewer.review.editing import onset_near
from coviewer.review.episodes import is_in_force
from coviewer.review.result import Result
from coviewer.review.verdicts import BAD, GOOD

_ONSET_PIXELS_PER_S = 15
_SYSTOLE_PIXELS_PER_S = 35
_TINT_PIXELS_PER_S = 2
_GRAB_PIXELS = 6
_ONSET_DROP = 8
_SYSTOLE_MARKS = {
    "sqrt": ("dot", "from the period"),
    "slope": ("ring", "from the slope"),
    "notch": ("diamond", "from the notch"),
}


class PressurePane(WaveformPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Arterial pressure")
        self.tool: Callable[[Workspace, float], Gesture] | None = None
        """Takes over the left button, as the calipers do."""
        self._scale: tuple[object, tuple[float, float]] = (None, (0, 200))
        self._fitted_s: tuple[float, float] | None = None
        workspace.opened.connect(self._forget_fit)
        self.layers += [
            self.paint_grid,
            self._paint_rejected,
            partial(paint_episode_bands, workspace),
            self.paint_selection,
            partial(paint_episode_tabs, workspace),
            self._paint_trace,
            self._paint_marks,
            self._paint_evidence,
            self.paint_gesture,
        ]
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setMinimumHeight(140)

    @property
    def pyramid(self) -> Pyramid:
        assert self.workspace.document
        return self.workspace.document.pyramid(self.workspace.state.recording.abp)

    def value_range(self) -> tuple[float, float]:
        look = self.workspace.look
        low, high = look.fixed_scale_mmhg or self._fitted_range() or self._automatic_range()
        half = (high - low) / 2 / look.amplitude
        # Zooming out is for a flush: there is nothing to see far below zero.
        low = max((low + high) / 2 - half, min(low, -10))
        return low, low + 2 * half

    def fit_view(self) -> None:
        """Scale to all that is in view, a flush too, until the view has moved on."""
        self._fitted_s = self.time_range()
        self.workspace.restyle(amplitude=1.0, fixed_scale_mmhg=None)

    def describe(self, time_s: float) -> str:
        return super().describe(time_s) + value_text(self.pyramid, time_s)

    def gesture_at(self, point: QPointF, time_s: float, keys: Qt.KeyboardModifier) -> Gesture:
        if self.tool:
            return self.tool(self.workspace, time_s)
        if not keys & Qt.KeyboardModifier.ShiftModifier:
            snaps = not keys & (
                Qt.KeyboardModifier.AltModifier | Qt.KeyboardModifier.ControlModifier
            )
            grab = self._grab_onset(point, time_s, snaps) or self._grab_systole(point, time_s)
            if grab := grab or self._grab_episode(point, time_s):
                return grab
        return super().gesture_at(point, time_s, keys)

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        super().mouseMoveEvent(event)
        if self.workspace.document and not self.gesture:
            point, shape = self.plot_point(event.position()), Qt.CursorShape
            grab = self.gesture_at(point, self.time_under(event), Qt.KeyboardModifier.NoModifier)
            if isinstance(grab, DragEpisode) and len(grab.edges) == 2:
                self.viewport().setCursor(shape.OpenHandCursor)
            elif isinstance(grab, DragEpisode | DragOnset | DragEndOfSystole):
                self.viewport().setCursor(shape.SizeHorCursor)
            else:
                self.viewport().setCursor(shape.CrossCursor if self.tool else shape.ArrowCursor)

    def _forget_fit(self) -> None:
        self._fitted_s = None

    def _fitted_range(self) -> tuple[float, float] | None:
        start_s, end_s = self.time_range()
        if self._fitted_s is None or self._fitted_s[1] <= start_s or self._fitted_s[0] >= end_s:
            self._forget_fit()
            return None
        extent = scales.whole_extent(self.pyramid, start_s, end_s)
        return extent and scales.rounded_out(extent, 10, 0.1, 0.15)

    def _automatic_range(self) -> tuple[float, float]:
        result = self.workspace.result
        episode = self.workspace.selection.place or self.workspace.selection.episode
        context_s, fs_hz = scales.context_s(self.workspace.viewport), self.pyramid.channel.fs_hz
        size = self.workspace.look.magnification
        key = (
            context_s,
            result and weakref.ref(result),
            episode,
            weakref.ref(self.pyramid),
            self.pyramid.built_samples,
            size,
        )
        if self._scale[0] != key:
            extent = scales.pressure_extent_mmhg(result, self.pyramid, *context_s)
            # A selected flush or doubtful stretch is there to be judged, and gets its room.
            if episode and getattr(episode, "kind", "") != "damping":
                span_s = np.clip([episode.start / fs_hz, episode.end / fs_hz], *context_s)
                extent = scales.joined(extent, scales.whole_extent(self.pyramid, *span_s))
            # The margins hold the legend and the episodes' names.
            self._scale = key, scales.rounded_out(extent, 10, 0.15 * size, 0.15 * size)
        return self._scale[1]

    def _grab_onset(self, point: QPointF, time_s: float, snaps: bool) -> Gesture | None:
        result, frame = self.workspace.result, self.frame
        if result is None or frame.pixels_per_s < _ONSET_PIXELS_PER_S:
            return None
        sample = round(time_s * result.beats.fs_hz)
        onset = onset_near(result, sample, _GRAB_PIXELS / frame.pixels_per_s)
        if onset is None:
            return None
        (y,) = frame.y(self.pyramid.samples(onset, onset + 1)) + _ONSET_DROP
        is_on_mark = abs(point.y() - y) <= 2 * _GRAB_PIXELS
        return DragOnset(self.workspace, time_s, onset, snaps) if is_on_mark else None

    def _grab_systole(self, point: QPointF, time_s: float) -> Gesture | None:
        result, frame = self.workspace.result, self.frame
        if (
            result is None
            or frame.pixels_per_s < _SYSTOLE_PIXELS_PER_S * result.beats.profile.speed
        ):
            return None
        beats = result.beats
        if (row := row_holding(beats, round(time_s * beats.fs_hz))) is None:
            return None
        end = int(beats.onset[row]) + round(beats.systole_s[row] * beats.fs_hz)
        (y,) = frame.y(self.pyramid.samples(end, end + 1))
        across = (time_s - end / beats.fs_hz) * frame.pixels_per_s
        is_on_mark = max(abs(across), abs(point.y() - y)) <= _GRAB_PIXELS
        return DragEndOfSystole(self.workspace, time_s, row) if is_on_mark else None

    def _grab_episode(self, point: QPointF, time_s: float) -> Gesture | None:
        """An edge, at its tab or anywhere if selected; else the tab; zoomed out, the whole band."""
        workspace, selected = self.workspace, self.workspace.selection.episode
        tabs = episode_tabs(workspace, self.frame)
        tabs.sort(key=lambda each: (each[0] != selected, each[1].width()))
        for episode, tab in tabs:
            at_tab = tab.top() <= point.y() <= tab.bottom()
            edges = {"start": abs(point.x() - tab.left()), "end": abs(point.x() - tab.right())}
            nearest = min(edges, key=edges.__getitem__)
            if (at_tab or episode == selected) and edges[nearest] <= _GRAB_PIXELS:
                return DragEpisode(workspace, time_s, episode, (nearest,))
        for episode, tab in tabs:
            if tab.contains(point):
                return DragEpisode(workspace, time_s, episode, ("start", "end"))
        if self.frame.pixels_per_s < _TINT_PIXELS_PER_S:
            for episode, tab in tabs:
                if tab.left() - 2 <= point.x() <= tab.right() + 2:
                    return PickEpisode(workspace, time_s, episode)
        return None

    def _paint_rejected(self, painter: QPainter, frame: Frame) -> None:
        result, theme = self.workspace.result, self.workspace.theme
        if result is None or frame.pixels_per_s < _TINT_PIXELS_PER_S:
            return
        timeline, beats = result.timeline, result.beats
        rows = timeline.touching(*frame.samples(beats.fs_hz))
        columns = timeline.start, timeline.end, timeline.verdict, timeline.by_episode
        runs = zip(*(column[rows].tolist() for column in columns), strict=True)
        for start, end, verdict, by_episode in runs:
            if verdict > GOOD and not by_episode:  # An episode has a tint of its own.
                shade = faded(theme.bad if verdict == BAD else theme.uncertain, 0.14)
                fill_span(painter, frame, start / beats.fs_hz, end / beats.fs_hz, shade)

    def _paint_trace(self, painter: QPainter, frame: Frame) -> None:
        look, result, abp = self.workspace.look, self.workspace.result, self.pyramid.channel
        draw_channel(painter, frame, self.pyramid, look.theme.pressure, 1.5 * look.magnification)
        if result and frame.pixels_per_s < _TINT_PIXELS_PER_S:
            middles_s = result.trend.time_s - result.settings.window_s / 2
            mean_mmhg = result.trend.windows.mean_mmhg
            draw_curve(painter, frame, middles_s, mean_mmhg, look.theme.text, look.magnification)
        line = painter.fontMetrics().height() + 6
        mark_channel_off_scale(
            painter, frame, look, self.pyramid, look.theme.pressure, (2.2 * line, line)
        )
        if not abp.has_samples(*frame.samples(abp.fs_hz)):
            way_out = ". The keys “,” and “.” go to the nearest beats." if result else ""
            draw_message(painter, frame, f"No signal was recorded here{way_out}", look.theme.muted)

    def _paint_evidence(self, painter: QPainter, frame: Frame) -> None:
        """A flat line leaves room to say what may have caused it, and must not wait for a click."""
        if (result := self.workspace.result) is None or not len(result.episodes.without_pulse):
            return
        episodes, (start, stop) = result.episodes, frame.samples(result.beats.fs_hz)
        arrests = episodes.without_pulse
        if not ((episodes.start[arrests] < stop) & (episodes.end[arrests] > start)).any():
            return
        for episode, tab in episode_tabs(self.workspace, frame):
            room = tab.intersected(QRectF(0, 0, frame.width, frame.height))
            if episode.kind == NO_PULSE and is_in_force(episode) and room.width() > 220:
                painter.setPen(QColor(self.workspace.theme.text))
                room = room.adjusted(5, room.height() + 4, -5, frame.height)
                painter.drawText(room, Qt.TextFlag.TextWordWrap, episode.evidence)

    def _outside_flushes(self, start: int, stop: int) -> FloatArray:
        """The samples that may carry a mark. The ripple on a flush's plateau is no beat."""
        pressure = self.pyramid.samples(start, stop)
        for episode in self.workspace.analysed.episodes.touching(start, stop):
            if episode.kind == FLUSH and is_in_force(episode):
                pressure = pressure.copy()
                pressure[max(episode.start - start, 0) : episode.end - start] = np.nan
        return pressure

    def _paint_marks(self, painter: QPainter, frame: Frame) -> None:
        result, look = self.workspace.result, self.workspace.look
        legend = [("", "", f"{self.pyramid.channel.name}, mmHg")]
        has_room = frame.pixels_per_s >= _ONSET_PIXELS_PER_S * look.magnification**2
        if result and has_room and not look.is_bare:
            beats, size = result.beats, look.magnification
            start, stop = frame.samples(beats.fs_hz)
            places = np.arange(start, stop, dtype=float)
            heights = frame.y(self._outside_flushes(start, stop).astype(float))

            def mark(
                samples: FloatArray, shape: str, colour: str, radius: float, drop: float
            ) -> None:
                y = np.interp(samples, places, heights, np.nan, np.nan)
                draw_marks(painter, frame.x(samples / beats.fs_hz), y + drop, shape, colour, radius)

            rows = beats.touching(start, stop)
            onsets = distinct(np.append(beats.onset[rows], beats.end[rows])).astype(float)
            mark(onsets, "triangle", look.theme.accent, 4.5 * size, _ONSET_DROP)
            if (picked := self.workspace.selection.onset) is not None:
                mark(np.array([float(picked)]), "ring", look.theme.text, 8 * size, _ONSET_DROP)
            legend.append(("triangle", look.theme.accent, "onset"))
            if frame.pixels_per_s >= _SYSTOLE_PIXELS_PER_S * beats.profile.speed:
                for ends, shape, words in _ends_of_systole(result, rows, not look.is_presenting):
                    colour = look.theme.accent if shape == "square" else look.theme.text
                    mark(ends, shape, colour, (2.4 if shape == "dot" else 4) * size, 0)
                    legend.append((shape, colour, words))
        elif result and frame.pixels_per_s < _TINT_PIXELS_PER_S and not result.is_masked:
            legend.append(("", "", "line: mean of the good beats"))
        self._paint_legend(painter, frame, legend)

    def _paint_legend(
        self, painter: QPainter, frame: Frame, legend: list[tuple[str, str, str]]
    ) -> None:
        look, x = self.workspace.look, 2.0
        height, size = painter.fontMetrics().height() + 2, 3.4 * look.magnification
        top = frame.height - height - 2
        for shape, colour, words in legend:
            if shape:
                centre = np.array([x + size]), np.array([top + height / 2])
                draw_marks(painter, *centre, shape, colour, size * (0.7 if shape == "dot" else 1))
                x += 2 * size + 1
            x = draw_label(painter, x, top, words, look.theme.muted) + 8


def _ends_of_systole(
    result: Result, rows: slice, compares: bool
) -> Iterator[tuple[FloatArray, str, str]]:
    """Samples, shape and words: the rule in use, a second to compare, and the reviewer's."""
    beats, in_use = result.beats, result.beats.end_systole_rule
    is_marked = np.array(
        [row in result.marked.mark_of_row for row in range(rows.start, rows.stop)], bool
    )

    def ends(rule: str) -> FloatArray:
        return beats.onset[rows] + getattr(beats, f"systole_{rule}_s")[rows] * beats.fs_hz

    other = "slope" if in_use == "sqrt" else "sqrt"
    shape, words = _SYSTOLE_MARKS[in_use]
    yield ends(in_use)[~is_marked], shape, f"end of systole, {words}"
    if is_marked.any():
        yield ends(in_use)[is_marked], "square", "corrected"
    if compares:
        yield ends(other), *_SYSTOLE_MARKS[other]
