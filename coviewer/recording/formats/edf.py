"""EDF, EDF+ and BDF. edfio decodes them, and is handed a few data records at a time.

Given the file itself, it would map all of an EDF file and load all of a BDF file.
"""

import re
from collections.abc import Iterator
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

import numpy as np

from coviewer.arrays import FloatArray, blocks
from coviewer.decoding import unicode_or_latin1
from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.edf_annotations import record_onset_s
from coviewer.recording.limits import check_channel_count, check_length, check_loaded_size
from coviewer.recording.model import Channel, Recording
from coviewer.recording.timing import Run, TimeAxis

_BLOCK_BYTES = 1 << 22
_ANNOTATIONS = "Annotation list"
"""Stands in for the label `EDF Annotations`, with which edfio would hide the signal."""


class EdfFile:
    """A header, then data records, each of which holds a few samples of every signal."""

    def __init__(self, path: Path) -> None:
        self.path, self.header = path, _mended_header(path)
        self.sample_bytes = 3 if self.header.startswith(b"\xff") else 2
        self.promised, self.record_s = int(float(self.header[236:244])), float(self.header[244:252])
        self.signals = self._decoded(b"", 0) if self.record_s > 0 else ()
        self.sizes = sizes = [signal.samples_per_data_record for signal in self.signals]
        if sum(sizes) <= 0 or min(sizes) < 0:
            raise CoviewerError("It holds no samples, at most annotations. Choose the signal file.")
        check_length(max(self.promised, 0) * max(sizes), max(sizes) / self.record_s)
        self.record_bytes = sum(sizes) * self.sample_bytes
        check_loaded_size(self.record_bytes)
        present = max(path.stat().st_size - len(self.header), 0) // self.record_bytes
        self.count = min(present, self.promised) if self.promised > 0 else present
        self.annotation_signals = [
            index for index, signal in enumerate(self.signals) if signal.label == _ANNOTATIONS
        ]

    def signal_in(self, index: int, first: int, stop: int) -> Any:
        """edfio's signal, holding only those data records."""
        with self.path.open("rb") as file:
            file.seek(len(self.header) + first * self.record_bytes)
            content = file.read((stop - first) * self.record_bytes)
        if len(content) < (stop - first) * self.record_bytes:
            raise OSError("the file has become shorter")
        return self._decoded(content, stop - first)[index]

    def annotation_blocks(self, index: int) -> Iterator[bytes]:
        """The bytes of an annotation signal in each data record."""
        offset = len(self.header) + sum(self.sizes[:index]) * self.sample_bytes
        with self.path.open("rb") as file:
            for record in range(self.count):
                file.seek(offset + record * self.record_bytes)
                yield file.read(self.sizes[index] * self.sample_bytes)

    def _decoded(self, content: bytes, count: int) -> Any:
        import edfio

        decode = edfio.read_bdf if self.sample_bytes == 3 else edfio.read_edf
        content = with_record_count(self.header, count) + content
        return decode(content, header_encoding="latin-1").signals


def with_record_count(header: bytes, count: int) -> bytes:
    return header[:236] + b"%-8d" % count + header[244:]


def read(path: Path, _fs_hz: float | None, progress: Progress) -> Recording:
    file = EdfFile(path)
    head, onsets_s = file.header[:256].decode("latin-1"), _onsets_s(file, progress)
    channels, notices = [], []
    for index, size in enumerate(file.sizes):
        if size and index not in file.annotation_signals:
            if channel := _channel(file, index, _axis(onsets_s, file.count, size, file.record_s)):
                channels.append(channel)
            else:
                name = _text(file.signals[index].label)
                notices.append(f"{name} has no valid range and was left out.")
    if file.promised != file.count:
        notices.append(
            f"The header's length is wrong: it holds {file.count * file.record_s:,.1f} s."
        )
    return Recording(
        path.stem,
        tuple(channels),
        start_date=_start_date(head),
        start_time=_start_time(head, float(onsets_s[0])),
        notices=tuple(notices),
        simulated=head[8:88].split()[4:5] == ["simulated"],
        format="BDF" if file.sample_bytes == 3 else "EDF",
    )


def _mended_header(path: Path) -> bytes:
    """Without what edfio fails on: padding with zeros, decimal commas and a misstated length."""
    with path.open("rb") as file:
        head = file.read(256).replace(b"\0", b" ")
        if not head[252:].strip().isdigit():
            raise CoviewerError("It has no whole EDF header. Copy or export it again.")
        check_channel_count(count := int(head[252:]))
        header = bytearray(head + file.read(256 * count).replace(b"\0", b" "))
    header[184:192] = b"%-8d" % len(header)
    for numbers in (slice(236, 252), slice(256 + 104 * count, 256 + 136 * count)):
        header[numbers] = header[numbers].replace(b",", b".")
    return re.sub(b"[EB]DF Annotations", _ANNOTATIONS.encode(), bytes(header))


def _text(field: str) -> str:
    return unicode_or_latin1(field.encode("latin-1")).strip()


def _onsets_s(file: EdfFile, progress: Progress) -> FloatArray:
    """When each data record starts, or only the first if they follow without gaps."""
    onsets_s = []
    is_discontinuous = file.header[195:197] == b"+D" and file.count > 1
    for index in file.annotation_signals[:1]:
        for number, block in enumerate(file.annotation_blocks(index)):
            if number % 4096 == 0:
                progress(number / file.count)
            onset_s = record_onset_s(block)
            if not is_discontinuous:
                return np.array([onset_s or 0.0])
            if onset_s is None:
                raise CoviewerError(f"Data record {number + 1:,} has no time. Export it again.")
            onsets_s.append(onset_s)
    return np.array(onsets_s or [0.0])


def _axis(onsets_s: FloatArray, count: int, per_record: int, record_s: float) -> TimeAxis:
    fs_hz = round(per_record / record_s, 9)
    check_length(float(np.ptp(onsets_s)) * fs_hz, fs_hz)
    breaks = np.abs(np.diff(onsets_s) - record_s) > max(0.5 / fs_hz, 0.001)
    firsts = [0, *(np.flatnonzero(breaks) + 1).tolist()]
    runs = [
        Run(
            first * per_record,
            round((onsets_s[first] - onsets_s[0]) * fs_hz),
            (last - first) * per_record,
        )
        for first, last in zip(firsts, [*firsts[1:], count], strict=True)
    ]
    return TimeAxis(fs_hz, tuple(runs))


def _channel(file: EdfFile, index: int, axis: TimeAxis) -> Channel | None:
    signal, per_record = file.signals[index], file.sizes[index]
    try:
        low, high = sorted(signal.digital_range)
        physical_span = signal.physical_max - signal.physical_min
    except ValueError:
        return None
    if low == high or not 0 < abs(physical_span) < np.inf:
        return None
    step = max(_BLOCK_BYTES // file.record_bytes, 1) * per_record

    def read_physical(start: int, stop: int) -> FloatArray:
        samples = np.empty(stop - start, np.float32)
        for one, other in blocks(stop - start, step):
            first, skipped = divmod(start + one, per_record)
            part = file.signal_in(index, first, -(-(start + other) // per_record))
            # EDF has no mark for a missing sample, so writers use a value outside the range.
            values = np.where((part.digital < low) | (part.digital > high), np.nan, part.data)
            samples[one:other] = values[skipped : skipped + other - one]
        return samples

    return axis.channel(_text(signal.label), _text(signal.physical_dimension), read_physical)


def _start_date(head: str) -> date | None:
    with suppress(ValueError):
        day, month = int(head[168:170]), int(head[171:173])
        if stated := re.match(r"Startdate (?:\d\d-\w{3}-(\d{4})|X)", head[88:168]):
            return date(int(stated[1]), month, day) if stated[1] else None
        year = int(head[174:176])
        return date(year + (1900 if year >= 85 else 2000), month, day)
    return None


def _start_time(head: str, first_onset_s: float) -> time | None:
    with suppress(ValueError):
        clock = time(int(head[176:178]), int(head[179:181]), int(head[182:184]))
        return (datetime.combine(date(2000, 1, 1), clock) + timedelta(seconds=first_onset_s)).time()
    return None
