"""Writing that a kill, a power cut or a full disk cannot leave half done."""

import errno
import os
import shutil
import sys
import time
from collections.abc import Callable
from contextlib import suppress
from pathlib import Path
from typing import BinaryIO

from coviewer.review.storage.places import beside

_REPLACE_PAUSES_S = (0.02, 0.05, 0.1)
_CAUSES = {
    errno.ENOSPC: "the disk is full",
    errno.EDQUOT: "the disk is full for this user",
    errno.EROFS: "the disk is read-only",
    errno.EACCES: "it is read-only, or held open by another program",
    errno.EPERM: "it is read-only, or held open by another program",
    errno.ENOENT: "its folder is gone",
}


def replace_whole(path: Path, content: bytes | Callable[[BinaryIO], None]) -> None:
    """At every moment `path` holds either what it held or all of `content`.

    A function is given an empty, unbuffered file to fill.
    """
    draft = draft_of(path)
    remove(draft)
    try:
        with draft.open("x+b", buffering=0) as file:
            content(file) if callable(content) else write_all(file, content)
            _sync(file.fileno())
        with suppress(OSError):
            shutil.copymode(path, draft)
        _rename(draft, path)
    except BaseException:
        remove(draft)
        raise
    _sync_folder(path.parent)


def write_all(file: BinaryIO, content: bytes) -> None:
    """An unbuffered file may take only a part at a time."""
    rest = memoryview(content)
    while rest:
        rest = rest[file.write(rest) :]


def append(path: Path, content: bytes) -> None:
    """Raises if the file has gone: one kept open would go on swallowing what nobody can read."""
    with path.open("r+b") as file:
        file.seek(0, os.SEEK_END)
        file.write(content)
        file.flush()
        _sync(file.fileno())


def draft_of(path: Path) -> Path:
    return beside(path, "saving")


def remove(path: Path) -> None:
    with suppress(OSError):
        path.unlink()


def cause_of(error: OSError) -> str:
    return _CAUSES.get(error.errno or 0) or str(error.strerror or error).lower()


def _rename(draft: Path, path: Path) -> None:
    """On Windows, virus scanners and indexers hold a file for a moment."""
    for pause_s in _REPLACE_PAUSES_S:
        with suppress(PermissionError):
            draft.replace(path)
            return
        time.sleep(pause_s)
    draft.replace(path)


def _sync(descriptor: int) -> None:
    """On macOS, `fsync` leaves the data in the drive's cache. Some shares can do no better."""
    if sys.platform == "darwin":
        import fcntl

        with suppress(OSError):
            fcntl.fcntl(descriptor, fcntl.F_FULLFSYNC)
            return
    os.fsync(descriptor)


def _sync_folder(folder: Path) -> None:
    """Windows and some network drives cannot."""
    with suppress(OSError):
        descriptor = os.open(folder, os.O_RDONLY)
        try:
            _sync(descriptor)
        finally:
            os.close(descriptor)
