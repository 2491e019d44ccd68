"""Columns and text in HDF5: checksummed on the way in, and distrusted on the way out.

Variable-length strings are written for other readers only, and never read back. HDF5 keeps them
with no checksum, and one zeroed sector there sends the library into an endless loop.
"""

import json
import zlib
from collections.abc import Mapping
from typing import Any

import numpy as np

from coviewer.review.history import as_json

Group = Any
"""An `h5py.Group`. h5py is slow to import, so the functions that need it import it."""

_UNITS = {
    "_mmhg_s": "mmHg/s",
    "_mmhg": "mmHg",
    "_l_min": "L/min",
    "_ml": "mL",
    "_bpm": "1/min",
    "_sample": "samples",
    "_s": "s",
}
_CHUNK_BYTES = 1 << 20
_MOST_COMPRESSION = 1100
"""Deflate cannot do better than 1032 to 1: a dataset that claims more is no honest one."""


def write_table(
    parent: Group, name: str, columns: Mapping[str, np.ndarray], *, labels: bool = False
) -> Group:
    """With `labels`, text is of a few short values, and is stored compactly at a fixed width."""
    group = parent.create_group(name)
    for column, values in columns.items():
        if values.dtype == object:
            (_write_labels if labels else _write_free_text)(group, column, values)
        else:
            dataset = _create(group, column, len(values), values.dtype)
            dataset[:] = values
            dataset.attrs["units"] = _unit_of(column)
    return group


def write_json(parent: Group, name: str, value: object) -> None:
    write_document(parent, name, as_json(value))


def write_document(parent: Group, name: str, ascii_text: str) -> None:
    """As a dataset, since attributes are limited in size."""
    parent[name] = np.bytes_(ascii_text)
    parent[name].attrs["crc32"] = zlib.crc32(ascii_text.encode())


def storable(text: str) -> str:
    """HDF5 text ends at a NUL and must be valid UTF-8. The log keeps the exact text, as JSON."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()


def member(group: Group, name: str) -> Any:
    """Raises ValueError for a link, or for data kept in another file."""
    import h5py

    if not isinstance(group.get(name, getlink=True), h5py.HardLink):
        raise ValueError(f"{name} is missing")
    found = group[name]
    if isinstance(found, h5py.Dataset):
        if found.is_virtual or found.external:
            raise ValueError(f"{name} is kept in another file")
        if found.nbytes > _MOST_COMPRESSION * found.id.get_storage_size():
            raise ValueError(f"{name} claims more than it holds")
    return found


def read_column(group: Group, name: str, dtype: type, length: int | None = None) -> np.ndarray:
    dataset = member(group, name)
    if dataset.ndim != 1 or length not in (None, len(dataset)):
        raise ValueError(f"{name} has the wrong length")
    if dtype is str:
        return dataset.asstr()[()]
    return dataset[()].astype(dtype, casting="same_kind", copy=False)


def read_json(group: Group, name: str) -> dict[str, Any]:
    return dict(json.loads(read_document(group, name)))


def read_document(group: Group, name: str) -> str:
    dataset = member(group, name)
    content = bytes(dataset[()])
    if zlib.crc32(content) != dataset.attrs["crc32"]:
        raise ValueError(f"{name} fails its checksum")
    return content.decode()


def _write_free_text(group: Group, name: str, texts: np.ndarray) -> None:
    import h5py

    group.create_dataset(name, (len(texts),), h5py.string_dtype())[:] = [*map(storable, texts)]


def _write_labels(group: Group, name: str, texts: np.ndarray) -> None:
    """A chunk at a time: every row is as wide as the longest label."""
    import h5py

    codes = {text: code for code, text in enumerate(set(texts))}
    labels = np.array([text.encode() for text in codes], bytes)
    labels = labels.astype(h5py.string_dtype(length=labels.itemsize))
    dataset = _create(group, name, len(texts), labels.dtype)
    for (rows,) in dataset.iter_chunks() if len(texts) else ():
        dataset[rows] = labels[[*map(codes.__getitem__, texts[rows])]]


def _create(group: Group, name: str, length: int, dtype: np.dtype) -> Any:
    if not length:
        return group.create_dataset(name, (0,), dtype)
    # Compressing measurements would take most of the time and save little.
    compression = 1 if dtype.kind == "S" or dtype == np.int8 else None
    chunks = (min(length, _CHUNK_BYTES // dtype.itemsize),)
    return group.create_dataset(
        name, (length,), dtype, chunks=chunks, fletcher32=True, compression=compression
    )


def _unit_of(column: str) -> str:
    if "area" in column:
        return "mmHg s"
    if column == "uncalibrated":
        return "arbitrary"
    if column in ("onset", "end"):
        return "samples"
    return next((unit for ending, unit in _UNITS.items() if column.endswith(ending)), "1")
