"""From a cohort's row to its review, held in memory: no file is written or altered."""

from collections.abc import Callable, Iterable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError
from coviewer.recording import cuffs_in, open_recording, read_cuffs, read_references, references_in
from coviewer.review import editing
from coviewer.review.open_review import open_state
from coviewer.review.state import ReviewState
from coviewer.review.storage.places import beside
from coviewer.review.storage.recovery import identity_at
from coviewer.study.batch.run_batch import Task
from coviewer.study.worklist.cohort import CohortEntry, distinct_names


def open_entry(
    entry: CohortEntry, reading: Mapping[str, Any], settings: Mapping[str, Any]
) -> ReviewState:
    """`reading` is for `open_recording`. The row's own patient outranks that of `settings`."""
    remembered = identity_at(entry.review).opening_options if entry.review else {}
    recording = open_recording(entry.record, **{**remembered, **reading})
    state = open_state(recording, entry.review, detached=True)
    if entry.reference:
        rows = read_references(entry.reference, recording)
    else:
        rows = [] if _ever_had(state, "references") else references_in(recording)
    state.apply("Load references", editing.add_references(state.decisions, rows), "import")
    if entry.cuff:
        cuffs = read_cuffs(entry.cuff, recording)
    else:
        cuffs = [] if _ever_had(state, "cuffs") else cuffs_in(recording)
    state.apply("Load cuff readings", editing.add_cuffs(state.decisions, cuffs), "import")
    state.apply(
        "Set the method", editing.configure(state.decisions, **{**settings, **entry.patient})
    )
    return state


def _ever_had(state: ReviewState, field: str) -> bool:
    """A reviewer who deleted what came with the record does not want it back."""
    return any(field in each.changes for each in state.history.log)


def entry_tasks(
    entries: Sequence[CohortEntry],
    reading: Mapping[str, Any],
    settings: Mapping[str, Any],
    task: Callable[[str, CohortEntry], Task],
) -> list[Task]:
    """Each row's task under a name of its own, done again when its files or settings change."""
    names = distinct_names([entry.record for entry in entries])
    return [
        replace(
            task(name, entry),
            inputs=entry_inputs(entry),
            settings=[reading, settings, entry.patient],
        )
        for name, entry in zip(names, entries, strict=True)
    ]


def check_spared(inputs: Iterable[Path], outputs: Iterable[Path]) -> None:
    written = {(path.parent.resolve(), path.name.lower()) for path in outputs}
    for path in inputs:
        if (path.parent.resolve(), path.name.lower()) in written:
            raise CoviewerError(f"A table would replace {path}. Choose another folder with --out.")


def entry_inputs(entry: CohortEntry) -> tuple[Path, ...]:
    """The files whose change calls for the record to be done again."""
    journal = beside(entry.review, "journal") if entry.review else None
    files = entry.record, entry.reference, entry.review, journal, entry.medications, entry.cuff
    return tuple(filter(None, files))
