"""The files of other reviewers, and the consensus review that is drawn from them."""

import os
from collections.abc import Iterable, Sequence
from contextlib import suppress
from dataclasses import dataclass
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording import Recording
from coviewer.review.open_review import open_saved, open_state
from coviewer.review.result import Result
from coviewer.review.state import ReviewState
from coviewer.review.storage import ReviewSummary, default_review_path, read_summary
from coviewer.review.storage.file_system import is_writable
from coviewer.study.raters.adjudication import SOURCE, start_consensus
from coviewer.study.raters.disagreements import shared_spans
from coviewer.study.worklist.worklist import portable

_ORIGINALS = "adjudicates"
_SUFFIX = " (consensus)"


@dataclass(frozen=True, eq=False)
class Opinion:
    """Someone's review, only to be read."""

    reviewer: str
    path: Path | None
    result: Result


def read_opinion(path: Path, recording: Recording, progress: Progress = unreported) -> Opinion:
    """It takes no lock, so the review may be open elsewhere."""
    state = open_saved(path, recording)
    return Opinion(state.reviewer, path, state.job()(progress))


def reviews_of(recording: Recording, folders: Iterable[Path]) -> dict[Path, ReviewSummary]:
    """The review files of this very signal in these folders."""
    found = {}
    for path in sorted({path for folder in folders for path in folder.glob("*.h5")}):
        with suppress(CoviewerError):
            if (summary := read_summary(path)).fingerprint == recording.fingerprint:
                found[path] = summary
    return found


def is_consensus(reviewer: str) -> bool:
    return reviewer.endswith(_SUFFIX)


def originals_of(state: ReviewState) -> list[Path]:
    """The reviews that a consensus draws on. Empty for any other review."""
    if state.store is None:
        return []
    folder = state.store.path.parent
    return [Path(os.path.normpath(folder / name)) for name in state.view.get(_ORIGINALS, ())]


def open_consensus(opinions: Sequence[Opinion], adjudicator: str) -> ReviewState:
    """Resume the consensus of these reviewers, or begin it in a file beside the first review."""
    opinions = sorted(opinions, key=lambda each: each.reviewer)
    paths, results = [each.path for each in opinions if each.path], [e.result for e in opinions]
    if len(paths) < len(opinions):
        raise CoviewerError("This review has no file. Use File > Save review as, then adjudicate.")
    if not len(shared_spans(results)):
        raise CoviewerError(
            "No span is marked as reviewed by all of them, so there is nothing to adjudicate. "
            "Each reviewer marks what they have looked at with M."
        )
    recording = results[0].recording
    title = "-".join(["consensus", *(each.reviewer for each in opinions)])
    path = default_review_path(recording, title)
    path = paths[0].with_name(path.name) if is_writable(paths[0].parent) else path
    state = open_state(recording, path, f"{adjudicator}{_SUFFIX}")
    try:
        if len(state.history.log) == 1 and not state.read_only:
            _begin(state, results, [portable(each, path.parent) for each in paths])
    except BaseException:
        state.close()
        raise
    return state


def _begin(state: ReviewState, results: Sequence[Result], originals: list[str]) -> None:
    state.view[_ORIGINALS] = originals
    state.start_with("Take what all agree on", start_consensus(results), SOURCE)
    state.adopt(results[0])
    state.save()
