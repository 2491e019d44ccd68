"""Two points on the pressure, with the time, the pressure and the rate between them."""

import math
from functools import partial

import numpy as np
from PySide6.QtCore import QLineF, QObject
from PySide6.QtGui import QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.gestures import Gesture
from coviewer.gui.panes.painting import draw_label, draw_marks, draw_upright, hairline
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.theme import faded
from coviewer.review.spans import sample_at
from coviewer.wording import elapsed

_GRAB_PIXELS = 7
_RATE_PERIODS_S = (0.02, 20)
_SAME_AS_ONSET_S = 0.06
_HELP = "Calipers: drag on the pressure, or move the cursor (, . Alt+← Alt+→)    Esc puts them away"


class Calipers(QObject):
    """The legs stand on samples. The second follows the cursor, so the keyboard can measure too."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self._workspace = shell.workspace
        self._pane = shell.panes.pressure
        self.legs: tuple[int, int] | None = None
        shell.workspace.opened.connect(self.put_away)
        shell.workspace.selection_changed.connect(self._follow_cursor)

    @property
    def is_on(self) -> bool:
        return self.legs is not None

    def take_out(self) -> None:
        """They open on the selection, or else on the beat in the middle of the view."""
        self._pane.tool = partial(_DragLeg, self)
        self._pane.layers.append(self._paint)
        self.place(*self._opening_span_s())
        self._workspace.status_message.emit(_HELP)

    def put_away(self) -> None:
        if self.is_on:
            self.legs = self._pane.tool = None
            self._pane.layers.remove(self._paint)
            self._pane.viewport().unsetCursor()
            self._pane.setAccessibleDescription("")
            self._pane.refresh()

    def place(self, first_s: float, second_s: float) -> None:
        abp = self._workspace.state.recording.abp
        last_s = abp.sample_count / abp.fs_hz
        self.legs = sample_at(abp, min(first_s, last_s)), sample_at(abp, min(second_s, last_s))
        self._pane.setAccessibleDescription(f"Calipers: {self.reading}")
        self._pane.refresh()

    def fixed_leg_s(self, pressed_s: float) -> float:
        """A press on one leg keeps the other. Anywhere else, it starts a new measurement."""
        near_s, far_s = sorted(self.legs_s, key=lambda leg_s: abs(leg_s - pressed_s))
        is_on_leg = abs(near_s - pressed_s) * self._pane.frame.pixels_per_s <= _GRAB_PIXELS
        return far_s if is_on_leg else pressed_s

    @property
    def legs_s(self) -> list[float]:
        return [leg / self._workspace.state.recording.abp.fs_hz for leg in self.legs or ()]

    @property
    def reading(self) -> str:
        """Pressures are given from the earlier leg to the later."""
        start_s, end_s = sorted(self.legs_s)
        length_s, (first, last) = end_s - start_s, self._pressures_mmhg()
        parts = [f"{length_s:.3f} s" if length_s < 60 else elapsed(length_s, 1), self._rate_text()]
        if math.isfinite(last - first):
            parts.append(
                f"{first:z.1f} → {last:z.1f} mmHg ({last - first:+z.1f})".replace("-", "−")
            )
        return "   ".join(filter(None, parts))

    def _rate_text(self) -> str:
        """Legs that stand on the onsets of several beats give the rate of those beats."""
        start_s, end_s = sorted(self.legs_s)
        if result := self._workspace.result:
            onsets, fs_hz = result.analysis.onsets, result.beats.fs_hz
            legs = np.array([start_s, end_s]) * fs_hz
            before = onsets.searchsorted(legs - _SAME_AS_ONSET_S * fs_hz)
            after = onsets.searchsorted(legs + _SAME_AS_ONSET_S * fs_hz, side="right")
            count = int(before[1] - before[0])
            if (after > before).all() and count > 1:
                return f"{count} beats at {60 * count / (end_s - start_s):.1f}/min"
        if not _RATE_PERIODS_S[0] <= (length_s := end_s - start_s) <= _RATE_PERIODS_S[1]:
            return ""
        return f"{1 / length_s:.1f} Hz" if length_s < 0.2 else f"{60 / length_s:.1f}/min"

    def _pressures_mmhg(self) -> list[float]:
        return [
            float(self._pane.pyramid.samples(leg, leg + 1)[0]) for leg in sorted(self.legs or ())
        ]

    def _opening_span_s(self) -> tuple[float, float]:
        workspace, viewport = self._workspace, self._workspace.viewport
        span_s = workspace.selected_span_s
        if span_s and workspace.selection.episode and not all(map(viewport.shows, span_s)):
            span_s = None  # Its far end may be many screens away.
        if span_s and span_s[0] < viewport.end_s and span_s[1] > viewport.start_s:
            return span_s
        if workspace.result:
            beats = workspace.result.beats
            here = round(workspace.here_s * beats.fs_hz)
            if len(beat := beats[beats.touching(here, here + 1)]):
                return float(beat.onset_s[0]), float(beat.end[0] / beats.fs_hz)
        return workspace.here_s, workspace.here_s + viewport.span_s / 10

    def _follow_cursor(self) -> None:
        """`[` moves the first leg."""
        selection = self._workspace.selection
        if self.is_on and not (selection.span_s or selection.episode):
            first_s, second_s = self.legs_s
            self.place(
                first_s if selection.anchor_s is None else selection.anchor_s,
                second_s if selection.cursor_s is None else selection.cursor_s,
            )

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        look, legs_s = self._workspace.look, np.sort(self.legs_s)
        if legs_s[1] < frame.start_s or legs_s[0] > frame.end_s:
            return
        x, y = frame.x(legs_s).clip(-9, frame.width + 9), frame.y(np.array(self._pressures_mmhg()))
        metrics, colour = painter.fontMetrics(), look.theme.text
        bar = 2.7 * metrics.height()
        for leg_s in legs_s:
            draw_upright(painter, frame, leg_s, colour)
        painter.setPen(hairline(colour))
        painter.drawLine(QLineF(x[0], bar, x[1], bar))
        painter.setPen(hairline(faded(colour, 0.6), dashed=True))
        for level in y[np.isfinite(y)]:
            painter.drawLine(QLineF(x[0], level, x[1], level))
        draw_marks(painter, x, y, "ring", colour, 5 * look.magnification)
        text = self.reading
        width = metrics.horizontalAdvance(text) + 8
        left = max(min(x.mean() - width / 2, frame.width - width), 0)
        draw_label(painter, left, bar - metrics.height() - 5, text, colour, look.theme.raised)


class _DragLeg(Gesture):
    def __init__(self, calipers: Calipers, workspace: Workspace, pressed_s: float) -> None:
        super().__init__(workspace, pressed_s)
        self._calipers, self._fixed_s = calipers, calipers.fixed_leg_s(pressed_s)

    def drag(self, time_s: float) -> None:
        if self._calipers.is_on:
            self._calipers.place(self._fixed_s, time_s)
