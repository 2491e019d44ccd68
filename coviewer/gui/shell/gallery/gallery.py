"""The gallery's frame: its question, its keys, and the way to the panes and back."""

from collections.abc import Callable
from functools import partial

from PySide6.QtCore import Qt, Signal
from PySide6.QtGui import QKeyEvent
from PySide6.QtWidgets import QSizePolicy, QWidget

from coviewer.gui.model.selection import Selection
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.gallery.grid import Grid
from coviewer.gui.shell.gallery.topic import Page, Tile, Topic
from coviewer.gui.widgets.basic import button, column, label, plain_title, row, set_role
from coviewer.review.history import LogEntry

_Key, _Held = Qt.Key, Qt.KeyboardModifier
_KEYS = "Space or a click flips a tile  ·  A flips all  ·  O opens it  ·  PgDn skips"


class Gallery(QWidget):
    """It keeps every plain key, so that none edits the panes that it hides."""

    wanted = Signal(bool)
    """In place of the panes, or no longer."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__()
        self.workspace, self.grid = workspace, Grid(workspace)
        self.topics: list[Topic] = []
        """The one on show is the last. They stay while a tile is open in the panes."""
        self.title, self.position = label(role="heading", wraps=True), label(role="muted")
        self.remark, self.keys = label(role="muted", wraps=True), label(_KEYS, "muted")
        self.keys.setSizePolicy(QSizePolicy.Policy.Ignored, QSizePolicy.Policy.Preferred)
        self.confirmer = button("", self.confirm, role="primary")
        top, bottom = row(self.position), row(button("Leave (Esc)", self.leave), self.confirmer)
        top.insertWidget(0, self.title, 1)
        bottom.insertWidget(0, self.keys, 1)
        heading = column(top, self.remark, spacing=2)
        heading.setContentsMargins(10, 8, 10, 0)
        bottom.setContentsMargins(10, 0, 8, 6)
        self.setLayout(layout := column(heading, bottom, spacing=0))
        layout.insertWidget(1, self.grid, 1)
        self.setFocusPolicy(Qt.FocusPolicy.StrongFocus)
        self.setProperty("keeps_plain_keys", True)
        self.setAccessibleName("Gallery")
        self.grid.opened.connect(self._open_tile)
        workspace.opened.connect(self._on_opened)
        workspace.edited.connect(self._on_edit)
        workspace.tasks.changed.connect(
            self._refresh_if_waiting, Qt.ConnectionType.QueuedConnection
        )
        self._shortcuts = self._plain_keys()

    @property
    def page(self) -> Page:
        return self.grid.page

    def present(self, topic: Topic) -> None:
        self.topics = [topic]
        self.resume()

    def resume(self) -> None:
        if self.topics:
            self.workspace.select(Selection())
            self.wanted.emit(True)
            self.refresh()

    def leave(self) -> None:
        """The topic on show. The one that it was opened from, if any, comes back."""
        self.topics = self.topics[:-1]
        self.refresh()

    def refresh(self) -> None:
        """Tiles change only at the user's own step, so that no key meets a page unseen."""
        if not self.topics:
            self.grid.show_page(Page(""))
            self.wanted.emit(False)
            return
        is_ready = self.workspace.result is not None
        page = self.topics[-1].page() if is_ready else Page("Analysing…", confirms="")
        self.grid.show_page(page)
        self.title.setText(page.title)
        self.position.setText(page.position)
        self.remark.setText(page.remark)
        set_role(self.remark, "muted" if page.tiles else "")
        self.remark.setVisible(bool(page.remark))
        self.keys.setText((page.keys or _KEYS) if page.tiles else "")
        self.confirmer.setText(plain_title(f"{page.confirms} (Enter)"))
        self.confirmer.setVisible(bool(page.confirms))

    def confirm(self) -> None:
        if self.topics and self.page.confirms:
            answers = [(tile, self.grid.is_bad(tile)) for tile in self.page.tiles]
            flipped, self.grid.flipped = self.grid.flipped, set()
            log_length = len(self.workspace.state.history.log)
            with self.workspace.reporting():
                if self.topics[-1].confirm(answers):
                    self.topics.pop()
            if self.workspace.document and len(self.workspace.state.history.log) == log_length:
                self.grid.flipped = flipped
            self.refresh()

    def keyPressEvent(self, event: QKeyEvent) -> None:
        # A key that is held down must not decide on page after page.
        may_act = not event.isAutoRepeat() or _Key.Key_Left <= event.key() <= _Key.Key_PageDown
        if event.modifiers() & ~(_Held.KeypadModifier | _Held.ShiftModifier):
            event.ignore()
        elif may_act and (act := self._shortcuts.get(event.key())):
            act()
        elif may_act and self.topics and event.text():
            self._pass_on(event.text())

    def _plain_keys(self) -> dict[int, Callable[[], object]]:
        grid = self.grid
        return {
            _Key.Key_Return: self.confirm,
            _Key.Key_Enter: self.confirm,
            _Key.Key_Escape: self.leave,
            _Key.Key_Space: lambda: grid.flip(*self._current()),
            _Key.Key_A: lambda: grid.flip(*self.page.tiles),
            _Key.Key_O: self._open_tile,
            _Key.Key_B: partial(self._decide_tile, True),
            _Key.Key_G: partial(self._decide_tile, False),
            _Key.Key_Left: partial(grid.step, -1),
            _Key.Key_Right: partial(grid.step, 1),
            _Key.Key_Up: lambda: grid.step(-grid.columns),
            _Key.Key_Down: lambda: grid.step(grid.columns),
            _Key.Key_PageUp: partial(self._turn, -1),
            _Key.Key_PageDown: partial(self._turn, 1),
        }

    def _current(self) -> list[Tile]:
        return list(self.page.tiles[self.grid.current : self.grid.current + 1])

    def _decide_tile(self, is_bad: bool) -> None:
        for tile in self._current():
            self.grid.flipped.discard(tile.subject)
            self.topics[-1].decide([(tile, is_bad)])

    def _pass_on(self, key: str) -> None:
        tiles = self.grid.flipped_in_a_row()
        if self.topics[-1].press(key, tiles):
            self.grid.flipped -= {tile.subject for tile in tiles}
            self.refresh()

    def _open_tile(self) -> None:
        for tile in self._current():
            if inner := self.topics[-1].open(tile):
                self.topics.append(inner)
                self.refresh()
            else:
                self.wanted.emit(False)

    def _turn(self, by: int) -> None:
        if self.topics:
            self.topics[-1].turn(by)
            self.refresh()

    def _on_opened(self) -> None:
        self.topics = [topic for topic in self.topics if topic.outlasts_record]
        if not self.workspace.document:
            self.topics = []
        for topic in self.topics:
            topic.begin_record()
        self.refresh()

    def _on_edit(self, entry: LogEntry) -> None:
        if entry.action in ("blind", "unblind"):
            self.topics = [topic for topic in self.topics if topic.outlasts_record]
        if self.isVisible() or not self.topics:
            self.refresh()

    def _refresh_if_waiting(self) -> None:
        if self.isVisible() and not self.page.tiles:
            self.refresh()
