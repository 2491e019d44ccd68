"""What a command is, and where in the menus it stands."""

from collections.abc import Callable
from dataclasses import dataclass, field
from functools import partial
from typing import Any, TypeVar

from PySide6.QtWidgets import QMenu

from coviewer.gui.model.workspace import Workspace

MENUS = {
    "File": ("open", "save", "close"),
    "Edit": ("undo", "select"),
    "Go": ("scroll", "step", "play", "records"),
    "Label": ("bulk", "verdict", "reviewed", "episodes"),
    "Analysis": ("method", "references", "again", "extras"),
    "View": ("zoom", "trends", "scale", "look", "present"),
    "Panels": ("results", "method", "study", "lessons", "layout"),
    "Study": ("worklists", "notices", "blind", "compare", "labels"),
    "Teach": ("lessons", "practice", "patients", "steps"),
    "Help": ("help",),
}
"""Each menu's sections. Within a section, commands stand in the order in which they are added."""

Condition = Callable[[Workspace], bool]
_Function = TypeVar("_Function", bound=Callable[..., None])


def always(_workspace: Workspace) -> bool:
    return True


def is_open(workspace: Workspace) -> bool:
    return workspace.document is not None


def is_analysed(workspace: Workspace) -> bool:
    return workspace.result is not None


def is_sighted(workspace: Workspace) -> bool:
    """Analysed, and not in blind mode."""
    return workspace.result is not None and not workspace.result.is_masked


@dataclass(frozen=True)
class Command:
    id: str
    title: str
    menu: str
    """Such as `File` or `File/Export`. Empty for a key whose entry a `submenu` makes."""
    run: Callable[[Any], None]
    keys: tuple[str, ...] = ()
    when: Condition = is_open
    checked: Callable[[Any], bool] | None = None

    @property
    def tip(self) -> str:
        docstring = None if isinstance(self.run, partial) else self.run.__doc__
        return (docstring or "").strip().partition("\n")[0]


@dataclass(frozen=True)
class Submenu:
    """Filled each time that it is opened."""

    title: str
    menu: str
    fill: Callable[[Any, QMenu], None]
    when: Condition = is_open


@dataclass
class Section:
    """Commands for one section of a menu. Its decorators enter them.

    Each function takes the object that the section is added with: the shell, or a feature's own.
    """

    menu: str
    name: str
    entries: list[Command | Submenu] = field(default_factory=list)

    def command(
        self, id: str, title: str, *keys: str, **options: Any
    ) -> Callable[[_Function], _Function]:
        """The first line of the function's docstring, if any, is its tooltip."""

        def enter(run: _Function) -> _Function:
            self.entries.append(Command(id, title, self.menu, run, keys, **options))
            return run

        return enter

    def submenu(self, title: str, when: Condition = is_open) -> Callable[[_Function], _Function]:
        """The function also takes an empty menu."""

        def enter(fill: _Function) -> _Function:
            self.entries.append(Submenu(title, self.menu, fill, when))
            return fill

        return enter


def add_choice(
    menu: QMenu, title: str, act: Callable[[], object], checked: bool | None = None
) -> None:
    """One entry of a submenu. The title is shown as it is."""
    action = menu.addAction(title.replace("&", "&&"))
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
    action.triggered.connect(lambda: act())
