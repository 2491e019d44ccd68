"""The periods side by side, the minutes, the events, and what cleaning changed."""

from PySide6.QtCore import QLocale, Qt
from PySide6.QtWidgets import QApplication, QLayout, QTabWidget, QWidget

from coviewer.gui.features.results import layouts, periods
from coviewer.gui.features.results.event_list import EventList
from coviewer.gui.shell.page import ResultPage
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, Choices, button, column, having, label, row
from coviewer.gui.widgets.grid import Grid
from coviewer.review.decisions import Period
from coviewer.review.result import Result
from coviewer.review.result_tables import TABLES
from coviewer.review.tables import Columns
from coviewer.study.results.terms import terms_of
from coviewer.study.spreadsheet import as_pasted
from coviewer.wording import counted

_TASK = "tables of results"
_TABS = {"Periods": "periods", "Minutes": "minutes", "Events": "events", "Cleaning": "periods"}
"""The table behind each."""
_CLEANING = "Raw takes every beat and sample. The rules use nobody's labels."


class ResultsPanel(ResultPage):
    """A table is computed in the background, and only for the tab in front."""

    def __init__(self, shell: Shell) -> None:
        super().__init__(shell.workspace)
        self._shell = shell
        self._tables: dict[str, tuple[Result, Columns]] = {}
        self.periods, self.minutes = Grid("Periods", by_column=True), Grid("Minutes")
        self.events, self.cleaning = EventList(shell), Grid("What cleaning changed")
        self.cleaned = Choices("Period")
        self._changers = [
            button("Change…", self._change, "Its name, its times, and whether it is a baseline"),
            button("Remove", self._remove, "Remove the selected period"),
        ]
        self._copier = button("Copy", self._copy, "The whole table, to paste into a spreadsheet")
        self.status = label(role="muted", wraps=True)
        self.tabs = having(QTabWidget(documentMode=True), accessibleName="Results")
        self.tabs.tabBar().setFocusPolicy(Qt.FocusPolicy.TabFocus)
        add = shell.commands.button("add-period", "Add…")
        pages = (
            (row(add, STRETCH, *self._changers), self.periods),
            (self.minutes,),
            (self.events,),
            (self.cleaned, self.cleaning, label(_CLEANING, "muted", wraps=True)),
        )
        for title, parts in zip(_TABS, pages, strict=True):
            self.tabs.addTab(_page(*parts), title)
        foot = row(self.status, self._copier, shell.commands.button("export-results", "Export…"))
        foot.setStretch(0, 1)
        self.lay_out(self.tabs, foot, fills=True)
        self.tabs.currentChanged.connect(lambda _place: self.refresh())
        self.cleaned.chosen.connect(lambda _row: self.refresh())
        self.periods.picked.connect(self._select_period)
        self.periods.doubleClicked.connect(lambda _index: self._change())
        self.periods.selectionModel().selectionChanged.connect(self._enable_buttons)
        self.minutes.picked.connect(lambda minute: self._select(60.0 * minute, 60.0 * minute + 60))
        for grid in (self.periods, self.minutes, self.cleaning):
            grid.copy_wanted.connect(self._copier.click)
        self.workspace.opened.connect(self._forget)

    @property
    def _table_name(self) -> str:
        return list(_TABS.values())[self.tabs.currentIndex()]

    @property
    def _period(self) -> Period | None:
        """The selected one. The first column is the whole record."""
        place, known = self.periods.current, self._tables.get("periods")
        return known[0].decisions.periods[place - 1] if place and known else None

    def fill(self) -> None:
        name, result = self._table_name, self.workspace.analysed
        self.events.refresh()
        if name == "events":
            self._tables[name] = result, TABLES[name](result)
        shown, table = self._tables.get(name, (None, {}))
        # The indices arrive late, in a result that is otherwise the same.
        is_current = bool(shown and shown.decisions is result.decisions)
        # One at a time: a pass over long channels cannot be interrupted.
        if (
            not is_current
            and result.trend.is_complete
            and _TASK not in self.workspace.tasks.running
        ):
            self.workspace.tasks.start(
                _TASK, lambda _progress: (name, result, TABLES[name](result)), self._take
            )
        if shown and name != "events":
            self._draw(name, shown, table)
        self.status.setText(self._hint(result) if is_current else "Computing…")
        self._copier.setEnabled(is_current)
        self._enable_buttons()

    def _take(self, found: tuple[str, Result, Columns]) -> None:
        name, result, table = found
        before = self._tables.get(name)
        self._tables[name] = result, table
        self.refresh()
        if before and name == "periods":
            known, now = {*before[0].decisions.periods}, result.decisions.periods
            for place in [place for place, each in enumerate(now, 1) if each not in known][:1]:
                self.periods.selectColumn(place)
                self.periods.scrollTo(self.periods.currentIndex())

    def _draw(self, name: str, result: Result, table: Columns) -> None:
        terms = terms_of(result.recording)
        if name == "minutes":
            self.minutes.show_cells(*layouts.minute_by_minute(self.workspace, table, terms))
            return
        self.periods.show_cells(*layouts.periods_side_by_side(self.workspace, table, terms))
        row = min(max(self.cleaned.currentIndex(), 0), len(table["name"]) - 1)
        self.cleaned.offer({str(place): text for place, text in enumerate(table["name"])})
        self.cleaned.setCurrentIndex(row)
        self.cleaning.show_cells(*layouts.three_ways(table, terms, row))

    def _hint(self, result: Result) -> str:
        if self.tabs.currentIndex() == 0 and len(result.decisions.periods) < 2:
            return "Select a span and press P to add a period."
        if self._table_name == "events":
            return ""
        if result.trend.is_calibrated and result.settings.calibration == "population":
            return "CO rests on a population's factor."
        return "In brackets: the change from the baseline." * (self.tabs.currentIndex() == 0)

    def _forget(self) -> None:
        self.workspace.tasks.cancel(_TASK)
        self._tables.clear()
        self.events.table.show_rows([])
        for grid in (self.periods, self.minutes, self.cleaning):
            grid.clear()

    def _enable_buttons(self) -> None:
        for each in self._changers:
            each.setEnabled(self._period is not None)

    def _select_period(self) -> None:
        if period := self._period:
            fs_hz = self.workspace.state.recording.abp.fs_hz
            self._select(period.start / fs_hz, period.end / fs_hz)

    def _select(self, start_s: float, end_s: float) -> None:
        end_s = min(end_s, self.workspace.viewport.duration_s)
        self.workspace.select_span(start_s, end_s)

    def _change(self) -> None:
        if period := self._period:
            periods.ask_period(self._shell, period)

    def _remove(self) -> None:
        if period := self._period:
            periods.remove(self.workspace, period)

    def _copy(self) -> None:
        name = self._table_name
        table = self._tables[name][1]
        QApplication.clipboard().setText(as_pasted(table, QLocale.system().decimalPoint()))
        rows = counted(len(table["clock"]), "row")
        self.workspace.status_message.emit(f"Copied the table of {name}: {rows}")


def _page(*parts: QWidget | QLayout) -> QWidget:
    page, layout = QWidget(), column(*parts)
    layout.setContentsMargins(0, 6, 0, 0)
    page.setLayout(layout)
    return page
