"""What the line detectors report."""

from typing import NamedTuple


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
