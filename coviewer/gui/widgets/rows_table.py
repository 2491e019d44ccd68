"""A table of any Python rows, which formats only the cells that are on screen."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QColor, QKeyEvent, QPainter, QPaintEvent, QResizeEvent
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView, QWidget

from coviewer.gui.widgets.basic import plain_tip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_PADDING, _LEAST_PADDING, _TICK_WIDTH = 18, 16, 22


@dataclass(frozen=True)
class Column:
    title: str
    text: Callable[[Any], str]
    widest: str = ""
    """A sample of the usual longest text. A longer one widens the column. Columns without a
    sample share the spare width."""
    is_number: bool = False
    tip: Callable[[Any], str] | None = None
    colour: Callable[[Any], str | None] | None = None
    edit: Callable[[Any, str], None] | None = None
    checked: Callable[[Any], bool | None] | None = None
    check: Callable[[Any, bool], None] | None = None
    placeholder: Callable[[Any], str] | None = None
    """Shown in an empty cell."""


class RowsModel(QAbstractTableModel):
    def __init__(self, columns: Sequence[Column], parent: QWidget) -> None:
        super().__init__(parent)
        self.columns = columns
        self.rows: Sequence[Any] = ()

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.rows)

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else len(self.columns)

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        if orientation == Qt.Orientation.Horizontal and role == _Role.DisplayRole:
            return self.columns[section].title
        if orientation == Qt.Orientation.Horizontal and role == _Role.TextAlignmentRole:
            return _alignment(self.columns[section])
        return None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        read = _READERS.get(role)
        return read(self.columns[index.column()], self.rows[index.row()]) if read else None

    def flags(self, index: _Index) -> Qt.ItemFlag:
        column, flags = self.columns[index.column()], _READ_ONLY
        flags |= Qt.ItemFlag.ItemIsEditable if column.edit else flags
        return flags | Qt.ItemFlag.ItemIsUserCheckable if column.check else flags

    def setData(self, index: _Index, value: Any, role: int = _Role.EditRole) -> bool:
        column, row = self.columns[index.column()], self.rows[index.row()]
        if role == _Role.CheckStateRole and column.check:
            column.check(row, Qt.CheckState(value) == Qt.CheckState.Checked)
        elif role == _Role.EditRole and column.edit and value != column.text(row):
            column.edit(row, str(value))
        return True


class RowsTable(QTableView):
    picked = Signal(object)
    """The user clicked this row, or moved to it with the keys."""

    def __init__(self, title: str, columns: Sequence[Column], when_empty: str = "") -> None:
        super().__init__(showGrid=False, wordWrap=False)
        self.setAccessibleName(title)
        self.when_empty = when_empty
        self.rows_model = RowsModel(columns, self)
        self.setModel(self.rows_model)
        self.setSelectionBehavior(QAbstractItemView.SelectionBehavior.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setTabKeyNavigation(False)
        self.verticalHeader().hide()
        self.verticalHeader().setDefaultSectionSize(self.fontMetrics().height() + 8)
        header = self.horizontalHeader()
        header.setHighlightSections(False)
        header.setSectionsClickable(False)
        for place, column in enumerate(columns):
            if column.widest:
                widths = map(self.fontMetrics().horizontalAdvance, (column.widest, column.title))
                header.resizeSection(place, max(widths) + _PADDING)
            else:
                header.setSectionResizeMode(place, QHeaderView.ResizeMode.Stretch)
        self._widths = [header.sectionSize(place) for place in range(len(columns))]
        self._spare: Sequence[int] | None = None
        self.verticalScrollBar().valueChanged.connect(self._widen_to_fit)
        self.clicked.connect(lambda _index: self._announce())

    @property
    def rows(self) -> Sequence[Any]:
        return self.rows_model.rows

    @property
    def current_row(self) -> Any:
        chosen = self.selectionModel().selectedRows()
        return self.rows[chosen[0].row()] if chosen else None

    def show_rows(self, rows: Sequence[Any]) -> None:
        """Keeps the place, and an open editor if there are as many rows as before."""
        model, place = self.rows_model, self.verticalScrollBar().value()
        if len(rows) == len(model.rows):
            model.rows = rows
            self._widen_to_fit()
            self.viewport().update()
            return
        model.beginResetModel()
        model.rows = rows
        model.endResetModel()
        self.verticalScrollBar().setValue(place)
        self._widen_to_fit()

    def fit_height(self, rows: int) -> None:
        """Tall enough for so many rows, so that the panel scrolls rather than the table."""
        self.ensurePolished()
        header = self.horizontalHeader().sizeHint().height()
        self.setFixedHeight(header + rows * self.verticalHeader().defaultSectionSize() + 8)
        self.setHorizontalScrollBarPolicy(Qt.ScrollBarPolicy.ScrollBarAlwaysOff)

    def keep_names_whole(self, spare: Sequence[int] = ()) -> None:
        """The first column fits its texts. For that the `spare` ones hide, and then it scrolls."""
        self._spare = spare
        self._fit_names()

    def resizeEvent(self, event: QResizeEvent) -> None:
        super().resizeEvent(event)
        self._widen_to_fit()
        self._fit_names()

    def highlight(self, place: int | None) -> None:
        if place is None:
            self.clearSelection()
        else:
            self.selectRow(place)

    def keyPressEvent(self, event: QKeyEvent) -> None:
        before = self.currentIndex().row()
        super().keyPressEvent(event)
        if self.currentIndex().row() != before:
            self._announce()

    def paintEvent(self, event: QPaintEvent) -> None:
        super().paintEvent(event)
        if not len(self.rows):
            with QPainter(self.viewport()) as painter:
                painter.setPen(self.palette().placeholderText().color())
                flags = Qt.AlignmentFlag.AlignCenter | Qt.TextFlag.TextWordWrap
                painter.drawText(
                    self.viewport().rect().adjusted(16, 0, -16, 0), flags, self.when_empty
                )

    def _widen_to_fit(self) -> None:
        """No time or number on screen is clipped, such as a clock time that gains its day."""
        first, metrics = max(self.rowAt(0), 0), self.fontMetrics()
        count = self.viewport().height() // self.verticalHeader().defaultSectionSize() + 2
        rows = [self.rows[row] for row in range(first, min(first + count, len(self.rows)))]
        for place, column in enumerate(self.rows_model.columns):
            if column.widest and rows and not self.isColumnHidden(place):
                needed = max(metrics.horizontalAdvance(_shown_text(column, row)) for row in rows)
                needed += _LEAST_PADDING + (_TICK_WIDTH if column.checked else 0)
                if needed > self.columnWidth(place):
                    self.setColumnWidth(place, needed)
                    self._widths[place] = needed

    def _fit_names(self) -> None:
        if self._spare is None:
            return
        names, *_ = self.rows_model.columns
        widths = map(self.fontMetrics().horizontalAdvance, map(names.text, self.rows))
        needed = max(widths, default=0) + _PADDING
        room = self.viewport().width() - sum(self._widths[1:])
        for place in self._spare:
            self.setColumnHidden(place, room < needed)
            room += self._widths[place] if room < needed else 0
        self.horizontalHeader().setSectionResizeMode(0, QHeaderView.ResizeMode.Fixed)
        self.horizontalHeader().resizeSection(0, max(room, needed))

    def _announce(self) -> None:
        if (row := self.current_row) is not None:
            self.picked.emit(row)


def _alignment(column: Column) -> Qt.AlignmentFlag:
    across = Qt.AlignmentFlag.AlignRight if column.is_number else Qt.AlignmentFlag.AlignLeft
    return across | Qt.AlignmentFlag.AlignVCenter


def _shown_text(column: Column, row: Any) -> str:
    return column.text(row) or (column.placeholder(row) if column.placeholder else "")


def _check_state(column: Column, row: Any) -> Qt.CheckState | None:
    checked = column.checked(row) if column.checked else None
    return (
        None if checked is None else Qt.CheckState.Checked if checked else Qt.CheckState.Unchecked
    )


def _colour(column: Column, row: Any) -> QColor | None:
    colour = column.colour(row) if column.colour else None
    return QColor(colour) if colour else None


_READ_ONLY = Qt.ItemFlag.ItemIsEnabled | Qt.ItemFlag.ItemIsSelectable
_READERS: dict[int, Callable[[Column, Any], Any]] = {
    _Role.DisplayRole: _shown_text,
    _Role.EditRole: lambda column, row: column.text(row),
    _Role.ToolTipRole: lambda column, row: plain_tip((column.tip or column.text)(row)),
    _Role.TextAlignmentRole: lambda column, _row: _alignment(column),
    _Role.ForegroundRole: _colour,
    _Role.CheckStateRole: _check_state,
}
