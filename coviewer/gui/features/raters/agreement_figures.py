"""The figures of agreement between reviewers, and of the algorithm against each."""

from PySide6.QtWidgets import QWidget

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.widgets.basic import STRETCH, column, heading, label
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.study.agree.report import kappa_text, percent_text
from coviewer.study.raters.agreement import RaterAgreement
from coviewer.wording import counted

_OVERLAP = "The time that both marked, over the time that either did"
_EDGES = "The mean distance between the edges of matched episodes"
_SENSITIVITY = "The share of the reviewer's {} that the algorithm found"
_PRECISION = "The share of the algorithm's {} that the reviewer has too"


class AgreementFigures(QWidget):
    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self._workspace = workspace
        self.remark = label(role="muted", wraps=True)
        self.fleiss = label(wraps=True)
        self.pairs = _table(
            "Verdicts on beats",
            ("Pair", ""),
            ("Beats", "Beats that both have reviewed", "000,000"),
            ("Same", "The share of them with the same verdict", "100.0%"),
            ("Cohen's κ", "Agreement beyond chance, over good, bad and uncertain", "−0.00"),
        )
        self.episodes = _table(
            "Episodes",
            ("Kind", ""),
            ("Each", "How many each of the two has", "00, 00"),
            ("Both", "How many of them are matched, one to one", "000"),
            ("Overlap", _OVERLAP, "100%"),
            ("Edges", _EDGES, "00.00 s"),
        )
        self.algorithm = _table(
            "The algorithm against each reviewer",
            ("Against", ""),
            ("Sensitivity", _SENSITIVITY.format("bad beats or episodes"), "100%"),
            ("Precision", _PRECISION.format("bad beats or episodes"), "100%"),
        )
        self._tables = QWidget()
        self._tables.setLayout(
            column(
                *(heading(self.pairs.accessibleName()), self.pairs, self.fleiss),
                *(heading(self.episodes.accessibleName()), self.episodes),
                *(heading(self.algorithm.accessibleName()), self.algorithm),
                spacing=4,
            )
        )
        layout = column(self._tables, self.remark, STRETCH)
        layout.setContentsMargins(0, 2, 0, 0)
        self.setLayout(layout)

    def show_agreement(self, agreement: RaterAgreement | None, why_none: str) -> None:
        self._tables.setVisible(agreement is not None)
        if agreement is None:
            self.remark.setText(why_none)
            return
        reasons = dict.fromkeys(pair.why_no_kappa for pair in agreement.pairs if pair.why_no_kappa)
        self.remark.setText(" ".join(reasons))
        fleiss = agreement.fleiss
        self.fleiss.setText(
            f"Fleiss's κ {kappa_text(fleiss.kappa)} on {counted(fleiss.beats, 'beat')}"
        )
        self.pairs.show_rows(_pair_rows(agreement))
        self.episodes.show_rows(self._episode_rows(agreement))
        self.algorithm.show_rows(_algorithm_rows(agreement))
        for table in (self.pairs, self.episodes, self.algorithm):
            table.fit_height(min(max(len(table.rows), 1), 8))

    def _episode_rows(self, agreement: RaterAgreement) -> list[tuple[str, ...]]:
        kind, names_pair = self._workspace.state.decisions.kind, len(agreement.pairs) > 1
        return [
            (
                kind(each.kind).title + (f": {', '.join(pair.reviewers)}" if names_pair else ""),
                f"{each.counts[0]}, {each.counts[1]}",
                f"{each.matched}",
                percent_text(each.overlap),
                "–" if each.boundary_error_s is None else f"{each.boundary_error_s:.2f} s",
            )
            for pair in agreement.pairs
            for each in pair.episodes
        ]


def _pair_rows(agreement: RaterAgreement) -> list[tuple[str, ...]]:
    return [
        (", ".join(e.reviewers), f"{e.beats:,}", percent_text(e.same_share, 1), kappa_text(e.kappa))
        for e in agreement.pairs
    ]


def _algorithm_rows(agreement: RaterAgreement) -> list[tuple[str, ...]]:
    return [
        (f"{each.reviewer}: {what}", percent_text(sensitivity), percent_text(precision))
        for each in agreement.algorithm
        for what, sensitivity, precision in (
            ("bad beats", each.sensitivity, each.precision),
            ("episodes", each.episode_sensitivity, each.episode_precision),
        )
    ]


def _table(title: str, *headings: tuple[str, ...]) -> RowsTable:
    """Its rows are texts. A heading is a title, a tooltip and, for a number, the widest text."""

    def column_at(place: int, name: str, tip: str, widest: str = "") -> Column:
        return Column(name, lambda row: row[place], widest, bool(widest), lambda row: tip or row[0])

    return RowsTable(
        title, [column_at(place, *each) for place, each in enumerate(headings)], "None"
    )
