"""The rows of a table, gathered a block at a time into channels."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import replace
from itertools import chain, islice, takewhile, zip_longest
from pathlib import Path

import numpy as np

from coviewer.arrays import FloatArray, IntArray
from coviewer.errors import CoviewerError
from coviewer.progress import Progress
from coviewer.recording.formats.table.columns import NumberColumn
from coviewer.recording.formats.table.layout import (
    HEAD_ROWS,
    Layout,
    find_layout,
    find_separator,
    kind_of,
)
from coviewer.recording.formats.table.time_column import TimeColumn
from coviewer.recording.formats.table.titles import is_wordy
from coviewer.recording.limits import check_loaded_size
from coviewer.recording.model import Recording
from coviewer.recording.pieces import as_samples, reader_of
from coviewer.recording.tables.numbers import readings
from coviewer.recording.tables.stamps import DAY_S
from coviewer.recording.tables.text import BLANKS, line_blocks, split_lines, trimmed
from coviewer.recording.tables.workbook import is_workbook, sheets
from coviewer.recording.timing import STAMP_BYTES, telling_rows

_NO_SAMPLES = "It has no rows of numbers. Save one row a sample and one column a channel."
_SHEET_BLOCK_ROWS = 16384


def read(path: Path, fs_hz: float | None, progress: Progress) -> Recording:
    rows = _from_workbook(path, progress) if is_workbook(path) else _from_text(path, progress)
    return rows.recording(path.name.removesuffix(".gz").rpartition(".")[0] or path.name, fs_hz)


def _from_workbook(path: Path, progress: Progress) -> "_Rows":
    for sheet in sheets(path, progress):
        head = list(islice(sheet, HEAD_ROWS))
        # A sheet of notes or settings may come first.
        if len(head) >= 50 and (layout := find_layout(head)):
            rows = _Rows(layout)
            rows.add_cells(head[layout.first_row :])
            while block := list(islice(sheet, _SHEET_BLOCK_ROWS)):
                rows.add_cells(block)
            return rows
    raise CoviewerError(_NO_SAMPLES)


def _from_text(path: Path, progress: Progress) -> "_Rows":
    blocks: Iterator[list[str]] = line_blocks(path, progress)
    head = next(blocks, [])
    separator = find_separator(head)
    layout = find_layout((split_lines([line], separator)[0] for line in head), separator)
    if layout is None:
        raise CoviewerError(_NO_SAMPLES)
    rows = _Rows(layout)
    for lines in chain([head[layout.first_row :]], blocks):
        if not rows.add_plain(lines, separator):
            rows.add_cells(split_lines(lines, separator))
    return rows


class _Rows:
    def __init__(self, layout: Layout) -> None:
        self._layout = layout
        self._time = TimeColumn(layout)
        self._columns = [
            each
            for each in layout.columns
            if each.index not in self._time.not_channels
            and (each.kind == "number" or (each.kind == "missing" and each.name))
        ]
        if not self._columns:
            raise CoviewerError(_NO_SAMPLES)
        self._readers = [NumberColumn() for _ in self._columns]
        self._times: list[FloatArray] = []
        self._samples: list[list[FloatArray]] = [[] for _ in self._columns]
        self._timed_rows: list[IntArray] = []
        self._count = self._bytes = self._empty_at_end = 0
        self._next_row = layout.first_row + 1
        self._unreadable: list[int] = []
        self._block_starts = [(0, day) for row in layout.title_rows if (day := _block_day(row))]

    def add_plain(self, lines: list[str], separator: str) -> bool:
        """The fast way, for nothing but numbers whose decimal mark the first block has shown."""
        if self._time.is_stamped or len(self._layout.columns) == 1 or not any(lines):
            return False
        marks = {each.mark for each in (self._time.numbers, *self._readers)} - {None}
        if not self._count or len(marks) > 1:
            return False
        if marks == {","}:
            text = "\n".join(lines)
            if "." in text or separator == ",":
                return False
            lines = text.replace(",", ".").split("\n")
        with suppress(ValueError):
            delimiter = None if separator == BLANKS else separator
            values = np.loadtxt(lines, delimiter=delimiter, comments=None, ndmin=2)
            if values.shape[1] == len(self._layout.columns):
                times = values[:, [self._time.column.index] if self._time.column else []]
                self._add(times, [values[:, each.index] for each in self._columns])
                self._next_row += len(lines)
                self._empty_at_end = 0
                return True
        return False

    def add_cells(self, rows: list[list[str]]) -> None:
        width = len(self._layout.columns)
        places = [place for place, row in enumerate(rows) if len(row) != width or _is_odd(row[0])]
        dropped = self._without_samples(rows, places)
        row_numbers = [self._next_row + place for place in range(len(rows)) if place not in dropped]
        self._next_row += len(rows)
        kept = [row for place, row in enumerate(rows) if place not in dropped]
        if not kept:
            return
        empty = sum(1 for _row in takewhile(lambda row: not trimmed(row), reversed(kept)))
        self._empty_at_end = empty + self._empty_at_end * (empty == len(kept))
        cells = list(islice(zip_longest(*kept, fillvalue=""), width))
        cells += [("",) * len(kept)] * (width - len(cells))
        times = self._time.values(cells)
        samples = [
            reader.values(cells[column.index])
            for reader, column in zip(self._readers, self._columns, strict=True)
        ]
        timeless = np.isinf(times).any(axis=1)
        unreadable = timeless | np.isinf(samples).any(axis=0)
        self._unreadable += [row_numbers[place] for place in np.flatnonzero(unreadable)]
        if times.size:
            timeless |= np.isnan(times).all(axis=1) & np.isnan(samples).all(axis=0)
        self._add(times[~timeless], [each[~timeless] for each in samples])

    def recording(self, name: str, fs_hz: float | None) -> Recording:
        times, self._times = np.concatenate(self._times), []
        rows, self._timed_rows = np.concatenate(self._timed_rows), []
        self._place_blocks(rows, times)
        timing = self._time.timing(rows, times, self._count - self._empty_at_end, fs_hz)
        channels = []
        for column, blocks in zip(self._columns, self._samples, strict=True):
            samples = np.concatenate(blocks)
            blocks.clear()
            label = column.name or f"column{column.index + 1}"
            channel = timing.axis.channel(label, column.unit, reader_of(samples))
            channels.append(replace(channel, column=column.index + 1))
        notices = timing.axis.notices + timing.notices
        if self._unreadable:
            notices += (
                f"Text in place of a number was read as missing, in row {self._unreadable[0]:,} "
                f"first and in {len(self._unreadable):,} in all.",
            )
        return Recording(name, tuple(channels), None, timing.start_date, timing.start_time, notices)

    def _without_samples(self, rows: list[list[str]], places: list[int]) -> set[int]:
        """Among `places`, the comments, repeated headers and rows that are only spacing."""
        width = len(self._layout.columns)
        dropped: set[int] = set()
        # Without times, an empty row is a missing sample.
        is_spacing = self._time.column is not None or self._layout.is_double_spaced
        for place in places:
            row = trimmed(rows[place])
            if day := _block_day(row):
                self._block_starts.append((self._count + place - len(dropped), day))
            if not row:
                if is_spacing or (width > 1 and len(rows[place]) <= 1):
                    dropped.add(place)
            elif is_wordy(row) or row in self._layout.title_rows:
                dropped.add(place)
            elif sorted(row) in map(sorted, self._layout.title_rows):
                raise CoviewerError(
                    f"The columns change order in row {self._next_row + place:,}. Split it there."
                )
            elif len(row) > width and kind_of(row[width]) == "number":
                raise CoviewerError(
                    f"Row {self._next_row + place:,} has {len(row)} cells where the others have "
                    f"{width}. Correct it: a decimal comma may have split a number."
                )
        return dropped

    def _add(self, times: FloatArray, samples: list[FloatArray]) -> None:
        telling = telling_rows(times[:, 0]) if times.size else np.arange(0)
        self._timed_rows.append(self._count + telling)
        self._times.append(times[telling])
        self._count += len(times)
        self._bytes += 4 * len(times) * len(samples) + STAMP_BYTES * telling.size
        check_loaded_size(self._bytes)
        for blocks, values in zip(self._samples, samples, strict=True):
            blocks.append(as_samples(values))

    def _place_blocks(self, rows: IntArray, times: FloatArray) -> None:
        """LabChart's time starts again in each block, under a header with the block's date."""
        if len(self._block_starts) < 2 or not times.size:
            return
        first_rows, days = zip(*self._block_starts, strict=True)
        firsts = np.searchsorted(rows, first_rows).tolist()
        origin = times[0].copy()
        for first, last, day in zip(firsts, (*firsts[1:], len(times)), days, strict=True):
            if first < last:
                times[first:last] += origin + (day - days[0]) * DAY_S - times[first]


def _is_odd(first_cell: str) -> bool:
    return not first_cell[-1:].isdigit() or first_cell[0] in "#%/"


def _block_day(row: list[str]) -> float | None:
    is_dated = len(row) > 1 and row[0] == "ExcelDateTime="
    return min(readings(row[1]).values(), default=None) if is_dated else None
