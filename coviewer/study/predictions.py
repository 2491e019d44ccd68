"""A model's predictions for a whole study, brought into each record's queue."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from functools import partial
from pathlib import Path
from typing import Any, NamedTuple

from coviewer.errors import CoviewerError
from coviewer.recording import Recording, open_recording
from coviewer.recording.failures import reading
from coviewer.recording.tables.own_rows import named_recordings, own_names
from coviewer.recording.tables.typed import Table
from coviewer.review.open_review import open_saved
from coviewer.review.resume_or_start import start_review
from coviewer.review.state import ReviewState
from coviewer.review.storage import is_review_file, read_summary
from coviewer.study.labels.importing import propose
from coviewer.study.labels.label_files import Label, is_table, label_table, labels_in, read_labels
from coviewer.study.worklist.cohort import is_study, record_path
from coviewer.study.worklist.start_review import begin_row
from coviewer.study.worklist.worklist import Worklist, WorkRow
from coviewer.wording import counted, listed

LabelReader = Callable[[Recording], Iterable[Label]]


class Target(NamedTuple):
    """A review that is to take proposals. It need not exist yet."""

    name: str
    record: Path
    open: Callable[[], ReviewState]


def targets_at(
    paths: Sequence[Path], reviewer: str | None, options: Mapping[str, Any]
) -> list[Target]:
    """Review files, or this reviewer's reviews of recordings and studies. `options` read those."""
    targets = []
    for path in dict.fromkeys(paths):
        if path.name.lower().endswith(".review.h5") or is_review_file(path):
            summary = read_summary(path)
            record = summary.recording_path or Path(summary.recording_name)
            targets.append(Target(path.name, record, partial(open_saved, path, detached=False)))
        elif not reviewer:
            raise CoviewerError(
                "Say who is to review the proposals with --reviewer NAME, or name review files."
            )
        elif is_study(path):
            worklist = Worklist(path)
            targets += [
                Target(
                    row.name, row.entry.record, partial(_of_row, worklist, row, reviewer, options)
                )
                for row in worklist.rows()
                if not row.exclusion
            ]
        else:
            record = record_path(path)
            targets.append(Target(record.stem, record, partial(_of, record, reviewer, options)))
    return targets


def label_readers(
    source: Path, records: Iterable[Path], tell: Callable[[str], None]
) -> dict[Path, LabelReader]:
    """For each record that the file has labels for. A table is read once."""
    records = list(dict.fromkeys(records))
    with reading(source):
        table = label_table(source) if is_table(source) else None
    if table is not None and not table.rows:
        tell(f"{source.name} holds no labels.")
        return {}
    if table is not None and (names := named_recordings(table)):
        named = _named_records(source, names, records, tell)
        return dict.fromkeys(named, partial(_read_rows, source, table))
    if len(records) > 1:
        raise CoviewerError(
            f"{source.name} does not say which record each label is for. Give a table with a "
            "column record, or name one record."
        )
    return dict.fromkeys(records, partial(read_labels, source))


def import_into(target: Target, read: LabelReader, source: Path) -> int:
    """One step of undo. Returns the number of new proposals; with none, no file is made."""
    state = target.open()
    try:
        labels, before = list(read(state.recording)), state.decisions
        decisions = propose(state.current_result, labels)
        if count := len(decisions.episodes) - len(before.episodes):
            state.apply(f"Import {counted(count, 'label')} from {source.name}", decisions, "import")
            state.save_and_close()
        return count
    finally:
        state.close()


def _named_records(
    source: Path, names: set[str], records: Sequence[Path], tell: Callable[[str], None]
) -> list[Path]:
    meant: dict[str, Path] = {}
    for record in records:
        for name in own_names(names, record.stem, record):
            if meant.setdefault(name, record) != record:
                raise CoviewerError(
                    f"In {source.name}, {name!r} may be {meant[name]} or {record}. "
                    "Write the file's folder or suffix too, as in site1/bed4.edf."
                )
    others = listed(sorted(names - {*meant}))
    if not meant:
        raise CoviewerError(
            f"{source.name} is for {others}, and none of those was given. Check its column record."
        )
    if others:
        tell(f"The labels for {others} were not imported: no such record was given.")
    return list(dict.fromkeys(meant.values()))


def _read_rows(source: Path, table: Table, recording: Recording) -> list[Label]:
    with reading(source):
        return list(labels_in(table, recording))


def _of(record: Path, reviewer: str, options: Mapping[str, Any]) -> ReviewState:
    return start_review(open_recording(record, **options), reviewer)


def _of_row(
    worklist: Worklist, row: WorkRow, reviewer: str, options: Mapping[str, Any]
) -> ReviewState:
    """The record is read as this reviewer, or else another, has read it."""
    reviews = sorted(row.reviews.values(), key=lambda each: each.reviewer != reviewer)
    remembered = reviews[0].recording_options if reviews else {}
    recording = open_recording(row.entry.record, **{**remembered, **options})
    return begin_row(worklist, row, recording, reviewer)
