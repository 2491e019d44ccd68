"""`coviewer.agree`. Its work is loaded only when it is called."""

import warnings
from collections.abc import Iterable, Mapping
from typing import TYPE_CHECKING, Any

from coviewer.errors import CoviewerError
from coviewer.progress import unreported
from coviewer.review.review import PathLike, Review, as_path

if TYPE_CHECKING:
    import pandas as pd


def agree(
    reviews: PathLike | Review | Iterable[PathLike | Review], *, cohort: PathLike | None = None
) -> "dict[str, pd.DataFrame]":
    """Measure how well reviewers agree, on one record or over a study, as `coviewer agree` does.

    Only what was marked as reviewed counts, and a consensus is not taken for a reviewer.

    Parameters
    ----------
    reviews
        Review files, open `Review`s, a pattern such as `study/*.review.h5`, or a study's folder
        or cohort file.
    cohort
        A cohort file that gives each record's `subject`. The intervals resample subjects.

    Returns
    -------
    dict of str to pandas.DataFrame
        `study` has one row with the pooled kappa, `pairs` a row for each pair of reviewers,
        `algorithm` its sensitivity and precision against each reviewer, `records` a row for each
        record that two have reviewed, and `disagreements` a row for each. A 95% interval is in
        two columns, such as `kappa_low` and `kappa_high`. What is not defined is NaN. Reasons to
        read the figures with care, such as few subjects, are given as warnings.

    Examples
    --------
    >>> tables = coviewer.agree("study/*.review.h5", cohort="study/cohort.csv")
    >>> tables["study"][["kappa", "kappa_low", "kappa_high"]]
    >>> tables["records"].sort_values("kappa").head()
    """
    import pandas as pd

    from coviewer.study.agree import report
    from coviewer.study.agree.pooling import pool
    from coviewer.study.agree.records import measure_records
    from coviewer.study.gathering import gather_reviews

    listing = None if cohort is None else as_path(cohort)
    study = pool(measure_records(gather_reviews(reviews, listing, unreported)))
    if study is None:
        raise CoviewerError(report.NOTHING_TO_COMPARE)
    facts = report.study_facts(study)
    for caution in facts.pop("cautions"):
        warnings.warn(caution, stacklevel=2)
    pairs, algorithm = facts.pop("pairs"), facts.pop("algorithm")
    rows = {
        "study": [facts],
        "pairs": pairs,
        "algorithm": algorithm,
        "records": map(report.record_facts, study.records),
    }
    disputes = [
        (
            row.measured.record,
            each.start / row.measured.fs_hz,
            each.end / row.measured.fs_hz,
            each in row.comparison.undecided,
            " | ".join(map(": ".join, zip(row.measured.reviewers, each.versions, strict=True))),
        )
        for row in study.records
        for each in row.comparison.disagreements
    ]
    columns = ["record", "start_s", "end_s", "open", "versions"]
    tables = {name: pd.DataFrame(map(_as_cells, own)) for name, own in rows.items()}
    return tables | {"disagreements": pd.DataFrame(disputes, columns=columns)}


def _as_cells(facts: Mapping[str, Any]) -> dict[str, Any]:
    cells: dict[str, Any] = {}
    for name, value in facts.items():
        if name.endswith("_interval"):
            stem = name.removesuffix("interval")
            cells[f"{stem}low"], cells[f"{stem}high"] = value or (None, None)
        else:
            cells[name] = ", ".join(value) if isinstance(value, list) else value
    return {name: float("nan") if value is None else value for name, value in cells.items()}
