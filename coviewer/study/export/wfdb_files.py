"""A WFDB record with three annotation files."""

import textwrap
from collections.abc import Iterator
from pathlib import Path

from coviewer.progress import Progress, within
from coviewer.recording.formats.wfdb.writing import Mark, escaped, write_annotations, write_record
from coviewer.recording.signals import exported_signals
from coviewer.review.tables import timeline_columns
from coviewer.review.timeline import FINAL_NAMES, SOURCE_NAMES
from coviewer.review.verdicts import GOOD
from coviewer.study.export.item import Item, sign_off_fields, span_labels
from coviewer.version import __version__

MARK = "exported by coviewer"


def write_wfdb(item: Item, folder: Path, progress: Progress) -> None:
    """The record's frames are the pressure's samples, so that annotations count those."""
    recording = item.result.recording
    signals = exported_signals(recording, within(progress, 0, 2), item.channels.values())
    comments = [f"{MARK} {__version__}", f"reviewer: {escaped(item.reviewer)}"]
    if recording.simulated:
        comments.append("simulated, not a patient")
    comments.append(item.tag)
    if facts := item.sign_off:
        # Other readers of a header take short lines only.
        lines = [*textwrap.wrap(escaped(facts["statement"]), 100), *sign_off_fields(facts)]
        comments += [f"sign-off: {line}" for line in lines]
    write_record(folder / item.name, signals, comments, item.start, within(progress, 1, 2))
    write_annotations(folder / f"{item.name}.beats", _beats(item), recording.abp.fs_hz)
    write_annotations(folder / f"{item.name}.labels", _labels(item), recording.abp.fs_hz)
    write_annotations(folder / f"{item.name}.timeline", _timeline(item), recording.abp.fs_hz)


def _beats(item: Item) -> Iterator[Mark]:
    result, timeline = item.result, item.result.timeline
    columns = (
        result.beats.onset,
        timeline.at(timeline.verdict, result.beats.onset),
        timeline.at(timeline.source, result.beats.onset),
        result.verdicts.reviewed,
    )
    for onset, verdict, source, reviewed in zip(*(each.tolist() for each in columns), strict=True):
        note = f"{FINAL_NAMES[verdict]} source={SOURCE_NAMES[source]} reviewed={reviewed:d}"
        yield onset, "N" if verdict == GOOD else "Q", note


def _timeline(item: Item) -> Iterator[Mark]:
    """States, each of which holds until the next."""
    columns = timeline_columns(item.result)
    chosen = (columns[name].tolist() for name in ("start_sample", "verdict", "source", "spoils"))
    for start, verdict, source, spoils in zip(*chosen, strict=True):
        yield start, "+", f"({verdict} source={source} spoils={spoils}"


def _labels(item: Item) -> list[Mark]:
    """Brackets on a span's first and last sample. Unlike comments, they survive at sample 0."""
    labels = span_labels(item)
    opening = [(label.start, "(", label.with_note) for label in labels]
    return sorted(opening + [(label.end - 1, ")", label.text) for label in labels])
