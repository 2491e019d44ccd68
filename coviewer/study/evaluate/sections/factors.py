"""The thesis's look at calibration: how many references it takes, and how its factor varies."""

import math
from typing import Any

from pandas import DataFrame, concat

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.pairs import CONSTANT
from coviewer.study.evaluate import plots
from coviewer.study.evaluate.content import Item, Picture, Section, Table, published, table
from coviewer.study.evaluate.errors import FITTED, HELD_OUT, errors_of
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.headings import title_of
from coviewer.study.evaluate.rules import MIN_SUBJECTS_TO_TEST
from coviewer.study.evaluate.sweeps import THESIS_ESTIMATORS

# Table 2.3: the mean, the SD and the R² against the reference. The medians are `population_k`.
_PUBLISHED = {
    "map": (0.072, 0.026, 0.60),
    "pulse-pressure": (0.0010, 0.00036, 0.49),
    "liljestrand": (0.18, 0.059, 0.54),
    "herd": (0.0033, 0.0012, 0.46),
    "systolic-area": (0.0063, 0.0023, 0.50),
    "wesseling": (0.000030, 0.000011, 0.50),
}
_DRAWN = ("liljestrand", "combined", "map", CONSTANT)
_MOST_POINTS_DRAWN = 20


def section(findings: Findings) -> Section | None:
    if findings.pairs_of("chen2009", "map", "least-squares").empty:
        return None
    opening = (
        "Cardiac output is an estimate times a factor k, which the references set for each "
        "record. Both analyses use the chen2009 preset, as in the thesis."
    )
    return Section("Calibration", [opening, *_by_points(findings), *_factors(findings)])


def _by_points(findings: Findings) -> list[Item]:
    rows = []
    for name in (*THESIS_ESTIMATORS, "combined", CONSTANT):
        pairs = findings.pairs_of("chen2009", name, "online")
        for earlier, own in pairs.groupby(pairs.groupby("record").cumcount()):
            if (errors := errors_of(own, HELD_OUT)).pairs:
                rows.append(
                    {"estimator": name, "calibration_points": earlier, "pairs": errors.pairs}
                    | {"subjects": own.subject.nunique()}
                    | {"rms_l_min": errors.rms_l_min, "rms_percent": errors.rms_percent}
                )
    points = DataFrame(rows)
    drawn = points[points.calibration_points <= _MOST_POINTS_DRAWN]
    lines = {title_of(name): drawn[drawn.estimator == name] for name in _DRAWN}
    figure, (error, behind) = plots.panels(2)
    plots.curves(error, lines, "calibration_points", "rms_percent")
    counts = drawn[drawn.estimator == "map"]
    behind.bar(counts.calibration_points, counts.subjects, color=plots.GREY)
    plots.whole_ticks(error.xaxis, behind.xaxis, behind.yaxis)
    error.set_ylim(bottom=0)
    plots.label(error, "Earlier references in the factor", "Held-out RMS error (%)")
    plots.label(behind, "Earlier references in the factor", "Subjects behind each point")
    caption = (
        "The error of a pair by the number of earlier pairs that set its factor. Only long "
        "records reach the right, and later pairs come later in the illness, so more than their "
        "number changes along the curve. In the thesis the error fell as references were added, "
        "and Combined was the best up to 13 of them."
    )
    if counts.subjects.max() < MIN_SUBJECTS_TO_TEST:
        caption += " With so few subjects, each point here is mostly chance."
    return [Picture(caption, figure), Table("calibration-points", "Every point.", points, ())]


def _factors(findings: Findings) -> list[Item]:
    factors = {
        name: _record_factors(findings.pairs_of("chen2009", name, "least-squares"))
        for name in THESIS_ESTIMATORS
    }
    figure, (axes,) = plots.panels(1, height_inches=2.6, width_inches=7)
    ratios = {title_of(x): own.k / ESTIMATORS[x].population_k for x, own in factors.items()}
    plots.joined_rows(axes, DataFrame(ratios))
    axes.axvline(1, color=plots.GREY, ls="--", lw=1)
    axes.set_xlim(left=0)
    plots.label(axes, "The record's k over the thesis's median")
    by_record = concat(factors, names=["estimator", "record"]).reset_index()
    return [
        table(
            "factors",
            "The distribution of k over the records. R² is that of k against the record's mean "
            f"reference, and is withheld under {MIN_SUBJECTS_TO_TEST} subjects.",
            (_distribution(name, own) for name, own in factors.items()),
        ),
        Picture(
            "Each line joins one record's factors. The population calibration takes them all "
            "to be 1, so it reads high in a record to the left of the dashes.",
            figure,
        ),
        Table("factors-by-record", "Each record's factors.", by_record, ()),
    ]


def _record_factors(pairs: DataFrame) -> DataFrame:
    """Indexed by record. The least-squares factor is the same in all of a record's pairs."""
    return (
        pairs.assign(k=pairs[FITTED] / pairs.uncalibrated)
        .groupby("record", sort=False)
        .agg(
            subject=("subject", "first"),
            k=("k", "first"),
            mean_reference_l_min=("reference_l_min", "mean"),
        )
    )


def _distribution(name: str, factors: DataFrame) -> dict[str, Any]:
    k, reference = factors.k, factors.mean_reference_l_min
    can_regress = factors.subject.nunique() >= MIN_SUBJECTS_TO_TEST and k.std() * reference.std()
    mean, sd, r_squared = _PUBLISHED[name]
    return {
        "estimator": name,
        "records": len(factors),
        "mean_k": k.mean(),
        "median_k": k.median(),
        "sd_k": k.std(),
        "r_squared": k.corr(reference) ** 2 if can_regress else math.nan,
    } | published(mean_k=mean, median_k=ESTIMATORS[name].population_k, sd_k=sd, r_squared=r_squared)
