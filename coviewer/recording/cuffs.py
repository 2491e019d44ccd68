"""Cuff readings of blood pressure, from a table or from a monitor's NBP channels."""

import math
import os
import re
from collections.abc import Iterable, Iterator
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.finding import TABLE, format_of, header_of
from coviewer.recording.load import open_recording
from coviewer.recording.model import Recording
from coviewer.recording.numerics import from_own_numerics, lead_s
from coviewer.recording.tables.numbers import is_missing, parse_number, plain, split_quantity
from coviewer.recording.tables.row_times import row_times_s
from coviewer.recording.tables.timed import read_timed_table, with_values
from coviewer.recording.tables.typed import Table, column_name, naming
from coviewer.wording import pressures

PLAUSIBLE_MMHG = (10.0, 350.0)

_CUFF = r"nibp|(?<!mea)nbp|cuff|noninvasive"
_FILLER = rf"{_CUFF}|bloodpressure|blutdruck|pressure|bp|rr"
_PARTS = {
    "systolic": r"s|sap|sys(t|tole|tolic|tolisch)?",
    "diastolic": r"d|dap|dia(s|st|stole|stolic|stolisch)?",
    "mean": r"m|ma[pd]|mean(arterial)?|mittel",
    "all": r"",
}
_ALL_IN_ONE = re.compile(r"([\d.,]+)\s*/\s*([\d.,]+)\s*(?:[(/]\s*([\d.,]+)\s*\)?)?\s*(mm ?hg|kpa)?")
_MMHG_IN = {"mmhg": 1.0, "kpa": 7.50062}
_REPEATED_WITHIN_S = 299.0
_BLOCK_SAMPLES = 1 << 20
_WANTED = "the columns time_s, systolic_mmhg and diastolic_mmhg"


class CuffReading(NamedTuple):
    time_s: float
    """When the monitor showed it."""
    systolic_mmhg: float
    diastolic_mmhg: float
    mean_mmhg: float | None = None


def check_cuff(cuff: CuffReading) -> None:
    if not _is_plausible(cuff):
        raise CoviewerError(
            f"A cuff reading of {pressures(*cuff[1:])} mmHg is implausible: diastolic, mean "
            f"and systolic must rise in that order, from {PLAUSIBLE_MMHG[0]:g} to "
            f"{PLAUSIBLE_MMHG[1]:g} mmHg. Check the values and their unit."
        )


def read_cuffs(
    path: str | os.PathLike[str], recording: Recording, *, date_order: str | None = None
) -> list[CuffReading]:
    """In order of time. Of a numerics record, those taken during the recording."""
    path = header_of(Path(path)) or Path(path)
    with reading(path):
        is_recording = format_of(path) is not TABLE
    if is_recording:
        cuffs = _from_tracks(open_recording(path), recording)
    else:
        with reading(path):
            table = read_timed_table(path, recording, lambda names: bool(_parts(names)), _WANTED)
            rows = sorted(_from_table(table, recording, date_order), key=lambda row: row.time_s)
        cuffs = _once_each(rows, recording)
    if not cuffs:
        raise CoviewerError(
            f"{path.name} has no cuff reading during {recording.name}. Choose that recording's "
            f"numerics record, or a table with {_WANTED}."
        )
    return cuffs


def cuffs_in(recording: Recording) -> list[CuffReading]:
    """From its own NBP tracks, or else from the numerics record beside it."""
    return from_own_numerics(recording, _from_tracks)


def _is_plausible(cuff: CuffReading) -> bool:
    _, systolic, diastolic, mean = cuff
    in_order = mean is None or diastolic <= mean <= systolic
    return in_order and PLAUSIBLE_MMHG[0] <= diastolic < systolic <= PLAUSIBLE_MMHG[1]


def _parts(names: Iterable[str]) -> dict[str, str]:
    """The column of each pressure, or of "all". Those that name the cuff come first."""
    bare = {name: re.sub(r"_|mm_?hg|kpa", "", name) for name in names}
    of_cuff = {name: each for name, each in bare.items() if re.search(_CUFF, each)}
    for candidates in (of_cuff, bare):
        found: dict[str, str] = {}
        for name, each in candidates.items():
            for part, pattern in _PARTS.items():
                if len(each) > 1 and re.fullmatch(pattern, re.sub(_FILLER, "", each)):
                    found.setdefault(part, name)
        if {"systolic", "diastolic"} <= found.keys():
            return {part: name for part, name in found.items() if part != "all"}
        if "all" in found:
            return {part: name for part, name in found.items() if part in ("all", "mean")}
    return {}


def _from_table(
    table: Table, recording: Recording, date_order: str | None
) -> Iterator[CuffReading]:
    parts = _parts(table.columns)
    column = parts.get("systolic") or parts["all"]
    table = with_values(table, column)
    for row, time_s in zip(table.rows, row_times_s(table, recording, date_order), strict=True):
        with naming(row):
            cells = {part: row.cells[name] for part, name in parts.items()}
            unit = row.cells.get("unit") or ("kpa" if "kpa" in column else "mmhg")
            cells |= _split(cells["all"]) if "all" in cells else {}
            systolic, diastolic, mean = (
                _mmhg(cells.get(part, ""), unit) for part in list(_PARTS)[:3]
            )
            if not systolic:
                continue  # Monitors write zeros when a measurement fails.
            if not diastolic:
                raise CoviewerError("The reading has no diastolic pressure. Fill it in.")
            cuff = CuffReading(time_s, systolic, diastolic, mean or None)
            check_cuff(cuff)
        yield cuff


def _split(text: str) -> dict[str, str]:
    found = _ALL_IN_ONE.fullmatch(plain(text))
    if not found:
        raise CoviewerError(f"{text[:60]!r} is no cuff reading. Write one such as 120/80 (93).")
    *numbers, unit = found.groups("")
    return {part: each + unit for part, each in zip(_PARTS, numbers, strict=False) if each}


def _mmhg(text: str, column_unit: str) -> float:
    if is_missing(text):
        return 0.0
    number, unit = split_quantity(text)
    scale = _MMHG_IN.get(plain(unit or column_unit).replace(" ", ""))
    if scale is None:
        raise CoviewerError(f"{unit or column_unit!r} is no unit of pressure. Use mmHg or kPa.")
    return round(parse_number(number) * scale, 1)


def _from_tracks(source: Recording, recording: Recording) -> list[CuffReading]:
    named = {column_name(each.name.rpartition("/")[2]): each for each in source.channels}
    parts = _parts(name for name in named if re.search(_CUFF, name))
    if "systolic" not in parts:
        return []
    channels = [named[parts[part]] for part in _PARTS if part in parts]
    first, offset_s = channels[0], lead_s(source, recording)
    if any(each.fs_hz != first.fs_hz for each in channels):
        return []
    scale, cuffs = _MMHG_IN.get(plain(first.unit), 1.0), []
    for start in range(0, first.sample_count, _BLOCK_SAMPLES):
        stop = min(start + _BLOCK_SAMPLES, first.sample_count)
        values = np.array([each.read(start, stop) for each in channels], float) * scale
        valid = np.flatnonzero((values[:2] > 0).all(axis=0))
        # A track may hold a value at the waveform's rate, and one sample a second tells as much.
        valid = valid[np.diff((start + valid) // math.ceil(first.fs_hz), prepend=-1) > 0]
        for sample, (systolic, diastolic, *mean) in zip(
            (start + valid).tolist(), values[:, valid].T.round(1).tolist(), strict=True
        ):
            time_s = round(sample / first.fs_hz + offset_s, 3)
            cuffs.append(CuffReading(time_s, systolic, diastolic, *(m for m in mean if m > 0)))
    return _once_each(list(filter(_is_plausible, cuffs)), recording, 1.5 / first.fs_hz)


def _once_each(
    cuffs: list[CuffReading], recording: Recording, step_s: float = 0
) -> list[CuffReading]:
    """Monitors repeat a reading until the next. One taken before the recording is dropped."""
    return [
        cuff
        for last, cuff in zip([None, *cuffs], cuffs, strict=False)
        if 0 <= cuff.time_s <= recording.duration_s
        and not (
            last
            and last[1:] == cuff[1:]
            and cuff.time_s - last.time_s <= max(_REPEATED_WITHIN_S, step_s)
        )
    ]
