"""Reference measurements of cardiac output, from a table or from a monitor's CO channel."""

import math
import os
import re
from pathlib import Path
from typing import NamedTuple

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.finding import TABLE, format_of, header_of
from coviewer.recording.load import open_recording
from coviewer.recording.model import Channel, Recording
from coviewer.recording.numerics import from_own_numerics, lead_s
from coviewer.recording.pulsing import pulse_rate_bpm
from coviewer.recording.tables.numbers import parse_number, readings, split_quantity
from coviewer.recording.tables.row_times import row_times_s
from coviewer.recording.tables.timed import read_timed_table, with_values
from coviewer.recording.tables.typed import Table, column_name, naming

PLAUSIBLE_L_MIN = (0.1, 40.0)
_LEAST_RODENT_L_MIN = 0.002
_LEAST_RODENT_BPM = 200
"""Only so fast a heart may pump so little. With any other, mL and L have been mixed up."""

_CO = re.compile(r"(^|_)([cit]?co|c_o|tdco|cotd|hzv|hmv|cardiac_?output|thermodilution)(_|$)")
_CO_BY_CONTEXT = re.compile(r"(reference|ref|flow|value|output|q|td)(_m?l_?(min|s)|_lpm)?")
_NOT_CO = re.compile(r"(^|_)(index|m2|time|method|source|quality|sqi|temp|2)(_|$)")
_L_MIN_IN = {
    r"m_?l_?(per_)?min": 0.001,
    r"ml_s(ec)?": 0.06,
    r"l_?(per_)?min|lpm": 1.0,
    r"l_s": 60.0,
}
_TRACK_SPACING_S = 59.5
_BLOCK_SAMPLES = 1 << 20


class ReferenceRow(NamedTuple):
    time_s: float
    co_l_min: float


def check_reference(time_s: float, co_l_min: float, recording: Recording) -> None:
    duration_s = recording.duration_s
    if not 0 <= time_s <= duration_s:
        raise CoviewerError(
            f"A reference at {time_s:g} s is outside the recording, which lasts {duration_s:,.0f} "
            "s. Give its time in seconds from the first sample."
        )
    is_small = _LEAST_RODENT_L_MIN <= co_l_min < PLAUSIBLE_L_MIN[0]
    if not (_is_plausible(co_l_min) or (is_small and _is_rodent(recording))):
        raise CoviewerError(
            f"A cardiac output of {co_l_min:g} L/min is implausible: it must be from "
            f"{PLAUSIBLE_L_MIN[0]:g} to {PLAUSIBLE_L_MIN[1]:g} L/min. Check the value and its unit."
        )


def read_references(
    path: str | os.PathLike[str], recording: Recording, *, date_order: str | None = None
) -> list[ReferenceRow]:
    """In order of time. `date_order` is "dmy" or "mdy", for dates that fit either way."""
    path = header_of(Path(path)) or Path(path)
    with reading(path):
        is_recording = format_of(path) is not TABLE
    if is_recording:
        if references := _from_tracks(open_recording(path), recording):
            return references
        raise CoviewerError(
            f"{path.name} has no CO channel with values during {recording.name}. Choose that "
            "recording's numerics record, or a table with the columns time_s and co_l_min."
        )
    with reading(path):
        table = read_timed_table(
            path,
            recording,
            lambda names: bool(_co_columns(names)),
            "the columns time_s and co_l_min",
            only_numbers=True,
        )
        return sorted(_from_table(table, recording, date_order), key=lambda row: row.time_s)


def references_in(recording: Recording) -> list[ReferenceRow]:
    """From its own CO track, or else from the numerics record beside it. Most have neither."""
    return from_own_numerics(recording, _from_tracks)


def _is_plausible(co_l_min: float) -> bool:
    return PLAUSIBLE_L_MIN[0] <= co_l_min <= PLAUSIBLE_L_MIN[1]


def _is_rodent(recording: Recording) -> bool:
    return pulse_rate_bpm(recording.abp) >= _LEAST_RODENT_BPM


def _co_columns(names: list[str]) -> list[str]:
    if "co_l_min" in names:
        return ["co_l_min"]
    named = [name for name in names if _CO.search(name) and not _NOT_CO.search(name)]
    return named or [name for name in names if _CO_BY_CONTEXT.fullmatch(name)]


def _l_min_in(label: str) -> float | None:
    name = column_name(label)
    for unit, scale in _L_MIN_IN.items():
        if re.search(rf"(^|_)({unit})(_?1|ute)?(_|$)", name):
            return scale
    return None


def _from_table(table: Table, recording: Recording, date_order: str | None) -> list[ReferenceRow]:
    column, *rivals = _co_columns(list(table.columns))
    if rivals:
        raise CoviewerError(
            f"{table.titles[column]} and {table.titles[rivals[0]]} could each be the reference. "
            "Call the right one co_l_min."
        )
    table = with_values(table, column)
    unit_column = next((name for name in table.columns if name in ("unit", "units")), "")
    mark, references = table.decimal_mark(column), []
    column_scale = _l_min_in(column) or _unstated_scale(table, column)
    for row, time_s in zip(table.rows, row_times_s(table, recording, date_order), strict=True):
        with naming(row):
            number, unit = split_quantity(row.cells[column])
            unit = unit or row.cells.get(unit_column, "")
            co_l_min = _co_l_min(number, unit, column_scale, mark, recording)
            check_reference(time_s, co_l_min, recording)
        references.append(ReferenceRow(time_s, co_l_min))
    return references


def _unstated_scale(table: Table, column: str) -> float:
    """A whole column in the thousands can only be mL/min. A lone value may be a slip."""
    least = [min(readings(row.cells[column]).values(), default=0) for row in table.rows]
    return 0.001 if len(least) > 1 and min(least) >= 1000 else 1.0


def _co_l_min(
    number: str, unit: str, column_scale: float, mark: str | None, recording: Recording
) -> float:
    if unit and (not _l_min_in(unit) or re.search(r"m2|kg", column_name(unit))):
        raise CoviewerError(f"{unit!r} is no unit of cardiac output. Use L/min or mL/min.")
    scale = _l_min_in(unit) or column_scale
    # The two readings of "5,009" are a thousand times apart, so at most one is plausible.
    plausible = [value for value in readings(number).values() if _is_plausible(value * scale)]
    if len(set(readings(number).values())) > 1 and _is_rodent(recording):
        plausible = []  # 12.345 mL/min is a mouse's, and no 12 L/min.
    return round((plausible[0] if plausible else parse_number(number, mark)) * scale, 9)


def _from_tracks(source: Recording, recording: Recording) -> list[ReferenceRow]:
    for channel in source.channels:
        name = column_name(channel.name.rpartition("/")[2])
        if channel.role == "other" and _CO.search(name) and not _NOT_CO.search(name):
            offset_s = lead_s(source, recording)
            references = [
                ReferenceRow(round(time_s + offset_s, 3), co_l_min)
                for time_s, co_l_min in _new_values(channel)
                if 0 <= round(time_s + offset_s, 3) <= recording.duration_s
            ]
            if references:
                return references
    return []


def _new_values(channel: Channel) -> list[ReferenceRow]:
    """Monitors repeat a measurement until the next. A continuous track gives one a minute."""
    scale = _l_min_in(channel.unit) or _l_min_in(channel.name) or 1.0
    kept = [ReferenceRow(-math.inf, math.nan)]
    for start in range(0, channel.sample_count, _BLOCK_SAMPLES):
        values = channel.read(start, min(start + _BLOCK_SAMPLES, channel.sample_count)) * scale
        valid = np.flatnonzero((values >= PLAUSIBLE_L_MIN[0]) & (values <= PLAUSIBLE_L_MIN[1]))
        times_s = (start + valid) / channel.fs_hz
        is_new = np.diff(values[valid], prepend=np.nan) != 0
        # The same value after minutes of none is a measurement of its own.
        is_new[1:] |= np.diff(times_s) > max(5 * 60, 1.5 / channel.fs_hz)
        for time_s, value in zip(times_s[is_new], values[valid][is_new], strict=True):
            if time_s - kept[-1].time_s >= _TRACK_SPACING_S:
                kept.append(ReferenceRow(float(time_s), round(float(value), 4)))
    return kept[1:]
