"""Vital Recorder files, through the vitaldb package."""

import gzip
import io
from contextlib import redirect_stdout, suppress
from pathlib import Path
from typing import Any

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.limits import check_channel_count, check_length, check_loaded_size
from coviewer.recording.model import Channel, Recording
from coviewer.recording.pieces import as_samples, reader_of
from coviewer.recording.timing import Run, TimeAxis, epoch_time, packet_axis

_WAVE, _NUMBER = 1, 2
_NUMBERS_HZ = 1.0
_CLOCK_SLACK_S = 86400
_COPIES = 2
"""vitaldb holds every packet, and the channels hold the samples again."""


def read(path: Path, _fs_hz: float | None, progress: Progress) -> Recording:
    from vitaldb import VitalFile

    _check_unpacked_size(path, progress)
    file = VitalFile()
    with redirect_stdout(io.StringIO()):  # vitaldb prints its complaints.
        is_whole = file.load_vital(str(path))
    tracks = {
        name: track
        for name, track in file.trks.items()
        if track.recs and (track.type == _NUMBER or (track.type == _WAVE and track.srate > 0))
    }
    check_channel_count(len(tracks))
    if not tracks:
        return Recording(path.stem, ())
    # A device with a wrong clock may stamp its numbers years from the waveforms.
    timed = [track for track in tracks.values() if track.type == _WAVE] or tracks.values()
    start_s = min(packet["dt"] for track in timed for packet in track.recs)
    last_s = max(packet["dt"] for track in timed for packet in track.recs)
    if start_s - _CLOCK_SLACK_S < file.dtstart < start_s:
        start_s = file.dtstart
    channels = [
        _wave(name, track, start_s)
        if track.type == _WAVE
        else _numbers(name, track, start_s, last_s)
        for name, track in tracks.items()
    ]
    start = epoch_time(start_s - 60 * file.dgmt)
    notices = () if is_whole else ("The file ends in damage. What comes before it was read.",)
    return Recording(
        path.stem,
        tuple(channels),
        start_date=start.date(),
        start_time=start.time(),
        notices=notices,
    )


def _check_unpacked_size(path: Path, progress: Progress) -> None:
    size = path.stat().st_size
    with path.open("rb") as stored, gzip.open(stored) as content, suppress(EOFError):
        if content.read(4) != b"VITA":
            raise CoviewerError("It is no Vital Recorder file. Export it again.")
        while content.read(1 << 22):
            check_loaded_size(_COPIES * content.tell())
            progress(0.5 * stored.tell() / size)


def _wave(name: str, track: Any, start_s: float) -> Channel:
    stored = np.concatenate([packet["val"] for packet in track.recs])
    lengths = [len(packet["val"]) for packet in track.recs]
    rows = np.cumsum([0, *lengths]).tolist()
    times_s = [packet["dt"] - start_s for packet in track.recs]
    axis = packet_axis(zip(times_s, rows, lengths, strict=False), float(track.srate))
    track.recs = []
    if stored.dtype.kind == "f":
        return axis.channel(name, track.unit, reader_of(as_samples(stored)))
    limits = np.iinfo(stored.dtype)
    missing, gain, offset = limits.min or limits.max, track.gain, track.offset

    def read_scaled(start: int, stop: int) -> FloatArray:
        values = stored[start:stop]
        return as_samples(np.where(values == missing, np.nan, values * gain + offset))

    return axis.channel(name, track.unit, read_scaled)


def _numbers(name: str, track: Any, start_s: float, last_s: float) -> Channel:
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
    return axis.channel(name, track.unit, read_sparse)
