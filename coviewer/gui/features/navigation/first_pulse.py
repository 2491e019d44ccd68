"""A recording that starts long before its line is connected opens where the pulse begins."""

from PySide6.QtCore import QObject

from coviewer.arrays import runs_of
from coviewer.gui.model.workspace import Workspace
from coviewer.review.result import Result
from coviewer.wording import duration

_SOUND_RUN_BEATS = 30
_LEAST_WAIT_S = 120


class FirstPulse(QObject):
    """Once analysed, unless the review resumes, is blind, or the user has begun to look about."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._workspace, self._is_due = workspace, False
        workspace.opened.connect(self._expect)
        workspace.result_changed.connect(self._go)
        for signal in (workspace.viewport.changed, workspace.selection_changed):
            signal.connect(self._give_up)

    def _expect(self) -> None:
        workspace = self._workspace
        self._is_due = bool(workspace.document and "start_s" not in workspace.state.view)

    def _give_up(self) -> None:
        self._is_due = False

    def _go(self) -> None:
        workspace, result = self._workspace, self._workspace.result
        if not (self._is_due and result):
            return
        self._is_due, opened_s = False, workspace.viewport.start_s
        first_s = None if result.is_masked else _first_sound_pulse_s(result)
        if first_s is not None and first_s - opened_s >= _LEAST_WAIT_S:
            # As soon after it as there are beats enough for a reading.
            windows, viewport = result.trend.windows, workspace.viewport
            ends_s = windows.time_s[(windows.time_s > first_s) & (windows.shortfall == 0)]
            reading_s = min([first_s + _LEAST_WAIT_S, *ends_s[:1]])
            viewport.show(max(first_s, reading_s - viewport.span_s))
            workspace.status_message.emit(
                f"The first sound pulse, {duration(first_s - opened_s)} after the signal begins."
            )


def _first_sound_pulse_s(result: Result) -> float | None:
    firsts, stops = runs_of(result.verdicts.good & result.beats.follows_previous)
    firsts = firsts[stops - firsts >= _SOUND_RUN_BEATS]
    return float(result.beats.onset_s[firsts[0]]) if len(firsts) else None
