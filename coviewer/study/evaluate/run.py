"""From a cohort's rows to the folder of tables and the report."""

import json
from collections.abc import Mapping, Sequence
from contextlib import suppress
from dataclasses import asdict
from functools import partial
from pathlib import Path
from typing import Any

from coviewer.analysis.settings import Settings
from coviewer.errors import CoviewerError
from coviewer.study.batch.load_review import check_spared, entry_inputs, entry_tasks
from coviewer.study.batch.run_batch import Task
from coviewer.study.evaluate.content import Table
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.measure import measure
from coviewer.study.evaluate.report import write_report
from coviewer.study.evaluate.sections import SECTIONS
from coviewer.study.files import write_json
from coviewer.study.worklist.cohort import CohortEntry
from coviewer.version import __version__
from coviewer.wording import counted

_SUMMARY_NAME = "evaluation.json"


def check_folder(out: Path, entries: Sequence[CohortEntry]) -> None:
    if out.exists() and not out.is_dir():
        raise CoviewerError(f"{out} is a file. Give --out a folder.")
    if out.resolve() in {folder.resolve() for folder in {each.record.parent for each in entries}}:
        raise CoviewerError(f"{out} is a recording's own folder. Choose another with --out.")


def evaluation_tasks(
    entries: Sequence[CohortEntry],
    out: Path,
    reading: Mapping[str, Any],
    settings: Mapping[str, Any],
) -> list[Task]:
    def task(name: str, entry: CohortEntry) -> Task:
        receipt = out.absolute() / ".measured" / f"{name}.json"
        return Task(name, partial(measure, entry, reading, settings), receipt)

    return entry_tasks(entries, reading, settings, task)


def write_evaluation(
    findings: Findings, cohort: Path, entries: Sequence[CohortEntry], out: Path
) -> None:
    sections = [section for make in SECTIONS if (section := make(findings))]
    tables = [f"{x.name}.csv" for each in sections for x in each.items if isinstance(x, Table)]
    inputs = [cohort, *(path for entry in entries for path in entry_inputs(entry))]
    check_spared(inputs, [out / name for name in (*tables, "failures.csv")])
    _remove_earlier_tables(out)
    summary = {
        "version": __version__,
        "settings": findings.settings.flat(),
        "rules": asdict(findings.rules),
        "tables": tables,
    }
    write_json(out / _SUMMARY_NAME, summary)
    write_report(f"Evaluation of {cohort.name}", _opening(findings), sections, out)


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
        f"Settings: {', '.join([f'preset {settings.preset}', *changed])}.",
        "A difference is estimate less reference. Shaded columns hold the papers' own figures, "
        "from their subjects: they are not results of coviewer or of this cohort. "
        f"coviewer {__version__} is a research tool, not a medical device.",
    ]
    if simulated := int(records.simulated.eq(True).sum()):
        paragraphs.append(
            f"Simulated: {counted(simulated, 'record')}. "
            "A result on the simulator is not a result on patients."
        )
    if included.empty:
        paragraphs.append(
            f"No record has {findings.rules.min_pairs} references with an estimate. "
            "The table of records tells why."
        )
    return paragraphs
