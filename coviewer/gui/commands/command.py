"""What a command is, and the decorators that enter one in the table."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from typing import TYPE_CHECKING, Any, TypeVar

from PySide6.QtWidgets import QMenu

from coviewer.gui.workspace import Workspace

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow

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
    return workspace.result is not None and not workspace.is_blind


@dataclass(frozen=True)
class Command:
    id: str
    title: str
    menu: str
    """Such as `File` or `File/Export`. Empty for a key whose entry a `submenu` makes."""
    run: Callable[[MainWindow], None]
    keys: tuple[str, ...] = ()
    when: Condition = is_open
    checked: Callable[[MainWindow], bool] | None = None
    starts_group: bool = False

    @property
    def tip(self) -> str:
        docstring = None if isinstance(self.run, partial) else self.run.__doc__
        return (docstring or "").strip().partition("\n")[0]


@dataclass(frozen=True)
class Submenu:
    """Filled each time that it is opened."""

    title: str
    menu: str
    fill: Callable[[MainWindow, QMenu], None]
    when: Condition = is_open
    starts_group: bool = False


ENTRIES: list[Command | Submenu] = []
"""In the order of the menus."""
INSTALLERS: list[Callable[[MainWindow], None]] = []


def command(
    id: str, title: str, menu: str, *keys: str, **options: Any
) -> Callable[[_Function], _Function]:
    """The function takes the window. The first line of its docstring, if any, is its tooltip."""

    def register(run: _Function) -> _Function:
        ENTRIES.append(Command(id, title, menu, run, keys, **options))
        return run

    return register


def submenu(title: str, menu: str, **options: Any) -> Callable[[_Function], _Function]:
    """The function takes the window and an empty menu."""

    def register(fill: _Function) -> _Function:
        ENTRIES.append(Submenu(title, menu, fill, **options))
        return fill

    return register


def on_new_window(install: _Function) -> _Function:
    """The function takes each new window, to add layers or buttons that are always there."""
    INSTALLERS.append(install)
    return install


def add_choice(
    menu: QMenu, title: str, act: Callable[[], object], checked: bool | None = None
) -> None:
    """One entry of a submenu. The title is shown as it is."""
    action = menu.addAction(title.replace("&", "&&"))
    action.setCheckable(checked is not None)
    action.setChecked(bool(checked))
    action.triggered.connect(lambda: act())
