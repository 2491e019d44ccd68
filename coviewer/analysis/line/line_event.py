"""What the line detectors report."""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

from coviewer.analysis.episode_kinds import BALLOON_PUMP, DAMPING, LEVEL_SHIFT, NARROWING, RINGING

STILL_PULSING = (DAMPING, NARROWING, LEVEL_SHIFT, RINGING, BALLOON_PUMP)
"""The kinds through which the pulse can be followed."""


class LineEvent(NamedTuple):
    """A half-open span of pressure samples, of one of the kinds in `episode_kinds`."""

    start: int
    end: int
    kind: str
    evidence: str = ""
    """One sentence on what was seen, for the reviewer."""
    chance: float = 1.0
    """From 0 to 1, that it is real."""
    suspected: bool = False
    """The signal cannot prove it, so it leaves nothing out until the reviewer accepts it."""


def outside(event: LineEvent, others: Sequence[LineEvent], shortest: float) -> Iterator[LineEvent]:
    """The parts of an event that lie outside the others, which are apart from one another."""
    within = sorted(
        other for other in others if other.start < event.end and event.start < other.end
    )
    starts = [event.start, *(other.end for other in within)]
    ends = [*(other.start for other in within), event.end]
    for start, end in zip(starts, ends, strict=True):
        if end - start >= shortest or not within:
            yield event._replace(start=int(start), end=int(end))
