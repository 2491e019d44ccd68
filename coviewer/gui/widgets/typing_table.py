"""A table to type into. A mistyped cell stays open, so that its correction is not a command."""

from collections.abc import Iterator, Sequence
from contextlib import contextmanager

from PySide6.QtCore import QEvent, QObject, Qt, Signal
from PySide6.QtGui import QFocusEvent, QKeyEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemDelegate, QLineEdit, QStyledItemDelegate, QWidget

from coviewer.errors import CoviewerError
from coviewer.gui.widgets.rows_table import Column, RowsTable

_Hint = QAbstractItemDelegate.EndEditHint


class TypingTable(RowsTable):
    removal_wanted = Signal()
    typing_ended = Signal(bool)
    """True after Enter or Tab; False after Esc or a click elsewhere."""

    def __init__(self, title: str, columns: Sequence[Column]) -> None:
        super().__init__(title, columns)
        self._was_refused = False
        self.setItemDelegate(_WaitingDelegate(self))

    def type_into(self, row: int, column: int) -> None:
        cell = self.rows_model.index(row, column)
        if self.indexWidget(cell) is None:
            self.setCurrentIndex(cell)
            self.edit(cell)
            self.scrollTo(cell)

    def stop_typing(self) -> None:
        if editor := self.indexWidget(self.currentIndex()):
            self.closeEditor(editor, _Hint.RevertModelCache)

    @contextmanager
    def refusable(self) -> Iterator[None]:
        """Around the reading of a typed cell."""
        try:
            yield
        except CoviewerError:
            self._was_refused = True
            raise

    def closeEditor(self, editor: QWidget, hint: _Hint) -> None:
        goes_on = hint not in (_Hint.NoHint, _Hint.RevertModelCache)
        was_refused, self._was_refused = self._was_refused, False
        if was_refused and goes_on and isinstance(editor, QLineEdit):
            editor.selectAll()
            return
        # Qt's own next cell might by now belong to another row.
        super().closeEditor(editor, _Hint.NoHint)
        self.typing_ended.emit(goes_on)

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        if self.indexWidget(self.currentIndex()):
            self.scrollTo(self.currentIndex())

    def keyPressEvent(self, event: QKeyEvent) -> None:
        first = self.currentIndex().siblingAtColumn(0)
        ticked = first.data(Qt.ItemDataRole.CheckStateRole)
        if event.key() == Qt.Key.Key_Delete:
            self.removal_wanted.emit()
        elif event.key() == Qt.Key.Key_Space and ticked is not None:
            is_on = Qt.CheckState(ticked) == Qt.CheckState.Checked
            state = Qt.CheckState.Unchecked if is_on else Qt.CheckState.Checked
            self.rows_model.setData(first, state, Qt.ItemDataRole.CheckStateRole)
        else:
            super().keyPressEvent(event)


class _WaitingDelegate(QStyledItemDelegate):
    """Its editor waits while the user looks a value up in another window."""

    def eventFilter(self, watched: QObject, event: QEvent) -> bool:
        is_away = isinstance(event, QFocusEvent) and (
            event.reason() == Qt.FocusReason.ActiveWindowFocusReason
        )
        return not is_away and super().eventFilter(watched, event)
