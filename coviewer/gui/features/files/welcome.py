"""What an empty window offers, and the demo's first words."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt

from coviewer.gui.model.selection import Selection
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import STRETCH, button, column, label, row

_DEMO_HINT = (
    "A simulated patient, whose line was damped until this flush, so those beats are left out. "
    "Press Delete to count them and watch cardiac output (CO) fall, then Ctrl+Z. "
    "Q asks about the rest."
)
_OFFERS = {
    "open": "Open a recording…",
    "open-demo": "Open the demo",
    "first-lesson": "Take a lesson",
}


def fill_empty_page(shell: Shell) -> None:
    title = label("Drop a recording here", "heading")
    formats = label("WFDB, EDF, Vital Recorder, ICM+, BIOPAC, MATLAB, R, HDF5 or a table", "muted")
    for text in (title, formats):
        text.setAlignment(Qt.AlignmentFlag.AlignCenter)
    buttons = [button(title, act) for title, act in _offers(shell).items()]
    shell.empty_page.setLayout(
        column(STRETCH, title, formats, row(STRETCH, *buttons, STRETCH), STRETCH, spacing=12)
    )
    buttons[0].setFocus()


def introduce_demo(shell: Shell) -> None:
    """Go to where the damping ends, if nobody has decided on it yet."""
    workspace = shell.workspace
    episodes = workspace.analysed.episodes.rows
    damped = [each for each in episodes if each.kind == "damping" and each.status == "proposed"]
    offers = _offers(shell, but="open-demo")
    if damped:
        end_s = damped[0].end / workspace.analysed.beats.fs_hz
        # Far enough past the flush that there are sound beats enough for a reading.
        workspace.viewport.show(end_s - 12, 32)
        workspace.select(Selection(end_s + 18, episode=damped[0]))
        shell.hint.tell(_DEMO_HINT, offers)
    else:
        shell.hint.tell("The demo, a simulated patient, as you left it.", offers)


def _offers(shell: Shell, but: str = "") -> dict[str, Callable[[], object]]:
    return {
        title: partial(shell.commands.run, name) for name, title in _OFFERS.items() if name != but
    }
