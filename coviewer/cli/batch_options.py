"""The flags and the messages of the commands that work through many records."""

import argparse
import sys
from collections.abc import Sequence
from pathlib import Path

from coviewer.study.batch.run_batch import BatchOptions, Outcome
from coviewer.study.spreadsheet import write_csv
from coviewer.wording import counted


def add_batch_flags(parser: argparse.ArgumentParser) -> None:
    group = parser.add_argument_group("many records")
    group.add_argument(
        "--jobs", type=_job_count, metavar="N", help="processes; one a core if unset"
    )
    group.add_argument("--scheduler", metavar="ADDRESS", help="run on this Dask cluster")
    group.add_argument("--fresh", action="store_true", help="redo records that are done already")


def batch_options(arguments: argparse.Namespace) -> BatchOptions:
    return BatchOptions(arguments.jobs, arguments.scheduler, arguments.fresh)


def tell(name: str, message: str) -> None:
    print(f"coviewer: {name}: {message}", file=sys.stderr)


def list_failures(outcomes: Sequence[Outcome], folder: Path) -> int:
    """Names each failure on standard error and in failures.csv. Returns the exit status."""
    failed = [outcome for outcome in outcomes if outcome.failure]
    listing = folder / "failures.csv"
    for outcome in failed:
        tell(outcome.name, str(outcome.failure))
    if failed and len(outcomes) > 1:
        names, causes = [each.name for each in failed], [each.failure for each in failed]
        write_csv(listing, {"record": names, "cause": causes})
        share = f"{len(failed):,} of {counted(len(outcomes), 'record')}"
        print(f"coviewer: {share} failed. {listing} lists them.", file=sys.stderr)
    elif len(outcomes) > 1 and listing.is_file():
        listing.unlink()
    return 2 if failed else 0


def _job_count(text: str) -> int:
    if not text.isdecimal() or int(text) < 1:
        raise argparse.ArgumentTypeError(f"give a whole number from 1, not {text!r}")
    return int(text)
