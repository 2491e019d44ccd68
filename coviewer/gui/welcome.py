"""What an empty window offers, and the demo's first words."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import Qt
from PySide6.QtWidgets import QWidget

from coviewer.gui.selection import Selection
from coviewer.gui.widgets import STRETCH, button, column, label, row

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

_DEMO_HINT = (
    "A simulated patient, whose line is damped here: these beats are kept out of cardiac output. "
    "Press Delete to let them in and watch the trend and its error, then Ctrl+Z."
)
_OFFERS = {
    "open": "Open a recording…",
    "open-demo": "Open the demo",
    "first-lesson": "Take a lesson",
}


def empty_page(window: MainWindow) -> QWidget:
    title = label("Drop a recording here", "heading")
    formats = label("WFDB, EDF, Vital Recorder, ICM+, MATLAB, HDF5, NumPy or a table", "muted")
    for text in (title, formats):
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
    buttons = [button(title, act) for title, act in _offers(window).items()]
    page = QWidget()
    page.setLayout(
        column(STRETCH, title, formats, row(STRETCH, *buttons, STRETCH), STRETCH, spacing=12)
    )
    return page


def introduce_demo(window: MainWindow) -> None:
    """Go to where the damping ends, if nobody has decided on it yet."""
    workspace = window.workspace
    episodes = workspace.analysed.episodes.rows
    damped = [each for each in episodes if each.kind == "damping" and each.status == "proposed"]
    offers = _offers(window, but="open-demo")
    if damped and not workspace.is_blind:
        end_s = damped[0].end / workspace.analysed.beats.fs_hz
        workspace.viewport.show(end_s - 13, 20)
        workspace.select(Selection(end_s - 9, episode=damped[0]))
        window.hint.tell(_DEMO_HINT, offers)
    else:
        window.hint.tell("The demo, a simulated patient, as you left it.", offers)


def _offers(window: MainWindow, but: str = "") -> dict[str, Callable[[], object]]:
    return {
        title: partial(window.commands.run, name) for name, title in _OFFERS.items() if name != but
    }
