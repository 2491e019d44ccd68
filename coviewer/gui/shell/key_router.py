"""Decides whether a key is a command, or belongs to the widget that has the focus.

After a click in a table or a spin box, the keys still steer the waveform. A widget that was
reached with Tab keeps the keys that it needs, so that the keyboard alone is enough.
"""

from collections.abc import Callable

from PySide6.QtCore import QEvent, QObject, Qt
from PySide6.QtGui import QAction, QFocusEvent, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractButton,
    QAbstractItemView,
    QAbstractSpinBox,
    QApplication,
    QLineEdit,
    QPlainTextEdit,
    QWidget,
)

_Key = Qt.Key
_NAVIGATION = {_Key.Key_Left, _Key.Key_Right, _Key.Key_Up, _Key.Key_Down, _Key.Key_Space}
_NAVIGATION |= {_Key.Key_Home, _Key.Key_End, _Key.Key_PageUp, _Key.Key_PageDown}
_ENTER = {_Key.Key_Return, _Key.Key_Enter}
_FOR_ALL = {_Key.Key_Question, _Key.Key_F1, _Key.Key_F5, _Key.Key_F11}
_BY_TAB = (Qt.FocusReason.TabFocusReason, Qt.FocusReason.BacktabFocusReason)
_UNCHANGED = (Qt.FocusReason.ActiveWindowFocusReason, Qt.FocusReason.PopupFocusReason)


class KeyRouter(QObject):
    def __init__(
        self, window: QWidget, home: QWidget, action_for: Callable[[QKeyEvent], QAction | None]
    ) -> None:
        super().__init__(window)
        self._window, self._home, self._action_for = window, home, action_for
        self._was_tabbed = False
        application = QApplication.instance()
        assert isinstance(application, QApplication)
        application.focusChanged.connect(self._watch)

    def run(self, event: QKeyEvent) -> bool:
        action = self._action_for(event)
        if action:
            action.trigger()
        return action is not None

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        # A widget is only watched once it has the focus, so the one that loses it tells why.
        if isinstance(event, QFocusEvent) and event.reason() not in _UNCHANGED:
            self._was_tabbed = event.reason() in _BY_TAB
        if not isinstance(event, QKeyEvent) or event.type() == QEvent.Type.KeyRelease:
            return False
        is_own = self._is_own_key(watched, event)
        if event.type() == QEvent.Type.ShortcutOverride:
            event.setAccepted(is_own)
            return True
        if is_own and isinstance(watched, QAbstractButton) and event.key() in _ENTER:
            watched.click()
            return True
        if is_own and event.key() in (*_ENTER, _Key.Key_Escape) and _is_lone_field(watched):
            self._home.setFocus()
            return True
        return not is_own and self.run(event)

    def _watch(self, old: QWidget | None, new: QWidget | None) -> None:
        if new is None or new.window() is not self._window:
            return
        new.installEventFilter(self)
        # Qt hands the focus of a control that vanishes to its neighbour: from Accept to Remove.
        is_gone = old and old.window() is self._window and not (old.isVisible() and old.isEnabled())
        if is_gone and not isinstance(new, QLineEdit):
            self._home.setFocus()

    def _is_own_key(self, widget: QObject, event: QKeyEvent) -> bool:
        key = event.key()
        has_control = bool(event.modifiers() & Qt.KeyboardModifier.ControlModifier)
        if isinstance(widget, QLineEdit | QPlainTextEdit):
            return not has_control or key not in (_Key.Key_S, _Key.Key_Q, _Key.Key_O)
        if has_control or widget is self._home:
            return False
        if widget.property("keeps_plain_keys"):
            return not event.modifiers() & Qt.KeyboardModifier.AltModifier and key not in _FOR_ALL
        if isinstance(widget, QAbstractSpinBox):
            is_typing = event.text() != "" and event.text() in "0123456789.,-\b\x7f\r\x1b"
            return is_typing or key == _Key.Key_Delete or (self._was_tabbed and key in _NAVIGATION)
        if isinstance(widget, QAbstractItemView) and _is_editable(widget):
            return (
                event.text().isdigit()
                or key in (_Key.Key_F2, _Key.Key_Delete)
                or (self._was_tabbed and key in _NAVIGATION)
            )
        is_press = isinstance(widget, QAbstractButton) and key in _ENTER
        return self._was_tabbed and (key in _NAVIGATION or is_press)


def _is_editable(view: QAbstractItemView) -> bool:
    index = view.currentIndex().siblingAtColumn(0)
    return index.isValid() and bool(index.flags() & Qt.ItemFlag.ItemIsEditable)


def _is_lone_field(widget: QObject) -> bool:
    """A table's own editor is left to the table."""
    if not isinstance(widget, QLineEdit | QAbstractSpinBox):
        return False
    holder = widget.parentWidget()
    return not (holder and isinstance(holder.parentWidget(), QAbstractItemView))
