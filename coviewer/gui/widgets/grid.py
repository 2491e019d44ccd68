"""A read-only table with titles on both sides, whose rows and columns both come and go."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from PySide6.QtCore import QAbstractTableModel, QModelIndex, QPersistentModelIndex, Qt, Signal
from PySide6.QtGui import QKeyEvent, QKeySequence
from PySide6.QtWidgets import QAbstractItemView, QHeaderView, QTableView

from coviewer.gui.widgets.basic import plain_tip

_Index = QModelIndex | QPersistentModelIndex
_Role = Qt.ItemDataRole
_ROOT = QModelIndex()
_WIDEST_CELL = "0000.00 (+000.00)"
_MEASURED_ROWS = 60


@dataclass(frozen=True)
class Titles:
    """Of the rows, or of the columns. Only those on screen are asked for."""

    count: int = 0
    text: Callable[[int], str] = str
    tip: Callable[[int], str] = lambda _place: ""

    @classmethod
    def of(cls, texts: Sequence[str], tips: Sequence[str] = ()) -> "Titles":
        return cls(len(texts), texts.__getitem__, (tips or texts).__getitem__)


class _Model(QAbstractTableModel):
    rows = columns = Titles()
    cell: Callable[[int, int], str]

    def rowCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.rows.count

    def columnCount(self, parent: _Index = _ROOT) -> int:
        return 0 if parent.isValid() else self.columns.count

    def headerData(
        self, section: int, orientation: Qt.Orientation, role: int = _Role.DisplayRole
    ) -> Any:
        is_column = orientation == Qt.Orientation.Horizontal
        titles = self.columns if is_column else self.rows
        if not 0 <= section < titles.count:
            return None
        if role == _Role.DisplayRole:
            return titles.text(section)
        if role == _Role.TextAlignmentRole and is_column:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignBottom
        return plain_tip(titles.tip(section)) if role == _Role.ToolTipRole else None

    def data(self, index: _Index, role: int = _Role.DisplayRole) -> Any:
        if role == _Role.TextAlignmentRole:
            return Qt.AlignmentFlag.AlignRight | Qt.AlignmentFlag.AlignVCenter
        if role == _Role.ToolTipRole:
            return plain_tip(self.cell(index.row(), index.column()))
        return self.cell(index.row(), index.column()) if role == _Role.DisplayRole else None


class Grid(QTableView):
    picked = Signal(int)
    """The user clicked this row, or this column if the grid is `by_column`, or moved to it."""
    copy_wanted = Signal()

    def __init__(self, title: str, *, by_column: bool = False) -> None:
        super().__init__(showGrid=False, wordWrap=False, cornerButtonEnabled=False)
        self.setAccessibleName(title)
        self._by_column, self._model = by_column, _Model(self)
        self.setModel(self._model)
        behaviour = QAbstractItemView.SelectionBehavior
        self.setSelectionBehavior(behaviour.SelectColumns if by_column else behaviour.SelectRows)
        self.setSelectionMode(QAbstractItemView.SelectionMode.SingleSelection)
        self.setHorizontalScrollMode(QAbstractItemView.ScrollMode.ScrollPerPixel)
        self.setTabKeyNavigation(False)
        across, down = self.horizontalHeader(), self.verticalHeader()
        across.setMaximumSectionSize(self.fontMetrics().horizontalAdvance(_WIDEST_CELL) + 16)
        across.setResizeContentsPrecision(_MEASURED_ROWS)
        self.setTextElideMode(Qt.TextElideMode.ElideMiddle)
        down.setMinimumSectionSize(0)
        down.setDefaultSectionSize(self.fontMetrics().height() + 7)
        down.setSectionResizeMode(QHeaderView.ResizeMode.Fixed)
        for header in (across, down):
            header.setHighlightSections(False)
            header.setSectionsClickable(by_column == (header is across))
            header.sectionClicked.connect(self.picked)
        self.clicked.connect(lambda _index: self._announce())

    @property
    def current(self) -> int | None:
        """The selected row, or column."""
        index = self.currentIndex()
        if not (index.isValid() and self.selectionModel().hasSelection()):
            return None
        return index.column() if self._by_column else index.row()

    def show_cells(self, rows: Titles, columns: Titles, cell: Callable[[int, int], str]) -> None:
        """Keeps its place, and the selection if it has the same shape as before."""
        model, bars = self._model, (self.horizontalScrollBar(), self.verticalScrollBar())
        is_alike = (rows.count, columns.count) == (model.rows.count, model.columns.count)
        places, current = [bar.value() for bar in bars], self.current
        model.beginResetModel()
        model.rows, model.columns, model.cell = rows, columns, cell
        model.endResetModel()
        self.resizeColumnsToContents()
        if is_alike and current is not None:
            (self.selectColumn if self._by_column else self.selectRow)(current)
        self.updateGeometries()
        for bar, place in zip(bars, places, strict=True):
            bar.setValue(place)

    def clear(self) -> None:
        self.show_cells(Titles(), Titles(), lambda _row, _column: "")

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if event.matches(QKeySequence.StandardKey.Copy):
            self.copy_wanted.emit()
            return
        before = self.current
        super().keyPressEvent(event)
        if self.current != before:
            self._announce()

    def _announce(self) -> None:
        if self.current is not None:
            self.picked.emit(self.current)
