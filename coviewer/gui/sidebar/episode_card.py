"""The selected episode: its kind, its standing, its note and what speaks for it."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtWidgets import QLineEdit, QWidget

from coviewer.gui.commands.episodes import mark_as
from coviewer.gui.sidebar.beat_card import command_button
from coviewer.gui.sidebar.search_card import SearchCard
from coviewer.gui.widgets import Choices, column, having, label, row
from coviewer.review import episode_editing
from coviewer.review.decisions import Episode
from coviewer.wording import duration

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_SOURCES = {"algorithm": "the algorithm", "import": "an import", "adjudication": "adjudication"}


class EpisodeCard(QWidget):
    def __init__(self, window: MainWindow) -> None:
        super().__init__()
        self.workspace = window.workspace
        self._episode: Episode | None = None
        self.kind = Choices("Kind of episode")
        self.kind.chosen.connect(partial(mark_as, self.workspace))
        self.accept = command_button(window, "accept", "Accept", "primary")
        self.reject = command_button(window, "reject", "Reject")
        self.standing = label(role="muted", wraps=True)
        self.note = having(
            QLineEdit(placeholderText="Note (F2)", maxLength=1_000_000), accessibleName="Note"
        )
        self.note.setToolTip("A note on this episode. Enter keeps it.")
        self.note.editingFinished.connect(self._keep_note)
        self.search = SearchCard(window)
        top = row(self.accept, self.reject, spacing=4)
        top.insertWidget(0, self.kind, 1)
        self.setLayout(column(top, self.standing, self.search, self.note, spacing=5))

    def show_episode(self, episode: Episode | None) -> None:
        if episode != self._episode:
            self._keep_note()
            self.note.setText(episode.note if episode else "")
        self._episode = episode
        self.search.explain(episode)
        if episode is None:
            return
        decisions, fs_hz = self.workspace.state.decisions, self.workspace.analysed.beats.fs_hz
        kinds = (*decisions.vocabulary, decisions.kind(episode.kind))
        self.kind.offer({kind.name: kind.title for kind in kinds})
        self.kind.show_choice(episode.kind)
        self.accept.setText("Restore" if episode.status == "rejected" else "Accept")
        self.accept.setVisible(episode.status != "accepted")
        self.reject.setText("Reject" if episode.status == "proposed" else "Remove")
        self.reject.setVisible(episode.status != "rejected")
        start = self.workspace.time_text(episode.start / fs_hz)
        span = f"{duration((episode.end - episode.start) / fs_hz)} from {start}"
        self.standing.setText(f"{span}. {self._standing(episode)}")

    def edit_note(self) -> None:
        self.show_episode(self.workspace.selection.episode)
        self.show()
        self.note.setFocus()
        self.note.selectAll()

    def _standing(self, episode: Episode) -> str:
        source = _SOURCES.get(episode.source)
        if episode.status == "rejected":
            return "Rejected."
        if episode.status == "accepted":
            return f"Accepted, from {source}." if source else "Marked by the reviewer."
        result = self.workspace.analysed
        if not result.decisions.kind(episode.kind).rejects_beats:
            return "Proposed."
        return f"Its beats {'are kept out' if result.settings.count_proposals else 'still count'}."

    def _keep_note(self) -> None:
        episode, workspace = self._episode, self.workspace
        if not (episode and workspace.result and self.note.isModified()):
            return
        self.note.setModified(False)
        if episode in workspace.result.episodes:
            noted, was_selected = (
                episode._replace(note=self.note.text()),
                workspace.selection.episode == episode,
            )
            decisions = episode_editing.swap(workspace.state.decisions, [episode], [noted])
            if workspace.edit("Write a note", lambda: decisions) and was_selected:
                workspace.select_episode(noted)
