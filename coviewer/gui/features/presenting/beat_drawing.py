"""One beat drawn large over its neighbours, with the features that an estimator uses."""

from dataclasses import dataclass

import numpy as np
from PySide6.QtCore import QLineF, QPointF
from PySide6.QtGui import QColor, QPainter, QPaintEvent, QPen, QPolygonF
from PySide6.QtWidgets import QSizePolicy, QWidget

from coviewer.analysis.beats.table import Beats
from coviewer.arrays import FloatArray
from coviewer.gui.features.presenting.beat_arithmetic import feature_name, feature_text
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_curve, draw_label, draw_marks, hairline
from coviewer.gui.widgets.theme import faded

_NEIGHBOURS = 4
_BEFORE, _AFTER = 0.22, 1.3
"""The drawing's edges, in periods from the onset."""
_LEVELS = ("systolic_mmhg", "mean_mmhg", "diastolic_mmhg")
_LEAST_RANGE_MMHG = 10


@dataclass(frozen=True, eq=False)
class BeatPicture:
    """Times are seconds from the beat's onset."""

    beat: Beats
    times_s: FloatArray
    mmhg: FloatArray
    neighbours: list[FloatArray]
    features: list[str]
    shows_decay: bool

    def __getitem__(self, feature: str) -> float:
        return float(getattr(self.beat, feature)[0])

    @property
    def lowest_mmhg(self) -> float:
        """The diastolic pressure may lie before the onset."""
        return min(self["lowest_mmhg"], self["diastolic_mmhg"])

    def until(self, end_s: float) -> tuple[FloatArray, FloatArray]:
        """The trace from the onset to this time."""
        times_s = np.append(self.times_s[(self.times_s >= 0) & (self.times_s < end_s)], end_s)
        return times_s, np.interp(times_s, self.times_s, self.mmhg)


def picture_of(workspace: Workspace, row: int, features: list[str], formula: str) -> BeatPicture:
    assert workspace.document
    beats, pyramid = (
        workspace.analysed.beats,
        workspace.document.pyramid(workspace.state.recording.abp),
    )
    onset, length = int(beats.onset[row]), int(beats.end[row] - beats.onset[row])
    first, stop = -round(_BEFORE * length) - 1, round(_AFTER * length) + 2
    offsets, neighbours = np.arange(first, stop), []
    for other in range(max(row - _NEIGHBOURS, 0), min(row + _NEIGHBOURS + 1, len(beats))):
        start, end = int(beats.onset[other]), int(beats.end[other])
        if other != row:
            mmhg = pyramid.samples(start + first, start + stop)
            neighbours.append(np.where((offsets >= 0) & (offsets <= end - start), mmhg, np.nan))
    mmhg = pyramid.samples(onset + first, onset + stop)
    is_decay = "ln({systolic_mmhg} / {diastolic_mmhg})" in formula
    times_s = offsets / beats.fs_hz
    return BeatPicture(beats[row : row + 1], times_s, mmhg, neighbours, features, is_decay)


class BeatDrawing(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace = workspace
        self.picture: BeatPicture | None = None
        self.setAccessibleName("The beat, over its neighbours")
        self.setToolTip("Shaded: what the estimator uses. Pale: the four beats on either side.")
        self.setMinimumHeight(220)
        self.setMaximumHeight(480)
        self.setSizePolicy(QSizePolicy.Policy.Expanding, QSizePolicy.Policy.Expanding)

    def show_picture(self, picture: BeatPicture | None) -> None:
        self.picture = picture
        self.setVisible(picture is not None)
        self.update()

    def paintEvent(self, _event: QPaintEvent) -> None:
        if self.picture is None:
            return
        with QPainter(self) as painter:
            painter.fillRect(self.rect(), self.workspace.theme.canvas)
            frame = self._frame(self.picture)
            _Sketch(self.workspace, painter, frame, self.picture).draw()

    def _frame(self, picture: BeatPicture) -> Frame:
        """Lines of text above and below the beat hold the labels."""
        low = picture.lowest_mmhg
        size = max(picture["highest_mmhg"] - low, _LEAST_RANGE_MMHG)
        line = self.fontMetrics().height()
        above, below = 2.6 * line, 4.6 * line
        per_pixel = size / max(self.height() - above - below, line)
        period_s = picture["period_s"]
        return Frame(
            -_BEFORE * period_s,
            _AFTER * period_s,
            low - below * per_pixel,
            low + size + above * per_pixel,
            self.width(),
            self.height(),
            self.devicePixelRatioF(),
        )


class _Sketch:
    """One painting of the picture."""

    def __init__(
        self, workspace: Workspace, painter: QPainter, frame: Frame, picture: BeatPicture
    ) -> None:
        self.painter, self.frame, self.picture = painter, frame, picture
        self.theme, self.size = workspace.theme, workspace.look.magnification
        self.line = painter.fontMetrics().height() + 2

    def draw(self) -> None:
        self._shade()
        self._trace()
        self._levels()
        self._times()
        self._captions()

    def _uses(self, *features: str) -> bool:
        return any(feature in self.picture.features for feature in features)

    def _shade(self) -> None:
        picture, diastolic = self.picture, self.picture["diastolic_mmhg"]
        whole_s = np.array([0, picture["period_s"]])
        if self._uses("systolic_area_mmhg_s"):
            self._fill(*picture.until(picture["systole_s"]), diastolic, 0.4)
        elif self._uses("sd_mmhg"):
            self._fill(*picture.until(picture["period_s"]), picture["mean_mmhg"], 0.3)
        elif self._uses("pulse_mmhg"):
            self._fill(whole_s, np.full(2, picture["systolic_mmhg"]), diastolic, 0.13)
        elif self._uses("mean_mmhg") and not picture.shows_decay:
            floor = diastolic if self._uses("diastolic_mmhg") else self.frame.low
            self._fill(whole_s, np.full(2, picture["mean_mmhg"]), floor, 0.2)
        elif picture.shows_decay:
            self._fill(*self._decay(), diastolic, 0.2)
        elif not picture.features:  # With no formula to go by, the whole beat is what is used.
            self._fill(*picture.until(picture["period_s"]), diastolic, 0.13)

    def _decay(self) -> tuple[FloatArray, FloatArray]:
        """The fall from systolic to diastolic pressure, taken to last one period."""
        picture, shares = self.picture, np.linspace(0, 1, 40)
        systolic, diastolic = max(picture["systolic_mmhg"], 1), max(picture["diastolic_mmhg"], 1)
        times_s = picture["peak_s"] + shares * picture["period_s"]
        return times_s, systolic * (diastolic / systolic) ** shares

    def _trace(self) -> None:
        picture, theme = self.picture, self.theme
        for mmhg in picture.neighbours:
            self._curve(picture.times_s, mmhg, faded(theme.muted, 0.35), 1)
        self._curve(picture.times_s, picture.mmhg, faded(theme.pressure, 0.45), 1)
        self._curve(*picture.until(picture["period_s"]), theme.pressure, 2.5)
        if picture.shows_decay:
            self._curve(*self._decay(), theme.accent, 1.8)
        times_s, mmhg = picture.until(picture["systole_s"])
        x, y = self.frame.x(times_s), self.frame.y(mmhg)
        draw_marks(self.painter, x[:1], y[:1] + 8, "triangle", theme.accent, 4.5 * self.size)
        draw_marks(self.painter, x[-1:], y[-1:], "dot", theme.text, 3 * self.size)

    def _levels(self) -> None:
        """Those that the formula does not name stay pale. The diastolic is labelled from below."""
        frame, lowest_top = self.frame, 0.0
        diastolic = frame.y(self.picture["diastolic_mmhg"])
        under_beat = min(frame.y(self.picture.lowest_mmhg), diastolic + self.line / 2) + 2
        for feature in _LEVELS:
            y, is_used = frame.y(self.picture[feature]), self._uses(feature)
            colour = self.theme.accent if is_used else faded(self.theme.muted, 0.5)
            self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
            self.painter.setPen(hairline(colour, dashed=not is_used))
            self.painter.drawLine(QLineF(0, y, frame.width, y))
            top = max(under_beat if feature == "diastolic_mmhg" else y - self.line - 1, lowest_top)
            self._label(frame.width, top, feature, 1)
            lowest_top = top + self.line
        if self._uses("pulse_mmhg"):
            x = frame.x(-_BEFORE * self.picture["period_s"] / 2)
            top, bottom = (frame.y(self.picture[each]) for each in _LEVELS[::2])
            self._bracket(QLineF(x, top, x, bottom), self.theme.accent)

    def _times(self) -> None:
        picture, frame = self.picture, self.frame
        onset, turn, end = frame.x(np.array([0, picture["systole_s"], picture["period_s"]]))
        spans = [("period_s", onset, end, 0.5)]
        if self._uses("systole_s", "diastole_s"):
            spans = [("systole_s", onset, turn, 0.75), ("diastole_s", turn, end, 0.25)]
        y = frame.height - 1.7 * self.line
        for feature, left, right, anchor in spans:
            colour = self.theme.accent if self._uses(feature) else self.theme.muted
            self._bracket(QLineF(left, y, right, y), colour)
            self._label(left + (right - left) * anchor, y + 5, feature, anchor)

    def _captions(self) -> None:
        """Every feature that has no line of its own, in the top left corner."""
        drawn = (*_LEVELS, "period_s", "systole_s", "diastole_s", "rate_bpm")
        others = [feature for feature in self.picture.features if feature not in drawn]
        for place, feature in enumerate(others):
            self._label(2, 3 + place * self.line, feature, 0)

    def _label(self, x: float, top: float, feature: str, anchor: float) -> None:
        """`anchor` is the share of the label that lies left of `x`."""
        text = f"{feature_name(feature)} {feature_text(self.picture.beat, feature)}"
        width = self.painter.fontMetrics().horizontalAdvance(text) + 8
        left = min(max(x - anchor * width, 0), self.frame.width - width)
        colour = self.theme.accent if self._uses(feature) else self.theme.muted
        draw_label(self.painter, left, top, text, colour, faded(self.theme.canvas, 0.75))

    def _bracket(self, line: QLineF, colour: str) -> None:
        normal = line.normalVector().unitVector()
        cap = QPointF(normal.dx(), normal.dy()) * 4 * self.size
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
        self.painter.setPen(QPen(QColor(colour), round(self.size)))
        self.painter.drawLines(
            [line, *(QLineF(end - cap, end + cap) for end in (line.p1(), line.p2()))]
        )

    def _curve(
        self, times_s: FloatArray, mmhg: FloatArray, colour: QColor | str, width: float
    ) -> None:
        on_scale = np.where((mmhg > self.frame.low) & (mmhg < self.frame.high), mmhg, np.nan)
        draw_curve(self.painter, self.frame, times_s, on_scale, colour, width * self.size)

    def _fill(self, times_s: FloatArray, mmhg: FloatArray, level: float, opacity: float) -> None:
        x, y = (
            self.frame.x(np.r_[times_s, times_s[[-1, 0]]]),
            self.frame.y(np.r_[mmhg, level, level]),
        )
        self.painter.setRenderHint(QPainter.RenderHint.Antialiasing)
        self.painter.setPen(faded(self.theme.accent, 0))
        self.painter.setBrush(faded(self.theme.accent, opacity))
        self.painter.drawPolygon(QPolygonF([QPointF(*point) for point in zip(x, y, strict=True)]))
