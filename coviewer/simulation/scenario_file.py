"""Reading and checking a scenario's TOML file."""

from pathlib import Path
from typing import NamedTuple

from coviewer.analysis.episode_kinds import FLUSH, LEVEL_SHIFT
from coviewer.bundled import resource_path
from coviewer.errors import CoviewerError
from coviewer.recording.doses import Dose
from coviewer.simulation import toml_values
from coviewer.simulation.catheter import Catheter
from coviewer.simulation.faults import (
    FAULT_KINDS,
    FAULTY_CATHETERS,
    CatheterChange,
    Fault,
    TransducerMove,
)
from coviewer.simulation.heart import Physiology
from coviewer.simulation.limits import checked, checked_seed
from coviewer.simulation.scenario import Scenario
from coviewer.simulation.toml_values import Table

_TOP_KEYS = (
    *("title", "description", "hours", "seed", "sample_rate_hz"),
    *("patient", "catheter", "thermodilution", "change", "fault", "dose"),
)
_PATIENT_KEYS = (*Physiology._fields, "rhythm", "breaths_per_min", "ectopics_per_min")
_FAULT_KEYS = ("kind", "at_min", "seconds", "until_min", "flush_s")
_RHYTHMS = ("sinus", "atrial-fibrillation")
_REACH_FOR_FLUSH_S = 2.0
_RAISED_CM = 30.0


def scenario_names() -> tuple[str, ...]:
    """The scenarios that ship with coviewer."""
    return tuple(sorted(path.stem for path in resource_path("scenarios").glob("*.toml")))


def read_scenario(scenario: str | Path, hours: float | None = None) -> Scenario:
    """A bundled scenario by name, or any other by its path, stretched to `hours`."""
    bundled = scenario in scenario_names()
    path = resource_path("scenarios", f"{scenario}.toml") if bundled else Path(scenario)
    if hours is not None:
        checked("hours", hours)
    document = toml_values.read(path, "scenario", scenario, scenario_names())
    with toml_values.within(path.name):
        return _scenario(path.stem, document, hours)


class _Clock(NamedTuple):
    """Turns the minutes of the story as written into seconds of the recording."""

    written_min: float
    duration_s: float

    def seconds(self, key: str, minutes: object, earliest_min: float = 0.0) -> float:
        within = checked(key, minutes, (earliest_min, self.written_min))
        return round(within / self.written_min * self.duration_s, 3)

    def at(self, table: Table, key: str, earliest_min: float = 0.0) -> float:
        return self.seconds(key, toml_values.required(table, key), earliest_min)


def _scenario(name: str, document: Table, hours: float | None) -> Scenario:
    toml_values.only(document, _TOP_KEYS)
    written_hours = checked("hours", toml_values.required(document, "hours"))
    clock = _Clock(round(written_hours * 60, 9), (hours or written_hours) * 3600)
    patient = toml_values.section(document, "patient", _PATIENT_KEYS)
    thermodilution = toml_values.section(document, "thermodilution", ("at_min", "scatter_percent"))
    faults, catheter_changes, transducer_moves = _faults(document, clock)
    return Scenario(
        name=name,
        title=toml_values.text("title", document.get("title", name)),
        description=toml_values.text("description", document.get("description", "")),
        duration_s=clock.duration_s,
        seed=checked_seed(document.get("seed", 0)),
        fs_hz=toml_values.number(document, "sample_rate_hz", 125),
        fibrillating=toml_values.choice("rhythm", patient.get("rhythm", "sinus"), _RHYTHMS)
        != "sinus",
        breaths_per_min=toml_values.number(patient, "breaths_per_min", 15),
        ectopics_per_min=toml_values.number(patient, "ectopics_per_min", 0),
        set_points=_set_points(document, patient, clock),
        catheter=_catheter(toml_values.section(document, "catheter", Catheter._fields), Catheter()),
        catheter_changes=tuple(catheter_changes),
        transducer_moves=tuple(transducer_moves),
        faults=tuple(sorted(faults, key=lambda fault: fault.start_s)),
        reference_times_s=_reference_times(thermodilution, clock),
        scatter_percent=toml_values.number(thermodilution, "scatter_percent", 5),
        doses=_doses(document, clock),
    )


def _set_points(
    document: Table, patient: Table, clock: _Clock
) -> dict[str, list[tuple[float, float]]]:
    points = {
        name: [(0.0, toml_values.number(patient, name, default))]
        for name, default in Physiology._field_defaults.items()
    }
    for place, change in toml_values.entries(document, "change"):
        with toml_values.within(place):
            toml_values.only(change, ("at_min", "until_min", *Physiology._fields))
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


def _faults(
    document: Table, clock: _Clock
) -> tuple[list[Fault], list[CatheterChange], list[TransducerMove]]:
    faults, changes, moves, starts_min = [], [], [], []
    entries = toml_values.entries(document, "fault")
    for place, entry in entries:
        with toml_values.within(place):
            starts_min.append(
                checked("at_min", toml_values.required(entry, "at_min"), (0, clock.written_min))
            )
    for place, entry in entries:
        with toml_values.within(place):
            fault = _fault(entry, clock, starts_min)
            faults.append(fault)
            flush_s = checked("flush_s", entry["flush_s"]) if "flush_s" in entry else 0.0
            if flush_s:
                start_s = fault.end_s + (
                    0 if fault.kind in FAULTY_CATHETERS else _REACH_FOR_FLUSH_S
                )
                faults.append(Fault(FLUSH, start_s, start_s + flush_s))
            if fault.kind in FAULTY_CATHETERS:
                # The line clears while the flush hides it, so that the release rings as it should.
                changes.append(_catheter_change(entry, fault, fault.end_s + flush_s / 4, clock))
            if fault.kind == LEVEL_SHIFT:
                raised_cm = toml_values.number(entry, "raised_cm", _RAISED_CM)
                moves.append(TransducerMove(raised_cm, fault.start_s, fault.end_s))
    cut = [fault._replace(end_s=min(fault.end_s, clock.duration_s)) for fault in faults]
    return [fault for fault in cut if fault.start_s < fault.end_s], changes, moves


def _fault(entry: Table, clock: _Clock, starts_min: list[float]) -> Fault:
    kind = toml_values.choice("kind", toml_values.required(entry, "kind"), FAULT_KINDS)
    catheter_keys = ("full_min", *Catheter._fields) if kind in FAULTY_CATHETERS else ()
    height_keys = ("raised_cm",) if kind == LEVEL_SHIFT else ()
    toml_values.only(entry, (*_FAULT_KEYS, *catheter_keys, *height_keys))
    start_s = clock.at(entry, "at_min")
    if ("seconds" in entry) == ("until_min" in entry):
        raise CoviewerError("give its length by either seconds or until_min.")
    if "until_min" in entry:
        return Fault(kind, start_s, clock.at(entry, "until_min", entry["at_min"]))
    seconds = checked("seconds", entry["seconds"])
    next_min = min((at for at in starts_min if at > entry["at_min"]), default=clock.written_min)
    room_s = clock.seconds("at_min", next_min) - start_s
    if room_s < seconds < (next_min - entry["at_min"]) * 60:
        seconds = room_s / 2  # Shrinking the story would have run it into the next fault.
    return Fault(kind, start_s, start_s + seconds)


def _catheter_change(entry: Table, fault: Fault, end_s: float, clock: _Clock) -> CatheterChange:
    full_s = fault.start_s + (fault.end_s - fault.start_s) / 5
    if "full_min" in entry:
        full_s = clock.at(entry, "full_min", entry["at_min"])
        if entry["full_min"] > entry.get("until_min", clock.written_min):
            raise CoviewerError("full_min must lie between at_min and until_min.")
    catheter = _catheter(entry, FAULTY_CATHETERS[fault.kind])
    return CatheterChange(catheter, fault.start_s, full_s, end_s)


def _catheter(table: Table, default: Catheter) -> Catheter:
    return Catheter._make(
        toml_values.number(table, key, value) for key, value in default._asdict().items()
    )


def _reference_times(thermodilution: Table, clock: _Clock) -> tuple[float, ...]:
    minutes = thermodilution.get("at_min", [])
    with toml_values.within("[thermodilution]"):
        if not isinstance(minutes, list):
            raise CoviewerError("at_min must be a list, such as [10, 40].")
        return tuple(sorted({clock.seconds("at_min", each) for each in minutes}))


def _doses(document: Table, clock: _Clock) -> tuple[Dose, ...]:
    doses = []
    for place, entry in toml_values.entries(document, "dose"):
        with toml_values.within(place):
            toml_values.only(entry, ("at_min", "drug", "dose", "unit"))
            drug, unit = (_label(entry, key) for key in ("drug", "unit"))
            dose = checked("dose", toml_values.required(entry, "dose"))
            doses.append(Dose(clock.at(entry, "at_min"), drug, dose, unit))
    return tuple(sorted(doses))


def _label(entry: Table, key: str) -> str:
    """Text that is safe in a CSV cell: a spreadsheet would run one that starts like a formula."""
    label = toml_values.text(key, toml_values.required(entry, key))
    if not label or label[0] in "=+-@":
        raise CoviewerError(f"{key} must start with a letter or a digit, not {label!r}.")
    return label
