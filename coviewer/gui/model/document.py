"""One open review: keeps its result current and its file saved, off the GUI thread."""

import time
from collections.abc import Callable
from pathlib import Path

from PySide6.QtCore import QObject, QTimer, Signal

from coviewer.errors import CoviewerError
from coviewer.gui.model.pyramid import Pyramid
from coviewer.gui.model.tasks import MANY_BEATS, Tasks, after_a_lull
from coviewer.progress import Progress
from coviewer.recording.model import Channel
from coviewer.review.history import LogEntry
from coviewer.review.known_output import KnownOutput
from coviewer.review.result import Result
from coviewer.review.state import ReviewState

_AUTOSAVE_MS = 2500
_ESTIMATING_SLICE_S = 0.3
_OWN_TASKS = ("analysis", "estimates", "indices", "outline", "save")


class Document(QObject):
    changed = Signal(object)
    """A new `result`. Carries the log entry behind it, or None for finished background work."""
    outlined = Signal()
    saving_changed = Signal()

    def __init__(self, state: ReviewState, tasks: Tasks, *, owns_state: bool) -> None:
        super().__init__(tasks)
        self.state, self.recording = state, state.recording
        self.result: Result | None = None
        """None while the recording is being analysed."""
        self.known_output: KnownOutput | None = None
        self.is_saved = True
        self.save_problem = ""
        self._tasks, self.owns_state = tasks, owns_state
        self._pyramids: dict[Channel, Pyramid] = {}
        self._autosave = QTimer(self, singleShot=True, interval=_AUTOSAVE_MS)
        self._autosave.timeout.connect(self.save_in_background)
        state.listeners.append(self._on_entry)

    def start(self, channels: list[Channel]) -> None:
        self.outline(channels)
        self.refresh()

    def pyramid(self, channel: Channel) -> Pyramid:
        if channel not in self._pyramids:
            self._pyramids[channel] = Pyramid(channel)
        return self._pyramids[channel]

    def outline(self, channels: list[Channel]) -> None:
        """Prepare these channels for being drawn zoomed out."""
        pyramids = [self.pyramid(channel) for channel in channels]
        unbuilt = [each for each in pyramids if each.built_samples < each.channel.sample_count]
        if unbuilt and "outline" not in self._tasks.running:

            def built(_nothing: None) -> None:
                self.outlined.emit()
                self.outline(list(self._pyramids))

            self._tasks.start("outline", unbuilt[0].build, built)

    def refresh(self, entry: LogEntry | None = None) -> None:
        self._tasks.cancel("estimates")
        if self.state.is_quick and not (entry and self._setting_takes_long()):
            self._tasks.cancel("analysis")
            self.result = self.state.current_result
            self._continue_in_background(self.result)
        else:
            self.result = None
            self._tasks.cancel("indices")
            self._start(
                "analysis", self.state.job(call=self._tasks.worker.call), "Analysing", entry
            )
        self.changed.emit(entry)

    def preview(self, result: Result) -> None:
        """Show what an edit would give, while it is being dragged. `refresh` goes back."""
        self._tasks.cancel("estimates")
        self.result = result
        self.changed.emit(None)

    def save_in_background(self) -> None:
        store = self.state.store
        if store is None or store.read_only or self.state.is_closed:
            return
        if self.result is None or "save" in self._tasks.running:
            self._autosave.start()
            return
        snapshot = self.state.snapshot()

        def saved(_nothing: None) -> None:
            self._set_saving(len(snapshot.log) == len(self.state.history.log), "")

        def failed(error: Exception) -> None:
            self._set_saving(False, str(error))

        self._tasks.start("save", lambda _progress: store.write(snapshot), saved, failed=failed)

    def save_as(self, path: Path) -> None:
        self._tasks.cancel("save")
        self._tasks.wait_for("save")
        self.state.save(path)
        self._set_saving(True, "")

    def finish_saving(self) -> bool:
        """Write what is left to write, the view included. False if the file could not be."""
        store = self.state.store
        if store is None or store.read_only or self.state.is_closed or self.result is None:
            return True
        self._tasks.cancel("save")
        self._tasks.wait_for("save")
        try:
            # Only looking at a recording leaves no file behind.
            if store.saved or self.state.is_edited:
                self.state.save()
        except CoviewerError as error:
            self._set_saving(False, str(error))
            return False
        return True

    def close(self) -> None:
        self._autosave.stop()
        for name in _OWN_TASKS:
            self._tasks.cancel(name)
        if self._on_entry in self.state.listeners:
            self.state.listeners.remove(self._on_entry)
        if self.owns_state:
            self.state.close()
        self.result = None
        self._pyramids.clear()
        self.deleteLater()

    def _on_entry(self, entry: LogEntry) -> None:
        self._autosave.start()
        self._set_saving(False, self.save_problem)
        self.refresh(entry)

    def _setting_takes_long(self) -> bool:
        """On a long record, judging every beat anew or taking every median is no instant's work."""
        if self.result is None or len(self.result.beats) < MANY_BEATS:
            return False
        old, new = self.result.settings, self.state.decisions.settings
        is_rejudged = (old.quality, old.limits) != (new.quality, new.limits)
        return is_rejudged or (old != new and new.average == "median")

    def _set_saving(self, is_saved: bool, problem: str) -> None:
        store = self.state.store
        problem = problem or (store.problem if store else "") or ""
        if is_saved or (is_saved, problem) != (self.is_saved, self.save_problem):
            self.is_saved, self.save_problem = is_saved, problem
            self.saving_changed.emit()

    def _continue_in_background(self, result: Result) -> None:
        if not result.trend.is_complete:
            title = f"Computing {result.settings.estimator}"
            self._start("estimates", lambda progress: _estimate_a_while(result, progress), title)
        elif result.analysis.indices is None:
            job = self.state.job(with_indices=True, call=self._tasks.worker.call)
            if result.analysis.ecg:
                self._start("indices", after_a_lull(job), "")
            elif "indices" not in self._tasks.running:
                self._start("indices", job, "")

    def _start(
        self,
        name: str,
        job: Callable[[Progress], Result],
        title: str,
        entry: LogEntry | None = None,
    ) -> None:
        def adopt(result: Result) -> None:
            if len(result.beats) > MANY_BEATS:
                # Short records come in quick succession, and long ones need the memory.
                self._tasks.worker.retire()
            self.state.adopt(result)
            self.refresh(entry)

        def work(progress: Progress) -> Result:
            """With what the window asks at once, and would otherwise wait for."""
            result = job(progress)
            _ = result.timeline, result.notices
            return result

        self._tasks.start(name, work, adopt, title=title)


def _estimate_a_while(result: Result, progress: Progress) -> Result:
    """A slice of the work, so that the trend fills in as it goes and an edit wastes little."""
    until = time.monotonic() + _ESTIMATING_SLICE_S

    def go_on(share_done: float) -> bool:
        progress(share_done)
        return time.monotonic() < until

    return result.completed(go_on)
