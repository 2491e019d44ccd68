"""Seeded random use of a window, with checks that what it shows is never stale."""

import random

import numpy as np
from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QContextMenuEvent, QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QSlider, QTabBar

from coviewer.gui.panes.pane import Pane
from coviewer.gui.shell.commands import Command, Submenu
from coviewer.gui.widgets.basic import Choices
from coviewer.gui.widgets.rows_table import RowsTable
from coviewer.review.queue.ranking import by_item, review_queue
from coviewer.review.result import compute_result
from tests.gui.driver import LEFT, PLAIN

# The File menu is left alone: it reaches the disk and the network.
_MENUS = ("", "Edit", "Go", "Label", "Analysis", "View", "Panels", "Help")
_TYPED = ("5.1", "4,2", "51", "abc", "1:30", "<b>&", "-1", "", "nan", "90 min")
_HELD = (PLAIN, PLAIN, Qt.KeyboardModifier.ShiftModifier, Qt.KeyboardModifier.ControlModifier)


class Monkey:
    def __init__(self, driver, seed, records=(), menus=_MENUS):
        """`records` are functions that each give a review to switch to."""
        self.driver, self.window, self.random = driver, driver.window, random.Random(seed)
        self.records, self.done = records, []
        entries = [
            entry
            for entry in self.window.commands.entries
            if entry.menu.partition("/")[0] in menus and not entry.title.endswith("…")
        ]
        self._commands = [entry for entry in entries if isinstance(entry, Command)]
        self._submenus = [entry.title for entry in entries if isinstance(entry, Submenu)]
        self._keys = [key for entry in self._commands for key in entry.keys]
        self._keys += ["Tab", "Shift+Tab", "N", "Return", "Del", "Ctrl+Z", "T", "E"] * 4

    def play(self, events, check_every=50):
        weights = {self._press: 40, self._point: 20, self._command: 8, self._submenu: 3}
        weights |= {self._control: 15, self._type: 4, self._wait: 6, self._blind: 0.6}
        weights |= {self._switch: 0.6 * bool(self.records)}
        for count in range(1, events + 1):
            (act,) = self.random.choices(list(weights), list(weights.values()))
            act()
            self._dismiss()
            if count % check_every == 0:
                self.check()

    def check(self):
        self.driver.settle()
        workspace, window = self.window.workspace, self.window
        result, selection = workspace.result, workspace.selection
        if result is None:
            return
        assert result.decisions == workspace.state.decisions
        fresh = compute_result(result.recording, result.decisions, result.analysis, None)
        assert np.array_equal(result.verdicts.good, fresh.verdicts.good)
        assert selection.episode is None or selection.episode in result.episodes
        queue = review_queue(result, workspace.state.likeness, workspace.queue.order)
        assert workspace.queue.places == ([] if workspace.is_blind else queue)
        episodes = list(result.episodes.rows)
        for table, rows in (
            (window.queue.table, by_item(workspace.queue.places)),
            (window.episodes.table, episodes),
            (window.references.table, [*result.decisions.references]),
        ):
            shown = table.rows[:-1] if table is window.references.table else table.rows
            assert not table.isVisible() or list(shown) == rows
        assert not (workspace.is_blind and selection.place and selection.place.evidence)
        for setting, choices in self.window.toolbar.methods.items():
            assert choices.currentData() == getattr(result.settings, setting)
        pressure = window.panes.pressure
        assert not pressure.isVisible() or pressure.frame.start_s == workspace.viewport.start_s

    def _pick(self, options):
        choice = self.random.choice(options)
        self.done.append(getattr(choice, "id", None) or str(choice))
        return choice

    def _shown(self, *kinds):
        found = [each for kind in kinds for each in self.window.findChildren(kind)]
        return [each for each in found if each.isVisible() and each.isEnabled()]

    def _somewhere(self, widget):
        height = self.random.choice([widget.height(), 20])
        return QPoint(*(self.random.randrange(1, max(n, 2)) for n in (widget.width(), height)))

    def _press(self):
        key = QKeySequence(self._pick(self._keys))[0]
        QTest.keyClick(self.driver.focused, key.key(), key.keyboardModifiers())

    def _type(self):
        self.driver.type(self._pick(_TYPED))
        self._dismiss()
        self.driver.press(self._pick(["Return", "Tab", "Esc"]))

    def _point(self):
        if not (panes := self._shown(Pane)):
            return
        pane = self._pick([*panes, *[self.window.panes.pressure] * 4])
        surface, start, held = pane.viewport(), self._somewhere(pane), self._pick(_HELD)
        how = self._pick(["click", "drag", "drag and press", "double", "menu"])
        if how == "menu":
            event = QContextMenuEvent(QContextMenuEvent.Reason.Mouse, start, start)
            QApplication.sendEvent(surface, event)
        elif how == "double":
            QTest.mouseDClick(surface, LEFT, held, start)
        else:
            end = start if how == "click" else self._somewhere(pane)
            QTest.mousePress(surface, LEFT, held, start)
            QTest.mouseMove(surface, end)
            if how == "drag and press":
                self._press()
                self._dismiss()
            QTest.mouseRelease(surface, LEFT, held, end)

    def _command(self):
        self.window.commands.run(self._pick(self._commands).id)

    def _submenu(self):
        action = self.window.commands[self._pick(self._submenus)]
        if action.isEnabled():
            action.menu().aboutToShow.emit()
            self._pick(action.menu().actions()).trigger()

    def _control(self):
        kind = self.random.choice(
            [QAbstractButton, RowsTable, RowsTable, QTabBar, Choices, QSlider]
        )
        controls = [each for each in self._shown(kind) if not _opens_menu(each)]
        if not controls:
            return
        control = self._pick(controls)
        if kind is Choices and control.count():
            self.driver.choose(control, control.itemData(self._pick(range(control.count()))))
        elif kind is RowsTable and control.rows:
            row, column = self._pick(range(len(control.rows))), self.random.randrange(2)
            self.driver.click_cell(control, row, column, double=self.random.random() < 0.3)
        elif kind is not Choices:
            QTest.mouseClick(control, LEFT, PLAIN, self._somewhere(control))

    def _wait(self):
        self.driver.qtbot.wait(self._pick([1, 35]))

    def _blind(self):
        self.window.commands.run(self._pick(["blind"]))

    def _switch(self):
        self.window.show_review(None)
        self.window.show_review(self._pick(self.records)())

    def _dismiss(self):
        QApplication.processEvents()
        while popup := QApplication.activePopupWidget():
            popup.close()
        for dialog in self._shown(QDialog):
            dialog.reject()
        self.driver.reactivate()


def _opens_menu(control):
    """A button's menu waits, in a loop of its own, for an answer."""
    return isinstance(control, QAbstractButton) and bool(getattr(control, "menu", bool)())
