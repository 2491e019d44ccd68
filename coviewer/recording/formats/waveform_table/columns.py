"""The cells of one column as numbers, a block of rows at a time."""

import re
from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.recording.formats.waveform_table.layout import number_with_unit, with_decimal_point
from coviewer.recording.tables.numbers import decimal_mark, is_missing, readings
from coviewer.recording.tables.stamps import DATE_ORDERS, DAY_S, Stamp, parse_stamp

UNREADABLE = np.inf
"""In place of a cell that holds text. NaN is a cell that is empty or marked as missing."""

_SECOND = re.compile(r":([0-5]\d[.,]\d+)")


class NumberColumn:
    """Remembers its decimal mark, as a later block may hold nothing that proves it."""

    def __init__(self, table_mark: str | None = None) -> None:
        self.mark: str | None = None
        self._table_mark = table_mark

    def values(self, cells: Sequence[str]) -> FloatArray:
        self.mark = self.mark or _own_mark(cells[:: len(cells) // 500 + 1])
        mark = self.mark or self._table_mark
        joined = "\n".join(cells)
        with suppress(ValueError):
            if mark != "," or "." not in joined:
                simple = joined.replace(",", ".").split("\n") if mark == "," else cells
                values = np.array(simple, np.float64).reshape(len(cells))
                return np.where(np.isinf(values), np.nan, values)
        parsed = {cell: _number(cell, mark) for cell in set(cells)}
        return np.array([parsed[cell] for cell in cells])


def _own_mark(cells: Sequence[str]) -> str | None:
    """Beside 992, "1,008" is a thousand and eight. Beside 12, "11,839" is under twelve."""
    if proven := decimal_mark(cells):
        return proven
    found = [each for each in map(readings, set(cells)) if len(each) == 2]
    sure = [abs(each["."]) for each in found if each["."] == each[","]]
    unsure = [each for each in found if each["."] != each[","]]
    if not (sure and unsure):
        return None
    largest = max(*sure, 1)
    return min(
        ".,", key=lambda mark: min(abs(np.log(abs(each[mark]) / largest)) for each in unsure)
    )


def _number(cell: str, mark: str | None) -> float:
    if mark == ".":
        with suppress(ValueError):
            return float(cell)
    found = readings(cell) or readings(number_with_unit(cell)[0])
    if not found:
        return np.nan if is_missing(cell) else UNREADABLE
    return found.get(mark or "", min(found.values(), key=abs))


class ClockColumn:
    """Stamps in seconds, counted from a midnight. Their dates are read in both orders."""

    def __init__(self, short_is_minutes: bool) -> None:
        self._short_is_minutes = short_is_minutes
        self._minutes: dict[str, tuple[float, float]] = {}
        self._first: Stamp | None = None

    def seconds(self, cells: Sequence[str]) -> FloatArray:
        """One column for each of the `DATE_ORDERS`."""
        self._minutes.clear()
        return np.array([self._quickly(with_decimal_point(cell)) for cell in cells]).reshape(-1, 2)

    def choose(self, both: FloatArray) -> tuple[FloatArray, tuple[date, ...]]:
        """The times in the date order that makes sense, and the first day in each that does."""
        if self._first is None or not self._first.days:
            return _unwrapped(both[:, 0]), ()
        scores = [_strangeness(each) for each in both.T]
        best = [index for index, score in enumerate(scores) if score == min(scores)]
        days = {self._first.days[DATE_ORDERS[index]] for index in best}
        return both[:, best[0]], tuple(days)

    def _quickly(self, cell: str) -> tuple[float, float]:
        """Rows of one minute differ only in their seconds, so the rest is parsed once."""
        second = _SECOND.search(cell)
        minute = f"{cell[: second.start()]}:00.0{cell[second.end() :]}" if second else cell
        if minute not in self._minutes:
            self._minutes[minute] = self._slowly(minute)
        day_first, month_first = self._minutes[minute]
        seconds = float(second[1].replace(",", ".")) if second else 0
        return day_first + seconds, month_first + seconds

    def _slowly(self, cell: str) -> tuple[float, float]:
        stamp = parse_stamp(cell)
        if stamp is None:
            return (np.nan, np.nan) if is_missing(cell) else (UNREADABLE, UNREADABLE)
        first = self._first = self._first or stamp
        seconds = (stamp.seconds or 0) / (60 if stamp.is_short and self._short_is_minutes else 1)
        seconds -= stamp.utc_offset_s - first.utc_offset_s
        if not first.days:
            return seconds, seconds
        day_first, month_first = (
            seconds + (stamp.days[order] - first.days[order]).days * DAY_S
            if order in stamp.days and order in first.days
            else np.nan
            for order in DATE_ORDERS
        )
        return day_first, month_first


def _strangeness(seconds: FloatArray) -> tuple[int, float]:
    """In the wrong order, some dates do not exist, and midnight leaps a month."""
    known = seconds[np.isfinite(seconds)]
    return seconds.size - known.size, float(np.ptp(known)) if known.size else 0.0


def _unwrapped(seconds: FloatArray) -> FloatArray:
    """A clock starts again at midnight, and a spreadsheet's "59:59.9" after every hour."""
    known = np.flatnonzero(np.isfinite(seconds))
    steps = np.diff(seconds[known], prepend=seconds[known[:1]])
    is_hourly = known.size and seconds[known].max() <= 3600
    period, fall = (3600, 3500) if is_hourly else (DAY_S, DAY_S / 2)
    unwrapped = seconds.copy()
    unwrapped[known] += period * np.cumsum(steps < -fall)
    return unwrapped


def moment(day: date | None, seconds: float) -> datetime:
    return datetime.combine(day or date(2000, 1, 1), time()) + timedelta(seconds=seconds)
