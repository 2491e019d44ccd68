"""The whole window under a setting that is still being dragged, and is no edit yet."""

import time
from typing import Any

from coviewer.gui.model.workspace import Workspace
from coviewer.progress import Progress
from coviewer.review import editing
from coviewer.review.result import Result

_TASK = "preview"
_SLOW_ESTIMATOR_S = 0.2


class Preview:
    """Work under way is left to finish, or a steady drag would never show anything."""

    def __init__(self, workspace: Workspace) -> None:
        self._workspace = workspace
        self._waiting: dict[str, Any] | None = None
        self._is_shown = False
        workspace.opened.connect(self._drop)
        workspace.edited.connect(lambda _entry, _before: self._drop())

    def show(self, **settings: Any) -> None:
        self._waiting = settings
        if _TASK not in self._workspace.tasks.running:
            self._start()

    def end(self) -> None:
        """Back to the review as it is, so that the edit that follows is compared with that."""
        was_shown = self._is_shown
        self._drop()
        if was_shown and self._workspace.document:
            self._workspace.document.refresh()

    def _drop(self) -> None:
        self._workspace.tasks.cancel(_TASK)
        self._waiting, self._is_shown = None, False

    def _start(self) -> None:
        settings, self._waiting = self._waiting, None
        if settings is None or self._workspace.result is None:
            return
        state = self._workspace.state
        job = state.job(editing.configure(state.decisions, **settings))

        def work(progress: Progress) -> Result:
            result, until = job(progress), time.monotonic() + _SLOW_ESTIMATOR_S
            return result.completed(lambda _share: time.monotonic() < until)

        self._workspace.tasks.start(_TASK, work, self._take)

    def _take(self, result: Result) -> None:
        if self._workspace.document and self._workspace.result:
            self._is_shown = True
            self._workspace.document.preview(result)
            self._start()
