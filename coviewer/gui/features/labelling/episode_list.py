"""Every episode, in order of time."""

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.widgets.basic import column
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.review.decisions import Decisions, Episode
from coviewer.wording import duration

_STANDINGS = {"proposed": "proposed", "accepted": "confirmed", "rejected": "dismissed"}
_SIGNS = {"proposed": "?", "accepted": "✓", "rejected": "✕"}


class EpisodeList(RefreshingWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace, workspace.selection_changed)
        self._fs_hz, self._decisions = 1.0, Decisions()
        columns = [
            Column(
                "",
                lambda row: _SIGNS[row.status],
                "✓",
                tip=lambda row: f"{_STANDINGS[row.status]}; source: {row.source}",
            ),
            Column(
                "Kind",
                self._title,
                colour=lambda row: workspace.theme.muted if row.status == "rejected" else None,
            ),
            Column("At", lambda row: workspace.time_text(row.start / self._fs_hz), "00:00:00"),
            Column(
                "For", lambda row: duration((row.end - row.start) / self._fs_hz), "00 min", True
            ),
        ]
        self.table = RowsTable(
            "Episodes", columns, "None yet. Select a span and press 1 for a flush."
        )
        self.table.picked.connect(lambda episode: workspace.select_episode(episode, frame=True))
        self.setLayout(column(self.table))

    def refresh(self) -> None:
        workspace, result = self.workspace, self.workspace.result
        rows = list(result.episodes.rows) if result else []
        if result:
            self._fs_hz, self._decisions = result.beats.fs_hz, result.decisions
        self.table.show_rows(rows)
        selected = workspace.selection.episode
        self.table.highlight(rows.index(selected) if selected and selected in rows else None)

    def _title(self, episode: Episode) -> str:
        title = self._decisions.kind(episode.kind).title
        return f"{title}: {episode.note}" if episode.note else title
