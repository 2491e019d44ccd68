"""Write each recording's beats, episodes, minutes, periods and cardiac output to DIR/<its name>/.

For a study, DIR/periods.csv holds the periods of all records.
Run the same command again to resume: records that are done and unchanged are skipped.
"""

import argparse
from dataclasses import replace
from functools import partial
from pathlib import Path

from coviewer.cli import options
from coviewer.cli.batch_options import add_batch_flags, batch_options, list_failures, tell
from coviewer.errors import CoviewerError
from coviewer.study.batch.analyze import STUDY_PERIODS, analysis_tasks, write_study_periods
from coviewer.study.batch.load_review import check_spared, entry_inputs
from coviewer.study.batch.run_batch import Outcome, run_batch
from coviewer.study.worklist.cohort import CohortEntry, read_cohort, read_study, record_path
from coviewer.wording import counted


def add_arguments(parser: argparse.ArgumentParser) -> None:
    parser.add_argument(
        "records", nargs="*", type=Path, metavar="RECORD", help="a recording, or a folder of them"
    )
    parser.add_argument("--out", type=Path, required=True, metavar="DIR", help="where to write")
    parser.add_argument("--cohort", type=Path, metavar="FILE", help="the records of a cohort file")
    options.add_review_flags(parser)
    options.add_reading_flags(parser)
    options.add_setting_flags(parser)
    add_batch_flags(parser)


def run(arguments: argparse.Namespace) -> int:
    out, settings = arguments.out, options.chosen_settings(arguments)
    if out.exists() and not out.is_dir():
        raise CoviewerError(f"{out} is a file. Give --out a folder.")
    entries, study_table = _entries(arguments), out / STUDY_PERIODS
    is_study = len(entries) > 1 or arguments.cohort or any(map(Path.is_dir, arguments.records))
    if is_study:
        inputs = [path for entry in entries for path in entry_inputs(entry)]
        check_spared(filter(None, [arguments.cohort, *inputs]), [study_table])
    tasks = analysis_tasks(entries, out, options.reading_options(arguments), settings)
    outcomes = run_batch(tasks, batch_options(arguments), partial(_report, out))
    if is_study and not all(outcome.failure for outcome in outcomes):
        write_study_periods(entries, outcomes, study_table)
    return list_failures(outcomes, out)


def _entries(arguments: argparse.Namespace) -> list[CohortEntry]:
    records: list[Path] = []
    for path in map(record_path, arguments.records):
        records += [entry.record for entry in read_study(path)] if path.is_dir() else [path]
    entries = [CohortEntry(record) for record in dict.fromkeys(records)]
    entries += read_cohort(arguments.cohort) if arguments.cohort else []
    if not entries:
        raise CoviewerError("Name a recording, a folder of recordings, or --cohort FILE.")
    for flag in ("reference", "cuff", "review"):
        if path := getattr(arguments, flag):
            entries = [replace(entry, **{flag: path.absolute()}) for entry in entries]
            if len(entries) > 1:
                tell(f"--{flag}", "it applies to every record. Use --cohort to give each its own.")
    return entries


def _report(out: Path, outcome: Outcome) -> None:
    if outcome.failure:
        return
    found = outcome.value
    for notice in found["notices"]:
        tell(outcome.name, notice)
    calibrated = "calibrated" if found["calibrated"] else "uncalibrated"
    print(
        f"{out / outcome.name}: {counted(found['beats'], 'beat')}, {found['good_beats']:,} good, "
        f"{calibrated}{' (done earlier)' if outcome.resumed else ''}",
        flush=True,
    )
