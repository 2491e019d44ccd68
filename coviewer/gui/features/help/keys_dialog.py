"""Every key, from the table of commands, and what the mouse does."""

from html import escape
from itertools import zip_longest

from PySide6.QtCore import Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtWidgets import QDialog, QTextBrowser

from coviewer.gui.shell.commands import Command
from coviewer.gui.shell.shell import Shell
from coviewer.gui.widgets.basic import column, having

_MOUSE = {
    "Click": "Select a beat; on its tab, an episode",
    "Drag": "Select a span",
    "Shift+drag on the trend": "Select a long span",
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
    def __init__(self, shell: Shell) -> None:
        super().__init__(shell)
        self.setWindowTitle("Keys and mouse")
        self.setAttribute(Qt.WidgetAttribute.WA_DeleteOnClose)
        groups, accent = _groups(shell), shell.workspace.theme.accent
        columns = [
            [cells for title in titles for cells in _section(title, groups.get(title, {}), accent)]
            for titles in _COLUMNS
        ]
        # One flat table: Qt squeezes a table within a table to a few letters' width.
        lines = ["".join(cells) for cells in zip_longest(*columns, fillvalue=_GAP)]
        self.page = having(QTextBrowser(), accessibleName="Keys and mouse")
        self.page.setHtml(f"<table width='100%'><tr>{'</tr><tr>'.join(lines)}</tr></table>")
        self.setLayout(column(self.page, margin=8))
        self.resize(min(shell.width() - 40, 1240), min(shell.height() - 20, 760))


def _groups(shell: Shell) -> dict[str, dict[str, str]]:
    groups: dict[str, dict[str, str]] = {"Mouse": _MOUSE}
    for entry in shell.commands.entries:
        if isinstance(entry, Command) and entry.keys and entry.menu:
            key = QKeySequence(entry.keys[0]).toString(QKeySequence.SequenceFormat.NativeText)
            group = groups.setdefault(entry.menu.partition("/")[0], {})
            within = f"{entry.menu.partition('/')[2]}: " if entry.menu.startswith("File/") else ""
            group[key.replace("Return", "Enter")] = within + entry.title.removesuffix("…")
    if shell.workspace.document:
        kinds = shell.workspace.state.decisions.vocabulary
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
