"""Drives a real window with real key and mouse events."""

from PySide6.QtCore import QPoint, Qt
from PySide6.QtGui import QKeySequence
from PySide6.QtTest import QTest
from PySide6.QtWidgets import QAbstractButton, QApplication, QDialog, QFileDialog, QLineEdit

LEFT, PLAIN = Qt.MouseButton.LeftButton, Qt.KeyboardModifier.NoModifier
_SLOW_WORK_MS = 60_000


class Driver:
    def __init__(self, qtbot, window):
        self.qtbot, self.window, self.workspace = qtbot, window, window.workspace

    @property
    def result(self):
        return self.workspace.result

    @property
    def decisions(self):
        return self.workspace.state.decisions

    def settle(self):
        """Wait for the background work, and for the lists and panels to catch up."""
        self.qtbot.waitUntil(lambda: not self.workspace.tasks.running, timeout=_SLOW_WORK_MS)
        self.qtbot.wait(45)

    def press(self, *keys):
        """Keys such as "Ctrl+Z", sent to the widget that has the focus."""
        for key in keys:
            combination = QKeySequence(key)[0]
            QTest.keyClick(self.focused, combination.key(), combination.keyboardModifiers())
        QApplication.processEvents()

    def type(self, text):
        QTest.keyClicks(self.focused, text)

    @property
    def focused(self):
        top = QApplication.activeModalWidget() or self.window
        return top.focusWidget() or top

    def point(self, time_s, value=None, pane=None):
        """Halfway up the pane, unless a value is given."""
        pane = pane or self.window.panes.pressure
        value = (pane.frame.low + pane.frame.high) / 2 if value is None else value
        return pane.widget_point(time_s, value).toPoint()

    def tab_point(self, time_s):
        """On the name tab of the episode there."""
        return QPoint(self.point(time_s).x(), 8)

    def click(self, where, pane=None, keys=PLAIN):
        """`where` is a time, or a point from `point`."""
        pane = pane or self.window.panes.pressure
        QTest.mouseClick(pane.viewport(), LEFT, keys, self._as_point(where, pane))
        QApplication.processEvents()

    def drag(self, start, end, pane=None, keys=PLAIN):
        pane = pane or self.window.panes.pressure
        start, end = self._as_point(start, pane), self._as_point(end, pane)
        QTest.mousePress(pane.viewport(), LEFT, keys, start)
        QTest.mouseMove(pane.viewport(), (start + end) / 2)
        QTest.mouseMove(pane.viewport(), end)
        QTest.mouseRelease(pane.viewport(), LEFT, keys, end)
        QApplication.processEvents()

    def click_button(self, text, within=None):
        holder = within or QApplication.activeModalWidget() or self.window
        buttons = holder.findChildren(QAbstractButton)
        (button,) = [each for each in buttons if each.text() == text and each.isVisible()]
        QTest.mouseClick(button, LEFT)
        QApplication.processEvents()

    def click_cell(self, table, row, column=0, double=False):
        centre = table.visualRect(table.model().index(row, column)).center()
        QTest.mouseClick(table.viewport(), LEFT, PLAIN, centre)
        if double:
            QTest.mouseDClick(table.viewport(), LEFT, PLAIN, centre)
        QApplication.processEvents()

    def choose(self, combo, name):
        """Pick an entry of a `Choices` box from its list."""
        combo.showPopup()
        combo.view().setCurrentIndex(combo.model().index(combo.findData(name), 0))
        QTest.keyClick(combo.view(), Qt.Key.Key_Return)
        self.reactivate()

    def choose_in_menu(self, submenu, title):
        menu = self.window.commands[submenu].menu()
        menu.aboutToShow.emit()
        (action,) = [each for each in menu.actions() if each.text().startswith(title)]
        action.trigger()

    def run(self, command):
        """As from its menu."""
        assert self.window.commands[command].isEnabled(), command
        self.window.commands.run(command)
        QApplication.processEvents()

    @property
    def dialog(self):
        (dialog,) = [each for each in self.window.findChildren(QDialog) if each.isVisible()]
        return dialog

    def give_file(self, path):
        """Answer the file dialog that is open."""
        dialog = self.dialog
        assert isinstance(dialog, QFileDialog)
        field = dialog.findChild(QLineEdit, "fileNameEdit")
        field.setText(str(path))
        dialog.accept()
        self.reactivate()

    def reactivate(self):
        """With no window manager, nothing else hands the focus back after a dialog."""
        if not QApplication.activeModalWidget():
            self.window.activateWindow()
        QApplication.processEvents()

    def look_at(self, start_s, span_s=10):
        self.workspace.viewport.show(start_s, span_s)
        QApplication.processEvents()

    def _as_point(self, where, pane):
        return where if isinstance(where, QPoint) else self.point(where, pane=pane)
