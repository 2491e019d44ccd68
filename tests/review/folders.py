"""What offices do to folders."""

import errno
import os
from contextlib import contextmanager
from pathlib import Path
from unittest.mock import patch

import pytest

renames_while_open = pytest.mark.skipif(
    os.name == "nt", reason="Windows does not rename a folder in which a file is open"
)


def names_in(folder):
    return sorted(each.name for each in folder.iterdir())


@contextmanager
def read_only(folder):
    """As a share that refuses all writing and shows no sign of it, to an administrator too."""

    def refusing(real, writes=lambda *_args, **_named: True):
        def call(path, *args, **named):
            if writes(*args, **named) and Path(path).is_relative_to(folder):
                raise PermissionError(errno.EACCES, "Access is denied", str(path))
            return real(path, *args, **named)

        return call

    def opens_to_write(mode="r", *_args, **_named):
        return mode not in ("r", "rb")

    with (
        patch.object(Path, "open", refusing(Path.open, opens_to_write)),
        patch.object(Path, "replace", refusing(Path.replace)),
        patch.object(Path, "unlink", refusing(Path.unlink)),
        patch("filelock.FileLock.acquire", refusing_lock(folder)),
    ):
        yield


def refusing_lock(folder):
    from filelock import FileLock

    acquire = FileLock.acquire

    def call(lock, *args, **named):
        if Path(lock.lock_file).is_relative_to(folder):
            raise PermissionError(errno.EACCES, "Access is denied", lock.lock_file)
        return acquire(lock, *args, **named)

    return call


def on_another_computer(home):
    """It shares the files, and knows nothing of this one's data folder."""
    return patch.dict(os.environ, COVIEWER_HOME=str(home))


def kill(state):
    """All that happens when the process dies: the system drops its locks."""
    state.store._unlock()
    state.is_closed = True
