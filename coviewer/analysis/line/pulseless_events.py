"""Finds flushes, occlusions and zeroing in the pressure itself, without beats."""

import numpy as np

from coviewer.analysis.episode_kinds import FLUSH, OCCLUSION, ZEROING
from coviewer.analysis.line.flushes import find_plateaus
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.occlusions import closing_flush, find_climbs
from coviewer.analysis.line.outline import OUTLINE_HZ, Outline, outline_of, steps
from coviewer.analysis.line.windows import ahead, joined_runs
from coviewer.arrays import FloatArray, runs_of

_LONGEST_FLUSH_S = 30.0
_ZERO_OFFSET_MMHG = 12.0
_ZERO_RIPPLE_MMHG = 6.0
_ZERO_WINDOW_S = 1.0
_SHORTEST_ZEROING_S = 3.0


def find_line_events(pressure: FloatArray, fs_hz: float) -> list[LineEvent]:
    """Events in time order and apart, in samples from the start of `pressure`.

    Each flush of a burst is its own event, with its own release for the fast-flush test. The
    fidelity search takes the burst as one attempt to clear the line.
    """
    if len(pressure) < fs_hz:
        return []
    outline = outline_of(pressure, fs_hz)
    stride = fs_hz / OUTLINE_HZ
    return [
        LineEvent(round(start * stride), min(round(end * stride), len(pressure)), kind)
        for start, end, kind, *_ in _apart(_raised(outline) + _zeroings(outline.mmhg))
    ]


def _raised(outline: Outline) -> list[LineEvent]:
    events = []
    smooth, rough = find_climbs(outline)
    for start, stop in smooth:
        flush = closing_flush(outline.mmhg[start:stop])
        events.append(LineEvent(start, stop if flush is None else start + flush, OCCLUSION))
        if flush is not None:
            events.append(LineEvent(start + flush, stop, FLUSH))
    climbs = events.copy()
    for start, stop in find_plateaus(outline):
        middle = (start + stop) // 2
        if not any(climb.start <= middle < climb.end for climb in climbs):
            kind = FLUSH if stop - start <= steps(_LONGEST_FLUSH_S) else OCCLUSION
            events.append(LineEvent(start, stop, kind))
    return events + [
        LineEvent(start, stop, OCCLUSION)
        for start, stop in rough
        if not any(start < each.end and each.start < stop for each in events)
    ]


def _zeroings(mmhg: FloatArray) -> list[LineEvent]:
    """The transducer is open to air: flat, and near zero."""
    near_zero = np.abs(mmhg) < _ZERO_OFFSET_MMHG
    if not near_zero.any():
        return []
    width = steps(_ZERO_WINDOW_S)
    ripple = ahead(np.maximum, mmhg, width) - ahead(np.minimum, mmhg, width)
    starts, stops = runs_of(near_zero & (ripple < _ZERO_RIPPLE_MMHG))
    return [
        LineEvent(start, stop, ZEROING)
        for start, stop in joined_runs(starts, stops + width - 1, width)
        if stop - start >= steps(_SHORTEST_ZEROING_S)
    ]


def _apart(events: list[LineEvent]) -> list[LineEvent]:
    kept: list[LineEvent] = []
    for event in sorted(events):
        start = max(event.start, kept[-1].end) if kept else event.start
        if start < event.end:
            kept.append(event._replace(start=start))
    return kept
