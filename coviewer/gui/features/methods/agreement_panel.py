"""How well the estimate agrees with the references, with honest errors kept apart."""

from collections.abc import Callable
from operator import itemgetter

from PySide6.QtWidgets import QTabWidget

from coviewer.analysis.agreement import Agreement, concordance
from coviewer.analysis.pairs import Pairs
from coviewer.analysis.trend import Trend
from coviewer.gui.features.methods.estimator_table import EstimatorTable
from coviewer.gui.features.methods.overlays import Overlays
from coviewer.gui.features.methods.pair_plots import (
    EXCLUSION_L_MIN,
    PLOT_HEIGHT,
    BlandAltmanPlot,
    FourQuadrantPlot,
)
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.page import ResultPage, figure
from coviewer.gui.widgets.basic import having, heading, label
from coviewer.gui.widgets.rows_table import Column, RowsTable
from coviewer.wording import counted

_STATISTICS: dict[str, tuple[Callable[[Agreement], str], str]] = {
    "Pairs": (lambda each: str(each.pairs), "References that have an estimate"),
    "Bias ± SD, L/min": (
        lambda each: _joined(each.bias_l_min, "±", each.sd_l_min),
        "Of the estimate less the reference",
    ),
    "95% limits, L/min": (
        lambda each: _joined(each.lower_l_min, "to", each.upper_l_min),
        "The bias ± 1.96 SD",
    ),
    "RMS error, L/min": (
        lambda each: f"{figure(each.rms_l_min, '.2f')} ({figure(each.rms_percent, '.1f', '%')})",
        "In brackets, with each error as a share of its reference",
    ),
    "Percentage error": (
        lambda each: figure(each.percentage_error, ".1f", "%"),
        "1.96 SD over the mean reference. 30% is the usual limit.",
    ),
}
_KEY = "○ set the factor    ● tests a factor that it had no part in"


class AgreementPanel(ResultPage):
    def __init__(self, workspace: Workspace, overlays: Overlays) -> None:
        super().__init__(workspace)
        self.bland_altman = BlandAltmanPlot(self.workspace)
        self.four_quadrant = FourQuadrantPlot(self.workspace)
        self.tabs = having(QTabWidget(), accessibleName="Plots of the pairs")
        self.tabs.addTab(self.bland_altman, "Bland-Altman")
        self.tabs.addTab(self.four_quadrant, "Four-quadrant")
        self.tabs.setFixedHeight(PLOT_HEIGHT + self.tabs.tabBar().sizeHint().height() + 4)
        self.tabs.currentChanged.connect(self.refresh)
        self.key, self.remark = label(_KEY, "muted", wraps=True), label(wraps=True)
        widest, tip = "−0.00 to 0.00", itemgetter(3)
        columns = [
            Column("", itemgetter(0), tip=tip),
            Column("● Held out", itemgetter(1), widest, True, tip=tip),
            Column("As fitted", itemgetter(2), widest, True, tip=tip),
        ]
        self.statistics = RowsTable("Agreement statistics", columns)
        self.statistics.fit_height(len(_STATISTICS))
        self.estimators = EstimatorTable(workspace, overlays)
        title = heading("All estimators, held out (tick to overlay)")
        self.lay_out(self.tabs, self.key, self.statistics, self.remark, title, self.estimators)

    def fill(self) -> None:
        result = self.workspace.analysed
        pairs = result.trend.pairs
        has_pairs = result.trend.is_calibrated and len(pairs) > 0
        for widget in (self.tabs, self.key, self.statistics):
            widget.setVisible(has_pairs)
        if has_pairs:
            (self.bland_altman, self.four_quadrant)[self.tabs.currentIndex()].show_pairs(pairs)
            both = pairs.held_out, pairs.fitted
            self.statistics.show_rows(
                [
                    (title, *(text(each) if each.pairs else "–" for each in both), tip)
                    for title, (text, tip) in _STATISTICS.items()
                ]
            )
        self.remark.setText(_remark(result.trend))
        self.estimators.follow(result)


def _joined(first: float, sign: str, second: float) -> str:
    texts = figure(first, "z.2f"), figure(second, "z.2f")
    return texts[0] if texts[1] == "–" else f" {sign} ".join(texts)


def _remark(trend: Trend) -> str:
    pairs, references = trend.pairs, len(trend.reference_l_min)
    if not references:
        return "There are no references yet. Press T to type one at the cursor, or load a table."
    if not trend.is_calibrated or not len(pairs):
        why = trend.why_uncalibrated or trend.reference_windows.why_none(0)
        return f"There is nothing to compare: {why.rstrip('.')}."
    words = [
        _concordance(pairs) if pairs.held_out.pairs else "One pair cannot test its own factor."
    ]
    if unpaired := references - int(pairs.injections.sum()):
        words.append(f"No estimate at {counted(unpaired, 'reference')}.")
    if pairs.unstable.any():
        words.append(f"Pressure or rate was unstable in {pairs.unstable.sum()} of the series.")
    return " ".join(words)


def _concordance(pairs: Pairs) -> str:
    changes = concordance(pairs.reference_l_min, pairs.estimate_l_min, exclusion=EXCLUSION_L_MIN)
    if not (count := int(changes.counted.sum())):
        return f"Concordance: no change reaches {EXCLUSION_L_MIN:g} L/min."
    return (
        f"Concordance: {changes.percent:.0f}% of {counted(count, 'change')} "
        f"≥ {EXCLUSION_L_MIN:g} L/min."
    )
