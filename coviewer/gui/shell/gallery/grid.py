"""The tiles of one page, each with its answer."""

import math
from itertools import groupby

from PySide6.QtCore import QEvent, QPointF, QRectF, Qt, Signal
from PySide6.QtGui import QColor, QHelpEvent, QMouseEvent, QPainter, QPaintEvent, QPen, QPixmap
from PySide6.QtWidgets import QToolTip, QWidget

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.painting import draw_label
from coviewer.gui.shell.gallery.topic import Page, Tile
from coviewer.gui.widgets.basic import plain_tip
from coviewer.gui.widgets.theme import faded

_LEFT = Qt.MouseButton.LeftButton
_GAP = 8
_TALLEST = 560


class Grid(QWidget):
    opened = Signal()

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.page, self.current = workspace, Page(""), 0
        self.flipped: set[object] = set()
        """The tiles' subjects."""
        self._pressed: Tile | None = None
        self._pictures: dict[Tile, QPixmap] = {}
        self.setAccessibleName("Tiles")
        workspace.look_changed.connect(self._repaint_all)

    @property
    def columns(self) -> int:
        count = len(self.page.tiles)
        if self.page.columns:
            return self.page.columns
        if self.page.is_wide:
            return 1 if count <= 2 else 2
        return 1 if count <= 2 else 2 if count <= 4 else 3 if count <= 9 else 4

    def show_page(self, page: Page) -> None:
        subjects = [tile.subject for tile in page.tiles]
        if not {*subjects} & {tile.subject for tile in self.page.tiles}:
            self.current = 0
        # A flip must not turn round an answer that was given meanwhile, in the panes.
        unchanged = {(t.subject, t.is_bad) for t in self.page.tiles} & {
            (t.subject, t.is_bad) for t in page.tiles
        }
        self.page, self.flipped = page, self.flipped & {subject for subject, _ in unchanged}
        self.current = min(self.current, max(len(subjects) - 1, 0))
        self._repaint_all()

    def is_bad(self, tile: Tile) -> bool:
        return tile.is_bad != (tile.subject in self.flipped)

    def flip(self, *tiles: Tile) -> None:
        self.flipped ^= {tile.subject for tile in tiles}
        self.update()

    def flipped_in_a_row(self) -> list[Tile]:
        """The marked tile and, if it is flipped, its flipped neighbours on either side."""
        first = 0
        for is_flipped, alike in groupby(self.page.tiles, lambda t: t.subject in self.flipped):
            run = list(alike)
            if self.current < first + len(run):
                return run if is_flipped else [self.page.tiles[self.current]]
            first += len(run)
        return []

    def step(self, by: int) -> None:
        if 0 <= self.current + by < len(self.page.tiles):
            self.current += by
            self.update()

    def rect_of(self, place: int) -> QRectF:
        columns, (row, column) = self.columns, divmod(place, self.columns)
        rows = self.page.rows or math.ceil(len(self.page.tiles) / columns)
        width = (self.width() - _GAP) // columns
        height = min((self.height() - _GAP) // rows, _TALLEST)
        return QRectF(_GAP + column * width, _GAP + row * height, width - _GAP, height - _GAP)

    def paintEvent(self, _event: QPaintEvent) -> None:
        theme = self.workspace.theme
        with QPainter(self) as painter:
            for place, tile in enumerate(self.page.tiles):
                rect, is_bad = self.rect_of(place), self.is_bad(tile)
                painter.drawPixmap(rect.topLeft(), self._picture(tile, rect))
                colour, is_flipped = theme.bad if is_bad else theme.good, is_bad != tile.is_bad
                answer = f"✕ {tile.answers.bad}" if is_bad else f"✓ {tile.answers.good}"
                left = rect.right() - painter.fontMetrics().horizontalAdvance(answer) - 11
                ink, backing = (theme.canvas, colour) if is_flipped else (colour, theme.canvas)
                draw_label(painter, left, rect.top() + 3, answer, ink, backing)
                painter.setPen(QPen(QColor(colour), 2) if is_flipped else faded(colour, 0.45))
                painter.drawRect(rect.adjusted(0, 0, -1, -1))
                if place == self.current:
                    painter.setPen(QPen(QColor(theme.accent), 2))
                    painter.drawRect(rect.adjusted(-2, -2, 2, 2))

    def resizeEvent(self, _event: QEvent) -> None:
        self._pictures = {}

    def mousePressEvent(self, event: QMouseEvent) -> None:
        self._pressed = None
        if (place := self._place_at(event.position())) is not None:
            self.current, self._pressed = place, self.page.tiles[place]
            if event.button() == _LEFT:
                self.flip(self.page.tiles[place])
            self.update()

    def mouseMoveEvent(self, event: QMouseEvent) -> None:
        """A drag gives the answer of the tile where it began to all up to the pointer."""
        place, tiles = self._place_at(event.position()), self.page.tiles
        if (
            place is not None
            and self._pressed
            and self._pressed in tiles
            and event.buttons() & _LEFT
        ):
            first, last = sorted([place, tiles.index(self._pressed)])
            answer, self.current = self.is_bad(self._pressed), place
            self.flip(*(each for each in tiles[first : last + 1] if self.is_bad(each) != answer))

    def mouseDoubleClickEvent(self, event: QMouseEvent) -> None:
        """Its first click has flipped the tile, which this takes back."""
        if self._place_at(event.position()) == self.current:
            self.mousePressEvent(event)
            self.opened.emit()

    def event(self, event: QEvent) -> bool:
        if isinstance(event, QHelpEvent) and event.type() == QEvent.Type.ToolTip:
            place = self._place_at(QPointF(event.pos()))
            remark = "" if place is None else self.page.tiles[place].remark
            QToolTip.showText(event.globalPos(), plain_tip(remark), self)
            return True
        return super().event(event)

    def _place_at(self, point: QPointF) -> int | None:
        places = range(len(self.page.tiles))
        return next((place for place in places if self.rect_of(place).contains(point)), None)

    def _repaint_all(self) -> None:
        self._pictures = {}
        self.update()

    def _picture(self, tile: Tile, rect: QRectF) -> QPixmap:
        if tile not in self._pictures:
            ratio, theme = self.devicePixelRatioF(), self.workspace.theme
            self._pictures[tile] = picture = QPixmap((rect.size() * ratio).toSize())
            picture.setDevicePixelRatio(ratio)
            picture.fill(theme.canvas)
            with QPainter(picture) as painter:
                painter.setFont(self.font())
                draw_label(painter, 2, 3, tile.caption, theme.text)
                area = QRectF(0, 0, rect.width(), rect.height())
                area.adjust(1, painter.fontMetrics().height() + 7, -1, -1)
                if self.columns <= 2 and tile.remark and tile.remark != self.page.remark:
                    painter.setPen(QColor(theme.muted))
                    lines = area.adjusted(6, 0, -6, 0)
                    lines.setHeight(3 * painter.fontMetrics().lineSpacing())
                    written = painter.drawText(lines, Qt.TextFlag.TextWordWrap, tile.remark)
                    area.setTop(min(written.bottom(), lines.bottom()) + 3)
                tile.paint(painter, area)
        return self._pictures[tile]
