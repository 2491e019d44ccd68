"""HDF5: plain, ICM+ and MATLAB v7.3. Nothing that lives in another file is followed."""

import math
from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from pathlib import Path
from typing import Any

import h5py
import numpy as np

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats import icmplus
from coviewer.recording.formats.facts import MAX_FACT_SIZE, Variable
from coviewer.recording.formats.variables import recording_from
from coviewer.recording.limits import MAX_SAMPLES, check_loaded_size
from coviewer.recording.model import Recording

_MAX_OBJECTS = 20_000
_CHUNK_COPIES = 4


def is_review(path: Path) -> bool:
    with _open(path) as file:
        return _is_review(file)


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    """The file stays open for as long as a channel refers to it."""
    file = _open(path)
    try:
        if _is_review(file):
            raise CoviewerError(
                "It is a review, not a recording. Open its recording, and give this file with "
                "--review."
            )
        skipped: list[str] = []
        variables = list(_walk(file, skipped, progress))
        is_icm = any(icmplus.is_index(each) for each in variables)
        recording = (
            icmplus.recording_from(path.stem, variables)
            if is_icm
            else recording_from(path.stem, variables, fs_hz)
        )
        if skipped:
            links = f"Links are not followed, so these were left out: {', '.join(skipped[:10])}."
            if not recording.channels:
                raise CoviewerError(f"{links} Save the samples in the file itself.")
            recording = replace(recording, notices=(*recording.notices, links))
    except BaseException:
        file.close()
        raise
    return recording


def _open(path: Path) -> h5py.File:
    try:
        return h5py.File(path, "r")
    except OSError:
        # Some network drives have no locks, and a recorder may hold one.
        return h5py.File(path, "r", locking=False)


def _is_review(file: h5py.File) -> bool:
    stated = file.attrs.get("format")
    return isinstance(stated, str | bytes) and stated in ("coviewer-review", b"coviewer-review")


def _walk(file: h5py.File, skipped: list[str], progress: Progress) -> Iterator[Variable]:
    """Every dataset, and the attributes of groups as small variables within them."""
    groups, seen = [("", file["/"])], {file["/"].id}
    for prefix, group in groups:
        progress(0.0)
        for key, value in _attributes(group).items():
            if np.size(value) < 20 or np.asarray(value).dtype.kind in "OSU":
                yield Variable(prefix + key, np.asarray(value))
        for key in group:
            name, link = prefix + key, group.get(key, getlink=True)
            if isinstance(link, h5py.ExternalLink):
                skipped.append(name)
            # A soft link can lead through an external one, and its target has a name of its own.
            if not isinstance(link, h5py.HardLink) or key.startswith("#"):
                continue
            if (item := group[key]).id in seen:
                continue
            seen.add(item.id)
            if len(seen) > _MAX_OBJECTS:
                raise CoviewerError(f"It holds more than the limit of {_MAX_OBJECTS:,} objects.")
            if isinstance(item, h5py.Group):
                groups.append((f"{name}/", item))
            elif isinstance(item, h5py.Dataset) and _is_elsewhere(item):
                skipped.append(name)
            elif isinstance(item, h5py.Dataset) and item.shape is not None:
                yield Variable(name, _values(name, item), _attributes(item))


def _is_elsewhere(dataset: h5py.Dataset) -> bool:
    return bool(dataset.is_virtual or dataset.external)


def _attributes(item: Any) -> dict[str, Any]:
    attributes = {}
    for key in item.attrs:
        with suppress(OSError, TypeError):
            attributes[key] = item.attrs[key]
    return attributes


def _values(name: str, dataset: h5py.Dataset) -> Any:
    count, item_bytes = math.prod(dataset.shape), dataset.dtype.itemsize
    check_loaded_size(_CHUNK_COPIES * math.prod(dataset.chunks or (1,)) * item_bytes)
    if count > 1e6 and _written_share(dataset) < 0.01:
        raise CoviewerError(
            f"{name} claims {count:,} values and holds next to none (the limit is "
            f"{MAX_SAMPLES:,} a channel). Export it again."
        )
    if count * item_bytes > 8 * MAX_FACT_SIZE:
        return dataset
    matlab_class = dataset.attrs.get("MATLAB_class")
    if matlab_class == b"char":
        return np.array(_matlab_lines(dataset))
    if matlab_class == b"cell" and h5py.check_ref_dtype(dataset.dtype):
        cells = [dataset.file[reference] for reference in np.ravel(dataset[()])]
        return np.array(["".join(_matlab_lines(cell)) for cell in cells])
    return np.asarray(dataset[()])


def _written_share(dataset: h5py.Dataset) -> float:
    if dataset.chunks is None:
        return float(dataset.id.get_storage_size() > 0)
    return dataset.id.get_num_chunks() * math.prod(dataset.chunks) / math.prod(dataset.shape)


def _matlab_lines(item: Any) -> list[str]:
    """MATLAB stores text as a transposed matrix of UTF-16 codes."""
    if item.attrs.get("MATLAB_class") != b"char" or item.attrs.get("MATLAB_empty"):
        return []
    if not isinstance(item, h5py.Dataset) or _is_elsewhere(item) or item.size > MAX_FACT_SIZE:
        return []
    return ["".join(map(chr, line)) for line in np.atleast_2d(item[()].T).tolist()]
