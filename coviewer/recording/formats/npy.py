"""NumPy's .npy and .npz. Pickled objects are never loaded, as they can run code."""

import math
import zipfile
from collections.abc import Iterator
from dataclasses import dataclass, replace
from pathlib import Path
from typing import IO, Any

import numpy as np
from numpy.lib import format as npy

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.facts import Variable
from coviewer.recording.formats.variables import recording_from
from coviewer.recording.limits import check_loaded_size
from coviewer.recording.model import Recording
from coviewer.wording import listed

_PICKLED = "It holds pickled objects, which are never loaded. Save plain numeric arrays."
_BLOCK_BYTES = 1 << 23


@dataclass(frozen=True)
class _StoredArray:
    """Slices of a vector or a matrix on disk. Unlike a memory map, it needs no address space."""

    path: Path
    offset: int
    shape: tuple[int, ...]
    is_fortran: bool
    dtype: np.dtype

    def __getitem__(self, key: Any) -> np.ndarray:
        if isinstance(key, slice):
            return self._items(key.start, key.stop - key.start)
        outer, inner = key[::-1] if self.is_fortran else key
        width = self.shape[0 if self.is_fortran else 1]
        if isinstance(inner, slice):
            return self._items(outer * width + inner.start, inner.stop - inner.start)
        step = max(_BLOCK_BYTES // (width * self.dtype.itemsize), 1)
        return np.concatenate(
            [
                self._items(row * width, min(step, outer.stop - row) * width)[inner::width].copy()
                for row in range(outer.start, outer.stop, step)
            ]
        )

    def _items(self, first: int, count: int) -> np.ndarray:
        offset = self.offset + first * self.dtype.itemsize
        items = np.fromfile(self.path, self.dtype, count, offset=offset)
        if items.size < count:
            raise OSError("the file has become shorter")
        return items


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    with path.open("rb") as file:
        if file.read(2) == b"PK":
            pickled: list[str] = []
            recording = recording_from(path.stem, list(_members(path, pickled, progress)), fs_hz)
            left_out = (
                f"Pickled objects are never loaded, so these are left out: {listed(pickled)}."
            )
            return replace(recording, notices=recording.notices + (left_out,) * bool(pickled))
        file.seek(0)
        shape, is_fortran, dtype = _header(file)
        stored = _StoredArray(path, file.tell(), shape, is_fortran, dtype)
    if dtype.hasobject:
        raise CoviewerError(_PICKLED)
    if stored.offset + math.prod(shape) * dtype.itemsize > path.stat().st_size:
        raise CoviewerError(
            f"It claims {math.prod(shape):,} values and holds fewer. Copy it again."
        )
    return recording_from(path.stem, [Variable("column", stored)], fs_hz)


def _header(file: IO[bytes]) -> tuple[tuple[int, ...], bool, np.dtype]:
    is_first_version = npy.read_magic(file) == (1, 0)
    return (npy.read_array_header_1_0 if is_first_version else npy.read_array_header_2_0)(file)


def _members(path: Path, pickled: list[str], progress: Progress) -> Iterator[Variable]:
    with zipfile.ZipFile(path) as archive:
        sizes = {}
        for name in archive.namelist():
            with archive.open(name) as member:
                shape, _is_fortran, dtype = _header(member)
            if dtype.hasobject:
                pickled.append(name.removesuffix(".npy"))
            else:
                sizes[name] = math.prod(shape) * dtype.itemsize
        if not sizes:
            raise CoviewerError(_PICKLED)
        check_loaded_size(sum(sizes.values()))
        for done, name in enumerate(sizes):
            progress(done / len(sizes))
            with archive.open(name) as member:
                yield Variable(
                    name.removesuffix(".npy"), npy.read_array(member, allow_pickle=False)
                )
