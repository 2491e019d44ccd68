"""Cuff readings beside the line's pressures. Its tab is hidden until there are some."""

from typing import NamedTuple

from coviewer.analysis.cuff import Comparison, describe
from coviewer.gui.model.selection import Selection
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import column
from coviewer.gui.widgets.rows_table import Column
from coviewer.gui.widgets.typing_table import TypingTable
from coviewer.recording import CuffReading
from coviewer.review import editing
from coviewer.wording import pressures


class CuffRow(NamedTuple):
    cuff: CuffReading
    line: Comparison | None
    """None until the analysis is done, and in blind mode."""

    @property
    def disagrees(self) -> bool:
        return bool(self.line and self.line.suggests)


def cuff_rows(workspace: Workspace) -> list[CuffRow]:
    result = workspace.result
    if result and not result.is_masked:
        return list(map(CuffRow, result.decisions.cuffs, result.cuff_comparisons))
    cuffs = workspace.state.decisions.cuffs if workspace.document else ()
    return [CuffRow(cuff, None) for cuff in cuffs]


class CuffList(RefreshingWidget):
    def __init__(self, shell: Shell) -> None:
        super().__init__(workspace := shell.workspace)
        self.shell = shell
        columns = [
            Column("Time", lambda row: workspace.time_text(row.cuff.time_s), "0:00:00", tip=_tip),
            Column("Cuff", lambda row: pressures(*row.cuff[1:]), "000/00 (000)", True, tip=_tip),
            Column("Line", _line, "", True, tip=_tip, colour=self._colour),
        ]
        self.table = TypingTable("Cuff readings", columns)
        self.table.picked.connect(self._go_to)
        self.table.removal_wanted.connect(self._remove)
        self.setLayout(column(self.table))
        for signal in (workspace.opened, workspace.result_changed):
            signal.connect(self.offer_tab)

    def offer_tab(self) -> None:
        lists, document = self.shell.sidebar.lists, self.workspace.document
        is_wanted = bool(document and document.state.decisions.cuffs)
        if lists.isTabVisible(lists.indexOf(self)) != is_wanted:
            lists.setTabVisible(lists.indexOf(self), is_wanted)

    def come_forward(self) -> None:
        self.offer_tab()
        self.shell.sidebar.lists.setCurrentWidget(self)

    def refresh(self) -> None:
        self.table.show_rows(cuff_rows(self.workspace))

    def _colour(self, row: CuffRow) -> str | None:
        return self.workspace.theme.uncertain if row.disagrees else None

    def _go_to(self, row: CuffRow) -> None:
        self.workspace.viewport.show(row.cuff.time_s - 0.9 * self.workspace.viewport.span_s)
        self.workspace.select(Selection(row.cuff.time_s))

    def _remove(self) -> None:
        if (row := self.table.current_row) is not None:
            decisions = editing.with_rows(
                self.workspace.state.decisions, "cuffs", remove=[row.cuff]
            )
            self.workspace.edit("Remove cuff reading", lambda: decisions)


def _line(row: CuffRow) -> str:
    if row.line is None:
        return ""
    return "≠ " * row.disagrees + pressures(*row.line[:3]) if row.line.is_paired else "no pair"


def _tip(row: CuffRow) -> str:
    return f"{describe(row.cuff, row.line) if row.line else 'In mmHg.'} Del removes the reading."
