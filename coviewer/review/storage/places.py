"""Where a review and its companion files go."""

import hashlib
import os
import re
import stat
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.folders import user_folder
from coviewer.recording.model import Recording

_LONGEST_STEM_BYTES = 120
_LONGEST_REVIEWER_BYTES = 48


def default_review_path(recording: Recording, reviewer: str) -> Path:
    """Beside the recording if its folder may be written to, else in the user's data folder."""
    path = recording.path
    stem = _safe(path.stem if path else recording.name, r"[^\w .()+-]", _LONGEST_STEM_BYTES)
    name = ".".join([stem, _safe(reviewer, r"[^\w -]", _LONGEST_REVIEWER_BYTES), "review.h5"])
    # By content, since recordings in different folders often share a name.
    own = user_folder("data") / "reviews" / _short_hash(recording.fingerprint) / name
    if path is None or not is_writable(path.parent):
        return own
    # A review that began while the folder was read-only goes on where it is.
    return own if exists(own) and not exists(path.with_name(name)) else path.with_name(name)


def resolved(path: Path) -> Path:
    """All names of one file share a lock, and saving through a link leaves it a link."""
    try:
        target = path.resolve()
        if not (exists(target) and target.is_dir()):
            return target
    except (OSError, RuntimeError, ValueError) as error:
        raise CoviewerError(f"{str(path)!r} is no name for a file: {error}. Change it.") from None
    raise CoviewerError(f"{path} is a folder. Name a review file, such as mine.h5.")


def beside(path: Path, suffix: str) -> Path:
    return path.with_name(f"{path.name}.{suffix}")


def rescue_place(path: Path, suffix: str) -> Path:
    """For when nothing can be written beside the review."""
    return user_folder("data") / "rescue" / f"{_short_hash(os.path.normcase(path))}.{suffix}"


def exists(path: Path) -> bool:
    """False also where `Path.exists` raises, as in a folder that may not be listed."""
    return os.path.exists(path)  # noqa: PTH110


def is_writable(path: Path) -> bool:
    """The mode bits are respected also for an administrator, whom they would not stop."""
    try:
        may_write = path.stat().st_mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH)
    except OSError:
        return False
    return bool(may_write) and os.access(path, os.W_OK)


def _safe(text: str, unsafe: str, longest_bytes: int) -> str:
    """Text that had to be altered gets a hash, so that it stays distinct."""
    plain = re.sub(unsafe, "_", text).encode()[:longest_bytes].decode(errors="ignore").strip(" .")
    return plain if plain and plain == text else f"{plain}~{_short_hash(text)[:8]}"


def _short_hash(text: str) -> str:
    return hashlib.sha256(text.encode(errors="surrogatepass")).hexdigest()[:16]
