"""Write reviews' labels as CSV tables, WFDB annotations, EDF+, or one dataset for models."""

import argparse
from pathlib import Path

from tqdm import tqdm

from coviewer.cli.batch_options import tell
from coviewer.errors import CoviewerError
from coviewer.review.open_review import open_saved
from coviewer.review.result import Result
from coviewer.study.export import FORMATS, ExportOptions, export_reviews
from coviewer.study.export.options import ROW_SECONDS
from coviewer.study.worklist.cohort import read_cohort


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument("reviews", nargs="+", type=Path, metavar="REVIEW.h5")
    parser.add_argument("--format", required=True, choices=list(FORMATS))
    parser.add_argument(
        "--out", type=Path, required=True, metavar="PATH", help="a folder, or a dataset's file"
    )
    parser.add_argument("--no-dates", action="store_true", help="leave out dates, and notes")
    parser.add_argument("--no-names", action="store_true", help="number reviewers; omit notes")
    group = parser.add_argument_group("dataset")
    group.add_argument("--rows", choices=list(ROW_SECONDS), default=ExportOptions.rows)
    group.add_argument("--length", type=float, metavar="SECONDS", help="10 a window, 2 a beat")
    group.add_argument("--rate", type=float, metavar="HZ", help="resample to this rate")
    group.add_argument("--reviewed-only", action="store_true", help="only fully reviewed rows")
    group.add_argument("--cohort", type=Path, metavar="FILE", help="says who the subjects are")
    group.add_argument(
        "--split",
        type=float,
        nargs=3,
        default=ExportOptions.shares,
        metavar=("TRAIN", "VALIDATION", "TEST"),
        help="shares of the subjects; 70 15 15 if unset",
    )
    group.add_argument("--seed", type=int, default=ExportOptions.seed, metavar="N")


def run(arguments: argparse.Namespace) -> int:
    options = ExportOptions(
        with_dates=not arguments.no_dates,
        with_names=not arguments.no_names,
        rows=arguments.rows,
        length_s=arguments.length,
        rate_hz=arguments.rate,
        reviewed_only=arguments.reviewed_only,
        shares=tuple(arguments.split),
        seed=arguments.seed,
    )
    paths = list({path.resolve(): path for path in arguments.reviews}.values())
    states = [open_saved(path) for path in paths]
    results, reviewers = (
        [each.current_result for each in states],
        [each.reviewer for each in states],
    )
    for path, result in zip(paths, results, strict=True):
        if not result.decisions.reviewed:
            tell(path.name, "Nothing is marked as reviewed, so no label is exported as confirmed.")
    subjects = _subjects(results, arguments.cohort) if arguments.cohort else None
    shape = "{l_bar}{bar}| {elapsed}<{remaining}"
    with tqdm(total=1.0, bar_format=shape, disable=None, leave=False) as bar:
        written = export_reviews(
            results,
            reviewers,
            arguments.format,
            arguments.out,
            options,
            subjects=subjects,
            progress=lambda share: bar.update(share - bar.n),
        )
    print(*written, sep="\n")
    return 0


def _subjects(results: list[Result], cohort: Path) -> list[str]:
    listed = {entry.record.resolve(): entry.subject for entry in read_cohort(cohort)}
    paths = [(result.recording.path or Path()).resolve() for result in results]
    if unlisted := [path for path in paths if path not in listed]:
        raise CoviewerError(f"{cohort.name} does not list {unlisted[0]}. Add it, with its subject.")
    return [listed[path] for path in paths]
