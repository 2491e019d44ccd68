"""WFDB headers, as the manual page header(5) defines them."""

import math
import re
from collections.abc import Iterable
from contextlib import suppress
from dataclasses import dataclass
from datetime import date, time
from pathlib import Path

from coviewer.decoding import unicode_or_latin1
from coviewer.errors import CoviewerError
from coviewer.recording.limits import check_channel_count, check_length

ABSENT = "~"
"""In place of a segment's or a signal file's name."""

_MAX_BYTES = 16_000_000
_DEFAULT_FS_HZ = 250.0
_DEFAULT_GAIN = 200.0
_FORMAT = re.compile(r"(\d+)(?:x(\d+))?(?::(\d+))?(?:\+(\d+))?")
_GAIN = re.compile(r"([^(/]+)(?:\(([^)]+)\))?(?:/(.*))?")


@dataclass(frozen=True)
class Signal:
    file_name: str
    format: int
    samples_per_frame: int
    skew_frames: int
    offset: int
    """Of the first sample in its file: bytes, or samples in FLAC."""
    gain: float
    baseline: float
    unit: str
    initial_value: int
    checksum: int
    """0 if it is not given, as many writers have it."""
    name: str


@dataclass(frozen=True)
class Header:
    path: Path
    frames_hz: float
    frame_count: int | None
    start_time: time | None
    start_date: date | None
    signals: tuple[Signal, ...]
    segments: tuple[tuple[str, int], ...]
    """The name and the frame count of each, if this is a multi-segment record."""
    promised_lines: int
    """How many signals or segments the first line announces."""
    comments: tuple[str, ...]
    unannounced_files: tuple[str, ...]
    """What the lines begin with that follow the announced ones."""


def read_header(path: Path) -> Header:
    lines = [line.strip() for line in _text(path).splitlines()]
    comments = tuple(line.lstrip("# \t") for line in lines if line.startswith("#"))
    lines = [line for line in lines if line and not line.startswith("#")]
    if not lines:
        raise CoviewerError(f"The WFDB header {path.name} is empty. Copy the record again.")
    line = lines[0]
    try:
        name, signal_count, rate, length, clock, day = (line.split() + [""] * 4)[:6]
        segment_count = name.partition("/")[2]
        check_channel_count(int(signal_count))
        frames_hz = float(re.split(r"[/(]", rate)[0]) if rate else _DEFAULT_FS_HZ
        frame_count = _count(length or "0")
        check_length(frame_count, frames_hz)
        promised = _count(segment_count or signal_count)
        signals: list[Signal] = []
        segments = []
        for line in lines[1 : promised + 1]:
            if segment_count:
                segments.append(_segment(line))
            else:
                signals.append(_signal(line, len(signals) + 1))
    except (ValueError, OverflowError):
        raise CoviewerError(
            f"{path.name} is not a valid WFDB header: the line {line[:80]!r} cannot be read. "
            "Correct it, or copy the record again."
        ) from None
    return Header(
        path,
        frames_hz,
        frame_count or None,
        _clock(clock),
        _date(day),
        tuple(signals),
        tuple(segments),
        promised,
        comments,
        tuple(line.split()[0] for line in lines[promised + 1 :]),
    )


def says_simulated(comments: Iterable[str]) -> bool:
    return any(comment.lower().startswith("simulated") for comment in comments)


def _text(path: Path) -> str:
    with path.open("rb") as file:
        content = file.read(_MAX_BYTES + 1)
    if len(content) > _MAX_BYTES:
        raise CoviewerError(f"{path.name} is over the limit of 16 MB for a WFDB header.")
    return unicode_or_latin1(content)


def _count(text: str) -> int:
    if int(text) < 0:
        raise ValueError(text)
    return int(text)


def _segment(line: str) -> tuple[str, int]:
    name, length = line.split()[:2]
    return name, _count(length)


def _signal(line: str, number: int) -> Signal:
    fields = line.split(maxsplit=8)
    file_name, storage, scale, _bits, zero, initial, checksum, _block, name = (fields + [""] * 8)[
        :9
    ]
    stored, scaled = _FORMAT.fullmatch(storage), _GAIN.fullmatch(scale or "0")
    if not (stored and scaled):
        raise ValueError(line)
    gain, baseline = float(scaled[1]), float(scaled[2] or zero or 0)
    if not math.isfinite(gain + baseline):
        raise ValueError(line)
    return Signal(
        file_name=file_name,
        format=int(stored[1]),
        samples_per_frame=max(int(stored[2] or 1), 1),
        skew_frames=int(stored[3] or 0),
        offset=int(stored[4] or 0),
        gain=gain or _DEFAULT_GAIN,
        baseline=baseline,
        # A gain of 0 says that nobody knows the scale, whatever unit follows it.
        unit=(scaled[3] or "mV") if gain else "uncalibrated",
        initial_value=int(initial or zero or 0),
        checksum=int(checksum) if checksum.lstrip("+-").isdecimal() else 0,
        name=name or f"signal{number}",
    )


def _clock(text: str) -> time | None:
    with suppress(ValueError, OverflowError):
        hours, minutes, seconds = ["0", "0", *text.split(":")][-3:]
        whole, microseconds = divmod(round(float(seconds) * 1e6), 1_000_000)
        return time(int(hours), int(minutes), whole, microseconds)
    return None


def _date(text: str) -> date | None:
    with suppress(ValueError, OverflowError):
        day, month, year = map(int, text.split("/"))
        return date(year, month, day)
    return None
