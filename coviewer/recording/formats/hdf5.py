"""HDF5: plain, ICM+ and MATLAB v7.3. Nothing that lives in another file is followed."""

import math
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass, field, replace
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
from coviewer.wording import listed

_MAX_OBJECTS = 20_000
_CHUNK_COPIES = 4


def is_review_or_dataset(path: Path) -> bool:
    with _open(path) as file:
        return _has_format(file, "coviewer-review") or _has_format(file, "coviewer-dataset")


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    with contents_of(path, progress) as contents:
        if any(map(icmplus.is_index, contents.variables)):
            return contents.noted(icmplus.recording_from(path.stem, contents.variables))
        return contents.noted(recording_from(path.stem, contents.variables, fs_hz))


@dataclass
class Contents:
    variables: list[Variable] = field(default_factory=list)
    links: list[str] = field(default_factory=list)
    """The names of what lives in other files."""
    object_holders: list[str] = field(default_factory=list)
    """MATLAB's variables that are or hold objects, which only `mat-io` can decode."""

    def noted(self, recording: Recording) -> Recording:
        if not self.links:
            return recording
        links = f"Links are not followed, so these were left out: {listed(self.links, 10)}."
        if not recording.channels:
            raise CoviewerError(f"{links} Save the samples in the file itself.")
        return replace(recording, notices=(*recording.notices, links))


@contextmanager
def contents_of(path: Path, progress: Progress) -> Iterator[Contents]:
    """Unless there is an error, the file stays open for as long as a channel refers to it."""
    file = _open(path)
    try:
        if _has_format(file, "coviewer-review"):
            raise CoviewerError(
                "It is a review, not a recording. Open its recording, and give this file with "
                "--review."
            )
        yield _walk(file, progress)
    except BaseException:
        file.close()
        raise


def check_loadable(path: Path, copies: int) -> None:
    """For a library that loads all of a file, and would follow its links."""
    sizes: list[float] = []

    def visit(name: str, link: Any) -> None:
        item = file[name] if isinstance(link, h5py.HardLink) else None
        if item is None or (isinstance(item, h5py.Dataset) and _is_elsewhere(item)):
            sizes.append(math.nan)
        elif isinstance(item, h5py.Dataset):
            sizes.append(item.nbytes)

    with _open(path) as file:
        file.visititems_links(visit)
    if math.isnan(sum(sizes)):
        raise CoviewerError("It links to other files, which is not followed. Save it in MATLAB.")
    check_loaded_size(copies * sum(sizes))


def _open(path: Path) -> h5py.File:
    try:
        return h5py.File(path, "r")
    except OSError:
        # Some network drives have no locks, and a recorder may hold one.
        return h5py.File(path, "r", locking=False)


def _has_format(file: h5py.File, name: str) -> bool:
    stated = file.attrs.get("format")
    return isinstance(stated, str | bytes) and stated in (name, name.encode())


def _walk(file: h5py.File, progress: Progress) -> Contents:
    """Every dataset, and the attributes of groups as small variables within them."""
    contents, seen = Contents(), set()
    queue: list[tuple[str, str, Any]] = [("", "", file["/"])]
    for name, top, item in queue:
        if item.id in seen:
            continue
        seen.add(item.id)
        if len(queue) > _MAX_OBJECTS:
            raise CoviewerError(f"It holds more than the limit of {_MAX_OBJECTS:,} objects.")
        members: list[tuple[str, Any]] = []
        if "MATLAB_object_decode" in item.attrs:
            contents.object_holders.append(top)
        elif isinstance(item, h5py.Group):
            progress(0.0)
            members = list(_members(name, item, contents))
        elif not isinstance(item, h5py.Dataset) or item.shape is None:
            continue
        elif _is_elsewhere(item):
            contents.links.append(name)
        elif cells := _cells(item):
            members = [(name + number, cell) for number, cell in cells]
        else:
            contents.variables.append(Variable(name, _values(name, item), _attributes(item)))
        queue += [(each, top or each, member) for each, member in members]
    return contents


def _members(name: str, group: h5py.Group, contents: Contents) -> Iterator[tuple[str, Any]]:
    prefix = f"{name}/".lstrip("/")
    for key, value in _attributes(group).items():
        if np.size(value) < 20 or np.asarray(value).dtype.kind in "OSU":
            contents.variables.append(Variable(prefix + key, np.asarray(value)))
    for key in group:
        link = group.get(key, getlink=True)
        if isinstance(link, h5py.ExternalLink):
            contents.links.append(prefix + key)
        # A soft link can lead through an external one, and its target has a name of its own.
        if not isinstance(link, h5py.HardLink) or key.startswith("#"):
            continue
        item = group[key]
        # In MATLAB's array of structures, each field lists its value in every structure.
        if group.attrs.get("MATLAB_class") == b"struct" and "MATLAB_class" not in item.attrs:
            yield from ((f"{name}{number}/{key}", each) for number, each in _referred(item))
        else:
            yield prefix + key, item


def _cells(dataset: h5py.Dataset) -> list[tuple[str, Any]]:
    """Those of a MATLAB cell array, unless it is a list of names."""
    cells = _referred(dataset) if dataset.attrs.get("MATLAB_class") == b"cell" else []
    is_text = all(cell.attrs.get("MATLAB_class") == b"char" for _number, cell in cells)
    return [] if is_text else cells


def _referred(item: Any) -> list[tuple[str, Any]]:
    """What a dataset of references leads to, each with its number unless it is alone."""
    if not isinstance(item, h5py.Dataset) or not h5py.check_ref_dtype(item.dtype):
        return []
    if item.size > _MAX_OBJECTS or _is_elsewhere(item):
        raise CoviewerError(f"It holds more than the limit of {_MAX_OBJECTS:,} objects.")
    references = enumerate(np.ravel(item[()]), 1)
    return [(str(n) if item.size > 1 else "", item.file[each]) for n, each in references if each]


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
