"""Reading and checking a scenario's TOML file."""

import tomllib
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any, NamedTuple

from coviewer.bundled import resource_path
from coviewer.errors import CoviewerError
from coviewer.simulation.catheter import Catheter
from coviewer.simulation.faults import DISTURBANCES, FAULTY_CATHETERS, CatheterChange, Fault
from coviewer.simulation.heart import Physiology
from coviewer.simulation.limits import checked, checked_seed
from coviewer.simulation.scenario import Dose, Scenario

_Table = dict[str, Any]

_TOP_KEYS = (
    *("title", "description", "hours", "seed", "sample_rate_hz"),
    *("patient", "catheter", "thermodilution", "change", "fault", "dose"),
)
_PATIENT_KEYS = (*Physiology._fields, "rhythm", "breaths_per_min", "ectopics_per_min")
_FAULT_KEYS = ("kind", "at_min", "seconds", "until_min", "flush_s")
_RHYTHMS = ("sinus", "atrial-fibrillation")


def scenario_names() -> tuple[str, ...]:
    """The scenarios that ship with coviewer."""
    return tuple(sorted(path.stem for path in resource_path("scenarios").glob("*.toml")))


def read_scenario(scenario: str | Path, hours: float | None = None) -> Scenario:
    """A bundled scenario by name, or any other by its path, stretched to `hours`."""
    bundled = scenario in scenario_names()
    path = resource_path("scenarios", f"{scenario}.toml") if bundled else Path(scenario)
    if hours is not None:
        checked("hours", hours)
    try:
        document = tomllib.loads(path.read_text("utf-8-sig"))
    except (UnicodeDecodeError, tomllib.TOMLDecodeError) as error:
        raise CoviewerError(f"{path} is not a TOML file in UTF-8: {error}.") from error
    except (OSError, ValueError) as error:
        raise CoviewerError(
            f"There is no scenario {str(scenario)!r} that can be read. Give the path of a TOML "
            f"file, or one of: {', '.join(scenario_names())}."
        ) from error
    with _within(path.name):
        return _scenario(path.stem, document, hours)


class _Clock(NamedTuple):
    """Turns the minutes of the story as written into seconds of the recording."""

    written_min: float
    duration_s: float

    def seconds(self, key: str, minutes: object, earliest_min: float = 0.0) -> float:
        within = checked(key, minutes, (earliest_min, self.written_min))
        return round(within / self.written_min * self.duration_s, 3)

    def at(self, table: _Table, key: str, earliest_min: float = 0.0) -> float:
        return self.seconds(key, _required(table, key), earliest_min)


def _scenario(name: str, document: _Table, hours: float | None) -> Scenario:
    _only(document, _TOP_KEYS)
    written_hours = checked("hours", _required(document, "hours"))
    clock = _Clock(round(written_hours * 60, 9), (hours or written_hours) * 3600)
    patient = _section(document, "patient", _PATIENT_KEYS)
    thermodilution = _section(document, "thermodilution", ("at_min", "scatter_percent"))
    faults, catheter_changes = _faults(document, clock)
    return Scenario(
        name=name,
        title=_text("title", document.get("title", name)),
        description=" ".join(_text("description", document.get("description", "")).split()),
        duration_s=clock.duration_s,
        seed=checked_seed(document.get("seed", 0)),
        fs_hz=_number(document, "sample_rate_hz", 125),
        fibrillating=_choice("rhythm", patient.get("rhythm", "sinus"), _RHYTHMS) != "sinus",
        breaths_per_min=_number(patient, "breaths_per_min", 15),
        ectopics_per_min=_number(patient, "ectopics_per_min", 0),
        set_points=_set_points(document, patient, clock),
        catheter=_catheter(_section(document, "catheter", Catheter._fields), Catheter()),
        catheter_changes=tuple(catheter_changes),
        faults=tuple(sorted(faults, key=lambda fault: fault.start_s)),
        reference_times_s=_reference_times(thermodilution, clock),
        scatter_percent=_number(thermodilution, "scatter_percent", 5),
        doses=_doses(document, clock),
    )


def _set_points(
    document: _Table, patient: _Table, clock: _Clock
) -> dict[str, list[tuple[float, float]]]:
    points = {
        name: [(0.0, _number(patient, name, default))]
        for name, default in Physiology._field_defaults.items()
    }
    for place, change in _entries(document, "change"):
        with _within(place):
            _only(change, ("at_min", "until_min", *Physiology._fields))
            start_s = clock.at(change, "at_min")
            end_s = clock.at(change, "until_min", change["at_min"])
            for name in filter(change.__contains__, Physiology._fields):
                last_s, value = points[name][-1]
                if start_s < last_s:
                    raise CoviewerError(
                        f"it moves {name} before an earlier change has finished doing so. "
                        "List changes in order, without overlap."
                    )
                points[name] += [(start_s, value), (end_s, checked(name, change[name]))]
    return points


def _faults(document: _Table, clock: _Clock) -> tuple[list[Fault], list[CatheterChange]]:
    faults, changes = [], []
    for place, entry in _entries(document, "fault"):
        with _within(place):
            fault = _fault(entry, clock)
            faults.append(fault)
            flush_s = checked("flush_s", entry["flush_s"]) if "flush_s" in entry else 0.0
            if flush_s:
                faults.append(Fault("flush", fault.end_s, fault.end_s + flush_s))
            if fault.kind in FAULTY_CATHETERS:
                # The line clears while the flush hides it, so that the release rings as it should.
                changes.append(_catheter_change(entry, fault, fault.end_s + flush_s / 4, clock))
    cut = [fault._replace(end_s=min(fault.end_s, clock.duration_s)) for fault in faults]
    return [fault for fault in cut if fault.start_s < fault.end_s], changes


def _fault(entry: _Table, clock: _Clock) -> Fault:
    kind = _choice("kind", _required(entry, "kind"), (*FAULTY_CATHETERS, *DISTURBANCES))
    catheter_keys = ("full_min", *Catheter._fields) if kind in FAULTY_CATHETERS else ()
    _only(entry, (*_FAULT_KEYS, *catheter_keys))
    start_s = clock.at(entry, "at_min")
    if ("seconds" in entry) == ("until_min" in entry):
        raise CoviewerError("give its length by either seconds or until_min.")
    if "seconds" in entry:
        return Fault(kind, start_s, start_s + checked("seconds", entry["seconds"]))
    return Fault(kind, start_s, clock.at(entry, "until_min", entry["at_min"]))


def _catheter_change(entry: _Table, fault: Fault, end_s: float, clock: _Clock) -> CatheterChange:
    full_s = fault.start_s + (fault.end_s - fault.start_s) / 5
    if "full_min" in entry:
        full_s = clock.at(entry, "full_min", entry["at_min"])
    catheter = _catheter(entry, FAULTY_CATHETERS[fault.kind])
    return CatheterChange(catheter, fault.start_s, full_s, end_s)


def _catheter(table: _Table, default: Catheter) -> Catheter:
    return Catheter._make(_number(table, key, value) for key, value in default._asdict().items())


def _reference_times(thermodilution: _Table, clock: _Clock) -> tuple[float, ...]:
    minutes = thermodilution.get("at_min", [])
    with _within("[thermodilution]"):
        if not isinstance(minutes, list):
            raise CoviewerError("at_min must be a list, such as [10, 40].")
        return tuple(sorted({clock.seconds("at_min", each) for each in minutes}))


def _doses(document: _Table, clock: _Clock) -> tuple[Dose, ...]:
    doses = []
    for place, entry in _entries(document, "dose"):
        with _within(place):
            _only(entry, ("at_min", "drug", "dose", "unit"))
            drug, unit = (_text(key, _required(entry, key)) for key in ("drug", "unit"))
            dose = checked("dose", _required(entry, "dose"))
            doses.append(Dose(clock.at(entry, "at_min"), drug, dose, unit))
    return tuple(sorted(doses))


@contextmanager
def _within(place: str) -> Iterator[None]:
    try:
        yield
    except CoviewerError as error:
        raise CoviewerError(f"{place}: {error}") from None


def _section(document: _Table, name: str, keys: Sequence[str]) -> _Table:
    table = document.get(name, {})
    if not isinstance(table, dict):
        raise CoviewerError(f"write {name} as one section headed [{name}].")
    with _within(f"[{name}]"):
        _only(table, keys)
    return table


def _entries(document: _Table, name: str) -> list[tuple[str, _Table]]:
    tables = document.get(name, [])
    if not isinstance(tables, list) or not all(isinstance(table, dict) for table in tables):
        raise CoviewerError(f"head each {name} with [[{name}]], in double brackets.")
    return [(f"[[{name}]] number {number}", table) for number, table in enumerate(tables, 1)]


def _only(table: _Table, keys: Sequence[str]) -> None:
    for key in table:
        if key not in keys:
            raise CoviewerError(f"{key!r} is not a setting here. Use: {', '.join(keys)}.")


def _required(table: _Table, key: str) -> object:
    if key not in table:
        raise CoviewerError(f"{key} is missing. Add a line '{key} = …'.")
    return table[key]


def _number(table: _Table, key: str, default: float) -> float:
    return checked(key, table.get(key, default))


def _text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise CoviewerError(f"{key} must be text in quotes, not {value!r}.")
    return value


def _choice(key: str, value: object, choices: Sequence[str]) -> str:
    if value not in choices:
        raise CoviewerError(f"{key} must be one of {', '.join(choices)}, not {value!r}.")
    return str(value)
