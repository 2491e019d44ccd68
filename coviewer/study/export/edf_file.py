"""EDF+ with annotations, after Kemp and Olivan (2003).

edfio writes the header. It would need the whole signal in memory to write the data records, and
would date them with rounding errors that make the file discontinuous.
"""

import math
import re
import unicodedata
from collections.abc import Iterator
from pathlib import Path

import numpy as np

from coviewer.arrays import BLOCK_SAMPLES, blocks, runs_of
from coviewer.progress import Progress, within
from coviewer.recording import Channel
from coviewer.recording.formats.edf_file import with_record_count
from coviewer.recording.signals import LARGEST, MISSING, Signal, exported_signals
from coviewer.review import intervals
from coviewer.study.export.item import Item, SpanLabel, sign_off_fields, span_labels

MARK = "coviewer-export"

_DATED_YEARS = range(1985, 2085)
_LONGEST_RECORD_S = 200
_LONGEST_TEXT_BYTES = 512
_TIME_KEEPING_BYTES = 24


def write_edf(item: Item, path: Path, progress: Progress) -> None:
    abp = item.result.recording.abp
    signals = exported_signals(
        item.result.recording, within(progress, 0, 2), item.channels.values()
    )
    per_record, record_s = _record_length(abp)
    count = math.ceil(abp.sample_count / per_record)
    labels = sorted([*span_labels(item), *_gaps(signals[0], count * per_record, progress)])
    entries = [_annotation(label, per_record / record_s) for label in (*_sign_off(item), *labels)]
    signals += _verdict_signals(item)
    # With room for an even share and the longest on top, filling records in turn fits them all.
    sizes = [0, *map(len, entries)]
    least_room = math.ceil(_TIME_KEEPING_BYTES + sum(sizes) / count + max(sizes))
    header, room = _header(item, signals, per_record, record_s, least_room)
    annotations = _annotation_records(entries, record_s, count, room)
    with path.open("wb") as file:
        file.write(with_record_count(header, count))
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


def _sign_off(item: Item) -> list[SpanLabel]:
    """In words and in numbers, each over the whole recording."""
    if (facts := item.sign_off) is None:
        return []
    whole = SpanLabel(0, item.result.recording.abp.sample_count, "signed-off source=reviewer")
    numbers = " ".join([whole.text, *sign_off_fields(facts)])
    return [whole._replace(note=facts["statement"]), whole._replace(text=numbers)]


def _verdict_signals(item: Item) -> list[Signal]:
    """Signals, since an annotation for every beat would swamp a viewer."""
    timeline, abp = item.result.timeline, item.result.recording.abp

    def signal(name: str, column: np.ndarray) -> Signal:
        def read(start: int, stop: int) -> np.ndarray:
            return timeline.at(column, np.arange(start, stop))

        return Signal(Channel(name, "", abp.fs_hz, abp.sample_count, "other", read), 1, LARGEST)

    return [signal("Quality", timeline.verdict), signal("Source", timeline.source)]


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


def _header(
    item: Item, signals: list[Signal], per_record: int, record_s: float, least_room: int
) -> tuple[bytes, int]:
    """That of a file with one blank data record, and the bytes that it has for annotations."""
    import edfio

    day, clock = item.start
    blanks = [
        edfio.EdfSignal.from_digital(
            np.zeros(per_record * signal.per_pressure_sample, np.int16),
            per_record * signal.per_pressure_sample / record_s,
            label=label,
            physical_dimension=_ascii(signal.channel.unit)[:8],
            physical_range=(-signal.full_scale, signal.full_scale),
            digital_range=(-LARGEST, LARGEST),  # `MISSING` lies just under it.
        )
        for signal, label in zip(signals, _labels(signals), strict=True)
    ]
    edf = edfio.Edf(
        blanks,
        patient=edfio.Patient(additional=["simulated"] if item.result.recording.simulated else []),
        recording=edfio.Recording(
            startdate=day if day and day.year in _DATED_YEARS else None,
            investigator_technician_code=_ascii(item.reviewer).replace(" ", "_")[:30] or "X",
            equipment_code=MARK,
            additional=item.tag.split()[1:],
        ),
        starttime=clock and clock.replace(microsecond=0),
        data_record_duration=record_s,
        annotations=[edfio.EdfAnnotation(0, None, " " * least_room)],
    )
    content, length = edf.to_bytes(), edf.bytes_in_header_record
    return content[:length], len(content) - length - sum(each.digital.nbytes for each in blanks)


def _labels(signals: list[Signal]) -> list[str]:
    """Sixteen letters each, and distinct. The verdicts' signals come last, and keep their names."""
    labels: list[str] = []
    for number, signal in reversed(list(enumerate(signals, 1))):
        label = _ascii(signal.channel.name)[:16].strip()
        labels.insert(0, f"{label[:12]}#{number}" if label in labels else label)
    return labels


def _ascii(text: str) -> str:
    unaccented = re.sub("[\u0300-\u036f]", "", unicodedata.normalize("NFKD", text))
    return re.sub("[^ -~]", "_", unaccented.replace("μ", "u"))


def _decimal(value: float) -> str:
    return f"{value:.6f}".rstrip("0").rstrip(".")
