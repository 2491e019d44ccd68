"""The rows of a table, gathered a block at a time into channels."""

from contextlib import suppress
from dataclasses import replace
from itertools import islice, takewhile, zip_longest

import numpy as np

from coviewer.arrays import FloatArray, IntArray
from coviewer.errors import CoviewerError
from coviewer.recording.formats.waveform_table.blocks import Blocks
from coviewer.recording.formats.waveform_table.columns import NumberColumn
from coviewer.recording.formats.waveform_table.groups import Group
from coviewer.recording.formats.waveform_table.layout import Layout, kind_of
from coviewer.recording.formats.waveform_table.time_column import TimeColumn, Timing
from coviewer.recording.formats.waveform_table.titles import is_wordy
from coviewer.recording.model import Channel
from coviewer.recording.pieces import as_samples, reader_of
from coviewer.recording.tables.text import BLANKS, trimmed
from coviewer.recording.timing import STAMP_BYTES, TimeAxis, telling_rows


class Rows:
    """The times and samples of one group of channels."""

    def __init__(self, layout: Layout, group: Group) -> None:
        self._layout = layout
        self._time = TimeColumn(layout, group.clock)
        self._columns = group.channels
        self._is_sparse = group.is_sparse
        self._readers = [NumberColumn() for _ in self._columns]
        self._times: list[FloatArray] = []
        self._samples: list[list[FloatArray]] = [[] for _ in self._columns]
        self._timed_rows: list[IntArray] = []
        self._count = self._bytes = self._empty_at_end = 0
        self._next_row = layout.first_row + 1
        self._unreadable: list[int] = []
        self._blocks = Blocks(layout.title_rows)

    def add_plain(self, lines: list[str], separator: str) -> bool:
        """The fast way, for nothing but numbers whose decimal mark the first block has shown."""
        if self._time.is_stamped or len(self._layout.columns) == 1 or not any(lines):
            return False
        marks = {each.mark for each in (self._time.numbers, *self._readers)} - {None}
        if not self._count or len(marks) > 1 or self._is_sparse:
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
        if self._is_sparse:
            timeless |= np.isnan(samples).all(axis=0)
        self._add(times[~timeless], [each[~timeless] for each in samples])

    @property
    def count(self) -> int:
        return self._count

    @property
    def loaded_bytes(self) -> int:
        return self._bytes

    @property
    def names(self) -> list[str]:
        return [column.name or f"column{column.index + 1}" for column in self._columns]

    @property
    def notices(self) -> list[str]:
        notices = [
            f"Text in place of a number was read as missing, in row {first:,} first and in "
            f"{len(self._unreadable):,} in all."
            for first in self._unreadable[:1]
        ]
        promised, count = self._layout.promised_rows, self._count - self._empty_at_end
        if promised and promised != count and not self._is_sparse:
            notices.append(f"Its heading promises {promised:,} samples, and it holds {count:,}.")
        return notices

    def timing(self, fs_hz: float | None) -> Timing:
        times, self._times = np.concatenate(self._times), []
        rows, self._timed_rows = np.concatenate(self._timed_rows), []
        count = self._count - self._empty_at_end
        if self._time.column:
            self._blocks.shift(rows, times)
        timing = self._time.timing(rows, times, count, fs_hz)
        if not self._time.column:
            timing = replace(timing, axis=self._blocks.spread(timing.axis))
        return self._blocks.dated(timing)

    def channels(self, axis: TimeAxis) -> list[Channel]:
        channels = []
        for column, name, blocks in zip(self._columns, self.names, self._samples, strict=True):
            channel = axis.channel(name, column.unit, reader_of(np.concatenate(blocks)))
            blocks.clear()
            channels.append(replace(channel, column=column.index + 1))
        return channels

    def _without_samples(self, rows: list[list[str]], places: list[int]) -> set[int]:
        """Among `places`, the comments, repeated headers and rows that are only spacing."""
        width = len(self._layout.columns)
        dropped: set[int] = set()
        # Without times, an empty row is a missing sample.
        is_spacing = self._time.column is not None or self._layout.is_double_spaced
        for place in places:
            row = trimmed(rows[place])
            self._blocks.take(row, self._count + place - len(dropped), self._next_row + place)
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
        for blocks, values in zip(self._samples, samples, strict=True):
            blocks.append(as_samples(values))


def _is_odd(first_cell: str) -> bool:
    return not first_cell[-1:].isdigit() or first_cell[0] in "#%/"
