"""A recording and its channels, whatever format they came from."""

import hashlib
from bisect import bisect_right
from collections.abc import Callable
from contextlib import suppress
from dataclasses import dataclass, field
from datetime import date, time
from functools import cached_property
from pathlib import Path
from typing import Any, Literal

import numpy as np

from coviewer.arrays import FloatArray, ReadSamples
from coviewer.errors import ChoiceNeeded, CoviewerError

Role = Literal["abp", "ecg", "other"]

# Review files hold fingerprints for good: none of these three may ever change.
_FINGERPRINT_BLOCKS = 64
_FINGERPRINT_BLOCK_SAMPLES = 512
_FINGERPRINT_OFFSET_MMHG = 0.3183  # Off the grids that files store on, so no sample is a tie.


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
    """Where samples may exist, so that days of missing data cost nothing. None is everywhere.

    The spans are half-open, in order and apart.
    """
    column: int | None = None
    """Its column in a table or matrix, from 1 and counting the time column."""
    stored_name: str = ""
    """Its array's name in the file, where it has a title besides. `--abp` takes either."""
    former: Callable[[], "Channel"] | None = None
    """The channel as the first release read it, where that may differ. Its reviews need it."""

    def read(self, start: int, stop: int) -> FloatArray:
        """Samples `start` to `stop` as float32: NaN in gaps and beyond either end."""
        samples = np.full(max(stop - start, 0), np.nan, np.float32)
        first, last = max(start, 0), min(stop, self.sample_count)
        if first < last and self.has_samples(first, last):
            try:
                samples[first - start : last - start] = self.read_stored(first, last)
            except OSError as error:
                raise CoviewerError(
                    f"{self.name} cannot be read after {first / self.fs_hz:,.0f} s ({error}). Its "
                    "file is damaged or was moved: restore it and open it again."
                ) from error
        return samples

    def has_samples(self, start: int, stop: int) -> bool:
        """False if the span is known to be one gap."""
        spans = ((0, self.sample_count),) if self.stored_spans is None else self.stored_spans
        following = bisect_right(spans, start, key=lambda span: span[1])
        return following < len(spans) and spans[following][0] < stop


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
    options: dict[str, Any] = field(default_factory=dict)
    """The keywords that `open_recording` was given: `abp`, `fs_hz` and `unit`, where set."""
    format: str = ""
    """The title of the file's format, such as "WFDB"."""
    question: ChoiceNeeded | None = None
    """What must be answered before there is an `abp` channel."""
    later_notices: list[str] = field(default_factory=list)
    """Its reader adds what shows only once the samples have been read, such as a bad checksum."""
    former: Callable[[], "Recording"] | None = None
    """Made of its channels' `former` readings, if they have any."""

    @property
    def all_notices(self) -> tuple[str, ...]:
        return (*self.notices, *self.later_notices)

    @property
    def duration_s(self) -> float:
        return max((each.sample_count / each.fs_hz for each in self.channels), default=0.0)

    @property
    def ecg(self) -> tuple[Channel, ...]:
        return tuple(channel for channel in self.channels if channel.role == "ecg")

    @property
    def abp(self) -> Channel:
        """The arterial pressure. Raises `ChoiceNeeded` if no channel is known to be it."""
        for channel in self.channels:
            if channel.role == "abp":
                return channel
        asked = self.question or ChoiceNeeded(
            f"{self.name} has no arterial pressure channel. Name one with --abp.",
            "abp",
            [channel.name for channel in self.channels],
        )
        raise ChoiceNeeded(str(asked), asked.option, asked.choices)

    def as_reviewed(self, fingerprint: str) -> "Recording":
        """The former reading if that has this fingerprint, and otherwise this one."""
        if self.former and fingerprint != self.fingerprint:
            with suppress(CoviewerError):
                if (former := self.former()).fingerprint == fingerprint:
                    return former
        return self

    def answers_to(self, fingerprint: str) -> bool:
        """Whether a review with this fingerprint opens on it, in one reading or the other."""
        return self.as_reviewed(fingerprint).fingerprint == fingerprint

    @cached_property
    def beginning(self) -> str:
        """Identifies its name and first pressures, which stay the same as it grows."""
        first_mmhg = self.abp.read(0, _FINGERPRINT_BLOCK_SAMPLES).round().tolist()
        return hashlib.sha256(ascii([self.name, first_mmhg]).encode()).hexdigest()[:16]

    @cached_property
    def fingerprint(self) -> str:
        """Identifies the pressure's content, wherever it is kept. docs/recordings.md defines it."""
        abp = self.abp
        last_start = max(abp.sample_count - _FINGERPRINT_BLOCK_SAMPLES, 0)
        digest = hashlib.sha256()
        # Where the blocks overlap, one read serves them all, which matters on a network drive.
        is_short = last_start < _FINGERPRINT_BLOCKS * _FINGERPRINT_BLOCK_SAMPLES
        every = abp.read(0, last_start + _FINGERPRINT_BLOCK_SAMPLES) if is_short else None
        for block in range(_FINGERPRINT_BLOCKS):
            start = block * last_start // (_FINGERPRINT_BLOCKS - 1)
            stop = start + _FINGERPRINT_BLOCK_SAMPLES
            mmhg = (abp.read(start, stop) if every is None else every[start:stop]).astype(
                np.float64
            )
            whole = np.clip(np.floor(mmhg + _FINGERPRINT_OFFSET_MMHG), -32767, 32767)
            digest.update(np.where(np.isnan(whole), -32768, whole).astype("<i2").tobytes())
        return f"1:{abp.fs_hz:.6g}:{abp.sample_count}:{digest.hexdigest()[:32]}"
