"""The errors of Chen's thesis (2009, chapter 2), and what they cost in data."""

from typing import Any

import numpy as np
from pandas import DataFrame, concat

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.study.evaluate import plots
from coviewer.study.evaluate.content import Item, Picture, Section, Table, published, table
from coviewer.study.evaluate.errors import HELD_OUT, errors_by_subject, errors_of
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.sweeps import SWEPT_SETTINGS, THESIS_ESTIMATORS

_PUBLISHED = published(
    available_percent=100 * 1216 / 1497,
    gross_percent=15.4,
    average_percent=13.7,
    gross_l_min=0.74,
    average_l_min=0.71,
)
_ERROR = "Gross normalised RMS error (%)"
_AVAILABLE = "References with an estimate (%)"


def section(findings: Findings) -> Section | None:
    if not findings.references:
        return None
    pairs = {
        name: findings.pairs_of("chen2009", name, "least-squares")
        for name in (*THESIS_ESTIMATORS, "combined")
    }
    by_subject = {name: errors_by_subject(own) for name, own in pairs.items()}
    errors = (_errors(name, pairs[name], by_subject[name], findings.references) for name in pairs)
    sweeps = _pooled_sweeps(findings)
    items: list[Item] = [
        "The chen2009 preset, with one least-squares factor a record. The thesis had 1,497 "
        "references from 121 records, left out balloon pumps, and counted a record only with 5 "
        f"pairs or more. This run asks for {findings.rules.min_pairs}.",
        table(
            "thesis-errors",
            "RMS errors: gross is over all pairs, average over subjects. All are fitted, as in "
            "the thesis, but for the held-out one.",
            errors,
        ),
        Table(
            "thesis-subjects",
            "The same by subject.",
            concat(by_subject, names=["estimator", "subject"]).reset_index(),
            (),
        ),
    ]
    if sweeps.pairs.any():
        items += [*_pictures(sweeps), Table("thesis-sweeps", "Every point.", sweeps, ())]
    return Section("Chen 2009", items)


def _errors(name: str, pairs: DataFrame, by_subject: DataFrame, references: int) -> dict[str, Any]:
    errors = errors_of(pairs)
    return {
        "estimator": name,
        "pairs": errors.pairs,
        "available_percent": 100 * errors.pairs / references,
        "gross_percent": errors.rms_percent,
        "average_percent": by_subject.rms_percent.astype(float).mean(),
        "gross_l_min": errors.rms_l_min,
        "average_l_min": by_subject.rms_l_min.astype(float).mean(),
        "held_out_gross_percent": errors_of(pairs, HELD_OUT).rms_percent,
    } | (_PUBLISHED if name == "liljestrand" else {})


def _pooled_sweeps(findings: Findings) -> DataFrame:
    """From each record's errors at each point to the cohort's."""
    rows, point = findings.sweeps, ["sweep", *SWEPT_SETTINGS]
    pairs = rows.pairs.where(rows.pairs >= findings.rules.min_pairs, 0)
    squares = rows[point].assign(
        subject=rows.subject,
        pairs=pairs,
        percent=pairs * rows.rms_percent**2,
        l_min=pairs * rows.rms_l_min**2,
    )
    subjects = squares.groupby([*point, "subject"], sort=False).sum()
    cohort = subjects.groupby(point, sort=False).sum()
    pooled = cohort[["pairs"]].assign(available_percent=100 * cohort.pairs / findings.references)
    for unit in ("percent", "l_min"):
        pooled[f"gross_{unit}"] = np.sqrt(cohort[unit] / cohort.pairs)
        of_subjects = np.sqrt(subjects[unit] / subjects.pairs)
        pooled[f"average_{unit}"] = of_subjects.groupby(point, sort=False).mean()
    return pooled.reset_index()


def _pictures(sweeps: DataFrame) -> list[Picture]:
    def lines(sweep: str, by: str, name: str) -> dict[str, DataFrame]:
        groups = sweeps[sweeps.sweep == sweep].groupby(by, sort=False)
        return {
            ESTIMATORS[value].title if by == "estimator" else f"{name} ≥ {value:g}": line
            for value, line in groups
        }

    thresholds = lines("thresholds", "min_hrsqi", "HRSQI")
    first, (error, available, trade) = plots.panels(3)
    plots.curves(error, thresholds, "min_abpsqi", "gross_percent")
    plots.label(error, "ABPSQI threshold", _ERROR)
    plots.curves(available, thresholds, "min_abpsqi", "available_percent")
    plots.label(available, "ABPSQI threshold", _AVAILABLE)
    plots.curves(trade, thresholds, "available_percent", "gross_percent")
    plots.label(trade, _AVAILABLE, _ERROR)

    windows = lines("windows", "min_abpsqi", "ABPSQI")
    second, (estimators, error, available) = plots.panels(3)
    plots.curves(estimators, lines("estimators", "estimator", ""), "min_abpsqi", "gross_percent")
    plots.label(estimators, "ABPSQI threshold", _ERROR)
    plots.curves(error, windows, "window_s", "gross_percent")
    plots.label(error, "Window (s)", _ERROR)
    plots.curves(available, windows, "window_s", "available_percent")
    plots.label(available, "Window (s)", _AVAILABLE)
    return [
        Picture("Liljestrand-Zander's error against availability as the thresholds rise.", first),
        Picture("The six estimators, and Liljestrand-Zander by window, at HRSQI ≥ 0.5.", second),
    ]
