"""Bring a model's predictions, or other labels, into reviews as proposals in the queue."""

import argparse
import sys
from pathlib import Path

from coviewer.cli import options
from coviewer.cli.batch_options import tell
from coviewer.errors import CoviewerError
from coviewer.study.predictions import import_into, label_readers, targets_at
from coviewer.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "labels",
        type=Path,
        metavar="LABELS",
        help="a table with record, kind, start_s, end_s and perhaps score; "
        "for one record also WFDB, EDF+ or ICM+ annotations",
    )
    parser.add_argument(
        "targets",
        nargs="+",
        type=Path,
        metavar="STUDY",
        help="a folder or cohort file, recordings, or review files",
    )
    parser.add_argument("--reviewer", metavar="NAME", help="whose reviews to add to, or begin")
    options.add_reading_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    source, reading = arguments.labels, options.reading_options(arguments)
    targets = targets_at(arguments.targets, arguments.reviewer, reading)
    readers = label_readers(
        source,
        (each.record for each in targets),
        lambda notice: print(f"coviewer: {notice}", file=sys.stderr),
    )
    status = 0
    for target in (each for each in targets if each.record in readers):
        try:
            count = import_into(target, readers[target.record], source)
        except (CoviewerError, OSError) as error:
            tell(target.name, str(error))
            status = 2
        else:
            print(f"{target.name}: {counted(count, 'new proposal')}")
    return status
