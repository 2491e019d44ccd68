"""Runs the detectors of lasting trouble, and sees that no place is asked about twice."""

from collections.abc import Iterable, Sequence

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import DAMPING, FLUSH
from coviewer.analysis.line.lasting.course import Course
from coviewer.analysis.line.lasting.level_shifts import level_shifts
from coviewer.analysis.line.lasting.misshapen import balloon_pump, blunt_pulse, ringing
from coviewer.analysis.line.lasting.narrowing import narrowings
from coviewer.analysis.line.lasting.overshoot import sudden_ringing
from coviewer.analysis.line.lasting.shapes import GROUP_EVERY_S, Shapes
from coviewer.analysis.line.line_event import LineEvent, outside

_SHORTEST_REMAINDER_S = 60.0


def find_lasting_trouble(
    beats: Beats, shapes: Shapes, events: Sequence[LineEvent]
) -> list[LineEvent]:
    """`events` are those that the other detectors have proved."""
    if not len(beats):
        return []
    course = Course(beats, events)
    if not len(course):
        return []
    least = _SHORTEST_REMAINDER_S * beats.fs_hz

    def apart(found: Iterable[LineEvent], taken: Sequence[LineEvent]) -> list[LineEvent]:
        return [part for event in found for part in outside(event, taken, least)]

    pumped = list(balloon_pump(shapes, beats))
    sudden = apart(sudden_ringing(course), pumped)
    swinging = [each for each in ringing(shapes, beats) if _share_in(each, sudden) < 0.5]
    rings = sudden + [_to_flushes(each, course) for each in apart(apart(swinging, pumped), sudden)]
    damped = [event for event in events if event.kind == DAMPING]
    blunt = apart(apart(blunt_pulse(shapes, beats), pumped), damped)
    narrow: list[LineEvent] = []
    for event in sorted(narrowings(course, rings, damped), key=lambda each: each.start - each.end):
        narrow += apart([event], narrow)
    # A pulse that is blunt all day is one question, and a narrowing within it is another.
    blunt = [each for each in blunt if _share_in(each, narrow) < 0.5]
    shifts = [each for each in level_shifts(course) if _share_in(each, narrow) < 0.9]
    return [*pumped, *rings, *narrow, *blunt, *shifts]


def _to_flushes(event: LineEvent, course: Course) -> LineEvent:
    """Shapes are sampled, which blurs an edge. A flush within that blur is the true edge."""
    blur = min(round(2 * GROUP_EVERY_S * course.beats.fs_hz), (event.end - event.start) // 4)
    first, last = (
        [each for each in course.interruptions_in(*span) if each.kind == FLUSH]
        for span in ((event.start, event.start + blur), (event.end - blur, event.end))
    )
    return event._replace(
        start=max((each.end for each in first), default=event.start),
        end=min((each.start for each in last), default=event.end),
    )


def _share_in(event: LineEvent, others: Sequence[LineEvent]) -> float:
    shared = (min(event.end, other.end) - max(event.start, other.start) for other in others)
    return sum(max(each, 0) for each in shared) / (event.end - event.start)
