"""Write reviews' labels as CSV tables, WFDB annotations, EDF+, or one dataset for models."""

import argparse
import sys
from pathlib import Path

from coviewer.cli import options
from coviewer.cli.progress_bar import progress_bar
from coviewer.progress import within
from coviewer.study.export.options import BY_ARTIFACT, FORMATS, ROW_SECONDS, ExportOptions
from coviewer.study.export.writing import export_reviews
from coviewer.study.gathering import gather_sources


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "reviews",
        nargs="+",
        type=Path,
        metavar="REVIEW.h5",
        help="also a recording without a review, a study's folder or a cohort file",
    )
    parser.add_argument("--format", required=True, choices=list(FORMATS))
    parser.add_argument(
        "--out", type=Path, required=True, metavar="PATH", help="a folder, or a dataset's file"
    )
    parser.add_argument(
        "--channels",
        nargs="+",
        action="extend",
        default=[],
        metavar="NAME",
        help="other channels to include, such as ECG PPG",
    )
    parser.add_argument(
        "--one-per-record",
        action="store_true",
        help="the consensus, or else the review that covers the most",
    )
    parser.add_argument("--no-dates", action="store_true", help="leave out dates, and notes")
    parser.add_argument("--no-names", action="store_true", help="number reviewers; omit notes")
    group = parser.add_argument_group("dataset")
    group.add_argument("--rows", choices=list(ROW_SECONDS), default=ExportOptions.rows)
    group.add_argument("--length", type=float, metavar="SECONDS", help="10 a window, 2 a beat")
    group.add_argument("--rate", type=float, metavar="HZ", help="resample to this rate")
    group.add_argument("--reviewed-only", action="store_true", help="only fully reviewed rows")
    group.add_argument(
        "--cohort", type=Path, metavar="FILE", help="gives subjects, sources and licences"
    )
    group.add_argument(
        "--split",
        type=float,
        nargs=3,
        default=ExportOptions.shares,
        metavar=("TRAIN", "VALIDATION", "TEST"),
        help="shares of the subjects; 70 15 15 if unset",
    )
    group.add_argument(
        "--stratify",
        nargs="?",
        const=BY_ARTIFACT,
        default="",
        metavar="COLUMN",
        help="spread artifact, or the values of a cohort's column, evenly over the splits",
    )
    group.add_argument("--seed", type=int, default=ExportOptions.seed, metavar="N")
    options.add_reading_flags(parser)
    options.add_setting_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    chosen = ExportOptions(
        with_dates=not arguments.no_dates,
        with_names=not arguments.no_names,
        channels=tuple(arguments.channels),
        one_per_record=arguments.one_per_record,
        rows=arguments.rows,
        length_s=arguments.length,
        rate_hz=arguments.rate,
        reviewed_only=arguments.reviewed_only,
        shares=tuple(arguments.split),
        stratify=arguments.stratify,
        seed=arguments.seed,
    )
    reading, settings = options.reading_options(arguments), options.chosen_settings(arguments)
    notices: list[str] = []
    with progress_bar("Exporting") as progress:
        gathering, writing = within(progress, 0, 2), within(progress, 1, 2)
        reviews = gather_sources(
            arguments.reviews, arguments.cohort, reading, settings, gathering, notices.append
        )
        written = export_reviews(
            reviews, arguments.format, arguments.out, chosen, progress=writing, tell=notices.append
        )
    print(*written, sep="\n")
    for notice in notices:
        print(f"coviewer: {notice}", file=sys.stderr)
    return 0
