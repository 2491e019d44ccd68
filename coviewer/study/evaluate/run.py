"""From a cohort's rows to the folder of tables and the report."""

import json
from collections.abc import Callable, Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict, dataclass
from functools import partial
from pathlib import Path
from typing import Any

from coviewer.analysis.settings import Settings
from coviewer.errors import CoviewerError
from coviewer.study.batch.load_review import check_spared, entry_inputs, entry_tasks
from coviewer.study.batch.run_batch import BatchOptions, Outcome, Task, run_batch
from coviewer.study.evaluate.content import Section, tables_of
from coviewer.study.evaluate.findings import Findings, pool
from coviewer.study.evaluate.measure import measure
from coviewer.study.evaluate.report import write_report
from coviewer.study.evaluate.rules import Rules
from coviewer.study.evaluate.sections import SECTIONS
from coviewer.study.files import write_json
from coviewer.study.worklist.cohort import CohortEntry, read_cohort
from coviewer.version import __version__
from coviewer.wording import counted

_SUMMARY_NAME = "evaluation.json"


@dataclass(frozen=True, eq=False)
class Evaluation:
    cohort: Path
    entries: Sequence[CohortEntry]
    outcomes: Sequence[Outcome]
    findings: Findings
    sections: Sequence[Section]


def measure_cohort(
    cohort: Path,
    out: Path,
    rules: Rules,
    reading: Mapping[str, Any],
    settings: Mapping[str, Any],
    options: BatchOptions,
    report: Callable[[Outcome], None] = lambda _outcome: None,
) -> Evaluation:
    """Only each record's measurements are kept in `out`, for a later run to reuse."""
    run_settings, entries = Settings().changed(**settings), read_cohort(cohort)
    _check_folder(out, entries)

    def task(name: str, entry: CohortEntry) -> Task:
        receipt = out.absolute() / ".measured" / f"{name}.json"
        return Task(name, partial(measure, entry, reading, settings), receipt)

    outcomes = run_batch(entry_tasks(entries, reading, settings, task), options, report)
    findings = pool(entries, outcomes, run_settings, rules)
    sections = [section for make in SECTIONS if (section := make(findings))]
    return Evaluation(cohort, entries, outcomes, findings, sections)


def write_evaluation(evaluation: Evaluation, out: Path) -> None:
    cohort, findings = evaluation.cohort, evaluation.findings
    tables = [f"{table.name}.csv" for table in tables_of(evaluation.sections)]
    inputs = [cohort, *(path for entry in evaluation.entries for path in entry_inputs(entry))]
    check_spared(inputs, [out / name for name in (*tables, "failures.csv")])
    _remove_earlier_tables(out)
    summary = {
        "version": __version__,
        "settings": findings.settings.flat(),
        "rules": asdict(findings.rules),
        "tables": tables,
    }
    write_json(out / _SUMMARY_NAME, summary)
    write_report(f"Evaluation of {cohort.name}", _opening(findings), evaluation.sections, out)


def _check_folder(out: Path, entries: Sequence[CohortEntry]) -> None:
    if out.exists() and not out.is_dir():
        raise CoviewerError(f"{out} is a file. Name a folder for the results.")
    if out.resolve() in {folder.resolve() for folder in {each.record.parent for each in entries}}:
        raise CoviewerError(f"{out} is a recording's own folder. Choose another for the results.")


def _remove_earlier_tables(out: Path) -> None:
    """A table that this run has no data for must not linger from the last one."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        listed = set(json.loads((out / _SUMMARY_NAME).read_bytes())["tables"])
        for path in out.glob("*.csv"):
            if path.name in listed:
                path.unlink()


def _opening(findings: Findings) -> list[str]:
    records, settings = findings.records, findings.settings
    included = records[records.status == "included"]
    statuses = ", ".join(
        f"{count:,} {name}" for name, count in records.status.value_counts().items()
    )
    defaults = Settings().changed(preset=settings.preset).flat()
    changed = [f"{name} {x}" for name, x in settings.flat().items() if x != defaults[name]]
    paragraphs = [
        f"{counted(len(records), 'record')}: {statuses}. "
        f"{counted(len(findings.headline_pairs), 'pair')} from "
        f"{counted(included.subject.nunique(), 'subject')}. "
        f"Settings: {', '.join([f'preset {settings.preset}', *changed])}. "
        f"coviewer {__version__} is a research tool, not a medical device.",
    ]
    if simulated := int(records.simulated.eq(True).sum()):
        paragraphs.append(
            f"Simulated: {counted(simulated, 'record')}. "
            "A result on the simulator is not a result on patients."
        )
    return paragraphs
