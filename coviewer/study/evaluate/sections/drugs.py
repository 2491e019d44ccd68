"""Estimated resistance against changes of dose (Chen 2009, chapter 3)."""

from collections.abc import Iterator
from typing import Any

import numpy as np
from pandas import DataFrame

from coviewer.analysis.drug_response import CONSTRICTS, regression, within_ellipse
from coviewer.study.evaluate import plots
from coviewer.study.evaluate.content import Item, Picture, Section, Table, published, table
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.rules import MIN_SUBJECTS_TO_TEST
from coviewer.wording import counted

_CLASSES = {True: "vasoconstrictors", False: "vasodilators"}
_MEASURES = {
    "changes": ("dose_percent", "resistance_percent"),
    "slopes": ("dose_per_min", "resistance_pru_per_min"),
}
_COLUMNS = ("as_expected_percent", "slope", "intercept", "r_squared")
# Tables 3.3 to 3.7, by measure, estimator and drug.
_PUBLISHED = {
    ("changes", "liljestrand"): {
        "vasoconstrictors": (67.9, 0.0152, 0.5815, 0.051),
        "norepinephrine": (65.5, 0.0100, 0.2002, 0.026),
        "phenylephrine": (72.4, 0.0252, 1.4755, 0.14),
        "vasodilators": (45.5, 0.0108, 0.8729, 0.057),
        "dobutamine": (66.7, -0.0084, 0.4303, 0.0086),
        "dopamine": (37.5, 0.0121, 0.7905, 0.070),
    },
    ("changes", "combined"): {
        "vasoconstrictors": (64.0, 0.0195, 0.0373, 0.027),
        "norepinephrine": (59.6, 0.0099, 0.4548, 0.016),
        "phenylephrine": (72.4, 0.0394, -0.4652, 0.18),
        "vasodilators": (47.6, 0.0141, 2.6135, 0.055),
        "dobutamine": (50.0, 0.0761, 4.3915, 0.29),
        "dopamine": (46.7, 0.0090, 2.6898, 0.012),
    },
    ("slopes", "liljestrand"): {
        "vasoconstrictors": (67.3, 0.0145, -0.0034, 0.47),
        "norepinephrine": (64.1, 0.0185, -0.0046, 0.0063),
        "phenylephrine": (73.0, 0.0148, -0.0013, 0.079),
        "vasodilators": (45.5, -0.0127, 0.0013, 0.019),
        "dobutamine": (80.0, -0.0177, -0.0017, 0.80),
        "dopamine": (35.4, 0.0015, -0.0005, 0.0090),
    },
    ("slopes", "combined"): {
        "vasoconstrictors": (62.4, 0.0499, -0.0018, 0.0033),
        "norepinephrine": (61.3, 0.1126, -0.014, 0.018),
        "phenylephrine": (64.1, 0.0473, -0.0163, 0.036),
        "vasodilators": (37.5, -0.0039, 0.0038, 0.015),
        "dobutamine": (50.0, -0.0291, -0.0235, 0.12),
        "dopamine": (33.3, 0.0217, -0.0043, 0.071),
    },
}


def section(findings: Findings) -> Section | None:
    if findings.dose_changes.empty:
        return None
    events = _with_outliers(findings.dose_changes)
    items: list[Item] = [
        "The chen2009 preset with population factors. An event is a change between two doses "
        "that each held for 90 minutes, with no other vasoactive drug running. Events outside "
        "the ellipse of 2 SD of their class of drug are outliers, and left out. The thesis had "
        "132 events from 37 patients.",
        table(
            "drug-changes",
            "The percentage change of resistance against that of the dose.",
            _lines(events, "changes"),
        ),
        *_pictures(events[events.estimator == "liljestrand"]),
        table(
            "drug-slopes",
            "The same for the change a minute: mmHg·s/mL against the dose's own unit, which in "
            "the thesis is µg/kg/min.",
            _lines(events, "slopes"),
        ),
        Table("drug-events", "Every event.", events, ()),
    ]
    if (subjects := events.subject.nunique()) < MIN_SUBJECTS_TO_TEST:
        items.append(
            f"The events come from {counted(subjects, 'subject')}, too few for these lines to say "
            "anything about others."
        )
    if len(units := sorted(set(events.unit) - {""})) > 1:
        items.append(f"The slopes mix doses in {' and '.join(units)}. Convert them to one unit.")
    return Section("Drugs and resistance", items)


def _with_outliers(events: DataFrame) -> DataFrame:
    events = events.assign(drug_class=events.drug.map(CONSTRICTS).map(_CLASSES))
    for measure, (dose, resistance) in _MEASURES.items():
        outlier = np.zeros(len(events), bool)
        for rows in events.groupby(["estimator", "drug_class"]).indices.values():
            own = events.iloc[rows]
            outlier[rows] = ~within_ellipse(own[dose].to_numpy(), own[resistance].to_numpy())
        events[f"{measure}_outlier"] = outlier
    return events


def _lines(events: DataFrame, measure: str) -> Iterator[dict[str, Any]]:
    for estimator, of_estimator in events.groupby("estimator", sort=False):
        for drug, theirs in _PUBLISHED[measure, estimator].items():
            own = of_estimator[(of_estimator.drug == drug) | (of_estimator.drug_class == drug)]
            if own.empty:
                continue
            kept = own[~own[f"{measure}_outlier"]]
            yield {
                "estimator": estimator,
                "drug": drug,
                "events": len(kept),
                "outliers": len(own) - len(kept),
                "as_expected_percent": 100 * kept.as_expected.mean(),
                **vars(regression(*(kept[column].to_numpy() for column in _MEASURES[measure]))),
                **published(**dict(zip(_COLUMNS, theirs, strict=True))),
            }


def _pictures(events: DataFrame) -> list[Picture]:
    if events.empty:
        return []
    classes = events.groupby("drug_class")
    figure, panels = plots.panels(classes.ngroups)
    for axes, (name, own) in zip(panels, classes, strict=True):
        kept, outliers = own[~own.changes_outlier], own[own.changes_outlier]
        plots.cross(axes)
        plots.dots(axes, kept.dose_percent, kept.resistance_percent)
        axes.plot(outliers.dose_percent, outliers.resistance_percent, "x", color=plots.GREY)
        line = regression(kept.dose_percent.to_numpy(), kept.resistance_percent.to_numpy())
        if np.isfinite(line.slope):
            axes.axline((0, line.intercept), slope=line.slope, color=plots.COLOURS[1], lw=1.2)
        plots.label(axes, "Change of dose (%)", "Change of resistance (%)", name.capitalize())
    return [Picture("Each event by Liljestrand-Zander. Crosses are outliers.", figure)]
