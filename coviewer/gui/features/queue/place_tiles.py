"""Places as tiles, and the answers on them as one edit."""

from collections.abc import Sequence
from functools import partial

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.shell.gallery.pictures import common_scale, paint_long_place, paint_place
from coviewer.gui.shell.gallery.topic import TILES_A_PAGE, WIDE_TILES_A_PAGE, Tile
from coviewer.review.queue.place import Place, answers_for, is_long
from coviewer.wording import duration


def page_size(workspace: Workspace, places: Sequence[Place]) -> int:
    is_wide = any(is_long(place, workspace.analysed.beats) for place in places[:1])
    return WIDE_TILES_A_PAGE if is_wide else TILES_A_PAGE


def tiles_of(
    workspace: Workspace, places: Sequence[Place], are_bad: Sequence[bool] | None = None
) -> list[Tile]:
    """Unless told otherwise, each has the algorithm's answer."""
    beats = workspace.analysed.beats
    spans_s = [(place.start / beats.fs_hz, place.end / beats.fs_hz) for place in places]
    short = [span_s for span_s, p in zip(spans_s, places, strict=True) if not is_long(p, beats)]
    scale, tiles = common_scale(workspace, short), []
    are_bad = [place.is_presumed_bad for place in places] if are_bad is None else are_bad
    for place, span_s, is_bad in zip(places, spans_s, are_bad, strict=True):
        caption = f"{workspace.time_text(span_s[0])}  ·  {duration(span_s[1] - span_s[0])}"
        if place.episode and place.episode.score is not None:
            caption += f"  ·  score {place.episode.score:.2g}"
        picture = partial(paint_place, workspace, span_s, scale)
        if is_long(place, beats):
            picture = partial(paint_long_place, workspace, span_s)
        tiles.append(Tile(place, caption, picture, is_bad, answers_for(place.kind), place.evidence))
    return tiles
