"""The one table of commands. Importing a module enters its own, and menus keep this order."""

from importlib import import_module

from coviewer.gui.commands.command import ENTRIES

MENUS = ("File", "Edit", "Go", "Label", "Analysis", "View", "Panels", "Study", "Teach", "Help")
CONTEXT_MENU = (
    *("good", "bad", "uncertain", "automatic", None),
    *("Mark as episode", "accept", "reject", "note", None),
    *("insert-onset", "delete-onset", None),
    *("mark-reviewed", "add-reference", None),
    *("zoom-in", "zoom-out", "zoom-selection"),
)
"""Command ids and submenu titles. None is a separator."""

_MODULES = (
    "files",
    "navigation",
    "undoing",
    "selecting",
    "verdicts",
    "episodes",
    "onsets",
    "analysis",
    "methods",
    "display",
    "presenting",
    "study",
    "teaching",
    "closing",
    "help",
)

for _module in _MODULES:
    import_module(f"coviewer.gui.commands.{_module}")

__all__ = ["CONTEXT_MENU", "ENTRIES", "MENUS"]
