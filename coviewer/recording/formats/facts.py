"""What the small variables and attributes of a file say of its arrays: rates, units, names."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from datetime import datetime
from typing import Any

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.recording.units import seconds_in

MAX_FACT_SIZE = 4096
"""Larger arrays of text are no names or units, and are left unread."""

SAMPLES_NAMES = ("data", "signal", "val", "value", "values", "samples")
"""Names that say only that an array holds samples."""

_RATE = (
    r"fs|sr|sfreq|srate|hz|freq(uency)?|rate|sampl(e|ing)(rate|freq(uency)?)|samplespersec(ond)?"
)
_INTERVAL = r"dt|ts|isi|(sampl(e|ing))?(interval|period)"
_UNITS = r"units?|unittext"
_TITLE = r"(channel|signal|long)?(name|title|label)"
_START = r"start(ed|edat|time|datetime)?|t0"
_LABELS = r"labels?|titles|columns|(channel|ch|col|column|sig|signal)?(names?|labels)|channels"


@dataclass(frozen=True)
class Variable:
    name: str
    """With "/" after each group or structure that holds it."""
    values: Any
    """Has `shape` and `dtype`, and is read by slicing. Text has a `str` dtype."""
    attributes: Mapping[str, Any] = field(default_factory=dict)
    column: int | None = None
    """Its place in a table, from 1."""


def stated_labels(variable: Variable, leaf: str, facts: Mapping[str, Any], count: int) -> list[str]:
    pandas_labels = facts.get(re.sub(r"_values$", "_items", variable.name))
    return _texts(pandas_labels, count) or _texts(_fact(_LABELS, variable, leaf, facts), count)


def stated_title(variable: Variable, facts: Mapping[str, Any]) -> str:
    """What a vector calls itself, in an attribute or in a field of its own structure."""
    stated = (value for key, value in _own(variable, facts).items() if re.fullmatch(_TITLE, key))
    return next((text for value in stated for text in _texts(value, 1)), "")


def stated_scaling(variable: Variable, facts: Mapping[str, Any]) -> tuple[float, float, float]:
    """The factor, the offset that is added after it, and the stored value of a missing sample."""
    own = _own(variable, facts)
    # Spike2 states the scale of its counts even beside values that are scaled already.
    is_counts = variable.values.dtype.kind in "iu" and _number(own.get("scale"))
    scale, offset = ("scale", "offset") if is_counts else ("scalefactor", "addoffset")
    fill = _number(own.get("fillvalue"))
    return (
        _number(own.get(scale)) or 1,
        _number(own.get(offset)) or 0,
        math.nan if fill is None else fill,
    )


def stated_delay_s(variable: Variable, facts: Mapping[str, Any]) -> float:
    """Each of Spike2's channels starts at a time of its own."""
    own = _own(variable, facts)
    return (_number(own.get("start")) or 0) if {"title", "interval"} <= own.keys() else 0


def stated_start(facts: Mapping[str, Any]) -> datetime | None:
    for name, values in facts.items():
        is_moment = values.dtype.kind == "M" and math.prod(values.shape) == 1
        if is_moment and re.fullmatch(_START, _squeezed(name.rpartition("/")[2])):
            return np.ravel(values).astype("datetime64[us]")[0].item()
    return None


def _own(variable: Variable, facts: Mapping[str, Any]) -> dict[str, Any]:
    """Its attributes, and if it is a structure's `values` or `data`, that one's other fields."""
    group, _, leaf = variable.name.rpartition("/")
    fields = {
        name.removeprefix(f"{group}/"): value
        for name, value in (facts.items() if group and leaf in SAMPLES_NAMES else ())
        if name.rpartition("/")[0] == group
    }
    return {_squeezed(key): value for key, value in {**fields, **variable.attributes}.items()}


def _squeezed(name: str) -> str:
    return re.sub(r"[^a-z\d]", "", name.lower())


def _number(fact: Any) -> float | None:
    is_number = np.shape(fact) in ((), (1,), (1, 1)) and np.asarray(fact).dtype.kind in "iuf"
    return float(np.ravel(fact)[0]) if is_number else None


def stated_units(variable: Variable, leaf: str, facts: Mapping[str, Any], count: int) -> list[str]:
    return _texts(_fact(_UNITS, variable, leaf, facts), count)


def _fact(pattern: str, variable: Variable, leaf: str, facts: Mapping[str, Any]) -> Any:
    """Sought in its attributes, then as in `abp_fs`, then as `fs` in its group and above it."""
    general = rf"({pattern})(hz)?"
    for key, value in variable.attributes.items():
        if re.fullmatch(general, _squeezed(key)):
            return value
    own = rf"{_squeezed(leaf)}{general}|{general}{_squeezed(leaf)}"
    in_reach = sorted(facts, key=lambda name: -shared_depth(name, variable.name))
    for wanted in (own, general):
        for name in in_reach:
            group, _, last = name.rpartition("/")
            is_near = variable.name.startswith(f"{group}/".lstrip("/")) or re.fullmatch(
                r"(?i)(meta(data)?|info|header|hdr|param(eter)?s|settings)", group
            )
            if is_near and re.fullmatch(wanted, _squeezed(last)):
                return facts[name]
    return None


def shared_depth(first: str, second: str) -> int:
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


def stated_hz(variable: Variable, leaf: str, facts: Mapping[str, Any]) -> float | None:
    """From a rate, or from an interval and its unit."""

    def number(pattern: str) -> float | None:
        fact = _fact(pattern, variable, leaf, facts)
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
    unit = _texts(_fact(rf"({_INTERVAL})units?", variable, leaf, facts), 1)
    interval_s = (number(_INTERVAL) or 0) * ((seconds_in(unit[0]) if unit else None) or 1)
    return round(1 / interval_s, 9) if 0 < interval_s < 0.5 else None
