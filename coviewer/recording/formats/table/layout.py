"""What a table's first rows say: separator, column names, units, and where the samples start."""

import re
from collections import Counter
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from coviewer.errors import CoviewerError
from coviewer.recording.limits import check_channel_count
from coviewer.recording.tables.numbers import decimal_mark, is_missing, readings
from coviewer.recording.tables.stamps import parse_stamp
from coviewer.recording.tables.text import BLANKS, SEPARATORS, split_lines, trimmed
from coviewer.recording.units import is_time_name, millivolts_in, mmhg_in, seconds_in, split_unit

HEAD_ROWS = 600

Kind = Literal["number", "stamp", "missing", "text"]

_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtast(?:rate|frequenz)|\bfs)[\s:=,;]*"
    r"(?:[(\[]?hz[)\]]?[\s:=,;]*)?(\d+(?:[.,]\d+)?)\s*(k)?",
    re.IGNORECASE,
)
_INTERVAL = re.compile(r"interval\s*[=:]\s*(\d+(?:[.,]\d+)?)\s*([^\W\d]+)", re.IGNORECASE)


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


@lru_cache(maxsize=4096)
def kind_of(cell: str) -> Kind:
    if is_missing(cell):
        return "missing"
    if readings(cell):
        return "number"
    return "stamp" if parse_stamp(cell) else "text"


def find_separator(lines: list[str]) -> str:
    filled = [line for line in lines[:HEAD_ROWS] if line.strip()]
    body = filled[len(filled) // 2 :][:60]

    def share_of_values(separator: str) -> float:
        kinds = [kind_of(cell) for row in split_lines(body, separator) for cell in row]
        return sum(kind != "text" for kind in kinds) / max(len(kinds), 1)

    found = [mark for mark in SEPARATORS[:-1] if sum(mark in line for line in body) > len(body) / 2]
    found = [mark for mark in found if share_of_values(mark) > 0]
    if not found:
        # Stamps such as "2024-03-01 14:05:00" and titles such as "ABP (mmHg)" hold blanks too.
        return BLANKS if any(len(line.split()) > 1 for line in body) else ";"
    if found[0] != ",":
        return found[0]
    if _is_one_column(filled, body):
        return ";"
    return BLANKS if share_of_values(BLANKS) > share_of_values(",") else ","


def find_layout(rows: list[list[str]], separator: str = "") -> Layout | None:
    """None if there are no rows of numbers."""
    rows = [trimmed(row) for row in rows[:HEAD_ROWS]]
    filled = [row for row in rows if row]
    body = filled[len(filled) // 2 :]
    width = max((len(row) for row in body if kind_of(row[-1]) != "text"), default=0)
    width = max(width, Counter(map(len, body)).most_common(1)[0][0]) if body else 0
    check_channel_count(width - 1)
    kinds = [_column_kind([row[i] for row in body if i < len(row)]) for i in range(width)]
    first_row = _first_sample_row(rows, kinds)
    if first_row is None:
        return None
    titles = [row for row in rows[:first_row] if row]
    samples = [row for row in rows[first_row:] if row and not is_wordy(row)]
    names, units = _names_and_units(titles, width, separator)
    kinds += ["missing"] * (len(names) - width)
    columns = []
    for index, (name, unit, kind) in enumerate(zip(names, units, kinds, strict=True)):
        head = tuple(row[index] if index < len(row) else "" for row in samples)
        if kind == "missing":
            kind = _column_kind(list(head))
        name, unit_in_name = split_unit(name)
        columns.append(Column(index, name, unit_in_name or unit.strip("()[] "), kind, head))
    mark = decimal_mark(cell for row in samples[:200] for cell in row)
    return Layout(tuple(columns), first_row, tuple(titles), mark, _stated_hz(titles))


def is_wordy(row: list[str]) -> bool:
    """True of a comment, a repeated header or a line of LabChart's, and never of samples."""
    first = row[0].strip() if row else ""
    return bool(re.match(r"#(?![A-Z/]+[!?0]*$)|%|//|\w+=$", first))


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
    return counts.most_common(1)[0][0] if counts else "missing"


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


def _names_and_units(
    titles: list[list[str]], width: int, separator: str
) -> tuple[list[str], list[str]]:
    rows = [[cell.strip("'\"") for cell in row] for row in titles]
    keyed = {row[0]: row[1:] for row in rows if row[0].endswith("=")}
    if names := keyed.get("ChannelTitle="):
        lead = [""] * max(width - len(names), 0)
        units = (keyed.get("UnitName=", []) + [""] * len(names))[: len(names)]
        return ["time"] * len(lead) + names, ["s"] * len(lead) + units
    rows = [_header_cells(row, width, separator) for row in rows if re.search(r"\w", "".join(row))]
    # Comments may stand between the header and the samples.
    wide = [row for row in rows[-8:] if len(row) >= width and not is_wordy(row)]
    wide = wide or [row for row in (_uncommented(row, width, separator) for row in rows) if row]
    if not wide:
        return _short_header(rows, width, separator), [""] * width
    if _are_units(rows[-1]) and (above := [row for row in wide if row is not rows[-1]]):
        names = above[-1]
        return names, (rows[-1] + [""] * len(names))[: len(names)]
    return wide[-1], [""] * len(wide[-1])


def _header_cells(row: list[str], width: int, separator: str) -> list[str]:
    """Between blanks, "ABP (mmHg)" and "Elapsed time" have come apart."""
    if separator != BLANKS or len(row) == width:
        return row
    line = re.sub(r"\t(?=[(\[])|(?i:(?<=elapsed)\t(?=time))", " ", "\t".join(row))
    cells = line.split("\t")
    if len(cells) == width - 1 and is_time_name(cells[0]):
        return ["date", *cells]
    # Names with blanks in them cannot be matched to columns.
    return cells if len(cells) <= width or is_wordy(cells) else cells[:1]


def _uncommented(row: list[str], width: int, separator: str) -> list[str]:
    """NumPy writes its header as a comment."""
    cells = [row[0].lstrip("#%/ "), *row[1:]]
    cells = cells[1:] if separator == BLANKS and not cells[0] else cells
    return cells if len(cells) == width else []


def _short_header(rows: list[list[str]], width: int, separator: str) -> list[str]:
    header = rows[-1] if rows and len(rows[-1]) > 1 and not is_wordy(rows[-1]) else []
    if header and separator == "," and is_time_name(header[0]):
        raise CoviewerError(
            f"Its rows have {width} cells under {len(header)} column names, as happens when commas "
            "are both separator and decimal mark. Save it with semicolons, or name every column."
        )
    # R leaves the column of row numbers without a name.
    return ["", *header] if header and len(header) == width - 1 else [""] * width


def _are_units(row: list[str]) -> bool:
    bare = [cell.strip("()[] ") for cell in row]
    return any(
        mmhg_in(cell) or millivolts_in(cell) for cell in bare if cell not in ("V", "PA")
    ) or (any(seconds_in(cell) or "mm:ss" in cell for cell in bare[:1]))


def _stated_hz(titles: list[list[str]]) -> float | None:
    text = "\n".join(" ".join(row) for row in titles)
    if rate := _RATE.search(text):
        if len(set(readings(rate[1]).values())) == 1 or rate[1].index(rate[1][-4]) > 1:
            return float(rate[1].replace(",", ".")) * (1000 if rate[2] else 1)
    elif (interval := _INTERVAL.search(text)) and (unit_s := seconds_in(interval[2])):
        interval_s = float(interval[1].replace(",", ".")) * unit_s
        return round(1 / interval_s, 9) if interval_s else None
    return None
