"""An error that nobody expected: it is logged and shown, and the work stays."""

import re
import sys
import traceback
from contextlib import suppress
from datetime import datetime
from types import TracebackType

from PySide6.QtCore import QTimer
from PySide6.QtWidgets import QMessageBox

from coviewer.errors import CoviewerError
from coviewer.folders import user_folder
from coviewer.gui.widgets.question import tell
from coviewer.gui.window import MainWindow
from coviewer.version import __version__

_QT_PREFIX = re.compile(r"Error calling Python override of \S+\(\): ")
"""PySide puts it before an error that is raised while painting or in an event."""


def report_unexpected_errors(window: MainWindow) -> None:
    seen: set[str] = set()

    def report(_kind: type, error: BaseException, _trace: TracebackType | None) -> None:
        if isinstance(error, CoviewerError):
            window.workspace.warned.emit(_QT_PREFIX.sub("", str(error)))
            return
        details = "".join(traceback.format_exception(error))
        # A fault in painting comes back with every frame.
        if details not in seen:
            seen.add(details)
            QTimer.singleShot(0, window, lambda: _show(window, error, details))

    sys.excepthook = report


def _show(window: MainWindow, error: BaseException, details: str) -> None:
    log, where = user_folder("log") / "errors.log", "below"
    with suppress(OSError):
        log.parent.mkdir(parents=True, exist_ok=True)
        with log.open("a", encoding="utf-8", errors="backslashreplace") as file:
            file.write(f"{datetime.now():%Y-%m-%d %H:%M:%S} coviewer {__version__}\n{details}\n")
        where = f"in {log}"
    if not window.findChild(QMessageBox):
        text = (
            f"coviewer met an error that it did not expect: {type(error).__name__}: {error}\n\n"
            f"Your edits are kept, and you can go on. The details, for a bug report, are {where}."
        )
        tell(window, "Unexpected error", text, details)
