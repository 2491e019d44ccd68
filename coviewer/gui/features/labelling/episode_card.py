"""The selected episode: its kind, its standing, its note and what speaks for it."""

from functools import partial

from PySide6.QtWidgets import QLineEdit, QWidget

from coviewer.analysis.episode_kinds import DAMPING
from coviewer.gui.features.labelling.episodes import mark_as
from coviewer.gui.shell.commands import is_sighted
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import Choices, column, having, label, row
from coviewer.review import episode_editing
from coviewer.review.decisions import Episode
from coviewer.wording import duration

_SOURCES = {"algorithm": "the algorithm", "import": "an import", "adjudication": "adjudication"}


class EpisodeCard(QWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__()
        self.workspace = shell.workspace
        self._episode: Episode | None = None
        self.kind = Choices("Kind of episode")
        self.kind.chosen.connect(partial(mark_as, self.workspace))
        self.accept = shell.commands.button("accept", "", "primary")
        self.reject = shell.commands.button("reject", "")
        self.standing = label(role="muted", wraps=True)
        self.note = having(
            QLineEdit(placeholderText="Note (F2)", maxLength=1_000_000), accessibleName="Note"
        )
        self.note.setToolTip("A note on this episode. Enter keeps it.")
        self.note.editingFinished.connect(self._keep_note)
        self._sidebar = shell.sidebar
        shell.sidebar.note_wanted.connect(self.edit_note)
        top = row(self.accept, self.reject, spacing=4)
        top.insertWidget(0, self.kind, 1)
        self.setLayout(
            column(top, self.standing, shell.sidebar.episode_details, self.note, spacing=5)
        )

    def show_episode(self, episode: Episode | None) -> None:
        if episode != self._episode:
            self._keep_note()
            self.note.setText(episode.note if episode else "")
        self._episode = episode
        self._sidebar.episode_shown.emit(episode if is_sighted(self.workspace) else None)
        if episode is None:
            return
        decisions, fs_hz = self.workspace.state.decisions, self.workspace.analysed.beats.fs_hz
        kinds = (*decisions.vocabulary, decisions.kind(episode.kind))
        self.kind.offer({kind.name: kind.title for kind in kinds})
        self.kind.show_choice(episode.kind)
        answers = self.workspace.selection.answers(decisions)
        for button, answer in zip((self.accept, self.reject), answers, strict=True):
            button.setText(answer.capitalize())
            button.setVisible(bool(answer))
        start = self.workspace.time_text(episode.start / fs_hz)
        span = f"{duration((episode.end - episode.start) / fs_hz)} from {start}"
        self.standing.setText(f"{span}. {self._standing(episode)}")

    def edit_note(self) -> None:
        self.show_episode(self.workspace.selection.episode)
        self.show()
        self.note.setFocus()
        self.note.selectAll()
        self._sidebar.inspector.ensureWidgetVisible(self.note)

    def _standing(self, episode: Episode) -> str:
        source = _SOURCES.get(episode.source)
        if episode.status == "rejected":
            return "Dismissed."
        if episode.status == "accepted":
            return f"Confirmed, from {source}." if source else "Marked by the reviewer."
        result = self.workspace.analysed
        if not result.decisions.kind(episode.kind).rejects_beats:
            return "Proposed."
        is_out = result.settings.count_proposals and not episode.suspected
        evidence = "" if episode.kind == DAMPING else episode.evidence  # Its search explains it.
        return f"Its beats are {'left out' if is_out else 'counted'}. {evidence}".strip()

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
