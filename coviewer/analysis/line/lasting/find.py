"""Runs the detectors of lasting trouble, and sees that no place is asked about twice."""

from collections.abc import Iterable, Sequence

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import DAMPING
from coviewer.analysis.line.lasting.course import Course
from coviewer.analysis.line.lasting.level_shifts import level_shifts
from coviewer.analysis.line.lasting.misshapen import balloon_pump, blunt_pulse, ringing
from coviewer.analysis.line.lasting.narrowing import narrowings
from coviewer.analysis.line.lasting.shapes import Shapes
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
    rings = apart(ringing(shapes, beats), pumped)
    damped = [event for event in events if event.kind == DAMPING]
    blunt = apart(apart(blunt_pulse(shapes, beats), pumped), damped)
    narrow: list[LineEvent] = []
    for event in sorted([*narrowings(course, rings, damped), *blunt], key=_longest_first):
        narrow += apart([event], narrow)
    return [*pumped, *rings, *narrow, *level_shifts(course)]


def _longest_first(event: LineEvent) -> int:
    return event.start - event.end
