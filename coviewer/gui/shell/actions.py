"""Turns the features' commands into a window's actions and menus."""

from collections.abc import Callable, Sequence
from functools import partial

from PySide6.QtCore import QKeyCombination, QObject, QPoint, Qt
from PySide6.QtGui import QAction, QKeyEvent, QKeySequence
from PySide6.QtWidgets import QMainWindow, QMenu, QPushButton

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.commands import MENUS, Command, Condition, Section, Submenu
from coviewer.gui.widgets.basic import button, command_tip, plain_tip


class Actions(QObject):
    def __init__(self, window: QMainWindow, workspace: Workspace) -> None:
        super().__init__(window)
        self._window, self._workspace = window, workspace
        self._actions: dict[str, QAction] = {}
        """By a command's id, or by a submenu's title."""
        self._by_key: dict[int, QAction] = {}
        self._by_condition: dict[Condition, list[QAction]] = {}
        self._ticks: dict[QAction, Callable[[], bool]] = {}
        self._sections: list[Section] = []
        self.menus = {title: window.menuBar().addMenu(f"&{title}") for title in MENUS}
        self._section_ends = {
            (title, name): menu.addSeparator()
            for title, menu in self.menus.items()
            for name in MENUS[title]
        }
        for menu in self.menus.values():
            menu.setToolTipsVisible(True)
            menu.aboutToShow.connect(self.update_menus)
        self.context_menu = QMenu(window)
        self._in_context: list[QAction] = []
        for signal in (
            workspace.result_changed,
            workspace.selection_changed,
            workspace.look_changed,
        ):
            signal.connect(self.update)

    def __getitem__(self, name: str) -> QAction:
        return self._actions[name]

    @property
    def entries(self) -> list[Command | Submenu]:
        """In the order of the menus."""
        places = [*self._section_ends, ("", "")]
        sections = sorted(self._sections, key=lambda section: places.index(_place(section)))
        return [entry for section in sections for entry in section.entries]

    def add(self, target: object, *sections: Section) -> None:
        """Their functions will be called with `target`."""
        self._sections += sections
        for section in sections:
            for entry in section.entries:
                if isinstance(entry, Submenu):
                    action = self._submenu(entry, target)
                else:
                    action = self._action(entry, target)
                self._by_condition.setdefault(entry.when, []).append(action)
                self._insert(action, section)

    def offer_in_context(self, names: Sequence[str | None]) -> None:
        """What a right click on the waveform offers. None is a separator."""
        menu = self.context_menu
        self._in_context = [self[name] if name else menu.addSeparator() for name in names]

    def run(self, name: str) -> None:
        self[name].trigger()

    def move_key(self, key: str, name: str) -> str:
        """Give a key to another command. Returns the one that had it, for moving it back."""
        sequence, taker = QKeySequence(key), self[name]
        combined = sequence[0].toCombined()  # type: ignore[index]
        giver, self._by_key[combined] = self._by_key[combined], taker
        giver.setShortcuts([each for each in giver.shortcuts() if each != sequence])
        taker.setShortcuts([sequence, *taker.shortcuts()])
        return giver.objectName()

    def button(self, name: str, title: str, role: str = "") -> QPushButton:
        return button(title, partial(self.run, name), command_tip(self[name]), role)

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
        self.context_menu.addActions([each for each in self._in_context if each.isEnabled()])
        self.context_menu.popup(position)

    def update(self) -> None:
        """Runs at every edit, so each condition is asked once however many commands share it."""
        for condition, actions in self._by_condition.items():
            if (holds := condition(self._workspace)) != actions[0].isEnabled():
                for action in actions:
                    action.setEnabled(holds)

    def update_menus(self) -> None:
        self.update()
        for action, is_ticked in self._ticks.items():
            action.setChecked(is_ticked())

    def _insert(self, action: QAction, section: Section) -> None:
        outer, _, inner = section.menu.partition("/")
        if inner and section.menu not in self.menus:
            self.menus[section.menu] = menu = QMenu(inner, self.menus[outer])
            self.menus[outer].insertMenu(self._section_ends[_place(section)], menu)
        if inner:
            self.menus[section.menu].addAction(action)
        elif outer:
            self.menus[outer].insertAction(self._section_ends[_place(section)], action)

    def _action(self, command: Command, target: object) -> QAction:
        def run() -> None:
            with self._workspace.reporting():
                command.run(target)
            if command.checked:
                self.update_menus()

        action = self._actions[command.id] = QAction(command.title, self._window)
        action.setObjectName(command.id)
        action.setShortcuts([QKeySequence(key) for key in command.keys])
        action.setShortcutVisibleInContextMenu(True)
        if command.checked:
            action.setCheckable(True)
            self._ticks[action] = partial(command.checked, target)
        if command.tip:
            action.setToolTip(plain_tip(command.tip))
        action.triggered.connect(run)
        self._by_key |= {each[0].toCombined(): action for each in action.shortcuts()}  # type: ignore[index]
        self._window.addAction(action)
        return action

    def _submenu(self, submenu: Submenu, target: object) -> QAction:
        def fill() -> None:
            menu.clear()
            submenu.fill(target, menu)
            if menu.isEmpty():
                menu.addAction("None").setEnabled(False)

        menu = QMenu(submenu.title, self._window)
        menu.aboutToShow.connect(fill)
        self._actions[submenu.title] = menu.menuAction()
        return menu.menuAction()


def _place(section: Section) -> tuple[str, str]:
    return section.menu.partition("/")[0], section.name
