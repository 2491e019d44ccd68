"""Other reviews under the pressure: a lane each, with episodes above and verdicts below."""

from collections.abc import Sequence

import numpy as np
from PySide6.QtCore import QRectF, Qt
from PySide6.QtGui import QColor, QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import covered_columns, draw_label, fill_columns, span_rect
from coviewer.gui.panes.waveform import Lane
from coviewer.gui.widgets.theme import faded
from coviewer.review import intervals
from coviewer.review.verdicts import BAD, GOOD, NO_VERDICT, UNCERTAIN, VERDICT_NAMES, final_verdicts
from coviewer.study.labels.final_labels import (
    counted_episodes,
    inside,
    reviewed_spans,
)
from coviewer.study.raters.consensus import Opinion
from coviewer.study.raters.disagreements import Disagreement

_LANE_HEIGHT = 38
_DISPUTE_HEIGHT = 3
_CELL_PIXELS_PER_S = 8
_SIGNS = {BAD: "✕", UNCERTAIN: "?"}
_LONGEST_NAME_PIXELS = 90


class _Reviewer:
    """Only what the reviewer stands for: the algorithm's word on the rest is left out."""

    def __init__(self, opinion: Opinion) -> None:
        self.name, self.result = opinion.reviewer, opinion.result
        result, beats, verdicts = self.result, self.result.beats, self.result.verdicts
        counted = counted_episodes(result)
        proposed = [each for each in counted if each.status == "proposed"]
        self.episodes = [each for each in counted if each.status == "accepted"]
        self.episodes += inside(proposed, reviewed_spans(result))
        self.edges = np.array([each[:2] for each in self.episodes], np.int64).reshape(-1, 2)
        is_judged = verdicts.reviewed | (verdicts.reviewer != NO_VERDICT)
        self.verdicts = final_verdicts(verdicts) * is_judged
        spans = np.column_stack([beats.onset, beats.end])
        self.runs_s = {
            code: intervals.union(spans[self.verdicts == code]) / beats.fs_hz
            for code in (GOOD, BAD, UNCERTAIN)
        }

    def episodes_in(self, start: int, stop: int) -> list[int]:
        return np.flatnonzero((self.edges[:, 0] < stop) & (self.edges[:, 1] > start)).tolist()

    def describe(self, time_s: float) -> str:
        sample = round(time_s * self.result.beats.fs_hz)
        kinds = [self.episodes[row].kind for row in self.episodes_in(sample, sample + 1)]
        words = [self.result.decisions.kind(kind).title.lower() for kind in kinds]
        for code in self.verdicts[self.result.beats.touching(sample, sample + 1)]:
            words.append(VERDICT_NAMES[code] or "not reviewed")
        return f"{self.name}: {', '.join(words) or 'no beat'}"


class ReviewerLanes(Lane):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, "Other reviewers")
        self._reviewers: list[_Reviewer] = []
        self.disputed: Sequence[Disagreement] = ()
        self._disputed_s = np.empty((0, 2))
        self.label_values(False)
        self.layers += [self._paint_lanes, self._paint_disputed, self.paint_selection]

    @property
    def names(self) -> list[str]:
        return [lane.name for lane in self._reviewers]

    def show_opinions(self, opinions: Sequence[Opinion]) -> None:
        self._reviewers = [_Reviewer(each) for each in opinions]
        self.show_disputed(())
        self.restyle()
        self.want(bool(self._reviewers))

    def show_disputed(self, disputed: Sequence[Disagreement]) -> None:
        fs_hz = self._reviewers[0].result.beats.fs_hz if self._reviewers else 1.0
        self.disputed, self._disputed_s = disputed, intervals.union(disputed) / fs_hz
        self.refresh()

    def restyle(self) -> None:
        height = _LANE_HEIGHT * max(len(self._reviewers), 1) * self.workspace.look.magnification
        self.setFixedHeight(round(height) + _DISPUTE_HEIGHT)
        super().restyle()

    def describe(self, time_s: float) -> str:
        return "   ".join(
            [super().describe(time_s), *(e.describe(time_s) for e in self._reviewers)]
        )

    def _paint_lanes(self, painter: QPainter, frame: Frame) -> None:
        theme = self.workspace.theme
        height = (frame.height - _DISPUTE_HEIGHT) / max(len(self._reviewers), 1)
        for place, lane in enumerate(self._reviewers):
            top = _DISPUTE_HEIGHT + place * height
            name = painter.fontMetrics().elidedText(
                lane.name, Qt.TextElideMode.ElideRight, _LONGEST_NAME_PIXELS
            )
            name_end = painter.fontMetrics().horizontalAdvance(name) + 8
            upper = QRectF(0, top + 2, frame.width, height / 2 - 2)
            self._paint_episodes(painter, frame, lane, upper, name_end)
            lower = QRectF(0, top + height / 2 + 1, frame.width, height / 2 - 4)
            is_close = frame.pixels_per_s >= _CELL_PIXELS_PER_S
            (self._paint_cells if is_close else self._paint_runs)(painter, frame, lane, lower)
            draw_label(painter, 0, upper.top(), name, theme.text, theme.raised)
            painter.fillRect(QRectF(0, top + height - 1, frame.width, 1), QColor(theme.border))

    def _paint_episodes(
        self, painter: QPainter, frame: Frame, lane: _Reviewer, area: QRectF, name_end: float
    ) -> None:
        fs_hz = lane.result.beats.fs_hz
        painter.setPen(QColor(self.workspace.theme.text))
        for row in lane.episodes_in(*frame.samples(fs_hz)):
            episode = lane.episodes[row]
            kind = lane.result.decisions.kind(episode.kind)
            band = span_rect(frame, episode.start / fs_hz, episode.end / fs_hz) & area
            painter.fillRect(band, faded(kind.colour, 0.45))
            band.setLeft(max(band.left(), name_end) + 4)
            if band.width() > painter.fontMetrics().horizontalAdvance(kind.title):
                painter.drawText(band, Qt.AlignmentFlag.AlignVCenter, kind.title)

    def _paint_cells(self, painter: QPainter, frame: Frame, lane: _Reviewer, area: QRectF) -> None:
        beats = lane.result.beats
        rows = beats.touching(*frame.samples(beats.fs_hz))
        lefts, rights = (frame.x(each[rows] / beats.fs_hz) for each in (beats.onset, beats.end))
        codes = lane.verdicts[rows].tolist()
        for left, right, code in zip(lefts.round(), rights.round(), codes, strict=True):
            if code:
                cell = self._shape(code, area) & QRectF(left, 0, right - left - 1, frame.height)
                painter.fillRect(cell, self._colour(code))
                if code in _SIGNS and cell.width() >= 10:
                    painter.setPen(QColor(self.workspace.theme.canvas))
                    painter.drawText(cell, Qt.AlignmentFlag.AlignCenter, _SIGNS[code])
        if not any(codes):
            painter.setPen(QColor(self.workspace.theme.muted))
            flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextDontClip
            painter.drawText(area, flags, "not reviewed" if codes else "no beats")

    def _paint_runs(self, painter: QPainter, frame: Frame, lane: _Reviewer, area: QRectF) -> None:
        for code, runs_s in lane.runs_s.items():
            shade = covered_columns(frame, *runs_s.T), self._colour(code)
            fill_columns(painter, self._shape(code, area), [shade])

    def _paint_disputed(self, painter: QPainter, frame: Frame) -> None:
        shade = covered_columns(frame, *self._disputed_s.T), QColor(self.workspace.theme.text)
        fill_columns(painter, QRectF(0, 0, frame.width, _DISPUTE_HEIGHT), [shade])

    @staticmethod
    def _shape(code: int, area: QRectF) -> QRectF:
        """As in the quality strip: low if good, else tall."""
        return area.adjusted(0, 0.6 * area.height(), 0, 0) if code == GOOD else area

    def _colour(self, code: int) -> QColor:
        theme = self.workspace.theme
        return QColor({GOOD: theme.good, BAD: theme.bad, UNCERTAIN: theme.uncertain}[code])
