"""Typed tables whose rows are moments of a recording: references, doses, events, cuffs, labels.

Read one with `read_timed_table`, and place its rows with `row_times.row_times_s`.
"""

import re
from collections.abc import Callable
from dataclasses import replace
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.recording.tables.numbers import is_missing, readings
from coviewer.recording.tables.own_rows import own_rows
from coviewer.recording.tables.row_times import is_time_column
from coviewer.recording.tables.typed import Row, Table, column_name, find_table, naming
from coviewer.recording.units import time_unit_s


def read_timed_table(
    path: Path,
    recording: Recording,
    has_values: Callable[[list[str]], bool],
    wanted: str,
    *,
    is_time: Callable[[str], bool] = is_time_column,
    only_numbers: bool = False,
) -> Table:
    """This recording's rows, under the first header with a time column that `has_values`.

    A row of units under the header becomes part of the names. `wanted` ends the sentence "It has
    no header row with". Call it inside `failures.reading`, which puts the file's name to errors.
    """
    table = find_timed_table(path, has_values, wanted, is_time=is_time, only_numbers=only_numbers)
    return own_rows(table, recording)


def find_timed_table(
    path: Path,
    has_values: Callable[[list[str]], bool],
    wanted: str,
    *,
    is_time: Callable[[str], bool] = is_time_column,
    only_numbers: bool = False,
) -> Table:
    """As `read_timed_table`, with every recording's rows."""

    def is_header(names: list[str]) -> bool:
        return any(map(is_time, names)) and has_values(names)

    table = find_table(path, is_header, wanted, only_numbers=only_numbers)
    if table.rows and _is_units_row(table.rows[0], is_time):
        with_units = _with_units(table, is_time)
        table = with_units if is_header(list(with_units.columns)) else table
    return table


def with_values(table: Table, column: str) -> Table:
    """Without the rows in which nothing was measured, and without notes under the table."""
    for row in table.rows:
        filled = [cell for cell in row.cells.values() if cell]
        if len(filled) == 1 and re.fullmatch(r"[\d.:]+[;,|\s]+[\d.,]+", filled[0]):
            with naming(row):
                raise CoviewerError(f"{filled[0]!r} is one cell. Separate it like the header.")
    rows = tuple(row for row in table.rows if not is_missing(row.cells[column]))
    if not rows:
        raise CoviewerError(f"The column {table.titles[column]} has no values. Fill it in.")
    return replace(table, rows=rows)


def _is_units_row(row: Row, is_time: Callable[[str], bool]) -> bool:
    times = [cell for name, cell in row.cells.items() if is_time(name)]
    return not any(re.search(r"\d", cell) for cell in times) and not any(
        readings(cell) for cell in row.cells.values()
    )


def _with_units(table: Table, is_time: Callable[[str], bool]) -> Table:
    units, titles = table.rows[0], []
    for name, title in table.titles.items():
        unit = units.cells[name].strip("()[]")
        named_s = time_unit_s(name) if is_time(name) else None
        if named_s and time_unit_s(unit) not in (None, named_s):
            with naming(units):
                raise CoviewerError(f"{title} has the unit {unit}. Remove the one that is wrong.")
        says_nothing = is_missing(unit) or named_s or name.endswith(f"_{column_name(unit)}")
        titles.append(title if says_nothing else f"{title} ({unit})")
    columns = tuple(map(column_name, titles))
    rows = [
        Row(row.number, dict(zip(columns, row.cells.values(), strict=True)))
        for row in table.rows[1:]
    ]
    return Table(columns, tuple(rows), dict(zip(columns, titles, strict=True)))
