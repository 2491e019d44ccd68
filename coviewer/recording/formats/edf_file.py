"""An EDF or BDF file. edfio decodes it, and is handed a few data records at a time.

Given the file itself, it would map all of an EDF file and load all of a BDF file.
"""

import re
from collections.abc import Iterable, Iterator, Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError
from coviewer.recording.formats.edf_annotations import record_onset_s
from coviewer.recording.limits import check_channel_count, check_loaded_size

_ANNOTATIONS = "Annotation list"
"""Stands in for the label `EDF Annotations`, with which edfio would hide the signal."""


class EdfFile:
    """A header, then data records, each of which holds a few samples of every signal."""

    def __init__(self, path: Path) -> None:
        self.path, self.header = path, _mended_header(path)
        self.sample_bytes = 3 if self.header.startswith(b"\xff") else 2
        self.promised, self.record_s = int(float(self.header[236:244])), float(self.header[244:252])
        self.signals = self._decoded(b"", 0)
        self.sizes = sizes = [signal.samples_per_data_record for signal in self.signals]
        if min(sizes) < 0:
            raise ValueError("a signal has a negative length")
        self.record_bytes = sum(sizes) * self.sample_bytes
        check_loaded_size(self.record_bytes)
        self.count = max(path.stat().st_size - len(self.header), 0) // self.record_bytes
        """The data records that are there. A recorder that crashed leaves `promised` stale."""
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

    def annotation_blocks(self, index: int, records: Iterable[int]) -> Iterator[bytes]:
        """The bytes of an annotation signal in each of those data records."""
        offset = len(self.header) + sum(self.sizes[:index]) * self.sample_bytes
        with self.path.open("rb") as file:
            for record in records:
                file.seek(offset + record * self.record_bytes)
                yield file.read(self.sizes[index] * self.sample_bytes)

    @property
    def start(self) -> tuple[date | None, time | None]:
        """Of the first data record."""
        head = self.header[:256].decode("latin-1")
        day, clock = _start_date(head), _start_time(head)
        if clock is None:
            return day, None
        (onset_s,) = self.onsets_s([0])
        start = datetime.combine(day or date(2000, 1, 1), clock) + timedelta(seconds=onset_s or 0)
        return day and start.date(), start.time()

    def onsets_s(self, records: Sequence[int]) -> Iterator[float | None]:
        """When those data records start. None for one that does not say."""
        if not self.annotation_signals:
            return (None for _record in records)
        return map(record_onset_s, self.annotation_blocks(self.annotation_signals[0], records))

    def _decoded(self, content: bytes, count: int) -> Any:
        import edfio

        decode = edfio.read_bdf if self.sample_bytes == 3 else edfio.read_edf
        header = with_record_count(self.header, count)
        # Rates are worked out here, and a file of annotations alone has records of no duration.
        return decode(
            header[:244] + b"1       " + header[252:] + content, header_encoding="latin-1"
        ).signals


def with_record_count(header: bytes, count: int) -> bytes:
    return header[:236] + b"%-8d" % count + header[244:]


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


def _start_date(head: str) -> date | None:
    with suppress(ValueError):
        day, month = int(head[168:170]), int(head[171:173])
        if stated := re.match(r"Startdate (?:\d\d-\w{3}-(\d{4})|X)", head[88:168]):
            return date(int(stated[1]), month, day) if stated[1] else None
        year = int(head[174:176])
        return date(year + (1900 if year >= 85 else 2000), month, day)
    return None


def _start_time(head: str) -> time | None:
    with suppress(ValueError):
        return time(int(head[176:178]), int(head[179:181]), int(head[182:184]))
    return None
