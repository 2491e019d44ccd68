"""A recording and its channels, whatever format they came from."""

from dataclasses import dataclass
from datetime import date, time
from pathlib import Path
from typing import Literal

import numpy as np

from coviewer.arrays import FloatArray, ReadSamples

Role = Literal["abp", "ecg", "other"]


@dataclass(frozen=True, eq=False)
class Channel:
    """One signal at its own rate. Sample 0 of every channel lies at 0 s of the recording."""

    name: str
    unit: str
    fs_hz: float
    sample_count: int
    role: Role
    read_stored: ReadSamples
    """Only asked for samples inside the channel, and from several threads at once."""
    stored_spans: tuple[tuple[int, int], ...] | None = None
    """Where samples may exist, so that days of missing data cost nothing. None is everywhere."""

    def read(self, start: int, stop: int) -> FloatArray:
        """Samples `start` to `stop` as float32: NaN in gaps and beyond either end."""
        samples = np.full(max(stop - start, 0), np.nan, np.float32)
        first, last = max(start, 0), min(stop, self.sample_count)
        if first < last and self.has_samples(first, last):
            samples[first - start : last - start] = self.read_stored(first, last)
        return samples

    def has_samples(self, start: int, stop: int) -> bool:
        """False if the span is known to be one gap."""
        spans = ((0, self.sample_count),) if self.stored_spans is None else self.stored_spans
        return any(first < stop and start < last for first, last in spans)


@dataclass(frozen=True, eq=False)
class Recording:
    """Read-only. The channel whose role is `abp` is in mmHg, and there is at most one."""

    name: str
    channels: tuple[Channel, ...]
    path: Path | None = None
    """What `open_recording` takes to open it again. None for arrays."""
    start_date: date | None = None
    start_time: time | None = None
    notices: tuple[str, ...] = ()
    """What the user should know about how it was read, in sentences."""
    simulated: bool = False

    @property
    def duration_s(self) -> float:
        return max((each.sample_count / each.fs_hz for each in self.channels), default=0.0)

    @property
    def ecg(self) -> tuple[Channel, ...]:
        return tuple(channel for channel in self.channels if channel.role == "ecg")

    @property
    def abp(self) -> Channel:
        """The arterial pressure. Raises `ChoiceNeeded` if no channel is known to be it."""
        return next(channel for channel in self.channels if channel.role == "abp")
