"""What `coviewer analyze` does for each record."""

from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError
from coviewer.review import result_tables, tables
from coviewer.review.other_reviews import unused_labels
from coviewer.review.storage.search import possible_reviews
from coviewer.study.batch.load_review import check_spared, entry_inputs, entry_tasks, open_entry
from coviewer.study.batch.run_batch import Outcome, Task
from coviewer.study.files import write_json
from coviewer.study.spreadsheet import write_csv
from coviewer.study.worklist.cohort import CohortEntry

STUDY_PERIODS = "periods.csv"
_TABLES = {
    "beats.csv": tables.beat_columns,
    "episodes.csv": tables.episode_columns,
    "trend.csv": tables.trend_columns,
    "pairs.csv": tables.pair_columns,
    "cuffs.csv": tables.cuff_columns,
    **{f"{name}.csv": columns_of for name, columns_of in result_tables.TABLES.items()},
}


def analysis_tasks(
    entries: Sequence[CohortEntry],
    out: Path,
    reading: Mapping[str, Any],
    settings: Mapping[str, Any],
) -> list[Task]:
    def task(name: str, entry: CohortEntry) -> Task:
        folder = out.absolute() / name
        work = partial(_analyze, entry, folder, reading, settings)
        return Task(name, work, folder / ".done.json", outputs=_outputs(folder))

    # A record that has been reviewed since is done again, so that the user is told of the review.
    return [
        replace(each, settings=[*each.settings, *map(str, possible_reviews(entry.record))])
        for entry, each in zip(entries, entry_tasks(entries, reading, settings, task), strict=True)
    ]


def write_study_periods(
    entries: Sequence[CohortEntry], outcomes: Sequence[Outcome], path: Path
) -> None:
    """Every record's periods in one table. A channel that a record lacks has empty cells."""
    rows = []
    for entry, outcome in zip(entries, outcomes, strict=True):
        if not outcome.failure:
            periods = outcome.value["periods"]
            about = {"record": outcome.name, "subject": entry.subject or outcome.name}
            about["simulated"] = outcome.value["simulated"]
            for cells in zip(*periods.values(), strict=True):
                rows.append(about | dict(zip(periods, cells, strict=True)))
    titles = dict.fromkeys(["record", *(title for row in rows for title in row)])
    write_csv(path, {title: [row.get(title) for row in rows] for title in titles})


def _outputs(folder: Path) -> tuple[Path, ...]:
    return tuple(folder / name for name in (*_TABLES, "summary.json"))


def _analyze(
    entry: CohortEntry, folder: Path, reading: Mapping[str, Any], settings: Mapping[str, Any]
) -> dict[str, Any]:
    if folder.resolve() == entry.record.parent.resolve():
        raise CoviewerError(f"{folder} is the recording's own folder. Choose another with --out.")
    check_spared(entry_inputs(entry), _outputs(folder))
    state = open_entry(entry, reading, settings)
    result = state.result
    for name, columns_of in _TABLES.items():
        write_csv(folder / name, columns := columns_of(result))
        if name == STUDY_PERIODS:
            periods = {title: column.tolist() for title, column in columns.items()}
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
        "notices": [*summary["notices"], *unpaired, *unused_labels(state, entry.review)],
        "simulated": summary["simulated"],
        "periods": periods,
    }
