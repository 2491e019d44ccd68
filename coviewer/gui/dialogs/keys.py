"""Every key, from the table of commands, and what the mouse does."""

from html import escape
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QTextBrowser, QWidget

from coviewer.gui.commands.command import ENTRIES, Command
from coviewer.gui.widgets import column, having
from coviewer.gui.workspace import Workspace

_MOUSE = {
    "Click": "Select a beat; on its tab, an episode",
    "Drag": "Select a span",
    "Shift+click": "Extend the span to here",
    "Drag ▲": "Move an onset; Ctrl stops snapping",
    "Drag a tab": "Move an episode; an edge resizes it",
    "Wheel": "Scroll; with Ctrl, zoom",
    "Double click": "Zoom in to the beats",
}
_GAP = "<td colspan=2></td>"
_COLUMNS = (
    ("Go", "View"),
    ("Label", "Episodes", "Analysis", "Edit"),
    ("Mouse", "File", "Study", "Teach", "Help"),
)


class KeysDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys and mouse")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        groups, accent = _groups(workspace), workspace.theme.accent
        columns = [
            [cells for title in titles for cells in _section(title, groups.get(title, {}), accent)]
            for titles in _COLUMNS
        ]
        # One flat table: Qt squeezes a table within a table to a few letters' width.
        lines = ["".join(cells) for cells in zip_longest(*columns, fillvalue=_GAP)]
        self.page = having(QTextBrowser(), accessibleName="Keys and mouse")
        self.page.setHtml(f"<table width='100%'><tr>{'</tr><tr>'.join(lines)}</tr></table>")
        self.setLayout(column(self.page, margin=8))
        self.resize(min(parent.width() - 40, 1240), min(parent.height() - 20, 760))


def _groups(workspace: Workspace) -> dict[str, dict[str, str]]:
    groups: dict[str, dict[str, str]] = {"Mouse": _MOUSE}
    for entry in ENTRIES:
        if isinstance(entry, Command) and entry.keys and entry.menu:
            key = QKeySequence(entry.keys[0]).toString(QKeySequence.SequenceFormat.NativeText)
            group = groups.setdefault(entry.menu.partition("/")[0], {})
            within = f"{entry.menu.partition('/')[2]}: " if entry.menu.startswith("File/") else ""
            group[key.replace("Return", "Enter")] = within + entry.title.removesuffix("…")
    if workspace.document:
        kinds = workspace.state.decisions.vocabulary
        groups["Episodes"] = {kind.key: kind.title for kind in kinds if kind.key}
    return groups


def _section(title: str, rows: dict[str, str], accent: str) -> list[str]:
    """Two cells for each line."""
    lines = [
        f"<td style='color: {accent}; white-space: pre'>{escape(key)}  </td>"
        f"<td style='white-space: pre'>{escape(what)}    </td>"
        for key, what in rows.items()
    ]
    return [f"<td colspan=2><b>{title}</b></td>", *lines, _GAP] if lines else []
