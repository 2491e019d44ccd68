"""A study's records: how far each has got, and who is to do it."""

from collections import Counter
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QCheckBox, QSizePolicy, QStackedLayout, QTabWidget, QWidget

from coviewer.gui.features.worklist import notices
from coviewer.gui.features.worklist.agreement_page import AgreementPage
from coviewer.gui.features.worklist.stepper import Stepper
from coviewer.gui.features.worklist.survey import Survey
from coviewer.gui.shell.open_recording import reviewer_name
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import (
    STRETCH,
    Choices,
    button,
    column,
    having,
    label,
    plain_tip,
    row,
)
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.study.raters.consensus import is_consensus
from coviewer.study.worklist.worklist import WorkRow

_SHOWN = {"mine": "My records", "all": "All records"}
_HOW_TO_START = "Double-click a record, or press Ctrl+Right for the next."
_DISPUTED = "Disagreements between its reviewers that no consensus has settled"
_NONE_MINE = (
    "You are {name}. Give the name used in the deal under File > Reviewer's name, "
    "or choose All records."
)
_SPARE_COLUMNS = (6, 5, 2, 3)
"""Dealt to, Begun by, Hours and Queue give way to the names, in this order."""
_STATUSES = ("done", "started", "new", "excluded")


class WorklistPanel(RefreshingWidget):
    def __init__(self, shell: Shell, stepper: Stepper) -> None:
        self._shell, self._roster = shell, shell.workspace.roster
        super().__init__(shell.workspace, self._roster.changed, shell.workspace.opened)
        self._survey = Survey(shell.workspace, self)
        self._survey.changed.connect(self.refresh_soon)
        self._stepper = stepper
        self._whose: str | None = None
        """Whose progress the table shows, or None for the team's."""
        self._open: Path | None = None
        self._chosen: Path | None = None
        self.table = RowsTable("Worklist", self._columns(), "None of the records is dealt to you.")
        self.table.picked.connect(self._choose)
        self.table.activated.connect(lambda _index: self._act(self._open_row))
        self.title, self.summary = label(role="heading"), label(role="muted", wraps=True)
        self.title.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.details, self.trouble = label(wraps=True), label(role="bad", wraps=True)
        self.shown = Choices("Which records are listed and stepped through", _SHOWN)
        self.shown.setSizeAdjustPolicy(Choices.SizeAdjustPolicy.AdjustToContents)
        self.shown.chosen.connect(lambda name: self._roster.show_only_mine(name == "mine"))
        self.blind = having(QCheckBox("Open blind"), focusPolicy=Qt.FocusPolicy.TabFocus)
        self.blind.setToolTip("Each record is in blind mode before anything of it is shown")
        self.blind.clicked.connect(self._open_blind)
        self._open_it = button("Open", lambda: self._act(self._open_row), "Or double-click a row")
        self._flag = button("", lambda: self._act(notices.toggle_flag), "Ask the team to look")
        self._exclude = button(
            "", lambda: self._act(notices.toggle_exclusion), "Leave the record out, or take it back"
        )
        self.agreement = AgreementPage(shell.workspace, self._survey, stepper.go_to)
        self.tabs = having(QTabWidget(documentMode=True), accessibleName="The study")
        self.tabs.currentChanged.connect(self.refresh_soon)
        shell.workspace.saving_changed.connect(self._reread_once_saved)
        self._pages = QStackedLayout(self)
        self._pages.addWidget(_empty_page(shell))
        self._pages.addWidget(self._table_page())

    def refresh(self) -> None:
        roster = self._roster
        self._pages.setCurrentIndex(1 if roster.worklist else 0)
        self._whose = reviewer_name() if roster.is_only_mine else None
        rows = self._stepper.listed
        self.table.show_rows(rows)
        if roster.worklist is None:
            return
        if not self._is_blind and self.tabs.currentWidget() is not self.agreement:
            self._survey.measure(each for each in rows if len(each.reviews) > 1)
        has_moved = self._open != roster.open_record
        if has_moved:
            self._open = self._chosen = roster.open_record
        self.table.keep_names_whole(_SPARE_COLUMNS)
        records = [each.entry.record for each in rows]
        place = records.index(self._chosen) if self._chosen in records else None
        if has_moved or place is None or self.table.current_row is not rows[place]:
            self.table.highlight(place)
        self.title.setText(roster.worklist.source.name)
        self.title.setToolTip(plain_tip(str(roster.worklist.source)))
        self.summary.setText(self._summary(rows))
        self.shown.show_choice("mine" if roster.is_only_mine else "all")
        self.blind.setChecked(roster.opens_blind)
        self.trouble.setText(" ".join(roster.worklist.notices[:2]))
        self.trouble.setVisible(bool(roster.worklist.notices))
        self._show_chosen()

    def _reread_once_saved(self) -> None:
        document = self.workspace.document
        if document and document.is_saved and self._shell.panels.is_shown("worklist"):
            self._roster.reread()

    def _table_page(self) -> QWidget:
        top = row(self.title, self.blind, self.shown, spacing=10)
        top.setStretch(0, 1)
        buttons = row(
            *(self._open_it, self._flag, self._exclude, STRETCH),
            self._shell.commands.button("deal", "Deal…"),
            button("Refresh", self._roster.reread, "Read again what the others have saved"),
            spacing=4,
        )
        records, page = QWidget(), QWidget()
        records.setLayout(column(self.summary, self.table, self.details, buttons))
        records.setContentsMargins(0, 6, 0, 0)
        self.tabs.addTab(records, "Records")
        self.tabs.addTab(self.agreement, "Agreement")
        page.setLayout(column(top, self.tabs, self.trouble, margin=8))
        return page

    def _columns(self) -> list[Column]:
        return [
            Column("Record", self._name, tip=lambda each: str(each.entry.record)),
            Column("Status", self._status, "excluded ⚑", tip=_details, colour=self._colour),
            Column(
                "Hours",
                self._hours,
                "00.00",
                True,
                tip=lambda _row: "Hours that are marked as reviewed",
            ),
            Column("Queue", self._queue, "000", True, tip=lambda _row: "Items left to decide"),
            Column("Disputed", self._disputed, "000", True, tip=lambda _row: _DISPUTED),
            Column("Begun by", _reviewers, "ABC, DEFG", tip=lambda each: ", ".join(each.reviewers)),
            Column("Dealt to", lambda each: ", ".join(each.assigned), "ABC, DEFG"),
        ]

    def _name(self, listed: WorkRow) -> str:
        return f"▸ {listed.name}" if listed.entry.record == self._open else listed.name

    def _status(self, listed: WorkRow) -> str:
        return f"{listed.status(self._whose)}{' ⚑' if listed.flags else ''}"

    def _colour(self, listed: WorkRow) -> str | None:
        theme = self.workspace.theme
        colours = {"done": theme.good, "new": theme.muted, "excluded": theme.bad}
        return colours.get(listed.status(self._whose))

    def _hours(self, listed: WorkRow) -> str:
        hours = listed.hours_reviewed(self._whose)
        return _hours_text(hours) if hours else "–"

    def _queue(self, listed: WorkRow) -> str:
        """It tells how much the algorithm objects to."""
        left = None if self._is_blind else listed.queue_left(self._whose)
        return "–" if left is None else f"{left:,}"

    def _disputed(self, listed: WorkRow) -> str:
        count = None if self._is_blind else self._survey.open_disagreements(listed)
        return "–" if count is None else f"{count:,}"

    @property
    def _is_blind(self) -> bool:
        return self._roster.opens_blind or self.workspace.is_blind

    def _summary(self, rows: list[WorkRow]) -> str:
        counts = Counter(each.status(self._whose) for each in rows)
        parts = [f"{counts[status]:,} {status}" for status in _STATUSES if counts[status]]
        hours = sum(each.hours_reviewed(self._whose) for each in rows)
        figures = "  ·  ".join([*parts, f"{_hours_text(hours)} h reviewed"])
        return f"{self._whose}: {figures}" if self._whose else figures

    def _open_blind(self, opens_blind: bool) -> None:
        """Turning it on also blinds the record that is open."""
        if opens_blind and self._roster.row_of(self._roster.open_record):
            with self.workspace.reporting():
                self.workspace.state.set_blind(True)
        self._roster.open_blind(opens_blind)

    def _choose(self, chosen: WorkRow) -> None:
        self._chosen = chosen.entry.record
        self._show_chosen()

    def _show_chosen(self) -> None:
        chosen = self.table.current_row
        self._flag.setText("Unflag" if chosen and chosen.flags else "Flag…")
        self._exclude.setText("Include" if chosen and chosen.exclusion else "Exclude…")
        for each in (self._open_it, self._flag, self._exclude):
            each.setEnabled(chosen is not None)
        advice = _HOW_TO_START if self.table.rows else _NONE_MINE.format(name=self._whose)
        self.details.setText(_details(chosen) if chosen else advice)
        self.details.setVisible(bool(self.details.text()))

    def _open_row(self, _shell: Shell, chosen: WorkRow) -> None:
        self._stepper.go_to(chosen.entry.record)

    def _act(self, act: Callable[[Shell, WorkRow], None]) -> None:
        if chosen := self.table.current_row:
            with self.workspace.reporting():
                act(self._shell, chosen)


def _hours_text(hours: float) -> str:
    return "<0.01" if 0 < hours < 0.005 else f"{hours:.2f}"


def _reviewers(listed: WorkRow) -> str:
    names = [name for name in listed.reviewers if not is_consensus(name)]
    return ", ".join([*names, "consensus"] if names != listed.reviewers else names)


def _details(listed: WorkRow) -> str:
    lines = [f"Flagged by {name}{note and ': '}{note}" for name, note in listed.flags.items()]
    return "\n".join([f"Excluded: {listed.exclusion}", *lines] if listed.exclusion else lines)


def _empty_page(shell: Shell) -> QWidget:
    words = label(
        "A worklist is a folder of recordings, or a cohort file that lists them. "
        "Open one, or drop it on the window.",
        "muted",
        wraps=True,
    )
    words.setAlignment(Qt.AlignmentFlag.AlignCenter)
    folder = shell.commands.button("open-folder", "Open a folder…")
    cohort = shell.commands.button("open-cohort", "Open a cohort file…")
    page = QWidget()
    buttons = row(STRETCH, folder, cohort, STRETCH)
    page.setLayout(column(STRETCH, words, buttons, STRETCH, margin=24, spacing=12))
    return page
