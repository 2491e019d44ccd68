"""ICM+ HDF5: beside each signal lies an index of its continuous runs."""

from functools import partial
from typing import Any

from coviewer.arrays import FloatArray
from coviewer.errors import CoviewerError
from coviewer.recording.formats.facts import Variable
from coviewer.recording.limits import check_channel_count, check_loaded_size
from coviewer.recording.model import Channel, Recording
from coviewer.recording.packets import gather_tracks, packet_axis
from coviewer.recording.pieces import as_samples
from coviewer.recording.timing import epoch_time

_MISSING = -99999
_RUN_BYTES = 400

_Index = list[tuple[int, int, int, float]]
"""Of each run: its first row, its start in microseconds since 1970, its length and its rate."""


def is_index(variable: Variable) -> bool:
    fields = variable.values.dtype.names or ()
    return variable.name.endswith("index") and "starttime" in fields and len(fields) == 4


def recording_from(name: str, variables: list[Variable]) -> Recording:
    indices = {each.name: each.values for each in variables if is_index(each)}
    signals = [
        (each, _runs(index))
        for each in variables
        if (index := indices.get(f"{each.name}.index", each.attributes.get("index"))) is not None
    ]
    signals = [(each, runs) for each, runs in signals if runs]
    check_channel_count(len(signals))
    start_us = min((run[1] for _each, runs in signals for run in runs), default=0)
    signals.sort(key=lambda signal: not signal[0].name.startswith("waves/"))
    start = epoch_time(start_us / 1e6)
    channels, notices = gather_tracks(
        {each.name: partial(_channel, each, runs, start_us) for each, runs in signals}
    )
    return Recording(
        name,
        channels,
        notices=notices,
        start_date=start.date(),
        start_time=start.time(),
        format="ICM+",
    )


def _runs(index: Any) -> _Index:
    check_loaded_size(index.size * _RUN_BYTES)
    return [run for run in index[()].ravel().tolist() if run[2] > 0]


def _channel(signal: Variable, runs: _Index, start_us: int) -> tuple[Channel, list[str]]:
    name, stored = signal.name.removeprefix("waves/"), signal.values
    fs_hz = max(runs, key=lambda run: run[2])[3]
    if name != signal.name and any(abs(run[3] - fs_hz) > 0.001 * fs_hz for run in runs):
        raise CoviewerError("Its rate changes. Export each part as a file of its own.")
    packets = [
        ((time_us - start_us) / 1e6, row, min(length, stored.shape[0] - row))
        for row, time_us, length, _fs_hz in runs
        if 0 <= row < stored.shape[0]
    ]

    def read(start: int, stop: int) -> FloatArray:
        samples = as_samples(stored[start:stop]).ravel()
        samples[samples == _MISSING] = float("nan")
        return samples

    unit = signal.attributes.get("units", "")
    unit = unit.decode(errors="replace") if isinstance(unit, bytes) else unit
    axis = packet_axis(packets, fs_hz)
    notices = list(axis.notices)
    if (indexed := sum(run[2] for run in runs)) != stored.shape[0]:
        notices.append(
            f"Its index lists {indexed:,} samples, and it holds {stored.shape[0]:,}. Only those "
            "that are in both were read."
        )
    return axis.channel(name, unit if isinstance(unit, str) else "", read), notices
