"""Starting a review, or resuming one."""

import getpass
import os
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.recording import Recording, open_recording
from coviewer.review.review import PathLike, Review
from coviewer.review.state import ReviewState
from coviewer.review.storage import ReviewStore


def open_review(
    record: PathLike | Recording,
    path: PathLike | None = None,
    reviewer: str | None = None,
    *,
    abp: str | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
) -> Review:
    """Review a recording, resuming the review file `path` if it exists.

    With no `path` the review is kept in memory only. `abp`, `fs_hz` and `unit` settle what the
    recording's file leaves open.
    """
    if isinstance(record, str | os.PathLike):
        record = open_recording(record, abp=abp, fs_hz=fs_hz, unit=unit)
    if not isinstance(record, Recording):
        raise CoviewerError("Give the path of a recording, or wrap samples with from_arrays.")
    return Review(open_state(record, None if path is None else Path(path), reviewer))


def open_state(
    recording: Recording, path: Path | None, reviewer: str | None = None, *, detached: bool = False
) -> ReviewState:
    """`detached` starts from the file but never writes to it: edits stay in memory."""
    _ = recording.abp
    store = ReviewStore(path.absolute(), recording, writable=not detached) if path else None
    saved = store.saved if store else None
    if detached and store and not saved:
        raise CoviewerError(f"There is no review file at {path}. Check the name.")
    name = str(reviewer or (saved.reviewer if saved else "") or login_name())
    state = ReviewState(recording, name, store)
    if detached and store:
        store.close()
        state.store = None
    return state


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "reviewer"
