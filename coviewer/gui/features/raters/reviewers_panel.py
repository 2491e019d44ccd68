"""Other reviews of this recording: which are shown, how far they agree, and where they do not."""

from functools import partial
from pathlib import Path

from PySide6.QtCore import Qt
from PySide6.QtGui import QShowEvent
from PySide6.QtWidgets import QStackedLayout, QTabWidget, QWidget

from coviewer.gui.features.raters.adjudicator import select_disagreement
from coviewer.gui.features.raters.agreement_figures import AgreementFigures
from coviewer.gui.features.raters.commands import Raters
from coviewer.gui.shell.refreshing_widget import RefreshingWidget
from coviewer.gui.widgets.basic import STRETCH, button, column, having, label, row
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.study.raters.consensus import originals_of
from coviewer.study.raters.disagreements import Disagreement
from coviewer.wording import duration


class ReviewersPanel(RefreshingWidget):
    def __init__(self, raters: Raters) -> None:
        self._raters, self._comparison = raters, raters.comparison
        shell, workspace = raters.shell, raters.shell.workspace
        super().__init__(workspace, self._comparison.changed, workspace.selection_changed)
        self._about: dict[Path, tuple[str, str]] = {}
        """Each review's reviewer, and how much is reviewed."""
        self._decided: set[Disagreement] = set()
        self._names: list[str] = []
        self._fs_hz = 1.0
        self.reviews = RowsTable(
            "Other reviews", self._review_columns(), "No other review lies beside this recording."
        )
        self.figures = AgreementFigures(workspace)
        self.disputes = RowsTable("Disagreements", self._dispute_columns(), "None.")
        self.disputes.picked.connect(partial(select_disagreement, shell))
        self.tabs = having(QTabWidget(documentMode=True), accessibleName="Comparison")
        self.tabs.addTab(self.figures, "Agreement")
        self.tabs.addTab(self.disputes, "Disagreements")
        self._adjudicate = shell.commands.button("adjudicate", "Adjudicate", "primary")
        self._add = shell.commands.button("load-review", "Add…")
        again = button("Refresh", self._read_again, "Read again what the others have saved")
        self.message = label(role="muted", wraps=True)
        self.message.setAlignment(Qt.AlignmentFlag.AlignCenter)
        page, buttons = QWidget(), row(self._add, again, STRETCH, self._adjudicate, spacing=4)
        page.setLayout(column(self.reviews, buttons, self.tabs, margin=8, spacing=8))
        self._pages = QStackedLayout(self)
        self._pages.addWidget(self.message)
        self._pages.addWidget(page)
        workspace.opened.connect(self._find)

    def showEvent(self, event: QShowEvent) -> None:
        super().showEvent(event)
        self._find()

    def refresh(self) -> None:
        workspace, comparison = self.workspace, self._comparison
        is_hidden = workspace.document is None or workspace.is_blind
        self._pages.setCurrentIndex(0 if is_hidden else 1)
        if is_hidden:
            blind = "Other reviewers are hidden in blind mode."
            self.message.setText(blind if workspace.is_blind else "Open a recording first.")
            return
        self._fs_hz = workspace.state.recording.abp.fs_hz
        self._names = [each.reviewer for each in comparison.compared]
        self._show_reviews()
        self.figures.show_agreement(comparison.agreement, self._why_no_figures())
        self._show_disputes()

    def _show_reviews(self) -> None:
        self._about = {
            path: (each.reviewer, _reviewed(each.reviewed_s, each.was_blind))
            for path, each in self._comparison.nearby.items()
        }
        for each in self._comparison.others:
            spans = each.result.decisions.reviewed
            reviewed_s = sum(span.end - span.start for span in spans) / self._fs_hz
            if each.path:
                was_blind = all(span.blind for span in spans)
                self._about[each.path] = each.reviewer, _reviewed(reviewed_s, was_blind)
        self.reviews.show_rows(sorted(self._about))
        self.reviews.fit_height(min(max(len(self._about), 2), 5))

    def _show_disputes(self) -> None:
        listed, is_consensus = self._comparison.disagreements, self._is_consensus
        self._add.setVisible(not is_consensus)
        self._adjudicate.setVisible(not is_consensus)
        self._adjudicate.setEnabled(len(self._names) > 1)
        self.disputes.show_rows(listed)
        self.disputes.setColumnHidden(0, not is_consensus)
        self.tabs.setTabText(1, f"Disagreements ({len(listed):,})" if listed else "Disagreements")
        if is_consensus:
            adjudicator = self._raters.adjudicator
            self._decided, current = {*listed} - {*adjudicator.left}, adjudicator.current
            self.disputes.highlight(listed.index(current) if current else None)

    @property
    def _is_consensus(self) -> bool:
        return bool(self.workspace.document and originals_of(self.workspace.state))

    def _why_no_figures(self) -> str:
        if not self._comparison.others:
            return "Tick a review to see it under the trace, and to measure agreement."
        if len(self._names) < 2:
            return "Agreement is measured on spans that both have marked as reviewed, with M."
        return "Comparing…"

    def _review_columns(self) -> list[Column]:
        return [
            Column(
                "Reviewer",
                lambda path: self._about[path][0],
                tip=str,
                checked=lambda path: path in self._comparison.wanted,
                check=self._tick,
            ),
            Column("Reviewed", lambda path: self._about[path][1], "000 min, blind", True),
        ]

    def _dispute_columns(self) -> list[Column]:
        return [
            Column(
                "",
                lambda each: "✓" if each in self._decided else "",
                "✓",
                tip=lambda each: "Decided" if each in self._decided else "Still to decide",
            ),
            Column(
                "At", lambda each: self.workspace.time_text(each.start / self._fs_hz), "0:00:00"
            ),
            Column(
                "For", lambda each: duration((each.end - each.start) / self._fs_hz), "00 min", True
            ),
            Column("Versions", partial(self._versions, " | "), tip=partial(self._versions, "\n")),
        ]

    def _versions(self, between: str, dispute: Disagreement) -> str:
        pairs = zip(self._names, dispute.versions, strict=False)
        return between.join(f"{name}: {version}" for name, version in pairs)

    def _tick(self, path: Path, is_wanted: bool) -> None:
        with self.workspace.reporting():
            if self._is_consensus:
                self.workspace.status_message.emit(
                    "A consensus keeps the reviews that it began with."
                )
            elif is_wanted:
                self._comparison.load([path])
            else:
                self._comparison.unload(path)

    def _find(self) -> None:
        if self.isVisible():
            self._comparison.find_nearby()

    def _read_again(self) -> None:
        self._find()
        self._comparison.load(originals_of(self.workspace.state) or self._comparison.wanted)


def _reviewed(reviewed_s: float, was_blind: bool) -> str:
    return f"{duration(reviewed_s)}{', blind' if was_blind else ''}" if reviewed_s else "nothing"
