"""One writer a review. The system holds the lock, and so drops it when a process dies."""

import os
from contextlib import suppress
from itertools import takewhile
from pathlib import Path

from coviewer.review.storage.durable import remove
from coviewer.review.storage.places import beside, path_key, rescue_folder


class ReviewLock:
    def __init__(self, review_path: Path) -> None:
        self.is_held_elsewhere = False
        self.failure: OSError | None = None
        """Why no lock could be made beside the review."""
        self._held: list[_LockFile] = []
        rescue = rescue_folder() / f"{path_key(review_path)}.lock"
        try:
            self._take(beside(review_path, "lock"))
        except OSError as error:
            self.failure = error
        # Whoever could not write beside the review holds this one instead.
        with suppress(OSError):
            if not self.is_held_elsewhere and (self.failure or rescue.exists()):
                self._take(rescue)
        if self.is_held_elsewhere:
            self.release()

    def release(self) -> None:
        while self._held:
            self._held.pop().release()

    def _take(self, path: Path) -> None:
        try:
            self._held.append(_LockFile(path))
        except TimeoutError:
            self.is_held_elsewhere = True


class _LockFile:
    def __init__(self, path: Path) -> None:
        from filelock import FileLock

        self._path = path
        self._new_folders = list(takewhile(lambda folder: not folder.exists(), path.parents))
        path.parent.mkdir(parents=True, exist_ok=True)
        # Open to all, so that another user's attempt finds it held rather than forbidden.
        self._lock = FileLock(path, mode=0o666, thread_local=False)
        self._lock.acquire(blocking=False)

    def release(self) -> None:
        # Removed while held, lest it be someone else's by then. On Windows filelock removes it.
        if os.name != "nt":
            remove(self._path)
        with suppress(OSError):
            self._lock.release()
            for folder in self._new_folders:
                folder.rmdir()
