"""The combined estimator, refitted and tested on subjects that had no part in the fit."""

import numpy as np
from pandas import DataFrame, concat, factorize

from coviewer.analysis.estimators.combined import (
    COMBINED_OFFSET_L_MIN,
    COMBINED_WEIGHTS,
    fit_weights,
)
from coviewer.errors import CoviewerError
from coviewer.study.evaluate.content import Section, Table, published, table
from coviewer.study.evaluate.errors import FITTED, errors_of, limits_of
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.headings import title_of
from coviewer.study.evaluate.rules import MIN_SUBJECTS_TO_REFIT

_TITLE = "The combined estimator"
_FOLDS = 20
_REFITTED = "refitted"
_UNFITTED = ("combined", *COMBINED_WEIGHTS)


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
        caption = "Errors on the same pairs. “Combined” has the thesis's weights."
        errors = _errors_table(estimates, caption)
        return Section(_TITLE, [opening, f"The refit of its weights is withheld. {why}", errors])
    weights, offset_l_min = _fit(estimates)
    theirs = COMBINED_WEIGHTS | {"offset, L/min": COMBINED_OFFSET_L_MIN}
    weight_rows = (
        {"estimator": name, "weight": weight} | published(weight=theirs[name])
        for name, weight in zip(theirs, [*weights.values(), offset_l_min], strict=True)
    )
    return Section(
        _TITLE,
        [
            opening,
            _was_it_worth_it(estimates),
            _errors_table(
                estimates,
                "Errors on the same pairs. “refitted” judges each subject with weights fitted to "
                "other subjects; “Combined” has the thesis's weights.",
            ),
            table(
                "combined-weights",
                "Weights fitted to all subjects. The six estimates are much alike, so a small "
                "cohort gives large weights that cancel.",
                weight_rows,
            ),
        ],
    )


def _errors_table(estimates: DataFrame, caption: str) -> Table:
    rows = (
        {"estimator": name, "pairs": errors.pairs, "rms_l_min": errors.rms_l_min}
        | {"rms_percent": errors.rms_percent, "bias_l_min": errors.bias_l_min, **limits_of(errors)}
        for name in (_REFITTED, *_UNFITTED)
        if name in estimates
        for errors in [errors_of(estimates, name)]
    )
    return table("combined-errors", caption, rows)


def _was_it_worth_it(estimates: DataFrame) -> str:
    errors = {name: errors_of(estimates, name).rms_percent for name in (_REFITTED, *_UNFITTED)}
    best = min(_UNFITTED, key=errors.__getitem__)
    evidence = (
        f"its error on held-out subjects was {errors[_REFITTED]:.1f}%, against "
        f"{errors[best]:.1f}% for {title_of(best)}, the best without a refit."
    )
    if errors[_REFITTED] < errors[best]:
        return f"Refitting helped in this cohort: {evidence}"
    return f"Refitting did not help, so do not use these weights: {evidence}"


def held_out_estimates(estimates: DataFrame) -> np.ndarray:
    """Subjects are held out one at a time or, if there are many, a twentieth at a time."""
    if (subjects := estimates.subject.nunique()) < MIN_SUBJECTS_TO_REFIT:
        raise CoviewerError(
            f"It takes {MIN_SUBJECTS_TO_REFIT} subjects or more, and this cohort has {subjects}."
        )
    fold = factorize(estimates.subject)[0] % _FOLDS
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
