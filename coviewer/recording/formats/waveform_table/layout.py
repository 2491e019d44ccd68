"""What a table's first rows say: separator, column names, units, and where the samples start."""

import re
from collections import Counter
from collections.abc import Iterable
from dataclasses import dataclass
from functools import lru_cache
from itertools import islice, pairwise
from typing import Literal

from coviewer.errors import CoviewerError
from coviewer.recording.formats.stacked import HEAD_ROWS
from coviewer.recording.formats.waveform_table.acqknowledge import acqknowledge_heading
from coviewer.recording.formats.waveform_table.titles import is_wordy, names_and_units, stated_hz
from coviewer.recording.limits import MAX_CHANNELS
from coviewer.recording.tables.numbers import decimal_mark, is_missing, readings, split_quantity
from coviewer.recording.tables.stamps import parse_stamp
from coviewer.recording.tables.text import BLANKS, SEPARATORS, split_lines, trimmed
from coviewer.recording.units import millivolts_in, mmhg_in, seconds_in, split_unit

_HUNDREDTHS = re.compile(r"(:\d\d:\d\d):(?=\d\d\s*$)")

Kind = Literal["number", "stamp", "missing", "text"]


@dataclass(frozen=True)
class Column:
    index: int
    name: str
    """Empty if the table has no header."""
    unit: str
    kind: Kind
    head: tuple[str, ...]
    """Its first cells."""


@dataclass(frozen=True)
class Layout:
    columns: tuple[Column, ...]
    first_row: int
    """Of the samples, from 0."""
    title_rows: tuple[list[str], ...]
    """All that stands above them."""
    decimal_mark: str | None
    stated_hz: float | None
    is_double_spaced: bool
    promised_rows: int | None = None
    """Where the titles say how many samples follow."""


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return "missing"
    if readings(cell) or number_with_unit(cell)[1]:
        return "number"
    return "stamp" if parse_stamp(with_decimal_point(cell)) else "text"


def with_decimal_point(cell: str) -> str:
    """Some recorders write a clock's hundredths after a colon, as in 09:20:00:07."""
    return _HUNDREDTHS.sub(r"\1.", cell) if cell.count(":") == 3 else cell


def number_with_unit(cell: str) -> tuple[str, str]:
    """ "88.8 mmHg" gives ("88.8", "mmHg"). Both are empty for any other kind of cell."""
    number, unit = split_quantity(cell)
    is_known = mmhg_in(unit) or millivolts_in(unit) or seconds_in(unit)
    return (number, unit) if is_known and readings(number) else ("", "")


def find_separator(lines: list[str]) -> str:
    filled = list(islice(filter(str.strip, lines), HEAD_ROWS))
    body = filled[len(filled) // 2 :][:60]

    def share_of_values(separator: str) -> float:
        kinds = [kind_of(cell) for row in split_lines(body, separator) for cell in row]
        return sum(kind != "text" for kind in kinds) / max(len(kinds), 1)

    found = [mark for mark in SEPARATORS[:-1] if sum(mark in line for line in body) > len(body) / 2]
    found = [mark for mark in found if share_of_values(mark) > 0]
    if not found:
        # Stamps such as "2024-03-01 14:05:00" and titles such as "ABP (mmHg)" hold blanks too.
        return BLANKS if any(len(line.split()) > 1 for line in body) else "\t"
    if found[0] != ",":
        return found[0]
    if _is_one_column(filled, body):
        return "\t"
    return BLANKS if share_of_values(BLANKS) > share_of_values(",") else ","


def find_layout(rows: Iterable[list[str]], separator: str = "") -> Layout | None:
    """None if there are no rows of numbers."""
    rows = _head(rows)
    filled = [row for row in rows if row]
    body = filled[len(filled) // 2 :]
    width = max((len(row) for row in body if kind_of(row[-1]) != "text"), default=0)
    width = max(width, Counter(map(len, body)).most_common(1)[0][0]) if body else 0
    if width > MAX_CHANNELS + 1:
        raise CoviewerError(
            f"It has {width:,} columns, and the limit is {MAX_CHANNELS} channels. Save one row a "
            "sample and one column a channel."
        )
    kinds = [_column_kind([row[i] for row in body if i < len(row)]) for i in range(width)]
    heading = acqknowledge_heading(rows)
    first_row = heading.first_row if heading else _first_sample_row(rows, kinds)
    if first_row is None or (heading and width > len(heading.names)):
        return None
    titles = [row for row in rows[:first_row] if row]
    samples = [row for row in rows[first_row:] if row and not is_wordy(row)]
    names, units = heading[:2] if heading else names_and_units(titles, width, separator)
    kinds += ["missing"] * (len(names) - width)
    columns = []
    for index, (name, unit, kind) in enumerate(zip(names, units, kinds, strict=True)):
        head = tuple(row[index] if index < len(row) else "" for row in samples)
        if kind == "missing":
            kind = _column_kind(list(head))
        name, unit_in_name = split_unit(name)
        unit = unit.strip("()[] ") or number_with_unit(head[-1])[1]
        unit = next((each for each in (unit_in_name, unit) if not is_missing(each)), "")
        columns.append(Column(index, name, unit, kind, head))
    mark = decimal_mark(cell for row in samples[:200] for cell in row)
    is_double_spaced = not any(one and other for one, other in pairwise(rows[first_row:]))
    # One empty row under the header is spacing. More are missing samples.
    after_titles = max((index + 1 for index in range(first_row) if rows[index]), default=0)
    first_row = after_titles if first_row - after_titles > 1 else first_row
    return Layout(
        tuple(columns),
        first_row,
        tuple(titles),
        mark,
        stated_hz(titles),
        is_double_spaced,
        heading.row_count if heading else None,
    )


def _head(rows: Iterable[list[str]]) -> list[list[str]]:
    """The first rows, not counting empty ones."""
    head, filled = [], 0
    for row in map(trimmed, rows):
        head.append(row)
        if (filled := filled + bool(row)) == HEAD_ROWS:
            break
    return head


def _is_one_column(filled: list[str], body: list[str]) -> bool:
    """Whether "88,8" is one number rather than two."""
    if not all(is_missing(line) or "," in readings(line) for line in body):
        return False
    titles = [line for line in filled[: len(filled) // 2] if re.search(r"[^\W\d]", line)]
    titles = [line for line in titles if not is_missing(line) and not line.startswith("#")]
    if titles:
        return "," not in titles[-1]
    wholes = [int(each[1]) for line in body if (each := re.match(r"\s*(\d+),", line))]
    return wholes != sorted(set(wholes))


def _column_kind(cells: list[str]) -> Kind:
    counts = Counter(kind for kind in map(kind_of, cells) if kind != "missing")
    if counts:
        return counts.most_common(1)[0][0]
    # A channel may start with minutes of NaN.
    return "number" if any(cell.lower() in ("nan", "na") for cell in cells) else "missing"


def _first_sample_row(rows: list[list[str]], kinds: list[Kind]) -> int | None:
    """The first of several rows on end that start as the samples do."""
    lead = next((i for i, kind in enumerate(kinds) if kind in ("number", "stamp")), None)
    if lead is None or not {"number", "missing"} & set(kinds):
        return None

    def is_samples(row: list[str]) -> bool:
        found = [kind_of(cell) for cell in row] + ["missing"] * len(kinds)
        if found[lead] == "missing":
            return all(
                has != "text" or kind == "text" for has, kind in zip(found, kinds, strict=False)
            )
        return found[lead] == kinds[lead] and not is_wordy(row)

    filled = [index for index, row in enumerate(rows) if row]
    flags = [is_samples(rows[index]) for index in filled]
    for place, index in enumerate(filled):
        # A title may be a number or a date, but then the header follows it closely.
        is_whole = len(rows[index]) >= len(kinds) > 1
        if all(flags[place : place + (1 if is_whole else 3)]):
            return index
    return None
