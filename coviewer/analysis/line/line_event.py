"""What the line detectors report."""

from typing import NamedTuple


class LineEvent(NamedTuple):
    """A half-open span of pressure samples: `flush`, `occlusion`, `zeroing` or `damping`."""

    start: int
    end: int
    kind: str
