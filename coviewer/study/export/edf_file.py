"""EDF+ with annotations, after Kemp and Olivan (2003).

edfio's writer needs the whole signal in memory, and has no way to mark a missing sample.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import numpy as np

from coviewer.arrays import runs_of
from coviewer.progress import Progress
from coviewer.recording import Channel
from coviewer.review import intervals
from coviewer.study.export.item import Item, SpanLabel, span_labels, within
from coviewer.study.export.signals import (
    BLOCK_SAMPLES,
    LARGEST,
    MISSING,
    Signal,
    blocks,
    exported_signals,
)
from coviewer.study.labels.final_labels import SampleLabels

MARK = "coviewer-export"

_MONTHS = "JAN FEB MAR APR MAY JUN JUL AUG SEP OCT NOV DEC"
_DATED_YEARS = range(1985, 2085)
_LONGEST_RECORD_S = 200
_LONGEST_TEXT_BYTES = 512
_TIME_KEEPING_BYTES = 24


def write_edf(item: Item, path: Path, progress: Progress) -> None:
    abp = item.result.recording.abp
    signals = exported_signals(item.result.recording, within(progress, 0, 2))
    per_record, record_s = _record_length(abp)
    count = math.ceil(abp.sample_count / per_record)
    labels = sorted([*span_labels(item), *_gaps(signals[0], count * per_record, progress)])
    entries = [_annotation(label, per_record / record_s) for label in labels]
    signals.append(_quality_signal(item))
    # With room for an even share and the longest on top, filling records in turn fits them all.
    sizes = [0, *map(len, entries)]
    room = 2 * math.ceil((_TIME_KEEPING_BYTES + sum(sizes) / count + max(sizes)) / 2)
    annotations = _annotation_records(entries, record_s, count, room)
    with path.open("wb") as file:
        file.write(_header(item, len(signals) + 1, count, record_s))
        file.write(_signal_headers(signals, per_record, room))
        for first, stop in blocks(count, max(BLOCK_SAMPLES // per_record, 1)):
            progress(0.5 + first / count / 2)
            stored = [
                signal.stored(first * per_record, stop * per_record).reshape(stop - first, -1)
                for signal in signals
            ]
            file.writelines(row.tobytes() + next(annotations) for row in np.hstack(stored))


def _record_length(abp: Channel) -> tuple[int, float]:
    """Samples and seconds. Eight characters must state the seconds, also at 124.945 Hz."""
    best = (math.inf, 0, 0.0)
    for samples in range(round(abp.fs_hz), round(abp.fs_hz * _LONGEST_RECORD_S) + 1):
        exact_s = samples / abp.fs_hz
        record_s = round(exact_s, 7 - len(str(int(exact_s))))
        best = min(best, (abs(record_s / exact_s - 1) * abp.sample_count, samples, record_s))
        if best[0] < 0.01:  # The last sample's drift, in samples.
            break
    return best[1:]


def _gaps(pressure: Signal, length: int, progress: Progress) -> list[SpanLabel]:
    found = []
    for start, stop in blocks(length):
        progress(0.5)
        found.append(
            np.column_stack(runs_of(pressure.stored(start, stop)[:, 0] == MISSING)) + start
        )
    gaps = intervals.union(np.concatenate(found)).tolist()
    return [SpanLabel(start, end, "missing") for start, end in gaps]


def _quality_signal(item: Item) -> Signal:
    """A signal, since an annotation for every beat would swamp a viewer."""
    labels, abp = SampleLabels(item.result), item.result.recording.abp

    def read(start: int, stop: int) -> np.ndarray:
        return labels.quality(np.arange(start, stop))

    return Signal(Channel("Quality", "", abp.fs_hz, abp.sample_count, "other", read), 1, LARGEST)


def _annotation(label: SpanLabel, fs_hz: float) -> bytes:
    text = re.sub(r"[\x00-\x1f]+", " ", label.with_note).encode(errors="replace")
    if len(text) > _LONGEST_TEXT_BYTES:
        text = text[: _LONGEST_TEXT_BYTES - 3].decode(errors="ignore").encode() + b"..."
    times = f"+{_decimal(label.start / fs_hz)}\x15{_decimal((label.end - label.start) / fs_hz)}"
    return times.encode() + b"\x14" + text + b"\x14\0"


def _annotation_records(
    entries: list[bytes], record_s: float, count: int, room: int
) -> Iterator[bytes]:
    waiting = entries[::-1]
    for index in range(count):
        content = f"+{_decimal(index * record_s)}\x14\x14\0".encode()
        while waiting and len(content) + len(waiting[-1]) <= room:
            content += waiting.pop()
        yield content.ljust(room, b"\0")


def _header(item: Item, signal_count: int, record_count: int, record_s: float) -> bytes:
    recording = item.result.recording
    day, clock = (recording.start_date, recording.start_time) if item.with_dates else (None, None)
    day = day if day and day.year in _DATED_YEARS else None
    long_date = f"{day:%d}-{_MONTHS.split()[day.month - 1]}-{day.year}" if day else "X"
    reviewer = re.sub(r"\s", "_", _ascii(item.reviewer))[:30] or "X"
    fields = [
        ("0", 8),
        (f"X X X X{' simulated' if recording.simulated else ''}", 80),
        (f"Startdate {long_date} X {reviewer} {MARK}", 80),
        (f"{day:%d.%m.%y}" if day else "01.01.85", 8),
        (f"{clock:%H.%M.%S}" if clock else "00.00.00", 8),
        (256 * (signal_count + 1), 8),
        ("EDF+C", 44),
        (record_count, 8),
        (_decimal(record_s), 8),
        (signal_count, 4),
    ]
    return b"".join(_field(*each) for each in fields)


def _signal_headers(signals: list[Signal], per_record: int, annotation_bytes: int) -> bytes:
    """`MISSING` lies just under the stated range, which is how EDF writers mark a gap."""
    channels, scales = [each.channel for each in signals], [each.full_scale for each in signals]
    sizes = [per_record * each.per_pressure_sample for each in signals]
    blank = [""] * (len(signals) + 1)
    fields: list[tuple[list[Any], int]] = [
        ([*(each.name for each in channels), "EDF Annotations"], 16),
        (blank, 80),  # Transducers.
        ([*(each.unit for each in channels), ""], 8),
        ([_decimal(-scale) for scale in (*scales, 1)], 8),
        ([_decimal(scale) for scale in (*scales, 1)], 8),
        ([-LARGEST] * len(signals) + [MISSING], 8),
        ([LARGEST] * len(blank), 8),
        (blank, 80),  # Filters.
        ([*sizes, annotation_bytes // 2], 8),
        (blank, 32),
    ]
    return b"".join(_field(value, width) for values, width in fields for value in values)


def _field(value: object, width: int) -> bytes:
    return _ascii(str(value))[:width].ljust(width).encode()


def _ascii(text: str) -> str:
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return re.sub("[^ -~]", "_", unaccented.replace("μ", "u"))


def _decimal(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")
