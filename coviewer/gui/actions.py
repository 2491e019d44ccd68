"""Turns the table of commands into a window's actions and menus."""

from __future__ import annotations

from functools import partial
from typing import TYPE_CHECKING

from PySide6.QtCore import QKeyCombination, QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMenu

from coviewer.gui.commands.command import Command, Condition, Submenu
from coviewer.gui.commands.table import CONTEXT_MENU, ENTRIES, MENUS
from coviewer.gui.widgets import plain_tip, plain_title
from coviewer.review.audit import is_withheld

if TYPE_CHECKING:
    from coviewer.gui.window import MainWindow


class Actions(QObject):
    def __init__(self, window: MainWindow) -> None:
        super().__init__(window)
        self._window = window
        self._actions: dict[str, QAction] = {}
        """By a command's id, or by a submenu's title."""
        self._by_key: dict[int, QAction] = {}
        used = {entry.menu.partition("/")[0] for entry in ENTRIES}
        bar = window.menuBar()
        self._menus = {title: bar.addMenu(f"&{title}") for title in MENUS if title in used}
        self._by_condition: dict[Condition, list[QAction]] = {}
        for entry in ENTRIES:
            self._by_condition.setdefault(entry.when, []).append(self._add(entry))
        self._menus["Edit"].aboutToShow.connect(self._name_undo)
        for menu in self._menus.values():
            menu.setToolTipsVisible(True)
            menu.aboutToShow.connect(self._update_menus)
        self.context_menu = QMenu(window)
        self._usual = [
            self[name] if name else self.context_menu.addSeparator() for name in CONTEXT_MENU
        ]
        workspace = window.workspace
        for signal in (
            workspace.result_changed,
            workspace.selection_changed,
            workspace.look_changed,
        ):
            signal.connect(self.update)
        self._update_menus()

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    def run(self, name: str) -> None:
        self[name].trigger()

    def for_key(self, event: QKeyEvent) -> QAction | None:
        """Many keyboards need Shift or AltGr for `?`, `[` or even a digit."""
        held, key = event.modifiers() & ~Qt.KeyboardModifier.KeypadModifier, Qt.Key(event.key())
        action = self._by_key.get(QKeyCombination(held, key).toCombined())
        if action is None and event.text().isprintable() and event.text().strip():
            action = None if event.text().isalpha() else self._by_key.get(ord(event.text()[0]))
        return action if action and action.isEnabled() else None

    def pop_up(self, position: QPoint) -> None:
        """Offers only what applies to the selection."""
        # Not `clear`: PySide would take the shared actions for deleted.
        for action in self.context_menu.actions():
            self.context_menu.removeAction(action)
        self.context_menu.addActions([action for action in self._usual if action.isEnabled()])
        self.context_menu.popup(position)

    def update(self) -> None:
        """Runs at every edit, so each condition is asked once however many commands share it."""
        workspace = self._window.workspace
        for condition, actions in self._by_condition.items():
            if (holds := condition(workspace)) != actions[0].isEnabled():
                for action in actions:
                    action.setEnabled(holds)

    def _update_menus(self) -> None:
        self.update()
        for entry in ENTRIES:
            if isinstance(entry, Command) and entry.checked:
                self[entry.id].setChecked(entry.checked(self._window))

    def _name_undo(self) -> None:
        workspace = self._window.workspace
        history = workspace.state.history if workspace.document else None
        stacks = (history.undoable, history.redoable) if history else ([], [])
        for verb, stack in zip(("Undo", "Redo"), stacks, strict=True):
            is_named = history and stack and not is_withheld(history, stack[-1])
            title = f"{verb}: {stack[-1].title}" if is_named else verb
            self[verb.lower()].setText(plain_title(title))

    def _add(self, entry: Command | Submenu) -> QAction:
        menu = self.menu(entry.menu) if entry.menu else None
        if menu and entry.starts_group:
            menu.addSeparator()
        if isinstance(entry, Submenu):
            assert menu
            inner = menu.addMenu(entry.title)
            inner.aboutToShow.connect(partial(self._fill, entry, inner))
            self._actions[entry.title] = inner.menuAction()
            return inner.menuAction()
        action = self._actions[entry.id] = QAction(entry.title, self._window)
        action.setObjectName(entry.id)
        action.setShortcuts([QKeySequence(key) for key in entry.keys])
        action.setCheckable(entry.checked is not None)
        action.setShortcutVisibleInContextMenu(True)
        if entry.tip:
            action.setToolTip(plain_tip(entry.tip))
        action.triggered.connect(lambda: self._run(entry))
        self._by_key |= {each[0].toCombined(): action for each in action.shortcuts()}  # type: ignore[index]
        self._window.addAction(action)
        if menu:
            menu.addAction(action)
        return action

    def menu(self, path: str) -> QMenu:
        if path not in self._menus:
            outer, _, title = path.rpartition("/")
            self._menus[path] = self.menu(outer).addMenu(title)
        return self._menus[path]

    def _fill(self, entry: Submenu, menu: QMenu) -> None:
        menu.clear()
        entry.fill(self._window, menu)
        if menu.isEmpty():
            menu.addAction("None").setEnabled(False)

    def _run(self, entry: Command) -> None:
        with self._window.workspace.reporting():
            entry.run(self._window)
        if entry.checked:
            self._update_menus()
