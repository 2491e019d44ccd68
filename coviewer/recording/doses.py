"""Tables of drug doses."""

import os
import re
from collections import Counter
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.model import Recording
from coviewer.recording.tables.numbers import is_missing, parse_number, plain, split_quantity
from coviewer.recording.tables.row_times import row_times_s
from coviewer.recording.tables.timed import read_timed_table, with_values
from coviewer.recording.tables.typed import column_name, naming

_DRUG = re.compile(r"(drug|medication|medicine|med|medikament|agent|infusion|name|label)s?(_name)?")
_DOSE = re.compile(r"(dose|dosage|dosis|(infusion_)?rate|amount|value)(?!_unit|_time)(_.*)?")
_UNIT = re.compile(r"((dose|rate)_?)?(units?|uom|einheit)")
_STOPPED = ("off", "stop", "stopped")


class Dose(NamedTuple):
    time_s: float
    drug: str
    dose: float
    """From this time on. 0 is stopped."""
    unit: str


def read_doses(
    path: str | os.PathLike[str], recording: Recording, *, date_order: str | None = None
) -> list[Dose]:
    """In order of time, from a table with the columns time_s, drug, dose and perhaps unit."""
    with reading(Path(path)):
        table = read_timed_table(
            Path(path),
            recording,
            lambda names: bool(_column(_DRUG, names) and _column(_DOSE, names)),
            "the columns time_s, drug and dose",
        )
        drug, dose, unit = (_column(name, table.columns) for name in (_DRUG, _DOSE, _UNIT))
        table = with_values(table, dose)
        mark, column_unit = table.decimal_mark(dose), _unit_in(table.titles[dose])
        doses = []
        # One drug gets its commonest spelling, so that its doses stay one series.
        written = Counter(row.cells[drug] for row in table.rows).most_common()
        spellings = {column_name(name): name for name, _count in reversed(written)}
        for row, time_s in zip(table.rows, row_times_s(table, recording, date_order), strict=True):
            with naming(row):
                if is_missing(row.cells[drug]):
                    raise CoviewerError("The dose has no drug. Name it in every row.")
                number, cell_unit = split_quantity(row.cells[dose])
                row_unit = cell_unit or row.cells.get(unit) or column_unit
                name = spellings[column_name(row.cells[drug])]
                doses.append(Dose(time_s, name, _amount(number, mark), row_unit))
    return sorted(doses, key=lambda row: row.time_s)


def _column(pattern: re.Pattern[str], names: Sequence[str]) -> str:
    """The plain names "drug" and "dose" outrank the likes of "name" and "value"."""
    matching = [name for name in names if pattern.fullmatch(name)]
    return min(matching, key=lambda name: not name.startswith(("drug", "dose")), default="")


def _unit_in(title: str) -> str:
    """Both "Dose (µg/kg/min)" and "dose_µg_kg_min" give "µg/kg/min"."""
    if bracketed := re.search(r"[(\[](.*)[)\]]", title):
        return bracketed[1].strip()
    return "/".join(re.split(r"[\s_/]+", re.sub(r"(?i)^infusion.", "", title))[1:])


def _amount(text: str, mark: str | None) -> float:
    amount = 0.0 if plain(text) in _STOPPED else parse_number(text, mark)
    if amount < 0:
        raise CoviewerError(f"A dose of {amount:g} is implausible. Write 0 for a stopped drug.")
    return amount
