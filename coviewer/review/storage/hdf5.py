"""Columns and text in HDF5: checksummed on the way in, and distrusted on the way out."""

import json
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


def write_table(parent: Group, name: str, columns: Mapping[str, np.ndarray]) -> Group:
    group = parent.create_group(name)
    for column, values in columns.items():
        dataset = _write_column(group, column, values)
        if values.dtype.kind not in "OS":
            dataset.attrs["units"] = _unit_of(column)
    return group


def write_json(parent: Group, name: str, value: object) -> None:
    """As a dataset, since attributes are limited in size."""
    parent[name] = as_json(value)


def storable(text: str) -> str:
    """HDF5 text ends at a NUL and must be valid UTF-8. The log keeps the exact text, as JSON."""
    return text.replace("\0", "\ufffd").encode(errors="replace").decode()


def fixed_width(texts: np.ndarray) -> np.ndarray:
    """For long columns of a few short texts, which are slow and large as variable strings."""
    import h5py

    codes = {text: code for code, text in enumerate(set(texts))}
    distinct = np.array([text.encode() for text in codes], bytes)
    rows = np.fromiter(map(codes.__getitem__, texts), np.intp, len(texts))
    return distinct[rows].astype(h5py.string_dtype(length=distinct.itemsize), copy=False)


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
    return dict(json.loads(member(group, name)[()]))


def _write_column(group: Group, name: str, values: np.ndarray) -> Any:
    import h5py

    if values.dtype == object:
        texts = np.array([storable(text) for text in values], object)
        return group.create_dataset(name, data=texts, dtype=h5py.string_dtype())
    if not len(values):
        return group.create_dataset(name, data=values)
    # Compressing measurements would take most of the time and save little.
    is_repetitive = values.dtype.kind == "S" or values.dtype == np.int8
    return group.create_dataset(
        name,
        data=values,
        chunks=(min(len(values), _CHUNK_BYTES // values.itemsize),),
        fletcher32=True,
        compression=1 if is_repetitive else None,
    )


def _unit_of(column: str) -> str:
    if "area" in column:
        return "mmHg s"
    if column == "uncalibrated":
        return "arbitrary"
    if column in ("onset", "end"):
        return "samples"
    return next((unit for ending, unit in _UNITS.items() if column.endswith(ending)), "1")
