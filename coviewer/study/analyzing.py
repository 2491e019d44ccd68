"""What `coviewer analyze` does for each record."""

from collections.abc import Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError
from coviewer.review import tables
from coviewer.study.batch import Task
from coviewer.study.cohort import CohortEntry, distinct_names
from coviewer.study.files import write_json
from coviewer.study.loading import entry_inputs, open_entry
from coviewer.study.spreadsheet import write_csv

_TABLES = {
    "beats.csv": tables.beat_columns,
    "episodes.csv": tables.episode_columns,
    "trend.csv": tables.trend_columns,
    "pairs.csv": tables.pair_columns,
}


def analysis_tasks(
    entries: Sequence[CohortEntry],
    out: Path,
    reading: Mapping[str, Any],
    settings: Mapping[str, Any],
) -> list[Task]:
    names = distinct_names([entry.record for entry in entries])
    return [
        Task(
            name,
            partial(_analyze, entry, folder, reading, settings),
            receipt=folder / ".done.json",
            inputs=entry_inputs(entry),
            settings=[reading, settings, entry.patient],
            outputs=tuple(folder / each for each in (*_TABLES, "summary.json")),
        )
        for name, entry in zip(names, entries, strict=True)
        for folder in [out.absolute() / name]
    ]


def _analyze(
    entry: CohortEntry, folder: Path, reading: Mapping[str, Any], settings: Mapping[str, Any]
) -> dict[str, Any]:
    if folder.resolve() == entry.record.parent.resolve():
        raise CoviewerError(f"{folder} is the recording's own folder. Choose another with --out.")
    result = open_entry(entry, reading, settings).result
    for name, columns_of in _TABLES.items():
        write_csv(folder / name, columns_of(result))
    summary = tables.summary(result)
    write_json(folder / "summary.json", summary | {"record": str(entry.record)})
    unpaired = [
        f"The reference at {each['time_s']:g} s has no estimate: {each['why'].rstrip('.')}."
        for each in summary["calibration"]["unpaired"]
    ]
    return {
        "beats": summary["beats"],
        "good_beats": summary["good_beats"],
        "calibrated": summary["calibration"]["calibrated"],
        "notices": [*summary["notices"], *unpaired],
    }
