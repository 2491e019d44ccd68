"""What a feature puts in the gallery: pages of tiles, and what a decision on them does."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any, TypeVar

from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.review.queue.place import ARTIFACT_OR_SOUND, Answers

TILES_A_PAGE, WIDE_TILES_A_PAGE = 12, 4
_Subject = TypeVar("_Subject")


@dataclass(frozen=True, eq=False)
class Tile:
    subject: Any
    """What it stands for. It is hashable, and a flip stays with it."""
    caption: str
    paint: Callable[[QPainter, QRectF], None]
    is_bad: bool
    """The answer until the tile is flipped."""
    answers: Answers = ARTIFACT_OR_SOUND
    remark: str = ""
    """Written on a large tile, and the tooltip of any."""


@dataclass(frozen=True)
class Page:
    title: str
    tiles: Sequence[Tile] = ()
    remark: str = ""
    position: str = ""
    is_wide: bool = False
    confirms: str = "Confirm the page"
    """The button for Enter. Empty if there is nothing to confirm."""
    columns: int = 0
    rows: int = 0
    """If given, they hold however few the tiles are."""
    keys: str = ""
    """In place of the usual reminder of the keys."""


class Topic:
    def __init__(self, workspace: Workspace) -> None:
        self.workspace = workspace
        self.page_number = 0

    @property
    def outlasts_record(self) -> bool:
        """Whether it goes on when another record has opened, or blind mode is turned."""
        return False

    def page(self) -> Page:
        """Asked again after each edit. A page with no tiles is also, after background work."""
        raise NotImplementedError

    def decide(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        """Each tile with True for "bad", as one step of undo. False if that was refused."""
        raise NotImplementedError

    def confirm(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        """Enter was pressed. True closes the topic."""
        raise NotImplementedError

    def open(self, tile: Tile) -> "Topic | None":
        """Select the tile's place for the panes, or return a topic that shows more of it."""
        raise NotImplementedError

    def press(self, key: str, tiles: Sequence[Tile]) -> bool:
        """A key that the gallery has no use for. True if it was taken.

        `tiles` are the marked one and the flipped ones in a row with it.
        """
        return False

    def begin_record(self) -> None:
        """Another record has opened, and is not yet drawn. Only if it `outlasts_record`."""

    def turn(self, by: int) -> None:
        self.page_number += by

    def on_page(self, subjects: Sequence[_Subject], size: int) -> tuple[Sequence[_Subject], str]:
        """Those of the current page, and its position in words."""
        pages = max(-(-len(subjects) // size), 1)
        self.page_number = number = min(max(self.page_number, 0), pages - 1)
        position = f"page {number + 1:,} of {pages:,}" if pages > 1 else ""
        return subjects[number * size : (number + 1) * size], position
