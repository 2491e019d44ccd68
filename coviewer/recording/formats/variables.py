"""A recording from named arrays, as MATLAB, HDF5 and NumPy files hold them."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coviewer.arrays import FloatArray, IntArray, ReadSamples, blocks
from coviewer.recording.formats.facts import (
    SAMPLES_NAMES,
    Variable,
    shared_depth,
    stated_delay_s,
    stated_hz,
    stated_labels,
    stated_scaling,
    stated_start,
    stated_title,
    stated_units,
)
from coviewer.recording.limits import check_channel_count, check_loaded_size
from coviewer.recording.model import Channel, Recording
from coviewer.recording.pieces import as_samples
from coviewer.recording.roles import is_arterial_name
from coviewer.recording.timing import (
    STAMP_BYTES,
    TimeAxis,
    checked_axis,
    epoch_time,
    even_axis,
    stamped_axis,
    telling_rows,
)
from coviewer.recording.units import is_time_name, seconds_in, split_unit, time_unit_s
from coviewer.wording import listed

_MIN_SAMPLES = 20
_BLOCK_ROWS = 1 << 20
_NUMBERED = re.compile(rf"(?i)({'|'.join(SAMPLES_NAMES)}|ch|chan|channel|ai|y)?[_ ]?\d*")
"""The names of arrays that a title may replace."""
_MAYBE_TIME = re.compile(r"(?i)t.*|.*(time|zeit).*|x")


@dataclass(frozen=True, eq=False)
class _Series:
    name: str
    unit: str
    length: int
    read: ReadSamples
    """In float64, which time stamps need."""
    variable: Variable
    column: int | None
    stored_name: str


def recording_from(name: str, variables: list[Variable], fs_hz: float | None) -> Recording:
    facts = {each.name: each.values for each in variables if not _is_signal(each)}
    series: list[_Series] = []
    for variable in filter(_is_signal, variables):
        series += _series(variable, facts)
        check_channel_count(len(series))
    clocks = list(filter(_is_clock, series))
    rates_hz = {
        each: fs_hz or stated_hz(each.variable, each.stored_name.rpartition("/")[2], facts)
        for each in series
        if each not in clocks
    }
    stamped: dict[_Series, TimeAxis] = {}
    axes, untimed = {}, []
    for each, rate_hz in rates_hz.items():
        if clock := _clock_for(each, clocks):
            if clock not in stamped:
                stamped[clock] = _axis(clock, fs_hz, rate_hz)
            axes[each] = stamped[clock]
        elif rate_hz or not clocks:
            axis = even_axis(each.length, fs_hz or _own_hz(each, rates_hz))
            axes[each] = axis._replace(start_s=stated_delay_s(each.variable, facts))
        else:
            untimed.append(each.name)  # Such as a list of beats beside the waveforms.
    if any(map(is_arterial_name, untimed)) and not any(is_arterial_name(e.name) for e in axes):
        even_axis(0, None)  # Asks for the pressure's rate.
    recording = _recording(name, axes, list(stamped.values()), facts)
    if untimed:
        left_out = f"These arrays have no times and no rate, and were left out: {listed(untimed)}."
        recording = replace(recording, notices=(*recording.notices, left_out))
    return recording


def _own_hz(series: _Series, rates_hz: Mapping[_Series, float | None]) -> float | None:
    """A structure's one rate cannot hold for arrays of two lengths, if one has a twin elsewhere."""

    def is_doubtful(one: _Series) -> bool:
        return any(
            _group(other) == _group(one) and rate_hz == rates_hz[one] and other.length != one.length
            for other, rate_hz in rates_hz.items()
        )

    twins = [each for each in rates_hz if each.length == series.length and rates_hz[each]]
    if len({rates_hz[each] for each in twins}) > 1 and is_doubtful(series):
        series = next((each for each in twins if not is_doubtful(each)), series)
    return rates_hz[series]


def _group(series: _Series) -> str:
    return series.variable.name.rpartition("/")[0]


def _recording(
    name: str, axes: dict[_Series, TimeAxis], stamped: list[TimeAxis], facts: Mapping[str, Any]
) -> Recording:
    first = min(stamped, key=lambda axis: axis.start_s, default=None)
    even_start_s = min((axis.start_s for axis in axes.values() if axis not in stamped), default=0)
    channels = []
    for series, axis in axes.items():
        origin_s = first.start_s if first and axis in stamped else even_start_s
        channels.append(_channel(series, axis.delayed(axis.start_s - origin_s), facts))
    start = epoch_time(first.start_s) if first and first.starts_at_epoch_time else None
    start = start or stated_start(facts)
    return Recording(
        name,
        tuple(channels),
        start_date=start.date() if start else None,
        start_time=start.time() if start else None,
        notices=tuple(dict.fromkeys(notice for axis in stamped for notice in axis.notices)),
    )


def _channel(series: _Series, axis: TimeAxis, facts: Mapping[str, Any]) -> Channel:
    scale, offset, fill = stated_scaling(series.variable, facts)

    def read(start: int, stop: int) -> FloatArray:
        values = series.read(start, stop)
        return as_samples(np.where(values == fill, np.nan, values * scale + offset))

    channel = axis.channel(series.name, series.unit, read)
    return replace(channel, column=series.column, stored_name=series.stored_name)


def _is_signal(variable: Variable) -> bool:
    shape, dtype = variable.values.shape, variable.values.dtype
    is_numeric = dtype.kind in "iufMm" or bool(dtype.names)
    return is_numeric and len(shape) in (1, 2) and max(shape) >= _MIN_SAMPLES and min(shape) > 0


def _series(variable: Variable, facts: Mapping[str, Any]) -> Iterator[_Series]:
    shape, fields = variable.values.shape, variable.values.dtype.names
    count = len(fields) if fields else math.prod(shape) // max(shape)
    check_channel_count(count)
    group, _, leaf = variable.name.rpartition("/")
    labels = fields or stated_labels(variable, leaf, facts, count)
    for index in range(count):
        label = variable.name if count == 1 else f"{variable.name}{index + 1}"
        if labels and (count > 1 or leaf in SAMPLES_NAMES):
            label = f"{group}/{labels[index]}".lstrip("/")
        if fields and variable.values.dtype[index].kind not in "iufMm":
            continue
        # A time's unit stays in its name, where `time_unit_s` finds it.
        stored_name, unit = split_unit(label)
        units = stated_units(variable, stored_name.rpartition("/")[2], facts, count)
        name = stored_name
        if group and not unit:
            title, unit = split_unit(label.removeprefix(f"{group}/"))
            name = f"{group}/{title}"
        if fields and fields[index] in SAMPLES_NAMES and leaf not in SAMPLES_NAMES:
            name = variable.name  # Each signal is a table of its own times and values.
        elif count == 1 and _NUMBERED.fullmatch(leaf):
            name = stated_title(variable, facts) or name
        read = _column_reader(variable.values, fields[index] if fields else index)
        dtype = variable.values.dtype[index] if fields else variable.values.dtype
        unit = "s" if dtype.kind in "Mm" else unit or (units[index] if units else "")
        column = index + 1 if count > 1 else variable.column
        yield _Series(name, unit, max(shape), read, variable, column, stored_name)


def _column_reader(values: Any, column: int | str) -> ReadSamples:
    def read(start: int, stop: int) -> FloatArray:
        if isinstance(column, str):
            window = values[start:stop][column].ravel()
        elif len(values.shape) == 1:
            window = values[start:stop]
        elif values.shape[0] >= values.shape[1]:
            window = values[start:stop, column]
        else:
            window = values[column, start:stop]
        if window.dtype.kind in "Mm":
            return (window - np.zeros((), window.dtype)) / np.timedelta64(1, "s")
        return np.asarray(window, np.float64)

    return read


def _is_clock(series: _Series) -> bool:
    leaf = series.name.rpartition("/")[2]
    is_named = is_time_name(leaf) or re.fullmatch(r"t_\w+|\w+_t|tm|tt|ts", leaf)
    is_likely = is_named or series.unit == "s" or series.column == 1
    if not (is_likely or _MAYBE_TIME.fullmatch(leaf)):
        return False
    steps = np.diff(series.read(0, min(series.length, 4096)))
    if not is_likely:
        # "Traw" is a clock and "Temp" is not: only a clock rises so evenly.
        return bool(np.mean(np.abs(steps - np.median(steps)) < 0.3 * np.median(steps)) > 0.95)
    return bool(np.mean(steps >= 0) > (0.5 if is_named else 0.99) and np.any(steps > 0))


def _clock_for(series: _Series, clocks: list[_Series]) -> _Series | None:
    leaf = series.name.rpartition("/")[2].lower()
    return max(
        (clock for clock in clocks if clock.length == series.length),
        key=lambda clock: (
            clock.variable is series.variable,
            shared_depth(clock.stored_name, series.stored_name),
            leaf in clock.name.lower(),
            is_time_name(clock.name.rpartition("/")[2]),
        ),
        default=None,
    )


def _axis(clock: _Series, given_hz: float | None, file_hz: float | None) -> TimeAxis:
    """A rate that the user gives outranks the stamps, and the stamps outrank the file's rate."""
    unit_s = seconds_in(clock.unit) or time_unit_s(clock.name.rpartition("/")[2])
    stamps, rows = _telling_stamps(clock)
    if given_hz or not file_hz:
        return stamped_axis(stamps, unit_s, given_hz, rows)
    return checked_axis(stamps, unit_s, file_hz, rows)


def _telling_stamps(clock: _Series) -> tuple[FloatArray, IntArray]:
    if clock.length > 16 * _BLOCK_ROWS:
        # Weeks of stamps need not be read if a thousand of them lie on one line.
        rows = np.linspace(0, clock.length - 1, 1000).astype(np.int64)
        probes = np.array([clock.read(row, row + 1)[0] for row in rows.tolist()])
        step = (probes[-1] - probes[0]) / rows[-1]
        if np.abs(probes - probes[0] - rows * step).max() < 0.25 * step:
            return probes, rows
    kept_rows, stamps = [], []
    for first, last in blocks(clock.length, _BLOCK_ROWS):
        block = clock.read(first, last)
        telling = telling_rows(block)
        kept_rows.append(first + telling)
        stamps.append(block[telling])
        check_loaded_size(sum(map(len, stamps)) * STAMP_BYTES)
    return np.concatenate(stamps), np.concatenate(kept_rows)
