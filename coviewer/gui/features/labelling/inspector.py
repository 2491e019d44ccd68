"""Whatever is selected: a beat, a span or an episode."""

from PySide6.QtWidgets import QWidget

from coviewer.gui.features.labelling.beat_card import BeatCard, SpanCard
from coviewer.gui.features.labelling.episode_card import EpisodeCard
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, column, label

_NOTHING = (
    "Click a beat to see its values and its verdict. Drag across the waveform to select a span."
)
_ONWARD = "\n\nQ shows the places in doubt, a page at a time."


class Inspector(RefreshingWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.workspace)
        self.nothing = label(_NOTHING, "muted", wraps=True)
        self.beat, self.span, self.episode = BeatCard(shell), SpanCard(shell), EpisodeCard(shell)
        self._cards: list[QWidget] = [self.nothing, self.beat, self.span, self.episode]
        layout = column(*self._cards, STRETCH, spacing=0)
        layout.setContentsMargins(12, 8, 12, 4)
        self.setLayout(layout)
        shell.workspace.selection_changed.connect(self.refresh_soon)

    def is_watched(self) -> bool:
        """An episode's card also draws on the pressure, which a presentation still shows."""
        return self.isVisible() or self.workspace.look.is_presenting

    def refresh(self) -> None:
        workspace, selection = self.workspace, self.workspace.selection
        result, row, shown = workspace.result, workspace.beat_row, self._cards[0]
        self.episode.show_episode(selection.episode if result else None)
        if result and selection.episode:
            shown = self.episode
        elif result and selection.span_s:
            self.span.show_span(result, selection.span_s, selection.place)
            shown = self.span
        elif result and row is not None:
            self.beat.show_beat(result, row)
            shown = self.beat
        else:
            self.nothing.setText(_NOTHING + ("" if workspace.is_blind else _ONWARD))
        for card in sorted(self._cards, key=lambda card: card is shown):
            card.setVisible(card is shown)
