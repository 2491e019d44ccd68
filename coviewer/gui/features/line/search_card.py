"""The fidelity search behind a selected flush or damping: in words, drawn, and adjustable."""

import math
from dataclasses import replace
from typing import Any

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter
from PySide6.QtWidgets import QWidget

from coviewer.analysis.line.damping import explain_damping
from coviewer.analysis.line.fidelity import FidelitySearch, FidelitySettings
from coviewer.analysis.line.line_event import LineEvent
from coviewer.gui.panes.frame import Frame
from coviewer.gui.panes.painting import draw_curve, draw_label, draw_upright, hairline, span_rect
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import Choices, NumberSlider, button, column, label, row
from coviewer.gui.widgets.theme import faded
from coviewer.review import episode_editing
from coviewer.review.decisions import Episode

_ENVELOPES = {"median": "Beat medians", "rms": "RMS", "hilbert": "Hilbert"}


class SearchCard(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.workspace, self._pane = shell.workspace, shell.panes.pressure
        self.found: FidelitySearch | None = None
        self._episode: Episode | None = None
        self._flush: Episode | None = None
        self._settings = self._usual = FidelitySettings()
        self.explanation = label(wraps=True)
        self.sigma, self.window_s = (
            NumberSlider("Bands", 0.5, 6, 0.1, "SD"),
            NumberSlider("Held", 5, 180, 5, "s"),
        )
        self.sigma.setToolTip(
            "The bands' half-width in standard deviations (σ). Wider bands find a shorter stretch."
        )
        self.window_s.setToolTip("How long the envelopes must stay inside their bands (W)")
        self.envelope = Choices("Envelope", _ENVELOPES)
        self.use = button(
            "Use this", self._use, "Make what the search now finds the damping episode"
        )
        self._flush_test = button(
            "Flush test", lambda: shell.panels.show("flush_test"), "Ringing, and Gardner's chart"
        )
        self.sigma.moved.connect(lambda value: self._adjust(sigma=value))
        self.window_s.moved.connect(lambda value: self._adjust(window_s=value))
        self.envelope.chosen.connect(lambda name: self._adjust(envelope=name))
        self._controls = QWidget()
        lower = row(self.use, self._flush_test, spacing=4)
        lower.insertWidget(0, self.envelope, 1)
        self._controls.setLayout(
            column(row(self.sigma, self.window_s, spacing=12), lower, spacing=4)
        )
        self.setLayout(column(self.explanation, self._controls, spacing=5))
        self._pane.layers.append(self._paint)

    def explain(self, episode: Episode | None) -> None:
        workspace = self.workspace
        if episode and episode.kind not in ("flush", "damping"):
            episode = None
        flush = episode_editing.flush_of(workspace.analysed, episode) if episode else None
        if episode:
            usual = workspace.analysed.settings.fidelity
            if not (
                flush and self._flush and flush[:2] == self._flush[:2] and usual == self._usual
            ):
                self._settings = self._usual = usual
        had_drawing, self._episode, self._flush, self.found = self.found, episode, flush, None
        self.setVisible(episode is not None)
        self._controls.setVisible(flush is not None)
        if flush:
            self.sigma.show_value(self._settings.sigma)
            self.window_s.show_value(self._settings.window_s)
            self.envelope.show_choice(self._settings.envelope)
            self._adjust()
        elif episode:
            self.explanation.setText(self._shape_of(episode))
        if had_drawing:
            self._pane.refresh()

    def _adjust(self, **changes: Any) -> None:
        if not (self._flush and self._episode and self.workspace.result):
            return
        self._settings = replace(self._settings, **changes)
        self.found = episode_editing.search_from(self.workspace.result, self._flush, self._settings)
        is_unexplained = self._episode.kind == "damping" and not self.found.damping and not changes
        self.explanation.setText(
            self._shape_of(self._episode) if is_unexplained else self.found.explanation
        )
        damping = self.found.damping
        self.use.setEnabled(
            bool(damping and all(each[:2] != damping[:2] for each in self._dampings()))
        )
        self._pane.refresh()

    def _shape_of(self, damping: Episode) -> str:
        result = self.workspace.analysed
        return explain_damping(LineEvent(*damping[:3]), result.beats, result.episodes.line_events)

    def _dampings(self) -> list[Episode]:
        damping = self.found.damping if self.found else None
        touching = self.workspace.analysed.episodes.touching(*damping[:2]) if damping else []
        return [episode for episode in touching if episode.kind == "damping"]

    def _use(self) -> None:
        if self.found and self.found.damping:
            start, end = map(int, self.found.damping[:2])
            old, workspace = self._dampings(), self.workspace
            new = Episode(
                start, end, "damping", note="; ".join(filter(None, (e.note for e in old)))
            )
            decisions = episode_editing.swap(workspace.state.decisions, old, [new])
            if workspace.edit("Take the search's damping", lambda: decisions):
                workspace.select_episode(new)

    def _paint(self, painter: QPainter, frame: Frame) -> None:
        found, look = self.found, self.workspace.look
        if not (found and len(found.time_s) and self._flush and self.workspace.selection.episode):
            return
        if look.is_presenting and not found.damping:
            return  # With no card to explain them, the bands would only hide the flush.
        reach, colour = span_rect(frame, found.time_s[0], found.time_s[-1]), look.theme.accent
        if reach.right() <= 0 or reach.left() >= frame.width:
            return
        flush_x = min(
            frame.x(self._flush.start / self.workspace.state.recording.abp.fs_hz), reach.right()
        )
        for name in ("systolic", "diastolic"):
            baseline, sigma = (
                getattr(found, f"{name}_baseline_mmhg"),
                getattr(found, f"{name}_sigma_mmhg"),
            )
            if math.isfinite(baseline + sigma):
                top, bottom, middle = (
                    frame.y(baseline + sigma),
                    frame.y(baseline - sigma),
                    frame.y(baseline),
                )
                painter.fillRect(
                    QRectF(reach.left(), top, reach.width(), bottom - top), faded(colour, 0.16)
                )
                painter.setRenderHint(QPainter.RenderHint.Antialiasing, False)
                painter.setPen(hairline(colour, dashed=True))
                painter.drawLine(
                    round(reach.left()), round(middle), round(reach.right()), round(middle)
                )
                line = painter.fontMetrics().height() + 2
                # The top line of the pane belongs to the episode's name.
                y = top - line if name == "systolic" and top > 2 * line else bottom
                # Midway to the flush, a damped pulse leaves the bands clear.
                words = f"{name} pressure after the flush"
                x = (reach.left() + flush_x) / 2 - painter.fontMetrics().horizontalAdvance(
                    words
                ) / 2
                draw_label(painter, max(x, 0), y, words, colour, faded(look.theme.canvas, 0.85))
            draw_curve(
                painter,
                frame,
                found.time_s,
                getattr(found, f"{name}_mmhg"),
                colour,
                1.8 * look.magnification,
            )
        if found.damping:
            start_s = found.damping.start / self.workspace.state.recording.abp.fs_hz
            draw_upright(painter, frame, start_s, colour)
            backing = faded(look.theme.canvas, 0.85)
            draw_label(
                painter,
                frame.x(start_s) + 1,
                44 * look.magnification,
                "◀ last sound point",
                colour,
                backing,
            )
