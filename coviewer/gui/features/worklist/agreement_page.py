"""The reviewers' agreement over the whole worklist."""

from collections.abc import Callable, Sequence
from pathlib import Path

from PySide6.QtWidgets import QWidget

from coviewer.errors import CoviewerError
from coviewer.gui.features.worklist.survey import Survey
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.widgets.basic import STRETCH, column, heading, label
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.study.agree import report
from coviewer.study.agree.pooling import StudyAgreement, pool


class AgreementPage(RefreshingWidget):
    def __init__(
        self, workspace: Workspace, survey: Survey, open_record: Callable[[Path], None]
    ) -> None:
        super().__init__(workspace, workspace.roster.changed, survey.changed)
        self._survey, self._open_record = survey, open_record
        self.headline, self.cautions = label(wraps=True), label(role="muted", wraps=True)
        self.pairs = _table(report.PAIRS, ["00", "000,000", "100.0%", "0.00 (−0.00 to 0.00)"])
        self.algorithm = _table(report.ALGORITHM, ["000,000", *["100% (100 to 100)"] * 2])
        self.records = _table(report.RECORDS, ["000,000", "100.0%", "−0.00", "00 of 00"])
        self.records.activated.connect(lambda index: self._open(index.row()))
        self._tables = QWidget()
        tables = self.pairs, self.algorithm, self.records
        parts = [part for each in tables for part in (heading(each.accessibleName()), each)]
        self._tables.setLayout(column(*parts, spacing=4))
        layout = column(self.headline, self.cautions, self._tables, STRETCH, margin=4)
        layout.setStretchFactor(self._tables, 1)
        self.setLayout(layout)

    def refresh(self) -> None:
        roster, survey = self.workspace.roster, self._survey
        if roster.opens_blind or self.workspace.is_blind:
            self._show(None, "Other reviewers and the algorithm are hidden in blind mode.")
            return
        rows = [row for row in roster.rows if row.reviews and not row.exclusion]
        survey.measure(rows)
        if survey.is_busy:
            self._show(None, "Comparing the reviews…")
            return
        try:
            study = pool(survey.records(rows))
        except CoviewerError as error:
            self._show(None, str(error))
        else:
            remarks = study.cautions if study else [report.NOTHING_TO_COMPARE]
            self._show(study, " ".join([*survey.problems(rows), *remarks]))

    def _show(self, study: StudyAgreement | None, remark: str) -> None:
        self.headline.setText(report.headline(study) if study else "")
        self.cautions.setText(remark)
        self.headline.setVisible(study is not None)
        self._tables.setVisible(study is not None)
        if study:
            self.pairs.show_rows(report.PAIRS.rows(study))
            self.algorithm.show_rows(report.ALGORITHM.rows(study))
            self.records.show_rows(report.RECORDS.rows(study))
            for table in (self.pairs, self.algorithm, self.records):
                table.keep_names_whole(spare=[1, 2] if table is self.pairs else [1])
            for table in (self.pairs, self.algorithm):
                table.fit_height(min(len(table.rows), 6))

    def _open(self, place: int) -> None:
        for row in self.workspace.roster.rows:
            if row.name == self.records.rows[place][0]:
                self._open_record(row.entry.record)


def _table(table: report.TextTable, widest: Sequence[str]) -> RowsTable:
    def column_at(place: int, title: str, sample: str) -> Column:
        return Column(title, lambda row: row[place], sample, is_number=bool(sample))

    headings = enumerate(zip(table.columns, ["", *widest], strict=True))
    return RowsTable(table.title, [column_at(place, *each) for place, each in headings])
