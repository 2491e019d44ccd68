"""The strip under the pressure: the verdict on every sample, low where it counts."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from coviewer.arrays import BoolArray, FloatArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import covered_columns, draw_envelope, fill_columns
from coviewer.gui.panes.waveform import WaveformPane
from coviewer.gui.widgets.theme import Theme, faded
from coviewer.review.result import Result
from coviewer.review.timeline import ALGORITHM
from coviewer.review.verdicts import GOOD
from coviewer.review.vocabulary import Spoils

_CELL_PIXELS_PER_S = 8
_GOOD_SHARE = 0.36
_REVIEWED_HEIGHT = 3
_SIGNS = ("", "✓", "✕", "?")


class QualityStrip(WaveformPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Beat quality", time_axis=True)
        self.label_values(False)
        self.layers += [self._paint_verdicts, self._paint_reviewed, self.paint_selection]

    def restyle(self) -> None:
        self.setFixedHeight(round(45 * self.workspace.look.magnification))
        super().restyle()

    def describe(self, time_s: float) -> str:
        legend = "low: counted   tall: left out   ✓ ✕ ?: your verdict   line below: reviewed"
        return f"{super().describe(time_s)}   {legend}"

    def _paint_verdicts(self, painter: QPainter, frame: Frame) -> None:
        if result := self.workspace.result:
            self._paint_pauses(painter, frame, result)
            is_close = frame.pixels_per_s >= _CELL_PIXELS_PER_S
            (self._paint_cells if is_close else self._paint_shares)(painter, frame, result)
            self._paint_words(painter, frame, result)

    def _paint_pauses(self, painter: QPainter, frame: Frame, result: Result) -> None:
        """The time without beats. Where samples are missing, only a label is drawn."""
        assert self.workspace.document
        timeline, theme, fs_hz = result.timeline, self.workspace.theme, result.beats.fs_hz
        rows = timeline.touching(*frame.samples(fs_hz))
        if timeline.has_beats[rows].all():
            return
        middles_s = frame.column_edges_s[:-1] + 0.5 / frame.pixels_per_s / frame.pixel_ratio
        middles = (middles_s * fs_hz).astype(np.int64)
        is_pause = timeline.at(~timeline.has_beats, middles)
        verdicts = timeline.at(timeline.verdict, middles)
        pyramid = self.workspace.document.pyramid(result.recording.abp)
        is_present = np.isfinite(pyramid.envelope(frame.start_s, frame.end_s, frame.columns)[0])
        shades = [(is_pause & is_present, QColor(theme.border))] + [
            (is_pause & (verdicts == verdict), faded(colour, 0.62))
            for verdict, colour in enumerate(_colours(theme), GOOD)
        ]
        fill_columns(painter, _tall_area(frame), shades)

    def _paint_cells(self, painter: QPainter, frame: Frame, result: Result) -> None:
        beats, theme, timeline = result.beats, self.workspace.theme, result.timeline
        rows = beats.touching(*frame.samples(beats.fs_hz))
        lefts, rights = (frame.x(each[rows] / beats.fs_hz) for each in (beats.onset, beats.end))
        tall, gap = _tall_area(frame), 1 + (frame.pixels_per_s > 40)
        usual = QColor(theme.border if result.is_masked else theme.good)
        columns = (
            *(lefts, rights, result.verdicts.reviewer[rows]),
            timeline.at(timeline.verdict, beats.onset[rows]),
            timeline.at(timeline.is_artifact, beats.onset[rows]),
        )
        painter.setPen(QColor(theme.canvas))
        for left, right, by_hand, verdict, is_artifact in np.column_stack(columns).tolist():
            cell = QRectF(round(left), tall.top(), round(right) - round(left) - gap, tall.height())
            if by_hand:
                painter.fillRect(cell, QColor(_colours(theme)[int(verdict) - GOOD]))
                if cell.width() >= 10:
                    painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, _SIGNS[int(verdict)])
            elif verdict == GOOD:
                painter.fillRect(cell.adjusted(0, (1 - _GOOD_SHARE) * tall.height(), 0, 0), usual)
            else:
                painter.fillRect(cell, faded(theme.bad if is_artifact else theme.muted, 0.62))

    def _paint_shares(self, painter: QPainter, frame: Frame, result: Result) -> None:
        """Each column rises with the share of its time in beats that are left out."""
        timeline, theme = result.timeline, self.workspace.theme
        floor = frame.value_at(_tall_area(frame).bottom() - 0.5)
        is_good, room = timeline.verdict == GOOD, 0.88 - floor
        usual = theme.border if result.is_masked else theme.good
        lows = np.where(column_shares(frame, result, is_good & timeline.has_beats), floor, np.nan)
        draw_envelope(painter, frame, lows, lows + _GOOD_SHARE * room, usual)
        is_out = ~is_good & timeline.has_beats
        for chosen, colour in (
            (~timeline.is_artifact, theme.muted),
            (timeline.is_artifact, theme.bad),
        ):
            if (shares := column_shares(frame, result, is_out & chosen)).any():
                lows = np.where(shares, floor, np.nan)
                draw_envelope(painter, frame, lows, lows + shares * room, faded(colour, 0.7))
        fill_columns(painter, QRectF(0, 0, frame.width, 2), verdict_shades(frame, result, theme))

    def _paint_words(self, painter: QPainter, frame: Frame, result: Result) -> None:
        """On the stretches without beats that have room for them."""
        timeline, fs_hz, metrics = result.timeline, result.beats.fs_hz, painter.fontMetrics()
        rows = timeline.touching(*frame.samples(fs_hz))
        if timeline.has_beats[rows].all():
            return
        lefts, rights = (
            frame.x(each[rows] / fs_hz).clip(0, frame.width)
            for each in (timeline.start, timeline.end)
        )
        painter.setPen(QColor(self.workspace.theme.text))
        for place in np.flatnonzero(~timeline.has_beats[rows] & (rights - lefts > 14)):
            row, area = rows.start + place, _tall_area(frame)
            area.setLeft(lefts[place])
            area.setRight(rights[place])
            sign = "" if timeline.by_episode[row] else _SIGNS[timeline.verdict[row]]
            words = _pause_in_words(result, row)
            for text in (f"{sign} {words}".strip(), sign):
                if metrics.horizontalAdvance(text) + 4 <= area.width():
                    painter.drawText(area, Qt.AlignmentFlag.AlignCenter, text)
                    break

    def _paint_reviewed(self, painter: QPainter, frame: Frame) -> None:
        area = QRectF(0, frame.height - _REVIEWED_HEIGHT, frame.width, _REVIEWED_HEIGHT)
        paint_reviewed(self.workspace, painter, frame, area)


def _tall_area(frame: Frame) -> QRectF:
    return QRectF(0, 2, frame.width, frame.height - _REVIEWED_HEIGHT - 3)


def _colours(theme: Theme) -> tuple[str, str, str]:
    return theme.good, theme.bad, theme.uncertain


def _pause_in_words(result: Result, row: int) -> str:
    timeline = result.timeline
    if verdict := timeline.verdict[row]:
        return ("sound: the mean counts", "artifact: left out", "uncertain: left out")[
            verdict - GOOD
        ]
    if timeline.spoils[row] < Spoils.EVERYTHING:
        return "no beats: the mean counts"
    return ""


def column_shares(frame: Frame, result: Result, chosen: BoolArray) -> FloatArray:
    """How much of each of the frame's columns lies in the chosen runs of the timeline."""
    timeline, edges = result.timeline, frame.column_edges_s * result.beats.fs_hz
    rows = timeline.touching(*frame.samples(result.beats.fs_hz))
    if not chosen[rows].any():
        return np.zeros(frame.columns)
    ends = np.append(timeline.start[rows.start], timeline.end[rows])
    covered = np.append(0, np.cumsum(np.diff(ends) * chosen[rows]))
    return np.diff(np.interp(edges, ends, covered)) / (edges[1] - edges[0])


def verdict_shades(frame: Frame, result: Result, theme: Theme) -> list[tuple[BoolArray, QColor]]:
    """The columns that hold any verdict that someone gave by hand, however brief."""
    timeline = result.timeline
    by_hand = (timeline.source != ALGORITHM) & ~timeline.by_episode
    return [
        (column_shares(frame, result, chosen) > 0, QColor(colour))
        for verdict, colour in enumerate(_colours(theme), GOOD)
        if (chosen := by_hand & (timeline.verdict == verdict)).any()
    ]


def paint_reviewed(workspace: Workspace, painter: QPainter, frame: Frame, area: QRectF) -> None:
    if reviewed := workspace.state.decisions.reviewed:
        spans_s = np.array([span[:2] for span in reviewed]) / workspace.state.recording.abp.fs_hz
        columns = covered_columns(frame, spans_s[:, 0], spans_s[:, 1])
        fill_columns(painter, area, [(columns, QColor(workspace.theme.accent))])
