"""Fixed windows as tiles, each with the label that it has now."""

from collections.abc import Sequence
from functools import partial

import numpy as np
from PySide6.QtCore import QRectF
from PySide6.QtGui import QPainter

from coviewer.gui.model.workspace import Workspace
from coviewer.gui.panes import scales
from coviewer.gui.panes.painting import fill_span
from coviewer.gui.shell.gallery.pictures import Scale, SpanS, framed, paint_signals
from coviewer.gui.shell.gallery.topic import Tile
from coviewer.gui.widgets.theme import faded
from coviewer.review import intervals
from coviewer.review.queue.place import Answers
from coviewer.review.result import Result
from coviewer.review.spans import Span
from coviewer.study.labels.final_labels import counted_episodes
from coviewer.study.labels.fixed_windows import artifact_share, unreviewed

_USUAL_REACH_WINDOWS = 60


def window_tiles(workspace: Workspace, windows: Sequence[Span]) -> list[Tile]:
    result = workspace.analysed
    fs_hz, timeline = result.beats.fs_hz, result.timeline
    length_s = max(end - start for start, end in windows) / fs_hz
    spans_s = [(start / fs_hz, start / fs_hz + length_s) for start, _end in windows]
    scales_mmhg, artifact = _scales(workspace, spans_s), timeline.where(timeline.is_artifact)
    are_seen, tiles = intervals.share_in(unreviewed(result), windows) == 0, []
    for window, span_s, scale, is_seen in zip(windows, spans_s, scales_mmhg, are_seen, strict=True):
        share = artifact_share(result, window)
        left_out_s = intervals.intersection(intervals.union([window]), artifact) / fs_hz
        paint = partial(_paint, workspace, span_s, scale, left_out_s.tolist() if share else [])
        caption = workspace.time_text(span_s[0]) + ("  ·  reviewed" if is_seen else "")
        tiles.append(Tile(window, caption, paint, share > 0, _answers(result, window, share)))
    return tiles


def _scales(workspace: Workspace, spans_s: Sequence[SpanS]) -> list[Scale]:
    """One that suits the usual window around here, widened for each window that goes beyond it."""
    assert workspace.document
    pressure = workspace.document.pyramid(workspace.state.recording.abp)
    length_s = spans_s[0][1] - spans_s[0][0]
    reach_s = _USUAL_REACH_WINDOWS * length_s
    around_s = spans_s[0][0] - reach_s, spans_s[0][0] + reach_s
    lows, highs = pressure.envelope(*around_s, 2 * _USUAL_REACH_WINDOWS)
    is_known = np.isfinite(lows)
    usual = scales.bulk(lows[is_known], highs[is_known], 0.35) if is_known.any() else (60, 120)
    low, high = scales.rounded_out(usual, 10, 0.15, 0.15)
    own = (np.concatenate(pressure.envelope(*span_s, 16)) for span_s in spans_s)
    return [
        (np.fmin.reduce(each - 3, initial=low), np.fmax.reduce(each + 3, initial=high))
        for each in own
    ]


def _answers(result: Result, window: Span, share: float) -> Answers:
    kinds = dict.fromkeys(
        result.decisions.kind(each.kind).title.lower()
        for each in counted_episodes(result)
        if share and each.start < window[1] and window[0] < each.end
    )
    return Answers(bad="partly " * (0 < share < 1) + (", ".join([*kinds][:2]) or "artifact"))


def _paint(
    workspace: Workspace,
    span_s: SpanS,
    scale: Scale,
    left_out_s: Sequence[SpanS],
    painter: QPainter,
    area: QRectF,
) -> None:
    with framed(painter, area, span_s, scale) as frame:
        for each in left_out_s:
            fill_span(painter, frame, *each, faded(workspace.theme.bad, 0.16))
    paint_signals(workspace, span_s, scale, painter, area)
