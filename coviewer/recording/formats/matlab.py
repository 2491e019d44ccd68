"""MATLAB files: up to v7 through SciPy, v7.3 as the HDF5 that it is, and objects through mat-io."""

import math
import re
import struct
import warnings
import zlib
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path
from typing import IO, Any

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats import labchart
from coviewer.recording.formats.facts import Variable
from coviewer.recording.formats.physiobank import atm_variables
from coviewer.recording.formats.variables import recording_from
from coviewer.recording.limits import check_loaded_size
from coviewer.recording.model import Recording
from coviewer.wording import listed

_ITEM_BYTES = {"single": 4, "int32": 4, "int16": 2, "uint16": 2, "int8": 1, "uint8": 1}
_OBJECT_COPIES = 4
"""mat-io holds the stored objects, their decoded fields and a data frame at once."""
_COMPRESSED = 15
_BLOCK_BYTES = 1 << 22


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    with path.open("rb") as file:
        head = file.read(516)
    unread: list[str] = []
    if head[512:] != b"\x89HDF":
        return _recording(path, _loaded(path, head, unread, progress), unread, fs_hz)
    from coviewer.recording.formats import hdf5

    with hdf5.contents_of(path, progress) as contents:
        variables = contents.variables
        if contents.object_holders:
            hdf5.check_loadable(path, _OBJECT_COPIES)
            decoded = _decoded(path, list(set(contents.object_holders)), unread)
            names = {each.name for each in variables}
            variables += [each for each in decoded or () if each.name not in names]
        # HDF5 holds MATLAB's matrices transposed.
        recording = _recording(path, variables, unread, fs_hz, is_transposed=True)
        return replace(contents.noted(recording), format="MATLAB v7.3")


def _recording(
    path: Path,
    variables: list[Variable],
    unread: list[str],
    fs_hz: float | None,
    *,
    is_transposed: bool = False,
) -> Recording:
    content = {each.name: each.values for each in variables}
    notices = [f"These objects are not read, and were left out: {listed(unread)}."] * bool(unread)
    is_counts = content.keys() == {"val"} and content["val"].dtype.kind == "i"
    if content.keys() >= labchart.NAMES:
        if is_transposed:
            content = {k: v if k == "data" else np.transpose(v) for k, v in content.items()}
        recording = labchart.recording_from(path.stem, content, fs_hz)
    elif content.keys() == {"val"} and path.with_suffix(".info").is_file():
        variables = atm_variables(path.with_suffix(".info"), content["val"])
        recording = recording_from(path.stem, variables, fs_hz)
    else:
        recording = recording_from(path.stem, list(map(_in_its_block, variables)), fs_hz)
        if is_counts:
            notices.append(
                f"It looks like raw counts from PhysioBank, whose gains are in {path.stem}.info or "
                f"{path.stem}.hea. Put that file beside it, or the values will not be in mmHg."
            )
    if not recording.channels:
        cause = notices[0] if unread else "It holds no numeric arrays of samples."
        raise CoviewerError(f"{cause} Save the samples as vectors, a table or a timetable.")
    return replace(recording, notices=(*recording.notices, *notices))


def _in_its_block(variable: Variable) -> Variable:
    """LabChart's simple export has `data_block1`, `titles_block1` and so on."""
    named = re.fullmatch(r"(data|titles|units|ticktimes)_(block\d+)", variable.name)
    if not named:
        return variable
    return replace(variable, name=f"{named[2]}/{named[1].removeprefix('tick')}")


def _loaded(path: Path, head: bytes, unread: list[str], progress: Progress) -> list[Variable]:
    from scipy.io import loadmat, whosmat

    is_v5 = head[126:128] in (b"IM", b"MI") and head.startswith(b"MATLAB")
    has_objects = is_v5 and bool(head[116:124].strip(b"\0 "))
    check_loaded_size(path.stat().st_size)
    with path.open("rb") as file, warnings.catch_warnings(action="ignore"):
        if is_v5:
            for size in _unpacked_sizes(file, "<" if head[126:128] == b"IM" else ">"):
                check_loaded_size(size * (_OBJECT_COPIES if has_objects else 1))
                progress(0.5 * file.tell() / path.stat().st_size)
        if has_objects and (variables := _decoded(path, None, unread)) is not None:
            return variables
        if not has_objects:  # SciPy cannot list those.
            claims = (math.prod(size) * _ITEM_BYTES.get(kind, 8) for _, size, kind in whosmat(file))
            check_loaded_size(sum(claims))
        content = loadmat(file, simplify_cells=True)
    plain = {name: value for name, value in content.items() if not re.match("__|None$", name)}
    return list(_variables("", plain, unread))


def _unpacked_sizes(file: IO[bytes], byte_order: str) -> Iterator[int]:
    """The bytes so far, block by block. No header states what a compressed structure holds."""
    size = 0
    file.seek(128)
    while len(tag := file.read(8)) == 8:
        kind, length = struct.unpack(f"{byte_order}2I", tag)
        end, unpacker = file.tell() + length, zlib.decompressobj()
        while kind == _COMPRESSED and not unpacker.eof:
            packed = unpacker.unconsumed_tail or file.read(min(end - file.tell(), _BLOCK_BYTES))
            if not packed:
                break
            yield (size := size + len(unpacker.decompress(packed, _BLOCK_BYTES)))
        yield (size := size + length * (kind != _COMPRESSED))
        file.seek(end)


def _decoded(path: Path, names: list[str] | None, unread: list[str]) -> list[Variable] | None:
    """None if mat-io cannot decode the objects. It never runs a class's code."""
    from matio import load_from_mat

    try:
        with warnings.catch_warnings(action="ignore"):
            content = load_from_mat(path, variable_names=names, add_table_attrs=True)
    except MemoryError:
        raise
    except Exception:
        # MATLAB does not document its objects, so a sound file may hold one that fails.
        unread += names or ["tables, dates and the like"]
        return None
    content = {name: value for name, value in content.items() if not name.startswith("__")}
    return list(_variables("", content, unread))


def _variables(name: str, value: Any, unread: list[str]) -> Iterator[Variable]:
    if hasattr(value, "classname"):
        unread.append(f"{name} ({value.classname})")
    elif hasattr(value, "columns"):
        from coviewer.recording.formats.frames import frame_variables

        units = value.attrs.get("VariableUnits") or value.attrs.get("varUnits") or ()
        yield from frame_variables(name, value, units if len(units) == value.shape[1] else ())
    elif (members := _members(name, value)) is not None:
        for member_name, member in members:
            yield from _variables(member_name, member, unread)
    elif isinstance(value, str | int | float | np.ndarray | list):
        array = np.asarray(value)
        is_text = array.dtype.kind in "OT"
        yield Variable(name, np.array(_lines(value), str) if is_text else np.squeeze(array))


def _members(name: str, value: Any) -> list[tuple[str, Any]] | None:
    """The fields of a structure, or the cells of an array. None for numbers and for text."""
    if isinstance(value, np.void):
        value = {key: value[key] for key in value.dtype.names or ()}
    if isinstance(value, dict):
        return [(f"{name}/{key}".lstrip("/"), member) for key, member in value.items()]
    if isinstance(value, np.ndarray) and value.dtype.kind in "OV":
        value = list(value.ravel(order="F"))
    if not isinstance(value, list) or all(map(_is_line, value)):
        return None
    return [(f"{name}{n if len(value) > 1 else ''}", cell) for n, cell in enumerate(value, 1)]


def _is_line(cell: Any) -> bool:
    is_chars = isinstance(cell, np.ndarray) and cell.dtype.kind in "UT" and cell.size <= 1
    return is_chars or isinstance(cell, str)


def _lines(cells: Any) -> list[str]:
    return ["".join(np.ravel(cell).tolist()) for cell in np.ravel(np.asarray(cells, object), "F")]
