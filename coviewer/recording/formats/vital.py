"""Vital Recorder files, through the vitaldb package."""

import gzip
import io
import zlib
from collections.abc import Sequence
from contextlib import redirect_stdout
from functools import partial
from pathlib import Path
from typing import Any

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.limits import (
    MAX_LOADED_BYTES,
    check_channel_count,
    check_length,
    check_loaded_size,
)
from coviewer.recording.model import Channel, Recording
from coviewer.recording.packets import gather_tracks, packet_axis
from coviewer.recording.pieces import as_samples, reader_of
from coviewer.recording.timing import Run, TimeAxis, epoch_time
from coviewer.wording import counted, listed

_WAVE, _NUMBER = 1, 2
_NUMBERS_HZ = 1.0
_CLOCK_SLACK_S = 86400
_MAX_PACKET_BYTES = 1_000_000
"""vitaldb stops at a longer one, unless the file is in its packed form."""
_COPIES = 2
"""vitaldb holds every packet, and the channels hold the samples again."""


def read(path: Path, _fs_hz: float | None, progress: Progress) -> Recording:
    from vitaldb import VitalFile

    is_whole = _ends_after_a_packet(path, progress)
    file = VitalFile()
    with redirect_stdout(io.StringIO()):  # vitaldb prints its complaints.
        is_whole &= file.load_vital(str(path))
    tracks = {name: each for name, each in file.trks.items() if each.recs and each.type <= _NUMBER}
    rateless = [name for name, each in tracks.items() if each.type == _WAVE and not each.srate > 0]
    tracks = {name: each for name, each in tracks.items() if name not in rateless}
    check_channel_count(len(tracks))
    if not tracks:
        return Recording(path.stem, ())
    # A device with a wrong clock may stamp its numbers years from the waveforms.
    timed = [track for track in tracks.values() if track.type == _WAVE] or tracks.values()
    start_s = min(packet["dt"] for track in timed for packet in track.recs)
    last_s = max(packet["dt"] for track in timed for packet in track.recs)
    if start_s - _CLOCK_SLACK_S < file.dtstart < start_s:
        start_s = file.dtstart
    channels, notices = gather_tracks(
        {
            name: partial(_wave, name, track, start_s)
            if track.type == _WAVE
            else partial(_numbers, name, track, start_s, last_s)
            for name, track in tracks.items()
        }
    )
    if rateless:
        notices += (f"These tracks state no rate, and were left out: {listed(rateless)}.",)
    if not is_whole:
        notices += ("The file is cut short or ends in damage. What comes before that was read.",)
    start = epoch_time(start_s - 60 * file.dgmt)
    return Recording(
        path.stem,
        channels,
        start_date=start.date(),
        start_time=start.time(),
        notices=notices,
    )


def _ends_after_a_packet(path: Path, progress: Progress) -> bool:
    """vitaldb stops at damage without a word. This also checks the unpacked size."""
    size = path.stat().st_size
    with path.open("rb") as stored, gzip.open(stored) as content:
        head = content.read(10)
        if head[:4] != b"VITA":
            raise CoviewerError("It is no Vital Recorder file. Export it again.")
        try:
            header = content.read(int.from_bytes(head[8:], "little"))
            longest = MAX_LOADED_BYTES if header[26:27] == b"\x01" else _MAX_PACKET_BYTES
            block, place = b"", 0
            while more := content.read(1 << 22):
                # Of the block before, only an unfinished packet's head is kept.
                block, place = block[place:] + more, max(place - len(block), 0)
                while place + 5 <= len(block):
                    length = int.from_bytes(block[place + 1 : place + 5], "little")
                    if length > longest:
                        return False
                    place += 5 + length
                check_loaded_size(_COPIES * content.tell())
                progress(0.5 * stored.tell() / size)
        except (EOFError, zlib.error, gzip.BadGzipFile):
            return False
    return place == len(block)


def _wave(name: str, track: Any, start_s: float) -> tuple[Channel, Sequence[str]]:
    stored = np.concatenate([packet["val"] for packet in track.recs])
    lengths = [len(packet["val"]) for packet in track.recs]
    rows = np.cumsum([0, *lengths]).tolist()
    times_s = [packet["dt"] - start_s for packet in track.recs]
    axis = packet_axis(list(zip(times_s, rows, lengths, strict=False)), float(track.srate))
    track.recs = []
    if stored.dtype.kind == "f":
        return axis.channel(name, track.unit, reader_of(as_samples(stored))), axis.notices
    limits = np.iinfo(stored.dtype)
    missing, gain, offset = limits.min or limits.max, track.gain, track.offset

    def read_scaled(start: int, stop: int) -> FloatArray:
        values = stored[start:stop]
        return as_samples(np.where(values == missing, np.nan, values * gain + offset))

    return axis.channel(name, track.unit, read_scaled), axis.notices


def _numbers(name: str, track: Any, start_s: float, last_s: float) -> tuple[Channel, list[str]]:
    """Each value at its nearest second, with NaN between."""
    seconds = np.round([(packet["dt"] - start_s) * _NUMBERS_HZ for packet in track.recs])
    values = as_samples([packet["val"] for packet in track.recs])
    latest = (last_s + _CLOCK_SLACK_S - start_s) * _NUMBERS_HZ
    count = seconds[seconds <= latest].max(initial=-1) + 1
    check_length(count, _NUMBERS_HZ)

    def read_sparse(start: int, stop: int) -> FloatArray:
        samples = np.full(stop - start, np.nan, np.float32)
        inside = (seconds >= start) & (seconds < stop)
        samples[seconds[inside].astype(int) - start] = values[inside]
        return samples

    axis = TimeAxis(_NUMBERS_HZ, (Run(0, 0, int(count)),))
    # Numbers often start a moment before the waveforms, which is not worth a notice.
    strays = int(np.sum((seconds > latest) | (seconds < -60 * _NUMBERS_HZ)))
    left_out = f"Stamps far from the waveforms' times leave out {counted(strays, 'value')}."
    return axis.channel(name, track.unit, read_sparse), [left_out] if strays else []
