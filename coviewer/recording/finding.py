"""Which files are recordings, and in which format."""

import os
import re
from contextlib import suppress
from itertools import islice
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.foreign import refuse_foreign
from coviewer.recording.formats.packed import unpacked
from coviewer.recording.formats.wfdb.header import Header, read_header
from coviewer.recording.roles import MIN_WAVEFORM_HZ
from coviewer.recording.tables.text import line_blocks
from coviewer.recording.tables.workbook import is_workbook, sheets


class Format(NamedTuple):
    title: str
    module: str
    """In `formats`. It has `read(path, fs_hz, progress)`."""
    suffixes: tuple[str, ...]


WFDB = Format("WFDB", "wfdb", (".hea",))
EDF = Format("EDF", "edf", (".edf", ".bdf", ".rec"))
VITAL = Format("Vital Recorder", "vital", (".vital",))
HDF5 = Format("HDF5", "hdf5", (".h5", ".hdf5", ".hdf"))
MATLAB = Format("MATLAB", "matlab", (".mat",))
NUMPY = Format("NumPy", "npy", (".npy", ".npz"))
BIOPAC = Format("BIOPAC", "biopac", (".acq",))
R_DATA = Format("R", "r_data", (".rda", ".rds", ".rdata"))
PARQUET = Format("Parquet", "parquet", (".parquet", ".pq"))
TABLE = Format(
    "Table", "waveform_table", (".csv", ".tsv", ".txt", ".xlsx", ".xlsm", ".asc", ".dat", ".gz")
)
_FORMATS = (WFDB, EDF, VITAL, HDF5, MATLAB, NUMPY, BIOPAC, R_DATA, PARQUET, TABLE)

RECORDING_SUFFIXES = tuple(suffix for each in _FORMATS for suffix in each.suffixes)
FILE_PATTERNS: dict[str, tuple[str, ...]] = {
    "Recordings": (*(f"*{suffix}" for suffix in RECORDING_SUFFIXES), "*.RData"),
    **{each.title: tuple(f"*{suffix}" for suffix in each.suffixes) for each in _FORMATS},
    "All files": ("*",),
}
FILE_PATTERNS[R_DATA.title] += ("*.RData",)  # As R spells it, for dialogs that mind the case.

_SIGNATURES = {
    b"\x89HDF": HDF5,
    b"MATLAB ": MATLAB,
    b"\x93NUMPY": NUMPY,
    b"\xffBIOSEMI": EDF,
    b"PAR1": PARQUET,
}
_R_START = re.compile(rb"RD[ABX]\d\r?\n|X\n\0\0\0|A\n[23]\n")
_MIN_WAVEFORM_ROWS = 200
_TYPED_COLUMN = re.compile(
    r"(?i)(^|[,;|\t])\W*(record|reference|drug|dose|onset_s|start_s|uncalibrated)\W*([,;|\t]|$)"
    r"|^\W*(time|t|zeit)[^,;\t]*[,;\t]\W*(co|cardiac.output)(?![a-z\d])[^,;\t]*$"
)


def header_of(path: Path) -> Path | None:
    """The WFDB header that a path means: itself, a record's bare name, or a signal file."""
    if path.suffix.lower() == ".hea":
        return path
    with suppress(OSError, ValueError, CoviewerError):
        if (named := path.with_name(f"{path.name}.hea")).is_file():
            return named
        # A signal file's name begins with its record's. To list the folder would be slow.
        for length in range(len(path.stem), 0, -1):
            header = path.with_name(f"{path.stem[:length]}.hea")
            if header.is_file() and path.name in (s.file_name for s in read_header(header).signals):
                return header
    return None


def format_of(path: Path) -> Format:
    """By content, and by suffix only where the content has no signature."""
    if path.suffix.lower() == ".hea":
        return WFDB
    with path.open("rb") as file:
        start = file.read(256)
    if not start:
        raise CoviewerError("It is empty. Copy or export it again.")
    for signature, found in _SIGNATURES.items():
        if start.startswith(signature):
            return found
    with unpacked(path) as file:
        content = file.read(8)
    if _R_START.match(content):
        return R_DATA
    refuse_foreign(path, start)
    if start.startswith(b"0       ") and len(start) == 256 and not re.search(b"[\r\n]", start):
        return EDF
    if start.startswith(b"\x1f\x8b"):
        return VITAL if content.startswith(b"VITA") else TABLE
    if start.startswith(b"PK") and b".npy" in start:
        return NUMPY
    unsigned = (EDF, HDF5, MATLAB, BIOPAC)
    return next((each for each in unsigned if path.suffix.lower() in each.suffixes), TABLE)


def find_recordings(folder: str | os.PathLike[str], *, below: bool = True) -> list[Path]:
    """Those in the folder and below, in order of name, without what only belongs to another."""
    if not Path(folder).is_dir():
        raise CoviewerError(f"There is no folder at {folder}. Check its name.")
    found: list[Path] = []
    for parent, folders, names in os.walk(folder):
        folders[:] = [name for name in folders if below and not name.startswith(".")]
        paths = [Path(parent, name) for name in names if not name.startswith((".", "~$"))]
        paths = [path for path in paths if path.suffix.lower() in RECORDING_SUFFIXES]
        belonging = {name for path in paths for name in _belonging_to(path)}
        found += [path for path in paths if path.name not in belonging and _is_recording(path)]
    return sorted(found)


def _header(path: Path) -> Header | None:
    with suppress(CoviewerError, OSError):
        return read_header(path) if path.suffix.lower() == ".hea" and path.is_file() else None
    return None


def _belonging_to(path: Path) -> list[str]:
    if header := _header(path):
        segments = [f"{name}.hea" for name, _frames in header.segments]
        return segments + [signal.file_name for signal in header.signals]
    return []


def _is_recording(path: Path) -> bool:
    """A damaged file counts, so that whoever opens it is told what is wrong."""
    if not path.is_file() or path.name.lower().endswith(".review.h5"):
        return False
    if header := _header(path):
        return bool(header.segments and header.frames_hz > 1) or any(
            signal.format and header.frames_hz * signal.samples_per_frame >= MIN_WAVEFORM_HZ
            for signal in header.signals
        )
    try:
        with reading(path):
            found = format_of(path)
            if found is HDF5:
                from coviewer.recording.formats.hdf5 import is_review_or_dataset

                return not is_review_or_dataset(path)
            if found is PARQUET:
                from coviewer.recording.formats.parquet import column_names

                return not _TYPED_COLUMN.search(",".join(column_names(path)))
            return found is not TABLE or _is_waveform_table(path)
    except CoviewerError:
        return path.suffix.lower() not in TABLE.suffixes


def _is_waveform_table(path: Path) -> bool:
    count = 2 * _MIN_WAVEFORM_ROWS
    if is_workbook(path):
        return any(_are_samples(list(map(",".join, islice(rows, count)))) for rows in sheets(path))
    return _are_samples(next(line_blocks(path), [])[:count])


def _are_samples(lines: list[str]) -> bool:
    numeric = [line for line in lines if re.match(r"\W*\d", line)]
    return len(numeric) >= _MIN_WAVEFORM_ROWS and not any(map(_TYPED_COLUMN.search, lines[:20]))
