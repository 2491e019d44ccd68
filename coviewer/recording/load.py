"""From a path or from arrays to a recording."""

import os
from dataclasses import replace
from functools import cache, partial
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import ArrayLike

from coviewer.errors import CoviewerError
from coviewer.folders import with_home_expanded
from coviewer.progress import Progress, unreported
from coviewer.recording.failures import reading
from coviewer.recording.finding import EDF, HDF5, MATLAB, NUMPY, WFDB, format_of, header_of
from coviewer.recording.formats.wfdb.header import says_simulated
from coviewer.recording.limits import check_channel_count, check_rate
from coviewer.recording.model import Channel, Recording
from coviewer.recording.pieces import Piece, as_samples, joined_channel, reader_of
from coviewer.recording.roles import assign_roles
from coviewer.recording.watched_file import WatchedFile

_READ_AS_NEEDED = (EDF, HDF5, MATLAB, NUMPY)
"""Other formats are loaded whole, but for WFDB, which watches its own signal files."""
_AS_REVIEWED = (
    "This review was made when coviewer read the file less exactly, so it opens on that reading. "
    "A new review gets the better one."
)


def open_recording(
    path: str | os.PathLike[str],
    *,
    abp: str | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
    progress: Progress = unreported,
) -> Recording:
    """Open a recording in any format. Samples are read later, as they are asked for.

    `abp` names the pressure or gives its column from 1, `fs_hz` is the rate of a file that does
    not say, and `unit` is the pressure's. A missing rate raises `ChoiceNeeded` here; doubt about
    the pressure or its unit raises it from `Recording.abp`, so the channels can still be listed.
    """
    path = with_home_expanded(path).absolute()
    path = header_of(path) or path
    fs_hz = None if fs_hz is None else _checked_rate(fs_hz)
    with reading(path):
        found = format_of(path)
        reader = import_module(f"coviewer.recording.formats.{found.module}")
        watched = WatchedFile(path)
        recording = reader.read(path, fs_hz, progress)
        if found in _READ_AS_NEEDED:
            recording = watched.guarding_all(recording)
        check_channel_count(len(recording.channels))
        if not any(channel.sample_count for channel in recording.channels):
            raise CoviewerError("It holds no samples. Choose a file with a pressure waveform.")
    progress(1.0)
    given = {"abp": abp if abp is None else str(abp), "fs_hz": fs_hz, "unit": unit}
    recording = replace(
        recording,
        path=path,
        options={key: value for key, value in given.items() if value is not None},
        format=recording.format or found.title,
    )
    if fs_hz and all(channel.fs_hz != fs_hz for channel in recording.channels):
        unused = f"The file states its own rate, so {fs_hz:g} Hz was not used."
        recording = replace(recording, notices=(*recording.notices, unused))
    if (marks := path.with_suffix(".artf")).is_file():
        beside = f"{marks.name} holds artifact marks from ICM+. Study > Import labels reads them."
        recording = replace(recording, notices=(*recording.notices, beside))
    opened = assign_roles(recording, abp, unit)
    if any(channel.former for channel in recording.channels):
        return replace(opened, former=cache(partial(_former_reading, recording, abp, unit)))
    return opened


def _former_reading(recording: Recording, abp: str | None, unit: str | None) -> Recording:
    channels = tuple(each.former() if each.former else each for each in recording.channels)
    return assign_roles(replace(recording, channels=channels, notices=(_AS_REVIEWED,)), abp, unit)


def from_arrays(
    abp: ArrayLike,
    fs_hz: float,
    *,
    ecg: ArrayLike | None = None,
    ecg_fs_hz: float | None = None,
    name: str = "arrays",
    unit: str = "mmHg",
    simulated: bool = False,
) -> Recording:
    """A recording of copies of the arrays. NaN and masked values are gaps; the ECG is in mV."""
    channels = [_array_channel("ABP", "", abp, fs_hz)]
    if ecg is not None:
        channels.append(_array_channel("ECG", "mV", ecg, fs_hz if ecg_fs_hz is None else ecg_fs_hz))
    recording = Recording(str(name), tuple(channels), simulated=bool(simulated), format="arrays")
    return assign_roles(recording, "ABP", unit)


def from_wfdb(record: Any, *, abp: str | None = None, unit: str | None = None) -> Recording:
    """A recording of copies of the samples of a `wfdb.Record`, physical or digital."""
    notices = []
    if record.e_p_signal is not None or record.e_d_signal is not None:
        signals = record.dac(expanded=True) if record.e_p_signal is None else record.e_p_signal
        rates_hz = [record.fs * count for count in record.samps_per_frame]
    elif record.p_signal is not None or record.d_signal is not None:
        signals = (record.dac() if record.p_signal is None else record.p_signal).T
        rates_hz = [record.fs] * len(signals)
        if any(count not in (1, None) for count in record.samps_per_frame or ()):
            notices.append(
                f"wfdb has averaged some signals down to {record.fs:g} Hz, which also spoils the "
                "edges of gaps. Read the record with smooth_frames=False, or give its path."
            )
    else:
        raise CoviewerError("This wfdb.Record holds no samples. Read it with wfdb.rdrecord.")
    blank = [""] * len(signals)
    described = zip(record.sig_name or blank, record.units or blank, signals, rates_hz, strict=True)
    recording = Recording(
        record.record_name or "record",
        tuple(_array_channel(name or "", own or "", *rest) for name, own, *rest in described),
        start_date=record.base_date,
        start_time=record.base_time,
        notices=tuple(notices),
        simulated=says_simulated(record.comments or ()),
        options={key: value for key, value in {"abp": abp, "unit": unit}.items() if value},
        format=WFDB.title,
    )
    return assign_roles(recording, abp, unit)


def _array_channel(name: str, unit: str, values: ArrayLike, fs_hz: float) -> Channel:
    try:
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, float), np.nan)
        samples = as_samples(np.atleast_1d(np.squeeze(values)) if np.ndim(values) else values)
    except (TypeError, ValueError) as error:
        raise CoviewerError(f"{name} must be numbers: {error}.") from None
    if samples.ndim != 1 or not samples.size:
        raise CoviewerError(
            f"{name} must be one row of samples, and has the shape {samples.shape}. Give a vector."
        )
    piece = Piece(0, samples.size, reader_of(samples))
    return joined_channel(name, unit, _checked_rate(fs_hz), [piece])


def _checked_rate(fs_hz: float) -> float:
    try:
        fs_hz = float(fs_hz)
    except (TypeError, ValueError):
        raise CoviewerError(f"The rate is {fs_hz!r}. Give a number of samples a second.") from None
    check_rate(fs_hz)
    return fs_hz
