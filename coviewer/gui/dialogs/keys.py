"""Every key, from the table of commands, and what the mouse does."""

from html import escape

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
    "Drag ▲": "Move an onset; with Ctrl, without snapping",
    "Drag a tab": "Move an episode; by its edge, resize it",
    "Wheel": "Scroll; with Ctrl, zoom",
    "Double click": "Zoom in to the beats",
}
_COLUMNS = (
    ("Go", "View"),
    ("Label", "Episodes", "Analysis"),
    ("Edit", "File", "Study", "Teach", "Help", "Mouse"),
)


class KeysDialog(QDialog):
    def __init__(self, parent: QWidget, workspace: Workspace) -> None:
        super().__init__(parent)
        self.setWindowTitle("Keys and mouse")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        groups, accent = _groups(workspace), workspace.theme.accent
        cells = [
            "".join(_section(title, groups[title], accent) for title in titles if title in groups)
            for titles in _COLUMNS
        ]
        self.page = having(QTextBrowser(), accessibleName="Keys and mouse")
        self.page.setHtml(
            f"<table cellspacing=10><tr><td>{'</td><td>'.join(cells)}</td></tr></table>"
        )
        self.setLayout(column(self.page, margin=8))
        self.resize(min(parent.width() - 40, 1180), min(parent.height() - 20, 720))


def _groups(workspace: Workspace) -> dict[str, dict[str, str]]:
    groups: dict[str, dict[str, str]] = {"Mouse": _MOUSE}
    for entry in ENTRIES:
        if isinstance(entry, Command) and entry.keys and entry.menu:
            key = QKeySequence(entry.keys[0]).toString(QKeySequence.SequenceFormat.NativeText)
            group = groups.setdefault(entry.menu.partition("/")[0], {})
            group[key.replace("Return", "Enter")] = entry.title.removesuffix("…")
    if workspace.document:
        kinds = workspace.state.decisions.vocabulary
        groups["Episodes"] = {kind.key: kind.title for kind in kinds if kind.key}
    return groups


def _section(title: str, rows: dict[str, str], accent: str) -> str:
    lines = [
        f"<tr><td style='color: {accent}; white-space: pre'>{escape(key)}   </td>"
        f"<td>{escape(what)}</td></tr>"
        for key, what in rows.items()
    ]
    return f"<h4>{title}</h4><table cellspacing=1>{''.join(lines)}</table>"
