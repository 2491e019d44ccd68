"""The window without its features: what they may ask of it. It saves a review before that goes."""

from collections.abc import Callable
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import Any

from PySide6.QtCore import QByteArray, QSize, Qt, Signal
from PySide6.QtGui import QCloseEvent, QDragEnterEvent, QDropEvent, QIcon, QKeyEvent
from PySide6.QtWidgets import (
    QAbstractSpinBox,
    QApplication,
    QLineEdit,
    QMainWindow,
    QSplitter,
    QStackedWidget,
    QTabWidget,
    QWidget,
)

from coviewer.bundled import resource_path
from coviewer.gui.model.method_titles import choose_method
from coviewer.gui.model.preferences import preference, remember
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes.stack import PaneStack
from coviewer.gui.shell.actions import Actions
from coviewer.gui.shell.gallery.gallery import Gallery
from coviewer.gui.shell.key_router import KeyRouter
from coviewer.gui.shell.panel_host import PanelHost
from coviewer.gui.shell.sidebar import Sidebar
from coviewer.gui.shell.status_bar import StatusBar
from coviewer.gui.shell.toolbar import Toolbar
from coviewer.gui.widgets.banner import Banner
from coviewer.gui.widgets.basic import column
from coviewer.review.result import Result
from coviewer.review.state import ReviewState

_USUAL_SIZE = QSize(1600, 900)
_LEAST_PICTURE_SIZE = QSize(1100, 680)
_TITLE_BAR_HEIGHT = 30
_SIDEBAR_WIDTH = 330


@dataclass
class OpeningHooks:
    """Steps of opening a path that a feature may take over, as the worklist does."""

    starter: Callable[[Path, str], Callable[..., ReviewState] | None] = lambda *_: None
    """For a path and a reviewer: what makes a review of the recording, if not the usual."""
    prepared: Callable[[Path, dict[str, Any]], Result | None] = lambda *_: None
    """For a path and its reading options: a result that was computed beforehand."""
    open_otherwise: Callable[[Path], bool] = lambda _path: False
    """For a path that is no recording. True if it was taken."""


class Shell(QMainWindow):
    cancelled = Signal()
    """Esc was pressed."""
    closed = Signal()
    dropped = Signal(Path)
    demo_ready = Signal()

    def __init__(self) -> None:
        super().__init__()
        self.workspace = workspace = Workspace(self)
        self.is_showing_demo = False
        self._theme_name = ""
        self._told_of_body: object = None
        self._awaits_result = self._was_told_unsaved = False
        self._apply_theme()
        self.opening = OpeningHooks()
        self.panes, self.commands = PaneStack(workspace), Actions(self, workspace)
        self.panels, self.gallery = PanelHost(self, self.commands), Gallery(workspace)
        self.hint, self.warning = Banner("hint"), Banner("warning")
        self.sidebar = Sidebar(workspace, self.panes.pressure)
        self.toolbar, self.status = Toolbar(workspace, self.commands), StatusBar(workspace)
        self._keys = KeyRouter(self, self.panes.pressure, self.commands.for_key)
        self._lay_out()
        self._connect()
        self._show_title()

    def show_review(self, state: ReviewState | None, *, owns_state: bool = True) -> bool:
        """False if the open review could not be saved. It then stays, and `state` is closed."""
        if not self._let_go():
            if state and owns_state:
                state.close()
            return False
        self.is_showing_demo, self._awaits_result = False, state is not None
        self.warning.hide()
        self._pages.setCurrentIndex(0 if state else 1)
        self.hint.tell_in_brief(_notices(state) if state else [], {})
        self.workspace.open(state, owns_state=owns_state)
        self._show_title()
        self._show_saving_trouble()
        self.panes.pressure.setFocus()
        return True

    def finish_typing(self) -> None:
        """A field keeps what is typed when it loses the focus, so this comes before saving."""
        if isinstance(self.focusWidget(), QLineEdit | QAbstractSpinBox):
            self.panes.pressure.setFocus()

    def show_demo(self, state: ReviewState) -> None:
        if self.show_review(state):
            self.is_showing_demo = True
            if self.workspace.result:
                self.demo_ready.emit()

    def restore_layout(self) -> None:
        layout = preference("layout", dict[str, str]())
        for name in preference("panels", list[str]()):
            if name in self.panels.panels:
                self.panels.show(name)
        self.restoreGeometry(QByteArray.fromBase64(str(layout.get("geometry")).encode()))
        for name, part in self._remembered_parts().items():
            part.restoreState(QByteArray.fromBase64(str(layout.get(name)).encode()))

    def reset_layout(self) -> None:
        self.panels.reset()
        self.panes.reset_sizes()
        self.sidebar.reset_sizes()
        self._columns.setSizes([self.width() - _SIDEBAR_WIDTH, _SIDEBAR_WIDTH])

    def keyPressEvent(self, event: QKeyEvent) -> None:
        if not self._keys.run(event):
            super().keyPressEvent(event)

    def dragEnterEvent(self, event: QDragEnterEvent) -> None:
        event.setAccepted(any(url.isLocalFile() for url in event.mimeData().urls()))

    def dropEvent(self, event: QDropEvent) -> None:
        paths = [Path(url.toLocalFile()) for url in event.mimeData().urls() if url.isLocalFile()]
        self.dropped.emit(min(paths, key=lambda path: path.suffix != ".hea"))

    def closeEvent(self, event: QCloseEvent) -> None:
        if not self.show_review(None):
            event.ignore()
            return
        states = {name: part.saveState() for name, part in self._remembered_parts().items()}
        states["geometry"] = self.saveGeometry()
        if self.property("remembers_layout"):
            remember(
                "layout", {name: state.toBase64().toStdString() for name, state in states.items()}
            )
            remember("panels", self.panels.shown)
        self.hide()  # A thread may take a moment to stop.
        self.workspace.tasks.close()
        self.closed.emit()

    def _lay_out(self) -> None:
        self._columns = QSplitter(handleWidth=1, childrenCollapsible=False)
        self._stage = QStackedWidget()
        self._stage.addWidget(self.panes)
        self._stage.addWidget(self.gallery)
        self._columns.addWidget(self._stage)
        self._columns.addWidget(self.sidebar)
        self._columns.setStretchFactor(0, 1)
        self.empty_page, self._pages = QWidget(), QStackedWidget()
        self._pages.addWidget(self._columns)
        self._pages.addWidget(self.empty_page)
        self._pages.setCurrentIndex(1)
        self.bars = column(self.warning, self.hint, spacing=0)
        """Across the window, above the panes."""
        centre, layout = QWidget(), column(self.bars, spacing=0)
        layout.addWidget(self._pages, 1)
        centre.setLayout(layout)
        self.setCentralWidget(centre)
        self.addToolBar(self.toolbar)
        self.setStatusBar(self.status)
        self.setTabPosition(Qt.DockWidgetArea.AllDockWidgetAreas, QTabWidget.TabPosition.North)
        self.setWindowIcon(QIcon(str(resource_path("icons", "coviewer.svg"))))
        self.setAcceptDrops(True)
        room = self.screen().availableGeometry().size() - QSize(0, _TITLE_BAR_HEIGHT)
        if QApplication.platformName() == "offscreen":
            room = room.expandedTo(_LEAST_PICTURE_SIZE)
        self.resize(_USUAL_SIZE.boundedTo(room))
        self.reset_layout()

    def _connect(self) -> None:
        workspace = self.workspace
        workspace.warned.connect(self._warn)
        workspace.edited.connect(self._note_view)
        workspace.edited.connect(self._show_saving_trouble)
        workspace.saving_changed.connect(self._show_saving_trouble)
        workspace.look_changed.connect(self._apply_theme)
        workspace.result_changed.connect(self._on_result)
        self.gallery.wanted.connect(self._show_gallery)
        self.panes.pointed.connect(self.status.pointer.setText)
        self.panes.menu_wanted.connect(self.commands.pop_up)
        for slot in (
            self.warning.hide,
            self.hint.hide,
            self.panes.pressure.cancel_gesture,
            self.panes.pressure.setFocus,
            self.gallery.resume,
        ):
            self.cancelled.connect(slot)

    def _show_gallery(self, is_wanted: bool) -> None:
        """The keys go wherever the pressure's would. The tiles take the sidebar's room too."""
        if is_wanted == (self._stage.currentWidget() is self.gallery):
            return
        self.panes.pressure.setFocusProxy(self.gallery if is_wanted else None)
        self._stage.setCurrentWidget(self.gallery if is_wanted else self.panes)
        self.sidebar.setVisible(not is_wanted)
        self.status.keys.setVisible(not is_wanted)
        self.status.pointer.clear()
        if is_wanted:
            self.hint.hide()
        elif self.gallery.topics:
            self.hint.tell("Esc returns to the gallery.")
        self.panes.pressure.setFocus()

    def _remembered_parts(self) -> dict[str, QMainWindow | QSplitter]:
        return {
            "docks": self,
            "columns": self._columns,
            "panes": self.panes,
            "sidebar": self.sidebar,
        }

    def _let_go(self) -> bool:
        """If some edits are nowhere on disk, the first attempt to leave only warns."""
        if (document := self.workspace.document) is None:
            return True
        self.finish_typing()
        self._note_view()
        store = document.state.store
        if document.finish_saving() or (store and store.is_safe) or self._was_told_unsaved:
            self._was_told_unsaved = False
            return True
        self._was_told_unsaved = True
        self._offer_another_place(f"{document.save_problem} Leaving again gives those edits up.")
        return False

    def _note_view(self) -> None:
        """Also at each edit, so that after a crash the review opens where the work stopped."""
        viewport = self.workspace.viewport
        self.workspace.state.view |= {"start_s": viewport.start_s, "span_s": viewport.span_s}

    def _warn(self, text: str) -> None:
        if self.workspace.document and self.workspace.state.read_only:
            self._offer_another_place(text)
        else:
            self.warning.tell(text)

    def _show_saving_trouble(self) -> None:
        """It stands until it is mended. Any other warning goes at the next edit."""
        document = self.workspace.document
        store = document.state.store if document else None
        if problem := (document.save_problem if document else "") or (store and store.problem):
            self._offer_another_place(problem)
        elif store and store.read_only:
            self._offer_another_place(
                f"{store.path.name} is open elsewhere, so it is read-only here."
            )
        elif (document and not document.is_saved) or self.warning.property("is_about_saving"):
            self.warning.tell("")
            self.warning.setProperty("is_about_saving", False)

    def _offer_another_place(self, problem: str) -> None:
        self.warning.tell(problem, {"Save elsewhere…": partial(self.commands.run, "save-as")})
        self.warning.setProperty("is_about_saving", True)

    def _on_result(self) -> None:
        result = self.workspace.result
        if result and self._awaits_result:
            self._awaits_result = False
            if self.is_showing_demo:
                self.demo_ready.emit()
            elif result.notices or result.recording.later_notices:
                self._tell_notices(result, _notices(self.workspace.state))
        elif result and (result.settings.profile, result.suggestion) != self._told_of_body:
            self._tell_notices(result, [])
        if result:
            self._told_of_body = result.settings.profile, result.suggestion

    def _tell_notices(self, result: Result, others: list[str]) -> None:
        offers = {}
        if result.notices and result.suggestion:
            better = result.suggestion.profile
            choose = partial(choose_method, self.workspace, "profile", better.name)
            offers[f"It is {better.body}"] = choose
        self.hint.tell_in_brief([*others, *result.notices], offers)

    def _show_title(self) -> None:
        recording = self.workspace.state.recording if self.workspace.document else None
        name = recording and f"{recording.name}{' (simulated)' if recording.simulated else ''}"
        self.setWindowTitle(f"{name} – coviewer" if name else "coviewer")

    def _apply_theme(self) -> None:
        theme = self.workspace.theme
        if theme.name != self._theme_name:
            self._theme_name = theme.name
            QApplication.setPalette(theme.palette)
            self.setStyleSheet(theme.style_sheet)


def _notices(state: ReviewState) -> list[str]:
    saving = state.store.notices if state.store and not state.store.read_only else []
    return [*saving, *state.recording.all_notices]
