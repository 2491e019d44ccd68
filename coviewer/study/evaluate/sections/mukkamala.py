"""The error of Mukkamala et al.: the SD of percentage errors, once the means are made equal."""

from typing import Any

from pandas import DataFrame, Series

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.study.evaluate.content import Section, published, table
from coviewer.study.evaluate.errors import errors_of
from coviewer.study.evaluate.findings import Findings

_ESTIMATOR = "long-interval"


def section(findings: Findings) -> Section | None:
    pairs = {
        name: _with_equal_means(findings.chosen_pairs(name))
        for name in ESTIMATORS
        if name != "combined"
    }
    if pairs["map"].empty:
        return None
    theirs = published(error_sd_percent=15.0, correlation=0.84)
    rows = (
        {"estimator": name} | _errors(own) | (theirs if name == _ESTIMATOR else {})
        for name, own in pairs.items()
    )
    return Section(
        "Mukkamala",
        [
            "The run's own settings, with each record's estimates scaled to the mean of its "
            "references. The paper had six swine with aortic flow probes.",
            table(
                "mukkamala",
                "The SD of the errors as percentages of the reference (fitted), and the records' "
                "average correlation between estimate and reference.",
                rows,
            ),
        ],
    )


def _with_equal_means(pairs: DataFrame) -> DataFrame:
    means = pairs.groupby("record")[["reference_l_min", "uncalibrated"]].transform("mean")
    factor = means.reference_l_min / means.uncalibrated
    return pairs.assign(estimate_l_min=factor * pairs.uncalibrated)


def _errors(pairs: DataFrame) -> dict[str, Any]:
    correlations = [
        own.reference_l_min.corr(own.estimate_l_min)
        for _, own in pairs.groupby("record")
        if len(own) > 2 and own.reference_l_min.nunique() > 1 and own.estimate_l_min.nunique() > 1
    ]
    return {
        "pairs": len(pairs),
        "error_sd_percent": errors_of(pairs).sd_percent,
        "correlation": Series(correlations, dtype=float).mean(),
    }
