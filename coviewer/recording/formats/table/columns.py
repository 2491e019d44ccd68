"""The cells of one column as numbers, a block of rows at a time."""

from collections.abc import Sequence
from contextlib import suppress
from datetime import date, datetime, time, timedelta

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.recording.tables.numbers import decimal_mark, is_missing, readings
from coviewer.recording.tables.stamps import DATE_ORDERS, DAY_S, Stamp, parse_stamp

UNREADABLE = np.inf
"""In place of a cell that holds text. NaN is a cell that is empty or marked as missing."""


def numbers(cells: Sequence[str], table_mark: str | None) -> FloatArray:
    joined = "\n".join(cells)
    if table_mark == "," and "." not in joined:
        cells, table_mark = joined.replace(",", ".").split("\n"), "."
    if table_mark != ",":
        with suppress(ValueError):
            values = np.array(cells, np.float64)
            return np.where(np.isinf(values), np.nan, values)
    distinct = set(cells)
    mark = decimal_mark(list(distinct)[:500]) or table_mark
    parsed = {cell: _number(cell, mark) for cell in distinct}
    return np.array([parsed[cell] for cell in cells])


def _number(cell: str, mark: str | None) -> float:
    if mark == ".":
        with suppress(ValueError):
            return float(cell)
    found = readings(cell)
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
        return np.array([self._quickly(cell) for cell in cells]).reshape(-1, 2)

    def choose(self, both: FloatArray) -> tuple[FloatArray, tuple[date, ...]]:
        """The times in the date order that makes sense, and the first day in each that does."""
        if self._first is None or not self._first.days:
            return _unwrapped(both[:, 0]), ()
        scores = [
            (np.isnan(each).sum(), np.ptp(each[np.isfinite(each)]))
            if np.isfinite(each).any()
            else (np.inf, 0)
            for each in both.T
        ]
        best = [index for index, score in enumerate(scores) if score == min(scores)]
        days = {self._first.days[DATE_ORDERS[index]] for index in best}
        return both[:, best[0]], tuple(days)

    def _quickly(self, cell: str) -> tuple[float, float]:
        """Rows of one minute differ only after the last colon, so the rest is parsed once."""
        minute, _, second = cell.rpartition(":")
        try:
            seconds = float(second.strip("'] ").replace(",", "."))
        except ValueError:
            return self._slowly(cell)
        if not 0 <= seconds <= 60 or ("." not in second and "," not in second) or not minute:
            return self._slowly(cell)
        if minute not in self._minutes:
            self._minutes[minute] = self._slowly(f"{minute}:00.0")
        day_first, month_first = self._minutes[minute]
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
