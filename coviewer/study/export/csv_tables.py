"""A review as CSV tables. Each row names its record and reviewer, so that files can be stacked."""

from collections.abc import Callable
from pathlib import Path

import numpy as np

from coviewer.progress import Progress
from coviewer.review import result_tables, tables
from coviewer.review.result import Result
from coviewer.review.timeline import FINAL_NAMES, SOURCE_NAMES
from coviewer.study.export.item import Item
from coviewer.study.files import write_json
from coviewer.study.spreadsheet import write_csv

MARKS = (",record,reviewer,simulated", '"exported_by": "coviewer"')


def write_tables(item: Item, place: Callable[[str], Path], progress: Progress) -> None:
    """`place` gives the path for a name such as beats.csv."""

    def go_on(share: float) -> bool:
        progress(share / 2)
        return True

    result = item.result.completed(go_on)
    simulated = result.recording.simulated
    about = {"record": item.record, "reviewer": item.reviewer, "simulated": simulated}
    contents = {
        "beats": _beat_columns(result),
        "timeline": tables.timeline_columns(result),
        "episodes": tables.episode_columns(result),
        "verdicts": tables.verdict_columns(result),
        "reviewed": tables.reviewed_columns(result),
        "references": tables.reference_columns(result),
        "trend": tables.trend_columns(result),
        "pairs": tables.pair_columns(result),
        **{name: columns(result) for name, columns in result_tables.TABLES.items()},
    }
    _redact(contents, item)
    for index, (name, columns) in enumerate(contents.items()):
        progress(0.5 + index / len(contents) / 2)
        length = len(next(iter(columns.values())))
        repeated = {title: [value] * length for title, value in about.items()}
        write_csv(place(f"{name}.csv"), {**columns, **repeated})
    summary = tables.summary(result) | {"recording": item.record, "reviewer": item.reviewer}
    summary["sign_off"] = item.sign_off
    if not item.with_dates:
        summary["notices"] = result.notices  # The reader's may name files, and those hold dates.
    write_json(place("summary.json"), {"exported_by": "coviewer", "export_tag": item.tag} | summary)


def _redact(contents: dict[str, tables.Columns], item: Item) -> None:
    """Periods are numbered in place of their names."""
    if not item.with_dates:
        for name in result_tables.TABLES:
            contents[name]["clock"][:] = ""
    if not item.with_notes:
        contents["episodes"]["note"][:] = contents["events"]["text"][:] = ""
        periods = contents["periods"]
        names = dict.fromkeys(periods["name"][1:])
        numbered = {name: f"period-{number}" for number, name in enumerate(names, 1)}
        for column in ("name", "baseline"):
            periods[column] = np.array([numbered.get(e, e) for e in periods[column]], object)


def _beat_columns(result: Result) -> tables.Columns:
    timeline, onsets = result.timeline, result.beats.onset
    return tables.beat_columns(result) | {
        "verdict": np.array(FINAL_NAMES, object)[timeline.at(timeline.verdict, onsets)],
        "source": np.array(SOURCE_NAMES, object)[timeline.at(timeline.source, onsets)],
    }
