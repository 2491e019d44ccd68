"""Small tables that people type: references, doses, cohorts and labels."""

import csv
import os
import re
from collections.abc import Callable, Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from itertools import chain, islice
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording.failures import reading
from coviewer.recording.tables.numbers import decimal_mark, plain
from coviewer.recording.tables.text import BLANKS, SEPARATORS, line_blocks, split_lines, trimmed
from coviewer.recording.tables.workbook import is_workbook, sheets

_MAX_CHARACTERS = 50_000_000
_MAX_TITLE_ROWS = 100
_REMARK = re.compile(r"#+(\s|$)|```")
_SUMMARY = re.compile(r"(?i)(totals?|sum|summe|mean|average|median|mittelwert|sd):?")
_UNIT = re.compile(r"|-|years?|kg|cm|s|[(\[].*[)\]]")

_NumberedRows = Iterator[tuple[int, list[str]]]


class Row(NamedTuple):
    number: int
    """As an editor or a spreadsheet shows it, from 1."""
    cells: dict[str, str]
    """By column name. Every column is there, and an empty cell is ""."""


@dataclass(frozen=True)
class Table:
    columns: tuple[str, ...]
    """Lower case with underscores: "CO (L/min)" is "co_l_min"."""
    rows: tuple[Row, ...]
    titles: dict[str, str]
    """Each column's name as it was written."""

    def decimal_mark(self, column: str) -> str | None:
        """For `parse_number`: what the column's numbers prove, or else the whole table's."""
        return decimal_mark(row.cells[column] for row in self.rows) or decimal_mark(
            cell for row in self.rows[:1000] for cell in row.cells.values()
        )


def read_table(path: str | os.PathLike[str], expected_columns: Sequence[str]) -> Table:
    """The table under the first row that names all the `expected_columns`. It may have more.

    Empty rows, rows that start with "# ", and rows of units, totals or headers are left out.
    """
    expected = [column_name(name) for name in expected_columns]
    with reading(Path(path)):
        table = find_table(Path(path), set(expected).issubset, f"the columns {', '.join(expected)}")
    first = table.rows[0].cells if table.rows else {}
    if first and all(map(_UNIT.fullmatch, first.values())):
        return replace(table, rows=table.rows[1:])
    return table


def find_table(
    path: Path, is_header: Callable[[list[str]], bool], wanted: str, *, only_numbers: bool = False
) -> Table:
    """The table under the first row whose column names satisfy `is_header`."""
    first_row = ""
    for separator, rows in _ways_to_read(path, only_numbers):
        for _number, cells in islice(rows, _MAX_TITLE_ROWS):
            if is_header([column_name(cell) for cell in cells]):
                return _table(cells, rows, separator)
            first_row = first_row or ", ".join(cells)
    found = f"It starts with {first_row[:80]!r}" if first_row else "It is empty"
    raise CoviewerError(f"It has no header row with {wanted}. {found}. Add or rename the columns.")


def column_name(title: str) -> str:
    return "_".join(re.findall(r"[^\W_]+", plain(title)))


@contextmanager
def naming(row: Row) -> Iterator[None]:
    """Put the row's number before any complaint."""
    try:
        yield
    except ChoiceNeeded as error:
        raise ChoiceNeeded(f"In row {row.number}: {error}", error.option, error.choices) from None
    except CoviewerError as error:
        raise CoviewerError(f"In row {row.number}: {error}") from None


def _ways_to_read(path: Path, may_guess: bool) -> Iterator[tuple[str, _NumberedRows]]:
    if is_workbook(path):
        for sheet in sheets(path):
            yield "", enumerate(map(trimmed, sheet), 1)
        return
    lines = _lines(path, may_guess)
    head = lines[:_MAX_TITLE_ROWS]
    # A lone column fits every separator, and blanks would then cut its cells apart.
    marks = [mark for mark in SEPARATORS if mark != BLANKS]
    for separator in sorted(marks, key=lambda mark: -sum(mark in line for line in head)):
        yield separator, _text_rows(lines, separator)
    yield BLANKS, enumerate(map(trimmed, split_lines(lines, BLANKS)), 1)


def _lines(path: Path, may_guess: bool) -> list[str]:
    blocks, size = [], 0
    for block in line_blocks(path, may_guess=may_guess):
        blocks.append(block)
        size += sum(map(len, block)) + 8 * len(block)
        if size > _MAX_CHARACTERS:
            raise CoviewerError("It is over the limit of 50 MB for a table of this kind. Split it.")
    return list(chain.from_iterable(blocks))


def _text_rows(lines: list[str], separator: str) -> _NumberedRows:
    """A quoted cell may run over several lines, but one never closed may not swallow the rest."""
    ended = [*(f"{line}\n" for line in lines), "\n"]
    reader = csv.reader(ended, delimiter=separator, skipinitialspace=True)
    number = 1
    for cells in reader:
        if number <= len(lines) < reader.line_num:
            raise CoviewerError(f"In row {number}: a quotation mark is never closed. Remove it.")
        yield number, trimmed(cells)
        number = reader.line_num + 1


def _table(header: list[str], numbered_rows: _NumberedRows, separator: str) -> Table:
    columns = [column_name(title) or f"column{number}" for number, title in enumerate(header, 1)]
    if twice := [name for name in columns if columns.count(name) > 1]:
        raise CoviewerError(f"Two columns are called {twice[0]}. Rename or remove one.")
    rows = []
    for number, cells in numbered_rows:
        if not cells or cells == header or _REMARK.match(cells[0]):
            continue
        # A note beside a spreadsheet's row is harmless, but a stray comma shifts the cells.
        if len(cells) > len(columns) and separator in (",", BLANKS):
            raise CoviewerError(
                f"In row {number}: there are {len(cells)} cells under {len(columns)} column names. "
                "Name every column, and put quotes around a cell that holds the separator, such "
                "as a number with a decimal comma."
            )
        cells += [""] * (len(columns) - len(cells))
        rows.append(Row(number, dict(zip(columns, cells, strict=False))))
    while rows and _SUMMARY.fullmatch(next(filter(None, rows[-1].cells.values()), "")):
        rows.pop()
    return Table(tuple(columns), tuple(rows), dict(zip(columns, header, strict=True)))
