"""A table of several rates, parted into the channels that share their times."""

from typing import NamedTuple

import numpy as np

from coviewer.recording.formats.stacked import is_values_name, refuse_stacked
from coviewer.recording.formats.waveform_table.layout import Column, Layout, kind_of
from coviewer.recording.formats.waveform_table.time_column import TimeColumn
from coviewer.recording.roles import words_of

_MIN_REPEATS = 10


class Group(NamedTuple):
    channels: tuple[Column, ...]
    clock: Column | None
    """None in a table without times."""
    is_sparse: bool = False
    """Its rows are only those that hold a value. The others belong to another rate."""


def groups_of(layout: Layout) -> list[Group]:
    """One for most tables. More if signals have times of their own, or skip rows in turn."""
    time = TimeColumn(layout)
    channels = [
        each
        for each in layout.columns
        if each.index not in time.not_channels
        and (each.kind == "number" or (each.kind == "missing" and each.name))
    ]
    if len(channels) == 1 or any(is_values_name(each.name) for each in channels):
        for each in layout.columns:
            refuse_stacked(each.name, each.head, is_text=each.kind == "text")
    sparse = [each for each in channels if time.column and _is_sparse(each)]
    clocks = {each: _clock_of(each, channels, time) for each in channels}
    shared: dict[Column | None, list[Column]] = {}
    for each in channels:
        if each not in sparse:
            shared.setdefault(clocks[each], []).append(each)
    groups = [Group(tuple(columns), clock) for clock, columns in shared.items()]
    return groups + [Group((each,), clocks[each], is_sparse=True) for each in sparse]


def _clock_of(channel: Column, channels: list[Column], time: TimeColumn) -> Column | None:
    """The one that bears its name, as `time_abp`, or else the one that it stands beside."""
    if len(time.clocks) < 2:
        return time.column
    name = words_of(channel.name)
    for clock in time.clocks:
        if name and f" {name} " in f" {words_of(clock.name)} ":
            return clock
    places = {clock.index for clock in time.clocks}
    # Of neighbours such as time_s and time_ms, the first speaks for both.
    leading = [clock for clock in time.clocks if clock.index - 1 not in places]
    if channels[0].index < leading[0].index and channels[-1].index < leading[-1].index:
        return next(clock for clock in leading if clock.index > channel.index)
    before = [clock for clock in leading if clock.index < channel.index]
    return before[-1] if before else leading[0]


def _is_sparse(column: Column) -> bool:
    """Dropouts come at random. The rows of a faster signal come at a steady pace."""
    steps = np.diff([row for row, cell in enumerate(column.head) if kind_of(cell) == "number"])
    return bool(np.sum(steps > 1) >= _MIN_REPEATS and steps.mean() > 1.25 and np.ptp(steps) <= 2)
