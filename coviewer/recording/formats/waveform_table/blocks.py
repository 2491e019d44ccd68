"""Headings that come again among the rows. In LabChart's text, each begins a dated block."""

from collections.abc import Sequence
from dataclasses import replace
from datetime import datetime, timedelta
from itertools import pairwise

import numpy as np

from coviewer.arrays import FloatArray, IntArray
from coviewer.errors import CoviewerError
from coviewer.recording.formats.waveform_table.time_column import Timing
from coviewer.recording.tables.numbers import readings
from coviewer.recording.tables.stamps import DAY_S
from coviewer.recording.timing import Run, TimeAxis

_DATE_KEY = "ExcelDateTime="
_FIXED_KEYS = {"Interval=": "rate", "ChannelTitle=": "channels", "UnitName=": "units"}
_EXCEL_ORIGIN = datetime(1899, 12, 30)
_SLACK_S = 1


class Blocks:
    def __init__(self, title_rows: Sequence[list[str]]) -> None:
        self._title_rows = title_rows
        self._fixed = {row[0]: row for row in title_rows if row[0] in _FIXED_KEYS}
        self._starts = [(0, day) for row in title_rows if (day := _day(row))][:1]
        """Of each block: its first sample's row, and its date as a spreadsheet counts days."""
        self._repeat_row_number = 0

    def take(self, row: list[str], samples_before: int, row_number: int) -> None:
        """Any row after the first sample that may be no sample."""
        if row and self._fixed.get(row[0], row) != row:
            raise CoviewerError(
                f"The block in row {row_number:,} changes the {_FIXED_KEYS[row[0]]}. Export each "
                "block as a file of its own."
            )
        # Under the same date, a heading only repeats while its block goes on.
        if (day := _day(row)) and self._starts and day != self._starts[-1][1]:
            self._starts.append((samples_before, day))
        if row in self._title_rows:
            self._repeat_row_number = self._repeat_row_number or row_number

    def shift(self, rows: IntArray, times: FloatArray) -> None:
        """A column of times may start again in each block. Moves them to the first one's."""
        if len(self._starts) < 2:
            return
        first_rows, days = zip(*self._starts, strict=True)
        firsts = np.searchsorted(rows, first_rows).tolist()
        origin = times[0].copy()
        for first, last, day in zip(firsts, (*firsts[1:], len(times)), days, strict=True):
            if first < last:
                times[first:last] += origin + (day - days[0]) * DAY_S - times[first]

    def spread(self, axis: TimeAxis) -> TimeAxis:
        """With no column of times, only their dates place the blocks."""
        if len(self._starts) < 2:
            joined = (
                f"Its heading comes again in row {self._repeat_row_number:,}. It has no times, so "
                "the rows were joined end to end, and a pause there would not show."
            )
            return axis._replace(notices=(joined,)) if self._repeat_row_number else axis
        runs: list[Run] = []
        for (row, day), (next_row, _) in pairwise([*self._starts, (axis.runs[0].length, 0)]):
            sample = round((day - self._starts[0][1]) * DAY_S * axis.fs_hz)
            end = runs[-1].first_sample + runs[-1].length if runs else 0
            if sample < end - _SLACK_S * axis.fs_hz:
                raise CoviewerError(
                    f"Time goes back: block {len(runs) + 1} is dated before the end of the one "
                    "above it. Export each block as a file of its own."
                )
            runs.append(Run(row, max(sample, end), next_row - row))
        return axis._replace(runs=tuple(runs), former=lambda: axis)

    def dated(self, timing: Timing) -> Timing:
        """With the first block's date, if the times start with the block or tell its clock."""
        if not self._starts or timing.start_time is not None:
            return timing
        day, start_s = self._starts[0][1], timing.axis.start_s
        if min(abs(start_s), abs(start_s - day % 1 * DAY_S)) > _SLACK_S:
            return timing
        start = _EXCEL_ORIGIN + timedelta(milliseconds=round(day * DAY_S * 1000))
        return replace(timing, start_date=start.date(), start_time=start.time(), notices=())


def _day(row: list[str]) -> float | None:
    is_dated = len(row) > 1 and row[0] == _DATE_KEY
    return min(readings(row[1]).values(), default=None) if is_dated else None
