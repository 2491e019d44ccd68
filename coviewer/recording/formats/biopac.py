"""BIOPAC AcqKnowledge files, through bioread."""

import logging
import re
from pathlib import Path
from typing import Any

import bioread

from coviewer.arrays import FloatArray
from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.limits import check_channel_count, check_length, check_loaded_size
from coviewer.recording.model import Channel, Recording
from coviewer.recording.pieces import as_samples
from coviewer.recording.timing import even_axis
from coviewer.wording import elapsed, listed

_COMPRESSED_COPIES = 2

logging.getLogger("bioread").setLevel(logging.CRITICAL)  # It prints what it then raises.


def read(path: Path, _fs_hz: float | None, progress: Progress) -> Recording:
    with path.open("rb") as file:
        headers = bioread.read_headers(file)
        if headers is None:
            raise CoviewerError(
                "Its headers are not those of a known version of AcqKnowledge. Save it again "
                "there, or export it as text."
            )
        _check_claims(headers, path.stat().st_size)
        progress(0.0)
        file.seek(0)
        content = bioread.read(file)
    channels = tuple(_channel(each) for each in content.channels if each.point_count)
    return Recording(path.stem, channels, notices=_joins(content))


def _check_claims(headers: Any, file_bytes: int) -> None:
    check_channel_count(len(headers.channels))
    for channel in headers.channels:
        check_length(channel.point_count, channel.samples_per_second)
    size = sum(channel.data_length for channel in headers.channels)
    check_loaded_size(size * (_COMPRESSED_COPIES if headers.is_compressed else 1))
    if size > file_bytes and not headers.is_compressed:
        raise CoviewerError("It is cut short: it claims more samples than it holds. Copy it again.")


def _channel(stored: Any) -> Channel:
    """Counts stay counts in memory, where bioread's `data` would take four times the room."""
    raw = stored.raw_data
    is_counts = raw.dtype.kind != "f"
    scale, offset = (stored.raw_scale_factor, stored.raw_offset) if is_counts else (1, 0)

    def read_scaled(start: int, stop: int) -> FloatArray:
        return as_samples(raw[start:stop] * float(scale) + offset)

    axis = even_axis(raw.size, round(stored.samples_per_second, 9))
    return axis.channel(stored.name, stored.units.strip(), read_scaled)


def _joins(content: Any) -> tuple[str, ...]:
    """AcqKnowledge appends each new run of recording to the last, and marks the place."""
    times = [
        elapsed(marker.sample_index / content.samples_per_second, 1)
        for marker in content.event_markers or ()
        if marker.sample_index
        and (marker.type_code == "apnd" or re.match(r"Segment \d", marker.text))
    ]
    joined = (
        f"Recording was stopped and started again at {listed(times)}. As in AcqKnowledge, the "
        "pauses take no time here, so later times are not those of the clock."
    )
    return (joined,) if times else ()
