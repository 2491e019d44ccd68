"""The combined estimator, refitted and tested on subjects that had no part in the fit."""

import numpy as np
from pandas import DataFrame, concat, factorize

from coviewer.analysis.estimators.combined import (
    COMBINED_OFFSET_L_MIN,
    COMBINED_WEIGHTS,
    fit_weights,
)
from coviewer.errors import CoviewerError
from coviewer.study.evaluate.content import Section, published, table
from coviewer.study.evaluate.errors import FITTED, errors_of, limits_of
from coviewer.study.evaluate.findings import Findings

_TITLE = "The combined estimator"
_FOLDS = 20
_REFITTED = "refitted"


def section(findings: Findings) -> Section | None:
    estimates = _online_estimates(findings)
    if estimates.empty:
        return None
    opening = (
        "The chen2009 preset with the online calibration, as in the thesis: each of the six "
        "estimates has its factor from the record's earlier pairs."
    )
    try:
        estimates[_REFITTED] = held_out_estimates(estimates)
    except CoviewerError as why:
        return Section(_TITLE, [f"It cannot be refitted with subjects held out. {why}"])
    weights, offset_l_min = _fit(estimates)
    theirs = COMBINED_WEIGHTS | {"offset, L/min": COMBINED_OFFSET_L_MIN}
    weight_rows = (
        {"estimator": name, "weight": weight} | published(weight=theirs[name])
        for name, weight in zip(theirs, [*weights.values(), offset_l_min], strict=True)
    )
    error_rows = (
        {"estimator": name, "pairs": errors.pairs, "rms_l_min": errors.rms_l_min}
        | {"rms_percent": errors.rms_percent, "bias_l_min": errors.bias_l_min, **limits_of(errors)}
        for name in (_REFITTED, "combined", *COMBINED_WEIGHTS)
        for errors in [errors_of(estimates, name)]
    )
    return Section(
        _TITLE,
        [
            opening,
            table(
                "combined-errors",
                "Errors on the same pairs. “refitted” judges each subject with weights fitted to "
                "other subjects; “Combined” has the thesis's weights.",
                error_rows,
            ),
            table(
                "combined-weights",
                "Weights fitted to all subjects. The six estimates are much alike, so a small "
                "cohort gives large weights that cancel.",
                weight_rows,
            ),
        ],
    )


def held_out_estimates(estimates: DataFrame) -> np.ndarray:
    """Subjects are held out one at a time or, if there are many, a twentieth at a time."""
    fold = factorize(estimates.subject)[0] % _FOLDS
    if not fold.any():
        raise CoviewerError("That takes two subjects or more.")
    held_out = np.empty(len(estimates))
    for tested in (fold == each for each in range(fold.max() + 1)):
        weights, offset_l_min = _fit(estimates[~tested])
        held_out[tested] = estimates[tested][list(weights)] @ list(weights.values()) + offset_l_min
    return held_out


def _fit(estimates: DataFrame) -> tuple[dict[str, float], float]:
    parts = {name: estimates[name].to_numpy() for name in COMBINED_WEIGHTS}
    return fit_weights(parts, estimates.reference_l_min.to_numpy())


def _online_estimates(findings: Findings) -> DataFrame:
    """A row for each pair that every estimator has, and a column for each estimator."""
    key = ["record", "subject", "time_s", "reference_l_min"]
    columns = {
        name: findings.pairs_of("chen2009", name, "online").set_index(key)[FITTED]
        for name in (*COMBINED_WEIGHTS, "combined")
    }
    return concat(columns, axis=1, join="inner").dropna().reset_index()
