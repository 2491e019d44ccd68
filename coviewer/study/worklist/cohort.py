"""A study's records, from a cohort file or a folder."""

import os
from collections import Counter
from collections.abc import Sequence
from dataclasses import dataclass, field
from itertools import takewhile
from pathlib import Path
from typing import Any

from coviewer.analysis.settings import Settings
from coviewer.errors import CoviewerError
from coviewer.folders import with_home_expanded
from coviewer.recording import Row, Table, find_recordings, parse_number, read_table
from coviewer.recording.failures import reading
from coviewer.recording.finding import TABLE, format_of, header_of
from coviewer.recording.tables.numbers import is_missing, plain, readings, split_quantity
from coviewer.recording.tables.typed import naming

_LARGEST_COHORT_BYTES = 8_000_000
_SEXES = {"m": "male", "male": "male", "f": "female", "female": "female"}
_PATIENT_UNITS = {
    "age": ("", "y", "yr", "yrs", "year", "years"),
    "height_cm": ("", "cm"),
    "weight_kg": ("", "kg"),
}
_OTHER_NAMES = {
    "subject": ("subject_id", "patient", "patient_id"),
    "reference": ("references",),
    "cuff": ("cuffs",),
    "age": ("age_years", "age_y"),
    "sex": ("gender",),
}


@dataclass(frozen=True)
class CohortEntry:
    """Paths are absolute. Whether the files exist shows when the record is opened."""

    record: Path
    reference: Path | None = None
    subject: str = ""
    """Empty if not given: the record is then a subject of its own."""
    review: Path | None = None
    medications: Path | None = None
    patient: dict[str, Any] = field(default_factory=dict)
    """Those of the settings `age`, `sex`, `height_cm` and `weight_kg` that are given."""
    columns: dict[str, str] = field(default_factory=dict)
    """Every cell of the row that is filled in, such as `source` and `licence`."""
    cuff: Path | None = None


def read_cohort(path: str | os.PathLike[str]) -> list[CohortEntry]:
    """Only the column `record` is needed. Paths in the file are relative to it."""
    path = Path(path).absolute()
    table = read_table(path, ["record"])
    with reading(path):
        if not table.rows:
            raise CoviewerError("It lists no records. Add a row for each.")
        return [_entry(row, table, path.parent) for row in table.rows]


def read_study(path: Path) -> list[CohortEntry]:
    """The recordings in a folder and below, or the rows of a cohort file."""
    if not path.is_dir():
        return read_cohort(path)
    if records := find_recordings(path):
        return [CohortEntry(record_path(record)) for record in records]
    raise CoviewerError(f"{path} holds no recordings. Choose another folder, or a cohort file.")


def is_study(path: Path) -> bool:
    """A folder or a cohort file, as opposed to a recording."""
    if header_of(path):
        return False
    try:
        if path.is_dir():
            return True
        if path.stat().st_size > _LARGEST_COHORT_BYTES or format_of(path) is not TABLE:
            return False
        records = [row.cells["record"] for row in read_table(path, ["record"]).rows]
    except (CoviewerError, OSError):
        return False
    # A waveform's table may have such a column too, with one name in every row.
    return 2 * len(set(records)) >= len(records)


def record_path(path: Path) -> Path:
    """One spelling for each recording: absolute, and for WFDB its header."""
    path = Path(os.path.abspath(with_home_expanded(path)))  # noqa: PTH100
    return header_of(path) or path


def distinct_names(paths: Sequence[Path]) -> list[str]:
    """Each file's stem. Where stems clash, in any case, folders or the suffix are added."""
    namesakes: dict[str, list[Path]] = {}
    for path in paths:
        namesakes.setdefault(path.stem.casefold(), []).append(path)
    told_apart = {path: name for each in namesakes.values() for path, name in _told_apart(each)}
    # A lone stem keeps its name, even if a lengthened one happens to match it.
    lone = {stem for stem, each in namesakes.items() if len(each) == 1}
    names, taken, repeats = [], set(lone), Counter[str]()
    for path in paths:
        name = told_apart[path]
        while path.stem.casefold() not in lone and name.casefold() in taken:
            repeats[told_apart[path]] += 1
            name = f"{told_apart[path]}-{repeats[told_apart[path]] + 1}"
        taken.add(name.casefold())
        names.append(name)
    return names


def _told_apart(paths: list[Path]) -> list[tuple[Path, str]]:
    levels = zip(*(path.parent.parts[1:] for path in paths), strict=False)
    shared = len(list(takewhile(lambda level: len(set(level)) == 1, levels)))
    with_suffix = len({path.suffix for path in paths}) > 1
    named = []
    for path in paths:
        suffix = path.suffix[1:] if with_suffix else ""
        parts = [path.stem, *path.parent.parts[1 + shared :], suffix]
        named.append((path, "-".join(filter(None, parts))))
    return named


def _entry(row: Row, table: Table, folder: Path) -> CohortEntry:
    with naming(row):
        if not row.cells["record"]:
            raise CoviewerError("The record is empty. Name a recording, or remove the row.")
        patient: dict[str, Any] = {
            name: _measure(name, text, table)
            for name in _PATIENT_UNITS
            if (text := _cell(row, name))
        }
        if sex := _cell(row, "sex"):
            patient["sex"] = _SEXES.get(plain(sex), sex)
        Settings.from_flat(patient)
    reference, review, medications, cuff = (
        _located(text, folder) if (text := _cell(row, name)) else None
        for name in ("reference", "review", "medications", "cuff")
    )
    record = record_path(_located(row.cells["record"], folder))
    columns = {name: text for name, text in row.cells.items() if not is_missing(text)}
    columns |= {name: str(value) for name, value in patient.items()}
    return CohortEntry(
        record, reference, _cell(row, "subject"), review, medications, patient, columns, cuff
    )


def _cell(row: Row, name: str) -> str:
    names = (name, *_OTHER_NAMES.get(name, ()))
    text = next((row.cells[each] for each in names if each in row.cells), "")
    return "" if is_missing(text) else text


def _measure(name: str, text: str, table: Table) -> float:
    number, unit = split_quantity(text)
    if plain(unit) not in _PATIENT_UNITS[name] or not readings(number):
        raise CoviewerError(f"{name} is {text!r}. Give it in {_PATIENT_UNITS[name][-1]}.")
    return parse_number(number, table.decimal_mark(name) if name in table.columns else None)


def _located(text: str, folder: Path) -> Path:
    """A file typed on Windows has backslashes, and must work on the cluster too."""
    return Path(os.path.normpath(folder / text.replace("\\", "/")))
