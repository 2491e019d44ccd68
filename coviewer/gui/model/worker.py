"""A second process for work that would hold Python's lock, and so freeze the window.

The QRS detectors do, and so does loading SciPy, which only they need.
"""

import threading
from collections.abc import Callable
from contextlib import suppress
from functools import partial
from multiprocessing.connection import Connection
from multiprocessing.process import BaseProcess
from typing import Any

from coviewer.child_process import start_child
from coviewer.progress import Cancelled

_DETECTORS = ("sleepecg", "coviewer.analysis.ecg")


class Worker:
    """Off unless enabled: a new process runs a script's top level again, which few expect."""

    def __init__(self) -> None:
        self.is_enabled = False
        self._is_closed = False
        self._running: tuple[BaseProcess, Connection] | None = None
        self._one_call = threading.Lock()

    def start(self) -> None:
        """Enable it, and let it load the detectors, which takes longer than opening the window."""
        with suppress(OSError):
            self._running = self._running or start_child(yields_processor=True, preloads=_DETECTORS)
            self.is_enabled = True

    def call(self, function: Callable[..., Any], *arguments: Any) -> Any:
        """From any thread but the GUI's. If the process fails, the work is done right here."""
        with self._one_call:
            if self.is_enabled:
                with suppress(EOFError, OSError):
                    self._running = self._running or start_child(yields_processor=True)
                    pipe = self._running[1]
                    pipe.send(partial(function, *arguments))
                    return pipe.recv()
                self.is_enabled = False
        if self._is_closed:
            raise Cancelled
        return function(*arguments)

    def retire(self) -> None:
        """Give its memory back, unless it is at work. The next call starts another."""
        if self._one_call.acquire(blocking=False):
            if self._running:
                self._running[0].terminate()
                self._running[1].close()
            self._running = None
            self._one_call.release()

    def close(self) -> None:
        self._is_closed, self.is_enabled = True, False
        if self._running:
            self._running[0].terminate()
