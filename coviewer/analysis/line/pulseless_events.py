"""Finds flushes, occlusions, zeroing and recalibrations in the pressure itself, without beats."""

import numpy as np

from coviewer.analysis.episode_kinds import FLUSH, OCCLUSION, RECALIBRATION, ZEROING
from coviewer.analysis.line.flushes import find_plateaus, is_flush, squareness
from coviewer.analysis.line.line_event import LineEvent, outside
from coviewer.analysis.line.occlusions import closing_flush, find_climbs
from coviewer.analysis.line.outline import OUTLINE_HZ, Outline, Span, outline_of, steps
from coviewer.analysis.line.pulsing_occlusions import find_pulsing_occlusions
from coviewer.analysis.line.recalibrations import find_recalibrations
from coviewer.analysis.line.windows import joined_runs
from coviewer.analysis.line.zeroing import find_zeroings
from coviewer.analysis.profiles import ADULT, Profile
from coviewer.arrays import FloatArray

_LONGEST_FLUSH_S = 30.0
_SHORTEST_OCCLUSION_S = 2.4
_ONE_OCCLUSION_S = 2.0
"""A line that opens for less than this has not recovered."""
_PLAINLY_SQUARE = 1.6


def find_line_events(
    pressure: FloatArray, fs_hz: float, profile: Profile = ADULT
) -> list[LineEvent]:
    """Events in time order and apart, in samples from the start of `pressure`.

    Each flush of a burst is its own event, with its own release for the fast-flush test. The
    fidelity search takes the burst as one attempt to clear the line.
    """
    if len(pressure) < fs_hz:
        return []
    outline = outline_of(pressure, fs_hz, profile.pressure_scale)
    flushes, closed = _flushes_and_closures(outline)
    events = [_flush(span, outline) for span in flushes]
    events += [_zeroing(span, outline) for span in find_zeroings(outline.mmhg)]
    occlusions = _occlusions(closed, find_pulsing_occlusions(outline), outline)
    events += [part for each in occlusions for part in outside(each, events, steps(1))]
    if profile.is_human:
        events += [_recalibration(*each) for each in find_recalibrations(outline.mmhg)]
    stride = fs_hz / OUTLINE_HZ
    return [
        each._replace(
            start=round(each.start * stride), end=min(round(each.end * stride), len(pressure))
        )
        for each in _apart(events)
    ]


def _flushes_and_closures(outline: Outline) -> tuple[list[Span], list[Span]]:
    """Both stand above the patient's pressure. A flush is square, and soon over."""
    flushes, closed = [], []
    smooth, rough = find_climbs(outline)
    for start, stop in smooth:
        step = closing_flush(outline.mmhg[start:stop])
        if step is not None and stop - start - step <= steps(_LONGEST_FLUSH_S):
            flushes.append((start + step, stop))
        closed.append((start, stop))
    for start, stop in find_plateaus(outline):
        if stop - start > steps(_LONGEST_FLUSH_S):
            closed.append((start, stop))
        elif any(first <= (start + stop) // 2 < last for first, last in smooth):
            continue
        elif is_flush(outline, (start, stop)):
            flushes.append((start, stop))
        elif stop - start >= steps(_SHORTEST_OCCLUSION_S):
            closed.append((start, stop))
    return flushes, closed + [span for span in rough if not _touches(span, flushes)]


def _touches(span: Span, others: list[Span]) -> bool:
    return any(span[0] < stop and start < span[1] for start, stop in others)


def _flush(span: Span, outline: Outline) -> LineEvent:
    top, usual = outline.level_mmhg(span), outline.usual_level_mmhg(span)
    evidence = f"The pressure jumps to a plateau of {top:.0f} mmHg{_against(usual)}."
    chance = 0.99 if squareness(outline, span) >= _PLAINLY_SQUARE else 0.9
    return LineEvent(*span, FLUSH, evidence, chance)


def _against(usual_mmhg: float) -> str:
    return f", where the patient's mean is {usual_mmhg:.0f}" if usual_mmhg else ""


def _occlusions(closed: list[Span], pulsing: list[Span], outline: Outline) -> list[LineEvent]:
    starts, stops = np.array(sorted(closed + pulsing), np.int64).reshape(-1, 2).T
    events = []
    for span in joined_runs(starts, stops, steps(_ONE_OCCLUSION_S)):
        top, usual = outline.level_mmhg(span, 0.9), outline.usual_level_mmhg(span)
        pulse, chance = ("all but vanishes", 0.97) if _touches(span, closed) else ("shrinks", 0.9)
        evidence = (
            f"The pulse {pulse} while the pressure rises to {top:.0f} mmHg{_against(usual)}, "
            "as when the flush bag fills a closed or kinked line."
        )
        events.append(LineEvent(*span, OCCLUSION, evidence, chance))
    return events


def _zeroing(span: Span, outline: Outline) -> LineEvent:
    level = round(outline.level_mmhg(span))
    evidence = f"The pressure lies flat at {level} mmHg, as when the transducer is open to air."
    return LineEvent(*span, ZEROING, evidence, 0.99)


def _recalibration(span: Span, step_count: int) -> LineEvent:
    shape = f"{step_count} flat steps" if step_count > 1 else "a flat step"
    evidence = f"The pulse gives way to {shape}, as when a finger cuff recalibrates."
    return LineEvent(*span, RECALIBRATION, evidence, 0.97 if step_count > 1 else 0.9)


def _apart(events: list[LineEvent]) -> list[LineEvent]:
    kept: list[LineEvent] = []
    for event in sorted(events):
        start = max(event.start, kept[-1].end) if kept else event.start
        if start < event.end:
            kept.append(event._replace(start=start))
    return kept
