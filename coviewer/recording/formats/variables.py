"""A recording from named arrays, as MATLAB, HDF5 and NumPy files hold them."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, replace
from typing import Any

import numpy as np

from coviewer.arrays import FloatArray, ReadSamples
from coviewer.recording.formats.facts import (
    Variable,
    shared_depth,
    stated_hz,
    stated_labels,
    stated_units,
)
from coviewer.recording.limits import check_channel_count, check_loaded_size
from coviewer.recording.model import Channel, Recording
from coviewer.recording.pieces import as_samples
from coviewer.recording.timing import (
    STAMP_BYTES,
    TimeAxis,
    epoch_time,
    even_axis,
    stamped_axis,
    telling_rows,
)
from coviewer.recording.units import is_time_name, seconds_in, split_unit, time_unit_s

_MIN_SAMPLES = 20
_BLOCK_ROWS = 1 << 20


@dataclass(frozen=True)
class _Series:
    name: str
    unit: str
    length: int
    read: ReadSamples
    """In float64, which time stamps need."""
    variable: Variable
    column: int | None


def recording_from(name: str, variables: list[Variable], fs_hz: float | None) -> Recording:
    signals = [each for each in variables if _is_signal(each)]
    facts = {each.name: each.values for each in variables if not _is_signal(each)}
    series: list[_Series] = []
    for variable in signals:
        series += _series(variable, facts)
        check_channel_count(len(series))
    clocks = [each for each in series if _is_clock(each)]
    axes: dict[str, TimeAxis] = {}
    channels = []
    for each in series:
        if each in clocks:
            continue
        rate_hz = fs_hz or stated_hz(each.variable, each.name.rpartition("/")[2], facts)
        if clock := _clock_for(each, clocks):
            if clock.name not in axes:
                axes[clock.name] = _axis(clock, rate_hz)
            axis = axes[clock.name]
        elif clocks and not rate_hz:
            continue  # Such as a list of beats beside the waveforms.
        else:
            axis = even_axis(each.length, rate_hz)
        channels.append((each, axis))
    return _recording(name, channels, list(axes.values()))


def _recording(name: str, timed: list[tuple[_Series, TimeAxis]], axes: list[TimeAxis]) -> Recording:
    first = min(axes, key=lambda axis: axis.start_s, default=None)
    channels = tuple(
        _channel(each, axis, axis.start_s - first.start_s if first and axis in axes else 0)
        for each, axis in timed
    )
    recording = Recording(name, channels, notices=sum((axis.notices for axis in axes), ()))
    if first and first.starts_at_epoch_time:
        start = epoch_time(first.start_s)
        return replace(recording, start_date=start.date(), start_time=start.time())
    return recording


def _channel(series: _Series, axis: TimeAxis, delay_s: float) -> Channel:
    attributes = series.variable.attributes
    scale, offset, fill = (
        float(np.ravel(attributes.get(key, default))[0])
        for key, default in (("scale_factor", 1), ("add_offset", 0), ("_FillValue", math.nan))
    )

    def read(start: int, stop: int) -> FloatArray:
        values = series.read(start, stop)
        return as_samples(np.where(values == fill, np.nan, values * scale + offset))

    channel = axis.delayed(delay_s).channel(series.name, series.unit, read)
    return replace(channel, column=series.column)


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
        if labels and (count > 1 or leaf in ("data", "signal", "val", "values", "samples")):
            label = f"{group}/{labels[index]}".lstrip("/")
        if fields and variable.values.dtype[index].kind not in "iufMm":
            continue
        # A time's unit stays in its name, where `time_unit_s` finds it.
        name, unit = split_unit(label)
        units = stated_units(variable, name.rpartition("/")[2], facts, count)
        read = _column_reader(variable.values, fields[index] if fields else index)
        dtype = variable.values.dtype[index] if fields else variable.values.dtype
        unit = "s" if dtype.kind in "Mm" else unit or (units[index] if units else "")
        yield _Series(name, unit, max(shape), read, variable, index + 1 if count > 1 else None)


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
    if not (is_named or series.unit == "s" or series.column == 1):
        return False
    steps = np.diff(series.read(0, min(series.length, 4096)))
    return bool(np.mean(steps >= 0) > (0.5 if is_named else 0.99) and np.any(steps > 0))


def _clock_for(series: _Series, clocks: list[_Series]) -> _Series | None:
    leaf = series.name.rpartition("/")[2].lower()
    return max(
        (clock for clock in clocks if clock.length == series.length),
        key=lambda clock: (
            clock.variable is series.variable,
            shared_depth(clock.name, series.name),
            leaf in clock.name.lower(),
            is_time_name(clock.name.rpartition("/")[2]),
        ),
        default=None,
    )


def _axis(clock: _Series, fs_hz: float | None) -> TimeAxis:
    unit_s = seconds_in(clock.unit) or time_unit_s(clock.name.rpartition("/")[2])
    if clock.length > 16 * _BLOCK_ROWS:
        # Weeks of stamps need not be read if a thousand of them lie on one line.
        rows = np.linspace(0, clock.length - 1, 1000).astype(np.int64)
        probes = np.array([clock.read(row, row + 1)[0] for row in rows.tolist()])
        step = (probes[-1] - probes[0]) / rows[-1]
        if np.abs(probes - probes[0] - rows * step).max() < 0.25 * step:
            return stamped_axis(probes, unit_s, fs_hz, rows)
    kept_rows, stamps = [], []
    for first in range(0, clock.length, _BLOCK_ROWS):
        block = clock.read(first, min(first + _BLOCK_ROWS, clock.length))
        telling = telling_rows(block)
        kept_rows.append(first + telling)
        stamps.append(block[telling])
        check_loaded_size(sum(map(len, stamps)) * STAMP_BYTES)
    return stamped_axis(np.concatenate(stamps), unit_s, fs_hz, np.concatenate(kept_rows))
