"""The limits and trend scores of Jansen et al. (2001)."""

import math
from typing import Any

from pandas import DataFrame

from coviewer.analysis.agreement import agreement, own_error, trend_score
from coviewer.study.evaluate.content import Item, Section, published, table
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.sections.drift import drift_items

_ESTIMATORS = ("modelflow", "liljestrand", "map")
_SDS = 2
_RELEVANT_L_MIN = 0.5
_COLUMNS = (
    "pairs",
    "bias_l_min",
    "sd_l_min",
    "lower_l_min",
    "upper_l_min",
    "error_percent",
    "own_error_percent",
)
_PUBLISHED = {
    "none": (490, 0.32, 1.0, -1.68, 2.32, 19, 18),
    "first": (436, -0.13, 0.47, -1.05, 0.79, 9, 7),
}
_PUBLISHED_TRENDS = published(changes=436, followed=354, large_changes=204, large_followed=199)


def section(findings: Findings) -> Section | None:
    every = {name: findings.pairs_of("jansen2001", name, "first") for name in _ESTIMATORS}
    if every["map"].empty:
        return None
    series = {name: pairs[~pairs.unstable.astype(bool)] for name, pairs in every.items()}
    reference_percent = findings.rules.reference_error_percent
    methods = [("modelflow", "none"), *((name, "first") for name in _ESTIMATORS)]
    limits = (_limits(name, how, series[name], reference_percent) for name, how in methods)
    items: list[Item] = [
        "The jansen2001 preset: each estimate averages the 30 s before its reference. References "
        "within 4 minutes are one series, and a series is left out if pressure or rate strays 5% "
        "from its mean: "
        f"{len(series['map'])} of {len(every['map'])} are stable. The first stable series "
        "calibrates, and is not judged. The paper had 54 cardiac surgery patients and the "
        "commercial Modelflow; the public constants used here give too small a flow until "
        "calibrated. Modelflow needs age and sex in the cohort file.",
        table(
            "jansen-limits",
            "Limits of ±2 SD. The error is the SD over the mean reference. The method's own "
            f"error is what remains without the reference's {reference_percent:g}% (the paper's "
            "had 6%), and is empty if the whole error is smaller than that.",
            limits,
        ),
        table(
            "jansen-trends",
            "Changes from one series to the next, and how many the estimate followed in "
            f"direction. Large ones are of {_RELEVANT_L_MIN} L/min or more.",
            (_trends(name, pairs) for name, pairs in series.items()),
        ),
        *drift_items(series),
    ]
    return Section("Jansen 2001", items)


def _limits(
    name: str, calibration: str, series: DataFrame, reference_percent: float
) -> dict[str, Any]:
    judged, column = series, "uncalibrated"
    if calibration == "first":
        judged, column = series[series.record.duplicated()], "estimate_l_min"
    errors = agreement(judged.reference_l_min, judged[column], sds=_SDS)
    percent = 100 * errors.sd_l_min / judged.reference_l_min.mean() if errors.pairs else math.nan
    found = vars(errors) | {
        "error_percent": percent,
        "own_error_percent": own_error(percent, reference_percent),
    }
    row = {"estimator": name, "calibration": calibration} | {each: found[each] for each in _COLUMNS}
    theirs = published(**dict(zip(_COLUMNS, _PUBLISHED[calibration], strict=True)))
    return row | theirs if name == "modelflow" else row


def _trends(name: str, series: DataFrame) -> dict[str, Any]:
    row: dict[str, Any] = {"estimator": name}
    pairs = series.reference_l_min, series.estimate_l_min, series.record
    for prefix, least_l_min in (("", 0.0), ("large_", _RELEVANT_L_MIN)):
        score = trend_score(*pairs, min_change_l_min=least_l_min)
        row |= {
            f"{prefix}changes": score.changes,
            f"{prefix}followed": score.followed,
            f"{prefix}score_percent": score.percent,
        }
    return row | _PUBLISHED_TRENDS if name == "modelflow" else row
