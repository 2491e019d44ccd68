"""What the line detectors report."""

from typing import NamedTuple


class LineEvent(NamedTuple):
    """A half-open span of pressure samples, of one of the kinds in `episode_kinds`."""

    start: int
    end: int
    kind: str
