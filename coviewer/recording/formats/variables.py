"""A recording from named arrays, as MATLAB, HDF5 and NumPy files hold them."""

import math
import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field, replace
from typing import Any

import numpy as np

from coviewer.arrays import FloatArray, ReadSamples
from coviewer.errors import CoviewerError
from coviewer.recording.limits import check_channel_count, check_loaded_size
from coviewer.recording.model import Channel, Recording
from coviewer.recording.pieces import as_samples
from coviewer.recording.timing import STAMP_BYTES, TimeAxis, epoch_time, even_axis, stamped_axis
from coviewer.recording.units import is_time_name, seconds_in, split_unit, time_unit_s

MAX_FACT_SIZE = 4096
"""Larger arrays of text are no names or units, and are left unread."""

_MIN_SAMPLES = 20
_RATE = r"fs|sr|sfreq|srate|hz|freq(uency)?|rate|sampl(e|ing)(rate|freq(uency)?)"
_INTERVAL = r"dt|ts|isi|(sampl(e|ing))?(interval|period)"
_UNITS = r"units?|unittext"
_LABELS = r"labels?|titles|columns|(channel|ch|col|column|sig|signal)?(names?|labels)|channels"


@dataclass(frozen=True)
class Variable:
    name: str
    """With "/" after each group or structure that holds it."""
    values: Any
    """Has `shape` and `dtype`, and is read by slicing. Text has a `str` dtype."""
    attributes: Mapping[str, Any] = field(default_factory=dict)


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
        stated_hz = _stated_hz(each, facts)
        if clock := _clock_for(each, clocks):
            if clock.name not in axes:
                axes[clock.name] = _axis(clock, fs_hz or stated_hz)
            axis = axes[clock.name]
        elif clocks and not (fs_hz or stated_hz):
            continue  # Such as a list of beats beside the waveforms.
        else:
            axis = even_axis(each.length, fs_hz or stated_hz)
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
    delay = round(delay_s * axis.fs_hz)
    runs = tuple(run._replace(first_sample=run.first_sample + delay) for run in axis.runs)
    attributes = series.variable.attributes
    scale, offset, fill = (
        float(np.ravel(attributes.get(key, default))[0])
        for key, default in (("scale_factor", 1), ("add_offset", 0), ("_FillValue", math.nan))
    )

    def read(start: int, stop: int) -> FloatArray:
        values = series.read(start, stop)
        return as_samples(np.where(values == fill, np.nan, values * scale + offset))

    channel = axis._replace(runs=runs).channel(series.name, series.unit, read)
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
    labels = fields or _texts(_fact(_LABELS, variable, leaf, facts), count)
    for index in range(count):
        label = variable.name if count == 1 else f"{variable.name}{index + 1}"
        if labels and (count > 1 or leaf in ("data", "signal", "val", "values", "samples")):
            label = f"{group}/{labels[index]}".lstrip("/")
        if fields and variable.values.dtype[index].kind not in "iufMm":
            continue
        # A time's unit stays in its name, where `time_unit_s` finds it.
        name, unit = split_unit(label)
        units = _texts(_fact(_UNITS, variable, name.rpartition("/")[2], facts), count)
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


def _fact(pattern: str, variable: Variable, leaf: str, facts: Mapping[str, Any]) -> Any:
    """Sought in its attributes, then as in `abp_fs`, then as `fs` in its group and above it."""

    def squeezed(name: str) -> str:
        return re.sub(r"[^a-z\d]", "", name.lower())

    general = rf"({pattern})(hz)?"
    for key, value in variable.attributes.items():
        if re.fullmatch(general, squeezed(key)):
            return value
    own = rf"{squeezed(leaf)}{general}|{general}{squeezed(leaf)}"
    in_reach = sorted(facts, key=lambda name: -_shared_depth(name, variable.name))
    for wanted in (own, general):
        for name in in_reach:
            group, _, last = name.rpartition("/")
            is_near = variable.name.startswith(f"{group}/".lstrip("/")) or re.fullmatch(
                r"(?i)(meta(data)?|info|header|hdr|param(eter)?s|settings)", group
            )
            if is_near and re.fullmatch(wanted, squeezed(last)):
                return facts[name]
    return None


def _shared_depth(first: str, second: str) -> int:
    groups = zip(first.split("/")[:-1], second.split("/")[:-1], strict=False)
    return sum(one == other for one, other in groups)


def _texts(fact: Any, count: int) -> list[str]:
    """One for each of `count` columns, or none."""
    if fact is None or math.prod(np.shape(fact)) > MAX_FACT_SIZE:
        return []
    texts = [
        (each.decode(errors="replace") if isinstance(each, bytes) else each).strip()
        for each in np.ravel(fact).tolist()
        if isinstance(each, str | bytes)
    ]
    texts = re.split(r"\s*[,;]\s*", texts[0]) if len(texts) == 1 < count else texts
    return texts if len(texts) == count else []


def _stated_hz(series: _Series, facts: Mapping[str, Any]) -> float | None:
    leaf = series.name.rpartition("/")[2]

    def number(pattern: str) -> float | None:
        fact = _fact(pattern, series.variable, leaf, facts)
        if fact is None or math.prod(np.shape(fact)) > MAX_FACT_SIZE:
            return None
        try:
            values = np.ravel(fact).astype(float)
        except (ValueError, TypeError):
            return None
        if values.size > 1 and np.ptp(values) > 0:
            raise CoviewerError(
                "It lists several rates. Save each signal as a variable with its own."
            )
        return float(values[0]) if values.size else None

    if (rate_hz := number(_RATE)) is not None:
        return rate_hz
    unit = _texts(_fact(rf"({_INTERVAL})units?", series.variable, leaf, facts), 1)
    interval_s = (number(_INTERVAL) or 0) * ((seconds_in(unit[0]) if unit else None) or 1)
    return round(1 / interval_s, 9) if 0 < interval_s < 0.5 else None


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
            _shared_depth(clock.name, series.name),
            leaf in clock.name.lower(),
        ),
        default=None,
    )


def _axis(clock: _Series, fs_hz: float | None) -> TimeAxis:
    unit_s = seconds_in(clock.unit) or time_unit_s(clock.name.rpartition("/")[2])
    if clock.length > 1 << 22:
        # Days of stamps need not be loaded if a thousand of them lie on one line.
        stride = (clock.length - 1) // 1000
        rows = np.append(np.arange(1000) * stride, clock.length - 1)
        probes = np.array([clock.read(row, row + 1)[0] for row in rows.tolist()])
        step = (probes[-1] - probes[0]) / rows[-1]
        if np.abs(probes - probes[0] - rows * step).max() < 0.25 * step:
            axis = stamped_axis(probes[:-1], unit_s, fs_hz, rows_a_stamp=stride)
            return axis._replace(runs=even_axis(clock.length, axis.fs_hz).runs)
    check_loaded_size(clock.length * STAMP_BYTES)
    return stamped_axis(clock.read(0, clock.length), unit_s, fs_hz)
