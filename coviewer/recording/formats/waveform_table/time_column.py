"""Which columns of a table give the time, and what they say."""

import re
from collections.abc import Sequence
from dataclasses import dataclass
from datetime import date, time

import numpy as np

from coviewer.arrays import FloatArray, IntArray
from coviewer.recording.formats.waveform_table.columns import ClockColumn, NumberColumn, moment
from coviewer.recording.formats.waveform_table.layout import Column, Layout, with_decimal_point
from coviewer.recording.tables.stamps import DAY_S, parse_stamp
from coviewer.recording.timing import TimeAxis, checked_axis, epoch_time, even_axis, stamped_axis
from coviewer.recording.units import is_time_name, seconds_in, time_unit_s

_COUNTER = re.compile(
    r"(?i)|index|idx|samples?( ?(#|no\.?|number|interval))?|n|nr|no\.?|row|#|unnamed.*"
)


@dataclass(frozen=True)
class Timing:
    axis: TimeAxis
    start_date: date | None = None
    start_time: time | None = None
    notices: tuple[str, ...] = ()


class TimeColumn:
    """Reads the time of each row. A table without one has `column` None."""

    def __init__(self, layout: Layout, chosen: Column | None = None) -> None:
        self.layout = layout
        self.date_column: Column | None = None
        self._clock: ClockColumn | None = None
        self.numbers = NumberColumn(self.layout.decimal_mark)
        columns = self.layout.columns
        stamped = [each for each in columns if each.kind == "stamp"]
        dates = [each for each in stamped if _is_dates(each)]
        clocks = [each for each in stamped if each not in dates]
        numeric = [each for each in columns if each.kind == "number"]
        named = [each for each in numeric if is_time_name(each.name) or seconds_in(each.unit)]
        named = [each for each in named if self._rises(each, 0.5)] or (
            [] if clocks else [each for each in named if each.index == 0]
        )
        unnamed = [each for each in numeric[:2] if _COUNTER.fullmatch(each.name) or not each.index]
        unnamed = [each for each in unnamed if self._rises(each, 0.99)]
        counters = [each for each in unnamed if self._is_counter(each)]
        steady = [each for each in named if self._rises(each, 1.0)]
        candidates = [*steady, *clocks, *named, *(each for each in unnamed if each not in counters)]
        self.column = chosen or next(iter(candidates + counters), None)
        self.clocks = steady or [each for each in clocks if len(set(each.head)) > 3]
        """Several, if each signal brings its own times."""
        self.not_channels = {each.index for each in (*stamped, *named, *unnamed)}
        if self.column in clocks:
            self.date_column = next(iter(dates), None)
            self._clock = ClockColumn(short_is_minutes=not dates)

    @property
    def is_stamped(self) -> bool:
        return self._clock is not None

    def values(self, cells: Sequence[Sequence[str]]) -> FloatArray:
        """For a block of rows, given as columns. It has a second column if `is_stamped`."""
        if self.column is None:
            return np.empty((len(cells[0]), 0))
        own = cells[self.column.index]
        if self._clock is None:
            return self.numbers.values(own)[:, None]
        if self.date_column:
            days = (day.removesuffix(" 00:00:00") for day in cells[self.date_column.index])
            own = [f"{day} {clock}" for day, clock in zip(days, own, strict=True)]
        return self._clock.seconds(own)

    def timing(
        self, rows: IntArray, values: FloatArray, row_count: int, fs_hz: float | None
    ) -> Timing:
        """From the `values` of some of the rows."""
        stated_hz = fs_hz or self.layout.stated_hz
        # AcqKnowledge's rows are even, and its times have six digits, too few for an hour.
        if self.column is None or (stated_hz and row_count == self.layout.promised_rows):
            return Timing(even_axis(row_count, stated_hz))
        label = f"{self.column.name} {self.column.unit}"
        if self._clock:
            seconds, days = self._clock.choose(values)
            axis = stamped_axis(seconds, 1.0, fs_hz, rows)
            is_elapsed = re.search("(?i)elapsed", label) or (
                not days and not 3600 <= axis.start_s < DAY_S
            )
            return _counted(axis) if is_elapsed else _clocked(axis, days)
        unit_s = time_unit_s(label)
        if scaled := re.fullmatch(r"([\d.]+) sec", self.column.unit):
            unit_s = float(scaled[1])  # PhysioBank counts sample intervals.
        elif (
            unit_s is None
            and _COUNTER.fullmatch(self.column.name)
            and self._is_counter(self.column)
        ):
            even_axis(row_count, stated_hz)  # Row numbers show gaps, but no rate.
        if stated_hz and not (unit_s or fs_hz):
            axis = checked_axis(values[:, 0], None, stated_hz, rows)
        else:
            axis = stamped_axis(values[:, 0], unit_s, fs_hz, rows)
        if axis.starts_at_epoch_time:
            start = epoch_time(axis.start_s)
            return Timing(axis, start.date(), start.time())
        return self._beside_clock(axis) or _counted(axis)

    def _beside_clock(self, axis: TimeAxis) -> Timing | None:
        """Seconds give the rate, and a column of stamps beside them gives the start."""
        cells = [
            with_decimal_point(each.head[0]) for each in self.layout.columns if each.kind == "stamp"
        ]
        stamp = parse_stamp(" ".join(cells))
        if stamp is None or not stamp.seconds or not (stamp.days or stamp.seconds >= 3600):
            return None
        return _clocked(axis._replace(start_s=stamp.seconds), tuple(set(stamp.days.values())))

    def _steps(self, column: Column) -> FloatArray:
        values = NumberColumn(self.layout.decimal_mark).values(column.head)
        return np.diff(values[np.isfinite(values)])

    def _rises(self, column: Column, share: float) -> bool:
        """A pressure may rise for a while too, but not by steps so steady."""
        steps = self._steps(column)
        if not (np.any(steps > 0) and np.mean(steps >= 0) >= share):
            return False
        if is_time_name(column.name) or seconds_in(column.unit):
            return True
        rises = steps[steps > 0]
        return rises.size > 1 and bool(np.quantile(rises, 0.9) < 4 * np.quantile(rises, 0.1))

    def _is_counter(self, column: Column) -> bool:
        return bool(np.median(self._steps(column)) == 1)


def _is_dates(column: Column) -> bool:
    stamps = [stamp for stamp in map(parse_stamp, set(column.head)) if stamp]
    return len(stamps) < 3 and all(stamp.days and not stamp.seconds for stamp in stamps)


def _counted(axis: TimeAxis) -> Timing:
    if abs(axis.start_s) <= 1.5 / axis.fs_hz:
        return Timing(axis)
    shifted = f"Its times start at {axis.start_s:.10g} s. That sample is 0 s here."
    return Timing(axis, notices=(shifted,))


def _clocked(axis: TimeAxis, days: tuple[date, ...]) -> Timing:
    start = moment(days[0] if days else None, axis.start_s)
    if len(days) > 1:
        doubt = "Its date could have the day or the month first, so only the time of day is used."
        return Timing(axis, None, start.time(), (doubt,))
    return Timing(axis, start.date() if days else None, start.time())
