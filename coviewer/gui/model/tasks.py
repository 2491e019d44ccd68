"""Long work on other threads. Results come back on the GUI thread, and late ones are dropped."""

import threading
import time
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from typing import Any, TypeVar

from PySide6.QtCore import QObject, Qt, Signal

from coviewer.errors import CoviewerError
from coviewer.gui.model.worker import Worker
from coviewer.progress import Cancelled, Progress

MANY_BEATS = 20_000
"""From here on, a pass over every beat is no instant's work."""

_REPORTED_STEP = 0.02
_LULL_S = 0.2

_Value = TypeVar("_Value")


@dataclass(eq=False)
class Task:
    name: str
    title: str
    """Shown with a progress bar and a Cancel button. Empty for work that needs neither."""
    done: Callable[[Any], object]
    failed: Callable[[Exception], None] | None
    dropped: Callable[[Any], None] | None
    share_done: float = 0.0
    cancelled: threading.Event = field(default_factory=threading.Event)


class Tasks(QObject):
    changed = Signal()
    refused = Signal(str)
    """A task met bad input and had no `failed` of its own."""
    _finished = Signal(object, object, object)
    _progressed = Signal()

    def __init__(self, parent: QObject) -> None:
        super().__init__(parent)
        self.running: dict[str, Task] = {}
        self.worker = Worker()
        self._threads: list[threading.Thread] = []
        self._finished.connect(self._deliver, Qt.ConnectionType.QueuedConnection)
        self._progressed.connect(self.changed, Qt.ConnectionType.QueuedConnection)

    def start(
        self,
        name: str,
        work: Callable[[Progress], Any],
        done: Callable[[Any], object] = lambda _value: None,
        *,
        title: str = "",
        failed: Callable[[Exception], None] | None = None,
        dropped: Callable[[Any], None] | None = None,
    ) -> None:
        """Replaces the task of that name. `dropped` releases a result that came too late."""
        self.cancel(name)
        task = self.running[name] = Task(name, title, done, failed, dropped)
        thread = threading.Thread(target=self._run, args=(task, work), name=name, daemon=True)
        self._threads = [*filter(threading.Thread.is_alive, self._threads), thread]
        thread.start()
        self.changed.emit()

    def cancel(self, name: str) -> None:
        if task := self.running.pop(name, None):
            task.cancelled.set()
            self.changed.emit()

    def wait_for(self, name: str) -> None:
        for thread in self._threads:
            if thread.name == name:
                thread.join()

    def close(self) -> None:
        """Work stops at its next report of progress. No thread may outlive the window."""
        for name in list(self.running):
            self.cancel(name)
        self.worker.close()
        for thread in self._threads:
            thread.join(timeout=5)

    def _run(self, task: Task, work: Callable[[Progress], Any]) -> None:
        def progress(share_done: float) -> None:
            if task.cancelled.is_set():
                raise Cancelled
            if abs(share_done - task.share_done) >= _REPORTED_STEP:
                task.share_done = share_done
                self._progressed.emit()

        value, error = None, None
        try:
            value = work(progress)
        except Exception as raised:
            error = raised
        if task.cancelled.is_set():
            _drop(task, value, error)
            return
        with suppress(RuntimeError):  # The window is gone.
            self._finished.emit(task, value, error)

    def _deliver(self, task: Task, value: Any, error: Exception | None) -> None:
        if self.running.get(task.name) is not task:
            _drop(task, value, error)
            return
        del self.running[task.name]
        self.changed.emit()
        if error is None:
            task.done(value)
        elif not isinstance(error, CoviewerError | OSError):
            raise error
        elif task.failed:
            task.failed(error)
        else:
            self.refused.emit(str(error))


def after_a_lull(work: Callable[[Progress], _Value]) -> Callable[[Progress], _Value]:
    """For work that the next edit cancels: a run of edits then has the processor to itself."""

    def wait_and_work(progress: Progress) -> _Value:
        time.sleep(_LULL_S)
        progress(0)
        return work(progress)

    return wait_and_work


def _drop(task: Task, value: Any, error: Exception | None) -> None:
    if task.dropped and error is None:
        task.dropped(value)
