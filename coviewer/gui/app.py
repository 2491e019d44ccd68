"""Starting Qt, and putting a window on screen."""

import gc
import signal
import sys
from pathlib import Path

from PySide6.QtCore import QEventLoop, Qt, QTimer
from PySide6.QtWidgets import QApplication

from coviewer.errors import CoviewerError
from coviewer.gui.crashes import report_unexpected_errors
from coviewer.gui.model.worker import Worker
from coviewer.gui.window import MainWindow

_FONTS = ("Inter", "Segoe UI", "Noto Sans")
_THREAD_SWITCH_S = 0.0001
_COLLECT_EVERY_MS = 500
_QUIET_MS = 120
"""A list asks for more work shortly after a task ends."""
_windows: set[MainWindow] = set()
"""Open ones, which must outlive a script's last reference to them."""


def application() -> QApplication:
    existing = QApplication.instance()
    if isinstance(existing, QApplication):
        return existing
    started = QApplication(["coviewer"])
    started.setStyle("Fusion")
    started.setDesktopFileName("coviewer")
    if sys.platform != "darwin":
        font = started.font()
        font.setFamilies([*_FONTS, font.family()])
        started.setFont(font)
    return started


def new_window(*, remembers_layout: bool = True, worker: Worker | None = None) -> MainWindow:
    """`worker` is one that was started ahead of the window."""
    application()
    # Qt calls into Python many times a frame, and each call waits this long for a busy worker.
    sys.setswitchinterval(min(sys.getswitchinterval(), _THREAD_SWITCH_S))
    window = MainWindow()
    window.workspace.tasks.worker = worker or window.workspace.tasks.worker
    window.setProperty("remembers_layout", remembers_layout)
    if remembers_layout:
        window.restore_layout()
    _windows.add(window)
    window.closed.connect(lambda: _windows.discard(window), Qt.ConnectionType.QueuedConnection)
    return window


def look_at(window: MainWindow, at_s: float | None, span_s: float | None) -> None:
    """The view starts at `at_s`."""
    viewport = window.workspace.viewport
    viewport.show(viewport.start_s if at_s is None else at_s, span_s)
    if at_s is not None:
        viewport.changed.emit()  # Even if it was there already, this place is now the user's.


def run_until_closed(window: MainWindow) -> None:
    loop = QEventLoop()
    window.closed.connect(loop.quit)
    loop.exec()


def run_as_program(window: MainWindow) -> None:
    """For a process that is coviewer's own."""
    report_unexpected_errors(window)
    window.workspace.tasks.worker.is_enabled = True
    for number in (signal.SIGINT, signal.SIGTERM):
        signal.signal(number, lambda *_: QTimer.singleShot(0, window.close))
    # Left to itself, Python may collect Qt's objects on a worker thread, which crashes. The timer
    # also gives Python its turn to notice a signal.
    gc.freeze()
    gc.disable()
    collector = QTimer(window, interval=_COLLECT_EVERY_MS)
    collector.timeout.connect(lambda: gc.collect(1))
    window.workspace.opened.connect(lambda: QTimer.singleShot(_COLLECT_EVERY_MS, gc.collect))
    collector.start()
    run_until_closed(window)


def settle(window: MainWindow) -> None:
    """Return once the work in the background is done and drawn."""
    loop, tasks = QEventLoop(), window.workspace.tasks
    quiet = QTimer(interval=_QUIET_MS)
    quiet.timeout.connect(lambda: None if tasks.running else loop.quit())
    tasks.changed.connect(quiet.start)
    quiet.start()
    loop.exec()
    tasks.changed.disconnect(quiet.start)


def save_screenshot(window: MainWindow, path: Path) -> None:
    settle(window)
    saved = window.grab().save(str(path))
    window.close()
    if not saved:
        raise CoviewerError(f"{path} cannot be written. Name a .png file in a folder that exists.")
