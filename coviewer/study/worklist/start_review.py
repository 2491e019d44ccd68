"""A reviewer's own review of a worklist's record, holding what the study gives it."""

from dataclasses import replace

from coviewer.errors import CoviewerError
from coviewer.recording import Recording, read_cuffs, read_doses, read_references
from coviewer.review import editing
from coviewer.review.history import LogEntry
from coviewer.review.resume_or_start import seed, start_review
from coviewer.review.state import ReviewState
from coviewer.review.storage import default_review_path
from coviewer.review.vocabulary import read_vocabulary
from coviewer.study.worklist.cohort import CohortEntry
from coviewer.study.worklist.worklist import Worklist, WorkRow


def begin_row(
    worklist: Worklist,
    row: WorkRow,
    recording: Recording,
    reviewer: str,
    *,
    blind: bool = False,
    saves: bool = True,
) -> ReviewState:
    """Resume the review, or begin it without creating a file."""
    path = worklist.review_path(row, recording, reviewer)
    is_usual = path == default_review_path(recording, reviewer)
    state = start_review(recording, reviewer, None if is_usual else path, saves=saves)
    try:
        if all(entry.action == "start" for entry in state.history.log) and not _is_saved(state):
            _take_vocabulary(state, worklist)
            _take_row(state, row.entry)
        if blind and not state.history.is_blind:
            turn_blind(state)
    except BaseException:
        state.close()
        raise
    return state


def _is_saved(state: ReviewState) -> bool:
    return bool(state.store and state.store.saved)


def _take_vocabulary(state: ReviewState, worklist: Worklist) -> None:
    path = worklist.folder / "vocabulary.toml"
    if path.exists():
        decisions = replace(state.decisions, vocabulary=read_vocabulary(path))
        state.start_with("Take the study's vocabulary", decisions)


def _take_row(state: ReviewState, entry: CohortEntry) -> None:
    """A table that cannot be read is told of, and does not keep the record from being labelled."""
    state.start_with(
        "Take the cohort's patient", editing.configure(state.decisions, **entry.patient)
    )
    recording, notices = state.recording, state.store.notices if state.store else []
    try:
        if entry.reference:
            seed(state, read_references(entry.reference, recording))
    except CoviewerError as error:
        notices.append(f"The cohort's references were left out. {error}")
    try:
        if entry.medications:
            seed(state, (), read_doses(entry.medications, recording))
    except CoviewerError as error:
        notices.append(f"The cohort's doses were left out. {error}")
    try:
        if entry.cuff:
            seed(state, (), cuffs=read_cuffs(entry.cuff, recording))
    except CoviewerError as error:
        notices.append(f"The cohort's cuff readings were left out. {error}")


def turn_blind(state: ReviewState) -> None:
    if _is_saved(state) and not state.read_only:
        state.set_blind(True)
    else:  # Not as an edit, so that a record that was only looked at stays new.
        state.history.extend([LogEntry("blind", "Turn blind mode on", state.reviewer)])
