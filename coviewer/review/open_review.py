"""Starting a review, or resuming one."""

import getpass
import logging
import os
import sys
import warnings
from contextlib import suppress
from pathlib import Path
from typing import TYPE_CHECKING, Any

from coviewer.errors import CoviewerError
from coviewer.recording import Recording, open_recording
from coviewer.recording.load import from_wfdb
from coviewer.review.other_reviews import find_other_reviews
from coviewer.review.review import PathLike, Review, as_path
from coviewer.review.state import ReviewState
from coviewer.review.storage import ReviewStore
from coviewer.review.storage.identity import Identity
from coviewer.review.storage.recovery import identity_at

if TYPE_CHECKING:
    import wfdb


def open_review(
    record: "PathLike | Recording | wfdb.Record",
    path: PathLike | None = None,
    reviewer: str | None = None,
    *,
    abp: str | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
) -> Review:
    """Review a recording, resuming the review file `path` if it exists.

    `record` is a path, a `wfdb.Record`, or what `from_arrays` returns.
    With no `path` the review is kept in memory only. `abp`, `fs_hz` and `unit` settle what the
    recording's file leaves open; the review file remembers them.
    """
    place = None if path is None else as_path(path)
    given: dict[str, Any] = {"abp": abp, "fs_hz": fs_hz, "unit": unit}
    options = _saved_options(place) | {k: v for k, v in given.items() if v is not None}
    if isinstance(record, str | os.PathLike):
        record = open_recording(record, **options)
    elif "wfdb" in sys.modules and isinstance(record, sys.modules["wfdb"].Record):
        record = from_wfdb(record, abp=options.get("abp"), unit=options.get("unit"))
        for notice in record.notices:
            logging.getLogger("coviewer").warning("%s", notice)
    if not isinstance(record, Recording):
        raise CoviewerError(
            "Give the path of a recording or a wfdb.Record, or wrap samples with from_arrays."
        )
    state = open_state(record, place, reviewer)
    if store := state.store:
        for notice in store.notices:
            logging.getLogger("coviewer").warning("%s", notice)
        if store.problem:
            warnings.warn(store.problem, stacklevel=2)
    state.close_when_abandoned()
    if others := " ".join(find_other_reviews(state).notices):
        logging.getLogger("coviewer").warning("%s See `other_reviews` and `merge`.", others)
    return Review(state)


def open_state(
    recording: Recording, path: Path | None, reviewer: str | None = None, *, detached: bool = False
) -> ReviewState:
    """`detached` starts from the file but never writes to it: edits stay in memory."""
    _ = recording.abp
    if path and recording.former:
        with suppress(CoviewerError):
            recording = recording.as_reviewed(identity_at(path).fingerprint)
    store = ReviewStore(path.absolute(), recording, writable=not detached) if path else None
    saved = store.saved if store else None
    if detached and store and not saved:
        raise CoviewerError(f"There is no review file at {path}. Check the name.")
    name = str(reviewer or (saved.reviewer if saved else "") or login_name())
    if store and saved and name != saved.reviewer and not store.read_only:
        store.notices.append(f"This review is {saved.reviewer}'s. It goes on as {name}'s.")
    state = ReviewState(recording, name, store)
    if detached and store:
        store.close()
        state.store = None
    return state


def open_saved(
    path: PathLike, recording: Recording | None = None, *, detached: bool = True
) -> ReviewState:
    """Resume a review from its file alone, which says where its recording is."""
    path = as_path(path)
    identity = identity_at(path)
    return open_state(recording or _recording_of(identity, path), path, detached=detached)


def _saved_options(path: Path | None) -> dict[str, Any]:
    with suppress(CoviewerError):
        if path:
            return identity_at(path).opening_options
    return {}


def _recording_of(identity: Identity, path: Path) -> Recording:
    if not identity.absolute_path:
        raise CoviewerError(
            f"{path.name} reviews arrays, not a file. Give the same arrays to open_review."
        )
    errors = []
    for candidate in identity.candidates(path):
        try:
            recording = open_recording(candidate, **identity.opening_options)
            recording = recording.as_reviewed(identity.fingerprint)
            identity.check(recording, path)
            return recording
        except CoviewerError as error:
            errors.append(error)
    if errors:
        raise errors[0]
    raise CoviewerError(
        f"{path.name} is the review of {identity.name}, which is no longer at "
        f"{identity.absolute_path}. Put the recording in the review's folder, or open it first."
    )


def login_name() -> str:
    try:
        return getpass.getuser()
    except (KeyError, OSError):
        return "reviewer"
