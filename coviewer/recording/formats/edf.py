"""EDF, EDF+ and BDF, continuous or with gaps."""

from dataclasses import replace
from functools import partial
from pathlib import Path

import numpy as np

from coviewer.arrays import FloatArray, blocks
from coviewer.decoding import unicode_or_latin1
from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.edf_file import EdfFile
from coviewer.recording.limits import check_length
from coviewer.recording.model import Channel, Recording
from coviewer.recording.timing import Run, TimeAxis

_BLOCK_BYTES = 1 << 22
_EARLIEST_SHARE = 0.02
"""Of a data record: one that starts earlier than this is no clock being trimmed."""


def read(path: Path, _fs_hz: float | None, progress: Progress) -> Recording:
    file = EdfFile(path)
    if file.record_s <= 0 or len(file.annotation_signals) == len(file.signals):
        raise CoviewerError("It holds no samples, at most annotations. Choose the signal file.")
    check_length(max(file.promised, 0) * max(file.sizes), max(file.sizes) / file.record_s)
    onsets_s, (start_date, start_time) = _onsets_s(file, progress), file.start
    channels, notices = [], []
    for index, size in enumerate(file.sizes):
        if size and index not in file.annotation_signals:
            if channel := _channel(file, index, _axis(onsets_s, file.count, size, file.record_s)):
                channels.append(replace(channel, former=partial(_former, file, index, onsets_s)))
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
        start_date=start_date,
        start_time=start_time,
        notices=tuple(notices),
        simulated=file.header[8:88].split()[4:5] == [b"simulated"],
        format="BDF" if file.sample_bytes == 3 else "EDF",
    )


def _text(field: str) -> str:
    return unicode_or_latin1(field.encode("latin-1")).strip()


def _onsets_s(file: EdfFile, progress: Progress) -> FloatArray:
    """When each data record starts, or only 0 if they follow without gaps."""
    if file.count < 2 or not file.annotation_signals or _is_continuous(file):
        return np.zeros(1)
    onsets_s = np.empty(file.count)
    for index, onset_s in enumerate(file.onsets_s(range(file.count))):
        if index % 4096 == 0:
            progress(index / file.count)
        if onset_s is None:
            raise CoviewerError(f"Data record {index + 1:,} has no time. Export it again.")
        onsets_s[index] = onset_s
    return onsets_s


def _is_continuous(file: EdfFile) -> bool:
    """By its own word, unless its last data record is a whole record's length late."""
    first_s, last_s = file.onsets_s([0, file.count - 1])
    if file.header[195:197] == b"+D":
        return False
    return (
        first_s is None or last_s is None or last_s - first_s < (file.count - 0.01) * file.record_s
    )


def _axis(onsets_s: FloatArray, count: int, per_record: int, record_s: float) -> TimeAxis:
    fs_hz = round(per_record / record_s, 9)
    check_length(float(np.ptp(onsets_s)) * fs_hz, fs_hz)
    late_s, jitter_s = np.diff(onsets_s) - record_s, max(0.5 / fs_hz, 0.001)
    if (early := np.flatnonzero(late_s < -max(jitter_s, _EARLIEST_SHARE * record_s))).size:
        raise CoviewerError(
            f"Its time goes back at data record {early[0] + 2:,}, so samples would overlap. "
            "Export it again, with each part in a file of its own."
        )
    firsts = [0, *(np.flatnonzero(np.abs(late_s) > jitter_s) + 1).tolist()]
    runs = [
        Run(
            first * per_record,
            round((onsets_s[first] - onsets_s[0]) * fs_hz),
            (last - first) * per_record,
        )
        for first, last in zip(firsts, [*firsts[1:], count], strict=True)
    ]
    return TimeAxis(fs_hz, tuple(runs))


def _former(file: EdfFile, index: int, onsets_s: FloatArray) -> Channel:
    """The first release trusted the header: its length, its word on gaps and its range."""
    count = min(file.count, file.promised) if file.promised > 0 else file.count
    onsets_s = onsets_s[: count if file.header[195:197] == b"+D" else 1]
    axis = _axis(onsets_s, count, file.sizes[index], file.record_s)
    channel = _channel(file, index, axis, keeps_to_range=True)
    assert channel
    return channel


def _channel(
    file: EdfFile, index: int, axis: TimeAxis, *, keeps_to_range: bool = False
) -> Channel | None:
    signal, per_record = file.signals[index], file.sizes[index]
    try:
        low, high = sorted(signal.digital_range)
        physical_span = signal.physical_max - signal.physical_min
    except ValueError:
        return None
    if low == high or not 0 < abs(physical_span) < np.inf:
        return None
    # EDF has no mark for a missing sample. Writers use the lowest number, and leave it out of the
    # range. Other values beyond the range are real: the range was merely stated too narrowly.
    lowest = -(1 << (8 * file.sample_bytes - 1))
    missing = lowest if lowest < low else np.nan
    step = max(_BLOCK_BYTES // file.record_bytes, 1) * per_record

    def read_physical(start: int, stop: int) -> FloatArray:
        samples = np.empty(stop - start, np.float32)
        for one, other in blocks(stop - start, step):
            first, skipped = divmod(start + one, per_record)
            part = file.signal_in(index, first, -(-(start + other) // per_record))
            is_missing = part.digital == missing
            if keeps_to_range:
                is_missing = (part.digital < low) | (part.digital > high)
            values = np.where(is_missing, np.nan, part.data)
            samples[one:other] = values[skipped : skipped + other - one]
        return samples

    return axis.channel(_text(signal.label), _text(signal.physical_dimension), read_physical)
