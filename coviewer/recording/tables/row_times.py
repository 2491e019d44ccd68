"""The times in a typed table, as seconds of a recording. They are placed only if one way fits."""

import math
import re
from datetime import datetime
from itertools import pairwise
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.recording.model import Recording
from coviewer.recording.tables.numbers import parse_number, readings
from coviewer.recording.tables.stamps import DATE_ORDERS, DAY_S, Stamp, parse_stamp
from coviewer.recording.tables.times import clock_s, duration_s, extent, two_way_date
from coviewer.recording.tables.typed import Row, Table, naming
from coviewer.recording.units import is_time_name, time_unit_s

_DATE = re.compile(r"date|datum|day|fecha")
_CLOCK = re.compile(r"clock|uhrzeit|of_day|wall")
_ELAPSED = re.compile(r"elapsed|since|offset|relative")
_DAY_COUNTS = {"spreadsheet": (datetime(1899, 12, 30), DAY_S), "unix": (datetime(1970, 1, 1), 1)}


class _Cells(NamedTuple):
    """A column of times, with the dates if those have a column of their own."""

    name: str
    rows: tuple[Row, ...]
    texts: list[str]
    stamps: list[Stamp | None]
    decimal_mark: str | None
    unit_s: float | None
    """Of a plain number, where the name gives it."""


def is_time_column(name: str) -> bool:
    return is_time_name(name) or bool(_DATE.fullmatch(name.partition("_")[0]))


def row_times_s(table: Table, recording: Recording, date_order: str | None = None) -> list[float]:
    """The time of each row. `date_order` is "dmy" or "mdy", for dates that fit either way."""
    names = list(filter(is_time_column, table.columns))
    names = [name for name in names if any(row.cells[name] for row in table.rows)] or names
    column = max(names, key=lambda name: (bool(time_unit_s(name)), is_time_name(name)))
    cells = _cells(table, column, recording)
    ways = _ways(cells, recording, date_order)
    return _only_fit(cells, ways, recording, "The time {!r} is")[1]


def row_spans_s(
    table: Table, recording: Recording, start: str, end: str | None, date_order: str | None = None
) -> list[tuple[float, float | None]]:
    """Each row's start, and its end from a column of ends or of durations, if there is one.

    Plain numbers are seconds unless the name gives a unit. An end may lie after the recording's.
    """
    starts = _cells(table, start, recording)
    ways = _ways(starts, recording, date_order)
    ways = ways if any(starts.stamps) else [way for way in ways if way != "minutes"]
    way, starts_s = _only_fit(starts, ways, recording, "It starts")
    if end is None:
        return [(start_s, None) for start_s in starts_s]
    ends_s = _ends_s(_cells(table, end, recording), starts_s, recording, way)
    for row, start_s, end_s in zip(table.rows, starts_s, ends_s, strict=True):
        if not end_s > start_s:
            with naming(row):
                raise CoviewerError("It does not end after it starts. Correct its times.")
    return list(zip(starts_s, ends_s, strict=True))


def _cells(table: Table, column: str, recording: Recording) -> _Cells:
    texts = [row.cells[column] for row in table.rows]
    for name in filter(is_time_column, table.columns):
        if name != column and _DATE.search(name) and not column.startswith("dur"):
            day = ""
            for index, row in enumerate(table.rows):
                # People write a date once, on its first row.
                day = row.cells[name].removesuffix(" 00:00:00") or day
                if (stamp := parse_stamp(texts[index])) and not stamp.days:
                    texts[index] = f"{day} {texts[index]}".strip()
    stamps = [parse_stamp(text.removeprefix("@")) for text in texts]
    is_in_samples = re.search(r"_(samples?|index|idx)$", column)
    unit_s = 1 / recording.abp.fs_hz if is_in_samples else time_unit_s(column)
    return _Cells(column, table.rows, texts, stamps, table.decimal_mark(column), unit_s)


def _ways(cells: _Cells, recording: Recording, date_order: str | None) -> list[str]:
    """The readings to try: "elapsed", "minutes", "next day", a date order or a day count."""
    if date_order not in (None, *DATE_ORDERS):
        raise CoviewerError(f"{date_order!r} is no order of dates. Give dmy or mdy.")
    column, written = cells.name, [stamp for stamp in cells.stamps if stamp]
    if any(stamp.days for stamp in written) and recording.start_date:
        return [date_order] if date_order else list(DATE_ORDERS)
    clock = [date_order or "dmy", "next day"]
    if _CLOCK.search(column) or any(text.startswith("@") for text in cells.texts):
        return clock
    if any(stamp.is_clock for stamp in written):
        return clock if date_order else [*clock, "mdy"]
    if not written:
        counts = list(_DAY_COUNTS) if recording.start_date and recording.start_time else []
        return ["elapsed", *counts] if cells.unit_s else ["elapsed", "minutes", *counts]
    if _ELAPSED.search(column) or cells.unit_s or re.search(r"(?<!h)_mm?_ss", column):
        is_unsure = any(stamp.is_short for stamp in written) and "_mm" not in column
        return ["elapsed", "minutes"] if is_unsure else ["elapsed"]
    if any(stamp.is_short for stamp in written):
        return clock
    return [*clock, "elapsed"] if recording.start_time else ["elapsed"]


def _only_fit(
    cells: _Cells, ways: list[str], recording: Recording, subject: str
) -> tuple[str, list[float]]:
    """The way in which every time lies in the recording, and those times."""
    if not cells.rows:
        return ways[0], []
    placed = {way: _placed(cells, recording, way) for way in ways}
    last_s = recording.duration_s
    inside = {way: [0 <= each <= last_s for each in times] for way, times in placed.items()}
    fitting = {way: times for way, times in placed.items() if all(inside[way])}
    if not fitting:
        index = max(inside.values(), key=sum).index(False)
        with naming(cells.rows[index]):
            raise CoviewerError(
                f"{subject.format(cells.texts[index])} outside the recording, which "
                f"{extent(recording)}. Correct it, or name the column's unit, as in "
                f"{cells.name.partition('_')[0]}_min."
            )
    fitting = {way: times for way, times in fitting.items() if times == sorted(times)} or fitting
    for index, alternatives in enumerate(zip(*fitting.values(), strict=True)):
        if max(alternatives) - min(alternatives) > 1e-3:
            with naming(cells.rows[index]):
                raise _doubt(cells.texts[index], cells.stamps[index])
    return next(iter(fitting.items()))


def _ends_s(ends: _Cells, starts_s: list[float], recording: Recording, way: str) -> list[float]:
    """Read as the starts were."""
    if ends.name.startswith("dur"):
        lengths_s = _placed(ends, recording, "elapsed")
        return [start_s + length_s for start_s, length_s in zip(starts_s, lengths_s, strict=True)]
    if way == "elapsed" and any(stamp and stamp.is_clock for stamp in ends.stamps):
        way = "dmy"
    ends_s = _placed(ends, recording, way)
    if way in (*DATE_ORDERS, "next day"):
        for index, (start_s, stamp) in enumerate(zip(starts_s, ends.stamps, strict=True)):
            length_s = (ends_s[index] - start_s) % DAY_S
            # A span may pass midnight. One of nearly a day has its times the wrong way round.
            if stamp and length_s < DAY_S / 2 and not (stamp.days and ends_s[index] > start_s):
                ends_s[index] = start_s + length_s
    return ends_s


def _placed(cells: _Cells, recording: Recording, way: str) -> list[float]:
    times = []
    first_offset_s = next((stamp.utc_offset_s for stamp in cells.stamps if stamp), 0)
    for row, text, stamp in zip(cells.rows, cells.texts, cells.stamps, strict=True):
        with naming(row):
            if way in _DAY_COUNTS:
                times.append(_since_start_s(text, cells.decimal_mark, way, recording))
            elif stamp is None:
                times.append(_counted_s(text, cells, way))
            elif way in ("elapsed", "minutes"):
                in_minutes = stamp.is_short and way == "elapsed" and "h_mm" not in cells.name
                times.append((stamp.seconds or 0) / (60 if in_minutes else 1))
            else:
                seconds = clock_s(stamp, recording, way if way in DATE_ORDERS else "dmy")
                summer_time_s = stamp.utc_offset_s - first_offset_s
                times.append(math.nan if seconds is None else seconds - summer_time_s)
    is_dated = recording.start_date and all(stamp.days for stamp in cells.stamps if stamp)
    if way in ("elapsed", "minutes", *_DAY_COUNTS) or is_dated:
        return times
    return _over_days(times, recording, DAY_S if way == "next day" else 0)


def _counted_s(text: str, cells: _Cells, way: str) -> float:
    if readings(text) and not _CLOCK.search(cells.name):
        unit_s = cells.unit_s or (60 if way == "minutes" else 1)
        return parse_number(text, cells.decimal_mark) * unit_s
    if (seconds := duration_s(text, cells.decimal_mark)) is None:
        raise CoviewerError(
            f"{text[:60]!r} is not a time. Write seconds, 90 min, 14:05 or 2024-03-01 14:05."
        )
    return seconds


def _since_start_s(text: str, mark: str | None, way: str, recording: Recording) -> float:
    if not (readings(text) and recording.start_date and recording.start_time):
        return math.nan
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
