"""Where a review and its companion files go."""

import hashlib
import os
import re
from contextlib import suppress
from datetime import datetime
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.folders import user_folder
from coviewer.recording.model import Recording
from coviewer.review.storage.file_system import (
    exists,
    is_barred_on_windows,
    is_writable,
    long_form,
    names_in,
)

REVIEW_SUFFIX = ".review.h5"
_LONGEST_STEM_BYTES = 120
_LONGEST_REVIEWER_BYTES = 48


def default_review_path(recording: Recording, reviewer: str) -> Path:
    """Where the review is. A new one goes beside the recording or, failing that, to the user's."""
    who = _safe(reviewer, r"[^\w -]", _LONGEST_REVIEWER_BYTES)
    stem = review_stem(recording.path.stem if recording.path else recording.name)
    name = f"{stem}.{who}{REVIEW_SUFFIX}"
    own = users_reviews_of(recording) / name
    if recording.path is None:
        return own
    usual = recording.path.with_name(name)
    if exists(usual) or exists(beside(usual, "journal")):
        return usual
    # A review that began while the folder was read-only goes on where it is.
    return own if exists(own) or not is_writable(usual.parent) else usual


def review_stem(recording_name: str) -> str:
    """What the names of a recording's reviews begin with."""
    return _safe(recording_name, r"[^\w .()+-]", _LONGEST_STEM_BYTES)


def users_reviews(fingerprint: str) -> Path:
    """By content, since recordings in different folders often share a name."""
    return user_folder("data") / "reviews" / short_hash(fingerprint)


def users_reviews_of(recording: Recording) -> Path:
    """The folder of its former reading, if only that has reviews."""
    folder = users_reviews(recording.fingerprint)
    if recording.former and not exists(folder) and exists(folder.parent):
        with suppress(CoviewerError):
            if exists(former := users_reviews(recording.former().fingerprint)):
                return former
    return folder


def conflict_places(path: Path, fingerprint: str) -> list[Path]:
    """New names for a second version of this review, the best first."""
    start, end = _around_conflict_time(path)
    name = f"{start}{datetime.now():%Y%m%d-%H%M%S}"
    places = []
    for folder in (path.parent, users_reviews(fingerprint)):
        place, number = folder / f"{name}{end}", 1
        while exists(place):
            number += 1
            place = folder / f"{name}-{number}{end}"
        places.append(place)
    return places


def conflict_copies(path: Path, fingerprint: str) -> list[Path]:
    start, end = _around_conflict_time(path)
    return [
        folder / name
        for folder in (path.parent, users_reviews(fingerprint))
        for name in names_in(folder)
        if name.startswith(start) and name.endswith(end)
    ]


def resolved(path: Path) -> Path:
    """All names of one file share a lock, and saving through a link leaves it a link."""
    if os.name == "nt" and is_barred_on_windows(path.name):
        raise CoviewerError(f"Windows allows no file to be named {path.name}. Change the name.")
    try:
        target = long_form(path.resolve())
        if not (exists(target) and target.is_dir()):
            return target
    except (OSError, RuntimeError, ValueError) as error:
        raise CoviewerError(f"{str(path)!r} is no name for a file: {error}. Change it.") from None
    raise CoviewerError(f"{path} is a folder. Name a review file, such as mine.h5.")


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(f"{path.name}.{suffix}")


def rescue_folder() -> Path:
    """For when nothing can be written beside a review."""
    return user_folder("data") / "rescue"


def path_key(path: Path | str) -> str:
    return short_hash(os.path.normcase(path))


def short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:16]


def _around_conflict_time(path: Path) -> tuple[str, str]:
    end = REVIEW_SUFFIX if path.name.endswith(REVIEW_SUFFIX) else path.suffix
    return f"{path.name.removesuffix(end)}.conflict-", end


def _safe(text: str, unsafe: str, longest_bytes: int) -> str:
    """Text that had to be altered gets a hash, so that it stays distinct."""
    plain = re.sub(unsafe, "_", text).encode()[:longest_bytes].decode(errors="ignore").strip(" .")
    if os.name == "nt" and is_barred_on_windows(plain):
        plain = f"_{plain}"
    return plain if plain and plain == text else f"{plain}~{short_hash(text)[:8]}"
