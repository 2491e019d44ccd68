"""What the small variables and attributes of a file say of its arrays: rates, units, names."""

import math
import re
from collections.abc import Mapping
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.recording.units import seconds_in

MAX_FACT_SIZE = 4096
"""Larger arrays of text are no names or units, and are left unread."""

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


def stated_labels(variable: Variable, leaf: str, facts: Mapping[str, Any], count: int) -> list[str]:
    pandas_labels = facts.get(re.sub(r"_values$", "_items", variable.name))
    return _texts(pandas_labels, count) or _texts(_fact(_LABELS, variable, leaf, facts), count)


def stated_units(variable: Variable, leaf: str, facts: Mapping[str, Any], count: int) -> list[str]:
    return _texts(_fact(_UNITS, variable, leaf, facts), count)


def _fact(pattern: str, variable: Variable, leaf: str, facts: Mapping[str, Any]) -> Any:
    """Sought in its attributes, then as in `abp_fs`, then as `fs` in its group and above it."""

    def squeezed(name: str) -> str:
        return re.sub(r"[^a-z\d]", "", name.lower())

    general = rf"({pattern})(hz)?"
    for key, value in variable.attributes.items():
        if re.fullmatch(general, squeezed(key)):
            return value
    own = rf"{squeezed(leaf)}{general}|{general}{squeezed(leaf)}"
    in_reach = sorted(facts, key=lambda name: -shared_depth(name, variable.name))
    for wanted in (own, general):
        for name in in_reach:
            group, _, last = name.rpartition("/")
            is_near = variable.name.startswith(f"{group}/".lstrip("/")) or re.fullmatch(
                r"(?i)(meta(data)?|info|header|hdr|param(eter)?s|settings)", group
            )
            if is_near and re.fullmatch(wanted, squeezed(last)):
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
