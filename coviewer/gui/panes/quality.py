"""The strip under the pressure: a low cell for a good beat, a tall one for any other."""

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from coviewer.arrays import BoolArray
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import covered_columns, draw_envelope, fill_columns
from coviewer.gui.panes.waveform import WaveformPane
from coviewer.gui.widgets.theme import faded
from coviewer.review.result import Result
from coviewer.review.verdicts import NO_VERDICT, UNCERTAIN

_CELL_PIXELS_PER_S = 8
_GOOD_SHARE = 0.36
_REVIEWED_HEIGHT = 3
_SIGNS = ("", "✓", "✕", "?")


class QualityStrip(WaveformPane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Beat quality", time_axis=True)
        self.label_values(False)
        self.layers += [self._paint_beats, self._paint_reviewed, self.paint_selection]

    def restyle(self) -> None:
        self.setFixedHeight(round(45 * self.workspace.look.magnification))
        super().restyle()

    def describe(self, time_s: float) -> str:
        legend = "low: good   tall: rejected   ✓ ✕ ?: your verdict   line below: reviewed"
        return f"{super().describe(time_s)}   {legend}"

    def _paint_beats(self, painter: QPainter, frame: Frame) -> None:
        if result := self.workspace.result:
            is_close = frame.pixels_per_s >= _CELL_PIXELS_PER_S
            (self._paint_cells if is_close else self._paint_shares)(painter, frame, result)

    def _paint_cells(self, painter: QPainter, frame: Frame, result: Result) -> None:
        beats, theme = result.beats, self.workspace.theme
        rows = beats.touching(*frame.samples(beats.fs_hz))
        lefts, rights = (frame.x(each[rows] / beats.fs_hz) for each in (beats.onset, beats.end))
        floor, gap = frame.height - _REVIEWED_HEIGHT - 1, 1 + (frame.pixels_per_s > 40)
        usual = QColor(theme.border if result.is_masked else theme.good)
        reviewer, rejected = result.verdicts.reviewer[rows], ~result.verdicts.good[rows]
        painter.setPen(QColor(theme.canvas))
        cells = zip(
            lefts.tolist(), rights.tolist(), reviewer.tolist(), rejected.tolist(), strict=True
        )
        for left, right, verdict, is_rejected in cells:
            height = floor - 2 if is_rejected or verdict else floor * _GOOD_SHARE
            cell = QRectF(round(left), floor - height, round(right) - round(left) - gap, height)
            if verdict:
                colours = ("", theme.good, theme.bad, theme.uncertain)
                painter.fillRect(cell, QColor(colours[verdict]))
                if cell.width() >= 10:
                    painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, _SIGNS[verdict])
            else:
                painter.fillRect(cell, faded(theme.bad, 0.62) if is_rejected else usual)

    def _paint_shares(self, painter: QPainter, frame: Frame, result: Result) -> None:
        """Each column rises with its share of rejected beats."""
        beats, theme = result.beats, self.workspace.theme
        edges = np.rint(frame.column_edges_s * beats.fs_hz).astype(np.int64)
        rows = beats.touching(edges[0], edges[-1])
        firsts = beats.end[rows].searchsorted(edges[:-1], side="right")
        stops = np.maximum(beats.onset[rows].searchsorted(edges[1:]), firsts)
        counts = np.where(stops > firsts, stops - firsts, np.nan)

        def share(chosen: BoolArray) -> np.ndarray:
            where = np.flatnonzero(chosen)
            return (where.searchsorted(stops) - where.searchsorted(firsts)) / counts

        floor = frame.value_at(frame.height - _REVIEWED_HEIGHT - 1.5)
        rejected, reviewer = share(~result.verdicts.good[rows]), result.verdicts.reviewer[rows]
        usual = theme.border if result.is_masked else theme.good
        lows = np.where(rejected < 1, floor, np.nan)
        draw_envelope(painter, frame, lows, lows + _GOOD_SHARE * (0.88 - floor), usual)
        lows = np.where(rejected > 0, floor, np.nan)
        draw_envelope(
            painter, frame, lows, floor + rejected * (0.88 - floor), faded(theme.bad, 0.7)
        )
        by_hand = [(share(reviewer != NO_VERDICT) > 0, QColor(theme.text))]
        by_hand.append((share(reviewer == UNCERTAIN) > 0, QColor(theme.uncertain)))
        fill_columns(painter, QRectF(0, 0, frame.width, 2), by_hand)

    def _paint_reviewed(self, painter: QPainter, frame: Frame) -> None:
        area = QRectF(0, frame.height - _REVIEWED_HEIGHT, frame.width, _REVIEWED_HEIGHT)
        paint_reviewed(self.workspace, painter, frame, area)


def paint_reviewed(workspace: Workspace, painter: QPainter, frame: Frame, area: QRectF) -> None:
    if reviewed := workspace.state.decisions.reviewed:
        spans_s = np.array([span[:2] for span in reviewed]) / workspace.state.recording.abp.fs_hz
        columns = covered_columns(frame, spans_s[:, 0], spans_s[:, 1])
        fill_columns(painter, area, [(columns, QColor(workspace.theme.accent))])
