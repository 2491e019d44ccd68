"""Other estimators' trends under the review's own settings and edits, made in the background."""

import time
from collections.abc import Mapping, Sequence
from dataclasses import replace
from functools import partial

from PySide6.QtCore import QObject, Signal

from coviewer.analysis.trend import Trend, compute_trend
from coviewer.gui.model.workspace import Workspace
from coviewer.progress import Progress
from coviewer.review.result import Result

_SLICE_S = 0.3


class OtherTrends(QObject):
    """`trends` may lag an edit for a moment, and a slow estimator's fills in as it goes."""

    changed = Signal()

    def __init__(self, workspace: Workspace, task: str, *, at_references_only: bool) -> None:
        super().__init__(workspace)
        self.trends: Mapping[str, Trend] = {}
        self._workspace, self._task = workspace, task
        self._at_references_only = at_references_only
        self._asked: tuple[Result | None, tuple[str, ...]] = None, ()
        workspace.opened.connect(lambda: self.follow(None, ()))

    def follow(self, result: Result | None, names: Sequence[str]) -> None:
        """Bring these estimators' trends up to date. None drops them all."""
        before, names_before = self._asked
        self._asked = result, tuple(names)
        if result is None or not names:
            self._workspace.tasks.cancel(self._task)
            self.trends = {}
            return
        if before is None or before.analysis.detection is not result.analysis.detection:
            self.trends = {}
        if before is not result or names_before != tuple(names):
            self._start(result, names)

    def _start(self, result: Result, names: Sequence[str]) -> None:
        def take(trends: Mapping[str, Trend]) -> None:
            self.trends = trends
            if not all(trend.is_complete for trend in trends.values()):
                self._start(result, names)
            self.changed.emit()

        duration_s = 0.0 if self._at_references_only else result.recording.duration_s
        work = partial(_work_a_while, result, tuple(names), duration_s, self.trends)
        self._workspace.tasks.start(self._task, work, take)


def _work_a_while(
    result: Result,
    names: Sequence[str],
    duration_s: float,
    earlier: Mapping[str, Trend],
    progress: Progress,
) -> dict[str, Trend]:
    own, trends = result.trend, {}
    references = own.reference_windows.time_s, own.reference_l_min
    for name in names:
        progress(0)
        settings = replace(result.settings, estimator=name)
        trends[name] = compute_trend(
            own.judged, settings, duration_s, *references, earlier.get(name)
        )
    until = time.monotonic() + _SLICE_S

    def go_on(_share_done: float) -> bool:
        progress(0)
        return time.monotonic() < until

    return {name: trend.completed(go_on) for name, trend in trends.items()}
