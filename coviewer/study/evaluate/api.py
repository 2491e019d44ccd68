"""`coviewer.evaluate`. pandas, SciPy and matplotlib are loaded only when it is called."""

from __future__ import annotations

import os
import warnings
from collections.abc import Iterable
from numbers import Integral
from pathlib import Path
from tempfile import TemporaryDirectory
from typing import TYPE_CHECKING, Any

from coviewer.errors import CoviewerError

if TYPE_CHECKING:
    from pandas import DataFrame


def evaluate(
    cohort: str | os.PathLike[str],
    out: str | os.PathLike[str] | None = None,
    *,
    min_pairs: int = 2,
    exclude_kinds: str | Iterable[str] = (),
    reference_error_percent: float = 10.0,
    abp: str | int | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
    jobs: int | None = 1,
    scheduler: str | None = None,
    fresh: bool = False,
    **settings: Any,
) -> dict[str, DataFrame]:
    """Compare the estimators with a cohort's references, as `coviewer evaluate` does.

    Parameters
    ----------
    cohort
        A table with a row for each record. Its columns are `record` and `reference`, and perhaps
        `subject`, `age`, `sex`, `review` and `medications`. Paths in it are relative to it.
    out
        A folder for `report.html` and the CSV tables. A second call with the same folder reuses
        the records that are unchanged. With none, no file is kept.
    min_pairs
        A record counts only if so many of its references have an estimate.
    exclude_kinds
        Leave out the records that have an accepted episode of these kinds.
    reference_error_percent
        The reference's own error, which Jansen's analysis takes out.
    abp, fs_hz, unit
        What the recordings leave open, as for `open_review`.
    jobs
        The number of processes, or None for one a core. With more than one, a script must make
        the call under `if __name__ == "__main__":`.
    scheduler
        The address of a Dask cluster to run on.
    fresh
        Measure every record again.
    **settings
        As for `Review.configure`, such as `estimator="herd"` or `preset="sun2009"`.

    Returns
    -------
    dict of str to pandas.DataFrame
        The tables, named as their CSV files are: `conclusions`, `estimators`, `pairs` and so on.
        One that the cohort has no data for is absent, but `records` is always there. A record
        that fails stops nothing: it gives a warning, and `records` has the cause.

    Examples
    --------
    >>> tables = coviewer.evaluate("study/cohort.csv", "results", calibration="first")
    >>> print(*tables["conclusions"].finding, sep="\\n")
    >>> tables["estimators"].set_index("estimator").rms_percent[["liljestrand", "constant"]]
    """
    from coviewer.study.batch.run_batch import BatchOptions
    from coviewer.study.evaluate.content import tables_of
    from coviewer.study.evaluate.rules import Rules
    from coviewer.study.evaluate.run import measure_cohort, write_evaluation

    if jobs is not None and (not isinstance(jobs, Integral) or jobs < 1):
        raise CoviewerError(f"jobs is {jobs!r}. Give a whole number from 1, or None.")
    kinds = (exclude_kinds,) if isinstance(exclude_kinds, str) else tuple(exclude_kinds or ())
    rules = Rules(min_pairs, kinds, reference_error_percent)
    given = {"abp": abp, "fs_hz": fs_hz, "unit": unit}
    reading = {name: value for name, value in given.items() if value is not None}
    cohort_path, options = _path("cohort", cohort), BatchOptions(jobs, scheduler, fresh)
    with TemporaryDirectory() as scratch:
        folder = _path("out", scratch if out is None else out)
        evaluation = measure_cohort(cohort_path, folder, rules, reading, settings, options)
    if out is not None:
        write_evaluation(evaluation, folder)
    for outcome in evaluation.outcomes:
        if outcome.failure:
            warnings.warn(f"{outcome.name} was left out: {outcome.failure}", stacklevel=2)
    return {table.name: table.frame for table in tables_of(evaluation.sections)}


def _path(name: str, value: object) -> Path:
    if not isinstance(value, str | os.PathLike):
        raise CoviewerError(f"{name} must be a path, not a {type(value).__name__}.")
    return Path(value)
