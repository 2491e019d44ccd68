"""From a path or from arrays to a recording."""

import os
from dataclasses import replace
from importlib import import_module
from pathlib import Path

import numpy as np
from numpy.typing import ArrayLike

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording.limits import check_channel_count, check_rate
from coviewer.recording.model import Channel, Recording
from coviewer.recording.pieces import Piece, as_samples, joined_channel
from coviewer.recording.roles import assign_roles


def open_recording(
    path: str | os.PathLike[str],
    *,
    abp: str | None = None,
    fs_hz: float | None = None,
    unit: str | None = None,
    progress: Progress = unreported,
) -> Recording:
    path = Path(path).absolute()
    if path.suffix != ".hea":
        path = path.with_name(path.name + ".hea")
    if not path.is_file():
        raise CoviewerError(f"There is no recording at {path}.")
    recording = import_module("coviewer.recording.formats.wfdb").read(path, fs_hz, progress)
    check_channel_count(len(recording.channels))
    given = {"abp": abp, "fs_hz": fs_hz, "unit": unit}
    options = {key: value for key, value in given.items() if value is not None}
    return assign_roles(replace(recording, path=path, options=options, format="WFDB"), abp, unit)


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
    recording = Recording(name, tuple(channels), simulated=simulated, format="arrays")
    return assign_roles(recording, "ABP", unit)


def _array_channel(name: str, unit: str, values: ArrayLike, fs_hz: float) -> Channel:
    try:
        fs_hz = float(fs_hz)
        if np.ma.isMaskedArray(values):
            values = np.ma.filled(np.ma.asarray(values, float), np.nan)
        samples = as_samples(np.atleast_1d(np.squeeze(values)))
    except (TypeError, ValueError) as error:
        raise CoviewerError(f"{name} and its rate must be numbers: {error}.") from None
    if samples.ndim != 1 or not samples.size:
        raise CoviewerError(
            f"{name} must be one row of samples, and has the shape {samples.shape}."
        )
    check_rate(fs_hz)
    piece = Piece(0, samples.size, lambda start, stop: samples[start:stop])
    return joined_channel(name, unit, fs_hz, [piece])
