"""The mapping from time and value to a pane's pixels."""

from dataclasses import dataclass, field
from functools import cached_property
from typing import Any

from coviewer.arrays import FloatArray
from coviewer.gui.model.pyramid import column_edges


@dataclass(frozen=True)
class Frame:
    """`x` and `y` take numbers or arrays. Pixels are logical, from the plot's top left corner."""

    start_s: float
    end_s: float
    low: float
    high: float
    width: float
    height: float
    pixel_ratio: float = 1.0
    pixels_per_s: float = field(init=False, compare=False)
    columns: int = field(init=False, compare=False)
    """Device pixels across."""

    def __post_init__(self) -> None:
        object.__setattr__(self, "pixels_per_s", self.width / (self.end_s - self.start_s))
        object.__setattr__(self, "columns", max(round(self.width * self.pixel_ratio), 1))

    @cached_property
    def column_edges_s(self) -> FloatArray:
        return column_edges(self.start_s, self.end_s, self.columns)

    def x(self, time_s: Any) -> Any:
        return (time_s - self.start_s) * self.pixels_per_s

    def y(self, value: Any) -> Any:
        return (self.high - value) * (self.height / (self.high - self.low))

    def time_at(self, x: float) -> float:
        return self.start_s + x / self.pixels_per_s

    def value_at(self, y: float) -> float:
        return self.high - y / self.height * (self.high - self.low)

    def samples(self, fs_hz: float) -> tuple[int, int]:
        """The half-open span that reaches just past both edges."""
        return int(self.start_s * fs_hz), int(self.end_s * fs_hz) + 2
