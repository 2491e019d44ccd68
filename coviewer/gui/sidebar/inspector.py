"""Whatever is selected: a beat, a span or an episode."""

from __future__ import annotations

from typing import TYPE_CHECKING

from PySide6.QtWidgets import QWidget

from coviewer.gui.live import LiveWidget
from coviewer.gui.sidebar.beat_card import BeatCard, SpanCard
from coviewer.gui.sidebar.episode_card import EpisodeCard
from coviewer.gui.widgets import STRETCH, column, label

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_NOTHING = (
    "Click a beat to see its values and its verdict. Drag across the waveform to select a span."
)
_ONWARD = "\n\nN goes to the next doubtful place."


class Inspector(LiveWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window.workspace)
        self.nothing = label(_NOTHING, "muted", wraps=True)
        self.beat, self.span, self.episode = BeatCard(window), SpanCard(window), EpisodeCard(window)
        self._cards: list[QWidget] = [self.nothing, self.beat, self.span, self.episode]
        layout = column(*self._cards, STRETCH, spacing=0)
        layout.setContentsMargins(12, 8, 12, 4)
        self.setLayout(layout)
        window.workspace.selection_changed.connect(self.refresh_soon)

    def refresh(self) -> None:
        workspace, selection = self.workspace, self.workspace.selection
        result, row, shown = workspace.result, workspace.beat_row, self._cards[0]
        self.episode.show_episode(selection.episode if result else None)
        if result and selection.episode:
            shown = self.episode
        elif result and selection.span_s:
            self.span.show_span(result, selection.span_s, selection.doubt is not None)
            shown = self.span
        elif result and row is not None:
            self.beat.show_beat(result, row)
            shown = self.beat
        else:
            self.nothing.setText(_NOTHING + ("" if workspace.is_blind else _ONWARD))
        for card in sorted(self._cards, key=lambda card: card is shown):
            card.setVisible(card is shown)
