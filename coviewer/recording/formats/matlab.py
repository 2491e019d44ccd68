"""MATLAB files: up to v7 through SciPy, and v7.3 as the HDF5 that it is."""

import math
import warnings
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import Any

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.facts import Variable
from coviewer.recording.formats.variables import recording_from
from coviewer.recording.limits import check_loaded_size
from coviewer.recording.model import Recording

_ITEM_BYTES = {"single": 4, "int32": 4, "int16": 2, "uint16": 2, "int8": 1, "uint8": 1}


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    with path.open("rb") as file:
        is_hdf5 = file.read(516)[512:] == b"\x89HDF"
    if is_hdf5:
        from coviewer.recording.formats import hdf5

        return replace(hdf5.read(path, fs_hz, progress), format="MATLAB v7.3")
    from scipy.io import loadmat, whosmat

    check_loaded_size(path.stat().st_size)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        listed = whosmat(file)
        check_loaded_size(
            sum(math.prod(size) * _ITEM_BYTES.get(kind, 8) for _, size, kind in listed)
        )
        content = loadmat(file, simplify_cells=True)
    content = {name: value for name, value in content.items() if not name.startswith("__")}
    if {"data", "datastart", "dataend", "samplerate", "titles"} <= content.keys():
        variables = list(_labchart_variables(content))
    else:
        variables = list(_variables("", content))
    recording = recording_from(path.stem, variables, fs_hz)
    if not recording.channels:
        raise CoviewerError(
            "It holds no numeric arrays of samples. Save tables and timetables as plain vectors."
        )
    return recording


def _variables(name: str, value: Any) -> Iterator[Variable]:
    if isinstance(value, dict):
        for key, member in value.items():
            yield from _variables(f"{name}/{key}".lstrip("/"), member)
    elif isinstance(value, list) or (isinstance(value, np.ndarray) and value.dtype == object):
        if all(isinstance(cell, str) for cell in value):
            yield Variable(name, np.array(value, str))
        else:
            for number, cell in enumerate(value, 1):
                yield from _variables(f"{name}{number}", cell)
    elif isinstance(value, str | int | float | np.ndarray):
        yield Variable(name, np.asarray(value))


def _labchart_variables(content: dict[str, Any]) -> Iterator[Variable]:
    """LabChart puts all channels end to end in one vector."""
    titles = np.ravel(content["titles"])
    if np.size(content["datastart"]) != titles.size:
        raise CoviewerError("It holds several LabChart blocks. Export one block, or export text.")
    units = np.ravel(content.get("unittext", []))
    for index, title in enumerate(titles):
        first, last, rate_hz, unit = (
            np.ravel(content.get(key, np.zeros(titles.size)))[index]
            for key in ("datastart", "dataend", "samplerate", "unittextmap")
        )
        if first >= 1:
            attributes = {"fs": rate_hz, "unit": units[int(unit) - 1] if unit >= 1 else ""}
            yield Variable(title.strip(), content["data"][int(first) - 1 : int(last)], attributes)
