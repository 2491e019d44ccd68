"""Repeat the papers' analyses on a cohort, and write CSV tables and DIR/report.html.

Run the same command again to resume: records that are done and unchanged are skipped.
"""

import argparse
from pathlib import Path

from coviewer.cli import options
from coviewer.cli.batch_options import add_batch_flags, batch_options, list_failures, tell
from coviewer.study.batch.run_batch import Outcome
from coviewer.study.evaluate.rules import Rules
from coviewer.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "cohort",
        type=Path,
        metavar="COHORT.csv",
        help="columns record and reference, and perhaps subject, age, sex, review, medications",
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    group = parser.add_argument_group("what counts")
    group.add_argument(
        "--min-pairs",
        type=int,
        default=2,
        metavar="N",
        help="count a record only with so many pairs: 2 unless given, 5 in the thesis",
    )
    group.add_argument(
        "--exclude-kind",
        action="append",
        default=[],
        metavar="KIND",
        help="leave out records with an accepted episode of this kind, such as a balloon pump",
    )
    group.add_argument(
        "--reference-error",
        type=float,
        default=10.0,
        metavar="PERCENT",
        help="the reference's own error: 10 unless given, as for thermodilution in triplicate",
    )
    options.add_reading_flags(parser)
    options.add_setting_flags(parser)
    add_batch_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    out, settings = arguments.out, options.chosen_settings(arguments)
    rules = Rules(arguments.min_pairs, tuple(arguments.exclude_kind), arguments.reference_error)

    # pandas, SciPy and matplotlib take seconds to load, which --help and mistakes need not cost.
    from coviewer.study.evaluate.content import tables_of
    from coviewer.study.evaluate.report import REPORT_NAME
    from coviewer.study.evaluate.run import measure_cohort, write_evaluation

    reading, batch = options.reading_options(arguments), batch_options(arguments)
    evaluation = measure_cohort(arguments.cohort, out, rules, reading, settings, batch, _report)
    write_evaluation(evaluation, out)
    findings = evaluation.findings
    included = counted(int((findings.records.status == "included").sum()), "record")
    print(f"{out / REPORT_NAME}: {counted(len(findings.headline_pairs), 'pair')} from {included}")
    for summary in tables_of(evaluation.sections):
        if summary.name == "conclusions":
            print(*summary.frame.finding, sep="\n")
    return list_failures(evaluation.outcomes, out)


def _report(outcome: Outcome) -> None:
    for notice in outcome.value["about"]["notices"] if outcome.value else ():
        tell(outcome.name, notice)
