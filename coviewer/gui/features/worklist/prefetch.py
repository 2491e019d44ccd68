"""The record that is likely to be opened next, read and analysed beforehand.

No review file is opened for writing here, so no lock is held and there is nothing to release.
"""

from collections.abc import Callable
from pathlib import Path
from typing import Any

from coviewer.gui.shell.shell import Shell
from coviewer.progress import Progress
from coviewer.recording import open_recording
from coviewer.review.result import Result
from coviewer.review.state import ReviewState

_TASK = "read ahead"


class ReadAhead:
    def __init__(self, shell: Shell) -> None:
        self._tasks = shell.workspace.tasks
        self._wanted: object = None
        self._result: Result | None = None

    def start(self, path: Path, options: dict[str, Any], begin: Callable[..., ReviewState]) -> None:
        """A record that cannot be read says so when it is opened, not now."""

        def work(progress: Progress) -> Result:
            recording = open_recording(path, progress=progress, **options)
            return begin(recording, saves=False).job()(progress)

        if (wanted := _identity(path, options)) != self._wanted:
            self._wanted, self._result = wanted, None
            self._tasks.start(_TASK, work, self._keep, failed=lambda _error: None)

    def take(self, path: Path, options: dict[str, Any]) -> Result | None:
        """The result, if it is ready and of that record. Work on any other is given up."""
        result = self._result if self._wanted == _identity(path, options) else None
        self._tasks.cancel(_TASK)
        self._wanted = self._result = None
        return result

    def _keep(self, result: Result) -> None:
        self._result = result


def _identity(path: Path, options: dict[str, Any]) -> object:
    """A file that has changed since is read again."""
    try:
        return path, options, path.stat().st_mtime_ns
    except (OSError, ValueError):
        return path, options
