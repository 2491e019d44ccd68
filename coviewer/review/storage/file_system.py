"""Questions to the file system, asked so that Windows and network drives answer them truly."""

import os
import re
import stat
import time
from contextlib import suppress
from functools import lru_cache
from pathlib import Path

_LONG_PREFIX = "\\\\?\\"
_LONGEST_PLAIN_PATH = 200
"""Windows stops at 260 characters, and a review's companions have longer names than it."""
_BARRED_ON_WINDOWS = re.compile(
    r'(?is)(con|prn|aux|nul|conin\$|conout\$|(com|lpt)[1-9¹²³]) *(\..*)?|.*[<>:"|?*\0-\x1f].*'
)
_COARSEST_CLOCK_S = 3


def exists(path: Path) -> bool:
    """False also where `Path.exists` raises, as in a folder that may not be listed."""
    return os.path.exists(long_form(path))  # noqa: PTH110


def stamp_of(path: Path) -> tuple[int, int] | None:
    """Changes when the file does. None if there is no file."""
    try:
        status = long_form(path).stat()
    except OSError:
        return None
    return status.st_size, status.st_mtime_ns


def is_writable(path: Path) -> bool:
    """Of a file or a folder. The mode bits hold also for an administrator, whom they don't stop."""
    path = long_form(path)
    try:
        mode = path.stat().st_mode
    except OSError:
        return False
    may_write = bool(mode & (stat.S_IWUSR | stat.S_IWGRP | stat.S_IWOTH))
    if not stat.S_ISDIR(mode):
        return may_write and os.access(path, os.W_OK)
    # On Windows a folder's read-only attribute means nothing, and `os.access` knows no share.
    return (may_write or os.name == "nt") and _takes_a_file(path)


def names_in(folder: Path) -> tuple[str, ...]:
    """In order. A cohort's folder is listed once, and not once for each of its records."""
    if (stamp := stamp_of(folder)) is None:
        return ()
    # Within one tick of the disk's clock, a change may leave the stamp as it was.
    is_settled = time.time() - stamp[1] / 1e9 > _COARSEST_CLOCK_S
    return (_listed if is_settled else _listed.__wrapped__)(folder, stamp)


def is_barred_on_windows(name: str) -> bool:
    """Whether it names a device, whatever its suffix, or has a character that Windows refuses."""
    return bool(_BARRED_ON_WINDOWS.fullmatch(name))


def long_form(path: Path) -> Path:
    """The same path, in a form for which Windows has no limit of length if it is near that."""
    if os.name != "nt" or len(str(path)) <= _LONGEST_PLAIN_PATH:
        return path
    text = os.path.normpath(plain_form(path).absolute())
    return Path(_LONG_PREFIX + (f"UNC{text[1:]}" if text.startswith("\\\\") else text))


def plain_form(path: Path) -> Path:
    """Undoes `long_form`."""
    if not str(path).startswith(_LONG_PREFIX):
        return path
    text = str(path).removeprefix(_LONG_PREFIX)
    return Path(f"\\{text[3:]}" if text.startswith("UNC\\") else text)


def _takes_a_file(folder: Path) -> bool:
    # Not by `tempfile`: on Windows, it takes a refusal for a clash of names and tries for hours.
    probe = folder / f".coviewer-{os.urandom(4).hex()}"
    try:
        probe.open("xb").close()
    except OSError:
        return False
    with suppress(OSError):
        probe.unlink()
    return True


@lru_cache(maxsize=16)
def _listed(folder: Path, _stamp: tuple[int, int]) -> tuple[str, ...]:
    try:
        return tuple(sorted(os.listdir(long_form(folder))))  # noqa: PTH208
    except OSError:
        return ()
