"""Shapes: all beats in a few dozen groups, each drawn overlaid, to open or to judge whole."""

from collections.abc import Sequence
from functools import partial

import numpy as np
import pyqtgraph as pg
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from coviewer.analysis.shapes import POINTS, Shapes
from coviewer.gui.features.queue.similar import PlaceList
from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.painting import covered_columns, fill_columns, hairline
from coviewer.gui.shell.gallery.pictures import Scale, framed, paint_levels
from coviewer.gui.shell.gallery.topic import TILES_A_PAGE, Page, Tile, Topic
from coviewer.gui.widgets.theme import faded
from coviewer.progress import Progress
from coviewer.review.likeness import ShapeGroup, shape_groups
from coviewer.review.queue.answering import judge_unseen
from coviewer.wording import counted

_OVERLAID = 30
_WHERE_HEIGHT = 9
_REMARK = (
    "The bar under a group shows where it lies in the recording. B or G judges the marked group "
    "whole; beats judged so are recorded as unseen."
)


class ShapeGroups(Topic):
    """The groups stay as they were formed, so that a verdict does not reshuffle the page."""

    def __init__(self, workspace: Workspace) -> None:
        super().__init__(workspace)
        self._found: tuple[Shapes, list[ShapeGroup]] | None = None
        shown, whole = workspace.analysed, workspace.state.current_result
        likeness = workspace.state.likeness

        def work(progress: Progress) -> tuple[Shapes, list[ShapeGroup]]:
            shapes = likeness.shapes(whole, progress)
            return shapes, shape_groups(shown, shapes)

        workspace.tasks.start(
            "likeness", work, partial(setattr, self, "_found"), title="Grouping beats"
        )

    def page(self) -> Page:
        if self._found is None or not self._found[1]:
            return Page(
                "There are no beats." if self._found else "Grouping the beats…", confirms=""
            )
        (shapes, groups), result = self._found, self.workspace.analysed
        numbers, position = self.on_page(range(len(groups)), TILES_A_PAGE)
        drawn = {number: _spread(groups[number].pieces) for number in numbers}
        pressures = [shapes.pressure_mmhg(rows) for rows in drawn.values()]
        lows, highs = (
            np.array([np.median(f(p, axis=1)) for p in pressures]) for f in (np.min, np.max)
        )
        scale = scales.rounded_out(scales.bulk(lows, highs, 0.1), 5, 0.2, 0.2)
        tiles = []
        for number, rows in drawn.items():
            group = groups[number]
            now = result.beats.onset.searchsorted(group.beats[:, 0]).clip(max=len(result.beats) - 1)
            paint = partial(self._paint, shapes, group, rows, scale)
            is_bad = bool(result.verdicts.good[now].mean() < 0.5)
            tiles.append(Tile(number, counted(len(now), "beat"), paint, is_bad))
        beats = sum(len(group.beats) for group in groups)
        title = f"{counted(beats, 'beat')} in {counted(len(groups), 'shape')}. Are any misjudged?"
        return Page(title, tiles, _REMARK, position, confirms="Apply the flips")

    def decide(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        assert self._found
        chosen = [(self._found[1][tile.subject], is_bad) for tile, is_bad in answers]
        spans = [(span, is_bad) for group, is_bad in chosen for span in group.spans]
        title = f"Judge {counted(sum(len(group.beats) for group, _ in chosen), 'beat')} by shape"
        return self.workspace.edit(
            title, lambda: judge_unseen(self.workspace.state.decisions, spans)
        )

    def confirm(self, answers: Sequence[tuple[Tile, bool]]) -> bool:
        """A group that was not flipped keeps the verdicts that it has."""
        if flipped := [(tile, is_bad) for tile, is_bad in answers if is_bad != tile.is_bad]:
            self.decide(flipped)
        self.turn(1)
        return False

    def open(self, tile: Tile) -> Topic:
        assert self._found
        spans = [(start, end) for start, end in self._found[1][tile.subject].beats[::-1].tolist()]
        return PlaceList(
            self.workspace, f"{tile.caption} of one shape, the least typical first", spans
        )

    def _paint(
        self,
        shapes: Shapes,
        group: ShapeGroup,
        rows: np.ndarray,
        scale: Scale,
        painter: QPainter,
        area: QRectF,
    ) -> None:
        workspace, beats = self.workspace, self.workspace.analysed.beats
        theme, lengths_s = workspace.theme, (shapes.end - shapes.start)[rows] / beats.fs_hz
        longest_s = max(
            float(np.median(lengths_s)) * 1.2, float(np.median(beats.period_s[::50])) * 1.5
        )
        with framed(
            painter,
            area.adjusted(0, 0, 0, -_WHERE_HEIGHT - 2),
            (-0.1 * longest_s, longest_s),
            scale,
        ) as frame:
            paint_levels(workspace, painter, frame)
            x = frame.x(np.linspace(0, 1, POINTS) * lengths_s[:, None])
            joins = np.tile(np.arange(POINTS) < POINTS - 1, len(rows))
            path = pg.arrayToQPath(x.ravel(), frame.y(shapes.pressure_mmhg(rows)).ravel(), joins)
            painter.setRenderHint(QPainter.RenderHint.Antialiasing)
            painter.strokePath(
                path, hairline(faded(theme.pressure, max(0.35, 2 / (1 + len(rows)))))
            )
        bar = QRectF(
            area.left() + 4, area.bottom() - _WHERE_HEIGHT - 1, area.width() - 8, _WHERE_HEIGHT - 2
        )
        with framed(painter, bar, (0, workspace.viewport.duration_s), (0, 1)) as frame:
            columns = covered_columns(frame, *(group.beats / beats.fs_hz).T)
            shades = [(~columns, faded(theme.border, 0.6)), (columns, faded(theme.accent, 1))]
            fill_columns(painter, QRectF(0, 0, frame.width, frame.height), shades)


def _spread(pieces: np.ndarray) -> np.ndarray:
    """From the most typical to the least."""
    return pieces[np.unique(np.linspace(0, len(pieces) - 1, _OVERLAID).astype(np.int64))]
