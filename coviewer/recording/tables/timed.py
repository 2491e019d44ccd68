"""Typed tables whose rows are moments of a recording. A time is placed only if one reading fits."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace
from datetime import datetime
from itertools import pairwise
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.recording.tables.numbers import is_missing, parse_number, readings
from coviewer.recording.tables.stamps import DATE_ORDERS, DAY_S, Stamp, parse_stamp
from coviewer.recording.tables.times import clock_s, duration_s, extent, two_way_date
from coviewer.recording.tables.typed import Row, Table, column_name, find_table, naming
from coviewer.recording.units import is_time_name, time_unit_s

_DATE = re.compile(r"date|datum|day|fecha")
_CLOCK = re.compile(r"clock|uhrzeit|of_day|wall")
_ELAPSED = re.compile(r"elapsed|since|offset|relative")
_DAY_COUNTS = {"spreadsheet": (datetime(1899, 12, 30), DAY_S), "unix": (datetime(1970, 1, 1), 1)}


def find_timed_table(
    path: Path, has_values: Callable[[list[str]], bool], wanted: str, *, only_numbers: bool = False
) -> Table:
    """A table with a time column. A row of units under the header becomes part of the names."""

    def is_header(names: list[str]) -> bool:
        return any(map(_is_time, names)) and has_values(names)

    table = find_table(path, is_header, wanted, only_numbers=only_numbers)
    if not table.rows or not _is_units_row(table.rows[0], table):
        return table
    units = table.rows[0].cells
    titles = [
        title if is_missing(units[name]) else f"{title} ({units[name].strip('()[]')})"
        for name, title in table.titles.items()
    ]
    columns = tuple(map(column_name, titles))
    rows = [
        Row(row.number, dict(zip(columns, row.cells.values(), strict=True)))
        for row in table.rows[1:]
    ]
    return Table(columns, tuple(rows), dict(zip(columns, titles, strict=True)))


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


def row_times_s(table: Table, recording: Recording, date_order: str | None) -> list[float]:
    """The time of each row, in the recording."""
    if date_order not in (None, *DATE_ORDERS):
        raise CoviewerError(f"{date_order!r} is no order of dates. Give dmy or mdy.")
    column, texts = _time_texts(table)
    stamps = [parse_stamp(text.removeprefix("@")) for text in texts]
    ways = [
        _placed(table, column, texts, stamps, recording, way)
        for way in _ways(column, texts, stamps, recording, date_order)
    ]
    fitting = [times for times in ways if all(_fits(each, recording) for each in times)]
    if not fitting:
        best = max(ways, key=lambda times: sum(_fits(each, recording) for each in times))
        index = next(index for index, each in enumerate(best) if not _fits(each, recording))
        with naming(table.rows[index]):
            raise CoviewerError(
                f"The time {texts[index]!r} is outside the recording, which {extent(recording)}. "
                "Correct it, or name its unit as in time_min."
            )
    fitting = [times for times in fitting if times == sorted(times)] or fitting
    for index, alternatives in enumerate(zip(*fitting, strict=True)):
        if max(alternatives) - min(alternatives) > 1e-3:
            with naming(table.rows[index]):
                raise _doubt(texts[index], stamps[index])
    return fitting[0]


def _is_time(name: str) -> bool:
    return is_time_name(name) or bool(_DATE.fullmatch(name.partition("_")[0]))


def _is_units_row(row: Row, table: Table) -> bool:
    times = [row.cells[name] for name in table.columns if _is_time(name)]
    return not any(re.search(r"\d", cell) for cell in times) and not any(
        readings(cell) for cell in row.cells.values()
    )


def _time_texts(table: Table) -> tuple[str, list[str]]:
    """The time column and its cells, with the dates if those have a column of their own."""
    names = [name for name in table.columns if _is_time(name)]
    names = [name for name in names if any(row.cells[name] for row in table.rows)] or names
    column = max(names, key=lambda name: (bool(time_unit_s(name)), is_time_name(name)))
    texts = [row.cells[column] for row in table.rows]
    for name in names:
        if name != column and _DATE.search(name):
            day = ""
            for index, row in enumerate(table.rows):
                # People write a date once, on its first row.
                day = row.cells[name].removesuffix(" 00:00:00") or day
                if (stamp := parse_stamp(texts[index])) and not stamp.days:
                    texts[index] = f"{day} {texts[index]}".strip()
    return column, texts


def _ways(
    column: str,
    texts: Sequence[str],
    stamps: Sequence[Stamp | None],
    recording: Recording,
    date_order: str | None,
) -> list[str]:
    """The readings to try: "elapsed", "minutes", "next day", a date order or a day count."""
    written = [stamp for stamp in stamps if stamp]
    if any(stamp.days for stamp in written) and recording.start_date:
        return [date_order] if date_order else list(DATE_ORDERS)
    clock = [date_order or "dmy", "next day"]
    if _CLOCK.search(column) or any(text.startswith("@") for text in texts):
        return clock
    if any(stamp.is_clock for stamp in written):
        return clock if date_order else [*clock, "mdy"]
    if not written:
        counts = list(_DAY_COUNTS) if recording.start_date and recording.start_time else []
        return ["elapsed", *counts] if time_unit_s(column) else ["elapsed", "minutes", *counts]
    if _ELAPSED.search(column) or time_unit_s(column) or re.search(r"(?<!h)_mm?_ss", column):
        is_unsure = any(stamp.is_short for stamp in written) and "_mm" not in column
        return ["elapsed", "minutes"] if is_unsure else ["elapsed"]
    if any(stamp.is_short for stamp in written):
        return clock
    return [*clock, "elapsed"] if recording.start_time else ["elapsed"]


def _placed(
    table: Table,
    column: str,
    texts: Sequence[str],
    stamps: Sequence[Stamp | None],
    recording: Recording,
    way: str,
) -> list[float]:
    mark, times = table.decimal_mark(column), []
    first_offset_s = next((stamp.utc_offset_s for stamp in stamps if stamp), 0)
    for row, text, stamp in zip(table.rows, texts, stamps, strict=True):
        with naming(row):
            if way in _DAY_COUNTS:
                times.append(_since_start_s(text, mark, way, recording))
            elif stamp is None:
                times.append(_counted_s(text, column, mark, way))
            elif way in ("elapsed", "minutes"):
                in_minutes = stamp.is_short and way == "elapsed" and "h_mm" not in column
                times.append((stamp.seconds or 0) / (60 if in_minutes else 1))
            else:
                seconds = clock_s(stamp, recording, way if way in DATE_ORDERS else "dmy")
                summer_time_s = stamp.utc_offset_s - first_offset_s
                times.append(float("nan") if seconds is None else seconds - summer_time_s)
    is_dated = recording.start_date and all(stamp.days for stamp in stamps if stamp)
    if way in ("elapsed", "minutes", *_DAY_COUNTS) or is_dated:
        return times
    return _over_days(times, recording, DAY_S if way == "next day" else 0)


def _counted_s(text: str, column: str, mark: str | None, way: str) -> float:
    if readings(text) and not _CLOCK.search(column):
        return parse_number(text, mark) * (time_unit_s(column) or (60 if way == "minutes" else 1))
    if (seconds := duration_s(text, mark)) is None:
        raise CoviewerError(
            f"{text[:60]!r} is not a time. Write seconds, 90 min, 14:05 or 2024-03-01 14:05."
        )
    return seconds


def _since_start_s(text: str, mark: str | None, way: str, recording: Recording) -> float:
    if not (readings(text) and recording.start_date and recording.start_time):
        return float("nan")
    origin, unit_s = _DAY_COUNTS[way]
    start = datetime.combine(recording.start_date, recording.start_time)
    return round(parse_number(text, mark) * unit_s - (start - origin).total_seconds(), 3)


def _over_days(times: list[float], recording: Recording, later_s: float) -> list[float]:
    """In a recording of several days, a clock that goes back has passed into the next day."""
    placed = [times[0] + later_s]
    for before, after in pairwise(times):
        later_s += DAY_S if after < before and recording.duration_s > DAY_S else 0
        placed.append(after + later_s)
    return placed


def _fits(time_s: float, recording: Recording) -> bool:
    return 0 <= time_s <= recording.duration_s


def _doubt(text: str, stamp: Stamp | None) -> CoviewerError:
    if stamp is None:
        return CoviewerError(
            f"{text!r} could be seconds or minutes. Call the column time_s or time_min."
        )
    if len(set(stamp.days.values())) > 1:
        return two_way_date(text)
    return CoviewerError(
        f"{text!r} fits the recording in more than one way. Add its date, or call the column "
        '"clock" or "elapsed" and write elapsed times as h:mm:ss.'
    )
