"""EDF, EDF+ and BDF. edfio loads a BDF file whole and maps an EDF file whole, so it is not used."""

import re
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace
from datetime import date, datetime, time, timedelta
from functools import partial
from itertools import product
from pathlib import Path
from typing import BinaryIO

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.wfdb.samples import int24
from coviewer.recording.limits import check_channel_count, check_length, check_loaded_size
from coviewer.recording.model import Channel, Recording
from coviewer.recording.timing import Run, TimeAxis

_FIELD_BYTES = {
    "label": 16,
    "transducer": 80,
    "unit": 8,
    "physical_min": 8,
    "physical_max": 8,
    "digital_min": 8,
    "digital_max": 8,
    "filter": 80,
    "samples": 8,
}
_ANNOTATIONS = ("EDF Annotations", "BDF Annotations")
_BLOCK_BYTES = 1 << 22


@dataclass(frozen=True)
class _Records:
    """The data records, each of which holds a few samples of every signal."""

    path: Path
    offset: int
    record_bytes: int
    sample_bytes: int

    def read(self, column: int, per_record: int, start: int, stop: int) -> FloatArray:
        """Stored values of the signal that begins `column` samples into each record."""
        first, last = start // per_record, -(-stop // per_record)
        count = (last - first) * self.record_bytes
        raw = np.fromfile(
            self.path, np.uint8, count, offset=self.offset + first * self.record_bytes
        )
        if raw.size < count:
            raise OSError("the file has become shorter")
        span = slice(column * self.sample_bytes, (column + per_record) * self.sample_bytes)
        raw = raw.reshape(-1, self.record_bytes)[:, span].ravel()
        values = raw.view("<i2") if self.sample_bytes == 2 else int24(raw)
        return values[start - first * per_record : stop - first * per_record].astype(np.float64)


@dataclass(frozen=True)
class _Header:
    head: str
    signals: list[dict[str, str]]
    columns: list[int]
    """Where each signal begins in a data record, in samples, and where the last ends."""
    records: _Records
    record_s: float
    promised: int
    count: int
    """The data records that are there."""

    @property
    def annotation_signals(self) -> list[int]:
        return [i for i, each in enumerate(self.signals) if each["label"] in _ANNOTATIONS]


def read(path: Path, _fs_hz: float | None, progress: Progress) -> Recording:
    header = _read_header(path)
    head, records, count, record_s = header.head, header.records, header.count, header.record_s
    onsets_s: FloatArray = np.zeros(1)
    with path.open("rb") as file:
        if header.annotation_signals and count:
            column = header.columns[header.annotation_signals[0]]
            is_discontinuous = head[195:197] == "+D"
            onsets_s = _onsets_s(file, records, column, count if is_discontinuous else 1, progress)
    channels, notices = [], []
    for signal, column in zip(header.signals, header.columns, strict=False):
        if signal["label"] not in _ANNOTATIONS and (size := int(signal["samples"])):
            axis = _axis(onsets_s, count, size, record_s)
            if channel := _channel(signal, records, column, axis):
                channels.append(channel)
            else:
                notices.append(f"{signal['label']} has no valid range and was left out.")
    if header.promised != count:
        notices.append(f"The header's length is wrong: it holds {count * record_s:,.1f} s.")
    recording = Recording(path.stem, tuple(channels), notices=tuple(notices))
    return replace(
        recording,
        start_date=_start_date(head),
        start_time=_start_time(head, float(onsets_s[0])),
        simulated=head[8:88].split()[4:5] == ["simulated"],
        format="BDF" if records.sample_bytes == 3 else "EDF",
    )


def has_annotations(path: Path) -> bool:
    return bool(_read_header(path).annotation_signals)


def annotation_blocks(path: Path) -> Iterator[bytes]:
    """The bytes of each annotation signal in each data record."""
    header = _read_header(path)
    records, columns = header.records, header.columns
    with path.open("rb") as file:
        for record, signal in product(range(header.count), header.annotation_signals):
            start, stop = (records.sample_bytes * column for column in columns[signal : signal + 2])
            file.seek(records.offset + record * records.record_bytes + start)
            yield file.read(stop - start)


def _read_header(path: Path) -> _Header:
    with path.open("rb") as file:
        head = file.read(256).decode("latin-1")
        if not head[252:256].strip("\0 ").isdecimal():
            raise CoviewerError("It has no whole EDF header. Copy or export it again.")
        signals = _signal_fields(file, int(head[252:256].strip("\0")))
    sizes = [int(signal["samples"]) for signal in signals]
    record_s, promised = _number(head[244:252]), int(_number(head[236:244]))
    if not (record_s > 0 and sum(sizes) > 0 and min(sizes) >= 0):
        raise CoviewerError("It holds no samples, at most annotations. Choose the signal file.")
    check_length(max(promised, 0) * max(sizes), max(sizes) / record_s)
    width = 3 if head[0] == "\xff" else 2
    records = _Records(path, 256 * (len(signals) + 1), sum(sizes) * width, width)
    check_loaded_size(records.record_bytes)
    present = max(path.stat().st_size - records.offset, 0) // records.record_bytes
    count = min(present, promised) if promised > 0 else present
    columns = np.cumsum([0, *sizes]).tolist()
    return _Header(head, signals, columns, records, record_s, promised, count)


def _signal_fields(file: BinaryIO, count: int) -> list[dict[str, str]]:
    check_channel_count(count)
    signals: list[dict[str, str]] = [{} for _ in range(count)]
    for name, size in _FIELD_BYTES.items():
        for signal in signals:
            raw = file.read(size).strip(b"\0 ")
            try:
                signal[name] = raw.decode()
            except UnicodeDecodeError:
                signal[name] = raw.decode("latin-1")
    return signals


def _number(text: str) -> float:
    return float(text.strip("\0").replace(",", "."))


def _onsets_s(
    file: BinaryIO, records: _Records, column: int, count: int, progress: Progress
) -> FloatArray:
    """When each of the first `count` records starts, from its time-keeping annotation."""
    onsets_s = np.empty(count)
    for index in range(count):
        if index % 4096 == 0:
            progress(index / count)
        file.seek(records.offset + index * records.record_bytes + column * records.sample_bytes)
        onset = re.match(rb"([+-]\d+\.?\d*)[\x14\x15]", file.read(40))
        if not onset and count > 1:
            raise CoviewerError(f"Data record {index + 1:,} has no time. Export it again.")
        onsets_s[index] = float(onset[1]) if onset else 0
    return onsets_s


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


def _channel(
    signal: dict[str, str], records: _Records, column: int, axis: TimeAxis
) -> Channel | None:
    try:
        low, high = _number(signal["digital_min"]), _number(signal["digital_max"])
        bottom = _number(signal["physical_min"])
        gain = (_number(signal["physical_max"]) - bottom) / (high - low)
    except (ValueError, ZeroDivisionError):
        return None
    per_record = int(signal["samples"])
    digital = partial(records.read, column, per_record)
    step = max(_BLOCK_BYTES // records.record_bytes, 1) * per_record

    def read_physical(start: int, stop: int) -> FloatArray:
        samples = np.empty(stop - start, np.float32)
        for first in range(start, stop, step):
            values = digital(first, min(first + step, stop))
            # EDF has no mark for a missing sample, so writers use a value outside the range.
            values[(values < min(low, high)) | (values > max(low, high))] = np.nan
            samples[first - start : first - start + step] = (values - low) * gain + bottom
        return samples

    is_usable = gain and np.isfinite(gain + bottom)
    return axis.channel(signal["label"], signal["unit"], read_physical) if is_usable else None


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
