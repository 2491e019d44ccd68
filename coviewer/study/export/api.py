"""`coviewer.export`. Its work is loaded only when it is called."""

import warnings
from collections.abc import Iterable, Sequence
from pathlib import Path
from typing import Any

from coviewer.progress import unreported
from coviewer.recording import Recording
from coviewer.review.review import PathLike, Review, as_path


def export(
    reviews: PathLike | Review | Recording | Iterable[PathLike | Review | Recording],
    format: str,
    out: PathLike,
    *,
    channels: str | Iterable[str] = (),
    one_per_record: bool = False,
    no_dates: bool = False,
    no_names: bool = False,
    rows: str = "windows",
    length_s: float | None = None,
    rate_hz: float | None = None,
    reviewed_only: bool = False,
    cohort: PathLike | None = None,
    split: Sequence[float] = (70, 15, 15),
    stratify: bool | str = False,
    seed: int = 0,
    abp: str | int | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
    **settings: Any,
) -> list[Path]:
    """Write labels and signals for other programs, as `coviewer export` does.

    Parameters
    ----------
    reviews
        One or several of: a review file, an open `Review`, a recording to export without a
        review, a study's folder or cohort file, or a pattern such as `study/*.review.h5`.
    format
        `csv`, `wfdb`, `edf` or `dataset`.
    out
        A dataset's file, and otherwise a folder.
    channels
        Other channels to include, by name. `ECG` and `PPG` stand for whatever a record calls them.
    one_per_record
        Of several reviews of a record, take the consensus, or else the one that covers the most.
    no_dates, no_names
        Leave out dates, or reviewers' names. Either also leaves out notes.
    rows, length_s, rate_hz, reviewed_only
        A dataset's rows: `windows` or `beats`, their length and rate, and whether to keep only
        those that are reviewed throughout.
    cohort
        A cohort file that gives each record's `subject`, `source` and `licence`.
    split, stratify, seed
        The shares of the subjects for training, validation and testing. `stratify` is True to
        spread artifact evenly over them, or the name of a column of the cohort file.
    abp, fs_hz, unit, **settings
        How to read and analyse the recordings that have no review, as for `open_review` and
        `Review.configure`. A review keeps its own.

    Returns
    -------
    list of pathlib.Path
        The files written. What you should know about them, such as a split with no artifact in
        it, is given as warnings.

    Examples
    --------
    >>> coviewer.export("study/*.review.h5", "dataset", "set.h5", one_per_record=True)
    >>> coviewer.export(["bed4.edf"], "dataset", "new.h5", channels=["ECG", "PPG"])
    """
    from coviewer.study.export.options import BY_ARTIFACT, ExportOptions, check_format
    from coviewer.study.export.writing import export_reviews
    from coviewer.study.gathering import gather_sources

    check_format(format)
    options = ExportOptions(
        with_dates=not no_dates,
        with_names=not no_names,
        channels=(channels,) if isinstance(channels, str) else tuple(map(str, channels or ())),
        one_per_record=one_per_record,
        rows=rows,
        length_s=length_s,
        rate_hz=rate_hz,
        reviewed_only=reviewed_only,
        shares=split,
        stratify=BY_ARTIFACT if stratify is True else str(stratify or ""),
        seed=seed,
    )
    given = {"abp": abp, "fs_hz": fs_hz, "unit": unit}
    reading = {name: value for name, value in given.items() if value is not None}
    place, notices = as_path(out), list[str]()
    listing = None if cohort is None else as_path(cohort)
    gathered = gather_sources(reviews, listing, reading, settings, unreported, notices.append)
    written = export_reviews(gathered, format, place, options, tell=notices.append)
    for notice in notices:
        warnings.warn(notice, stacklevel=2)
    return written
