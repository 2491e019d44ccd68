"""CSV files that are safe to open in a spreadsheet."""

import csv
import io
import math
import re
from collections.abc import Mapping, Sequence
from pathlib import Path
from typing import Any

import numpy as np

from coviewer.study.files import drafting

Column = np.ndarray | Sequence[Any]

_BLOCK_ROWS = 20_000
_TIME_DECIMALS = 6
_FORMULA_START = r"'*\s*[=+\-@]"


def write_csv(path: Path, columns: Mapping[str, Column]) -> None:
    """NaN and None are empty cells. A column whose name ends in `_s` keeps microseconds."""
    length = max(map(len, columns.values()), default=0)
    # Excel takes a file without a byte-order mark for the computer's own code page.
    encoding = "utf-8" if all(map(_is_ascii, (list(columns), *columns.values()))) else "utf-8-sig"
    with (
        drafting(path) as draft,
        draft.open("w", encoding=encoding, errors="backslashreplace", newline="") as file,
    ):
        writer = csv.writer(file, lineterminator="\n")
        writer.writerow(map(as_text, columns))
        for first in range(0, length, _BLOCK_ROWS):
            rows = slice(first, first + _BLOCK_ROWS)
            cells = [_cells(column[rows], name.endswith("_s")) for name, column in columns.items()]
            writer.writerows(zip(*cells, strict=True))


def as_pasted(columns: Mapping[str, Column], decimal_mark: str = ".") -> str:
    """For the clipboard. A spreadsheet reads pasted numbers by the computer's own decimal mark."""
    cells = [_cells(column, name.endswith("_s")) for name, column in columns.items()]
    for place, column in enumerate(columns.values()):
        if isinstance(column, np.ndarray) and column.dtype.kind == "f":
            cells[place] = [cell.replace(".", decimal_mark) for cell in cells[place]]
    writer = csv.writer(text := io.StringIO(), delimiter="\t", lineterminator="\n")
    writer.writerows([map(as_text, columns), *zip(*cells, strict=True)])
    return text.getvalue()


def as_text(text: str) -> str:
    """A leading apostrophe keeps a spreadsheet from running the cell as a formula."""
    text = re.sub(r"\r\n?", "\n", text).replace("\0", "")
    return f"'{text}" if re.match(_FORMULA_START, text) else text


def from_text(cell: str) -> str:
    """Undoes `as_text`."""
    return cell[1:] if re.match(f"'{_FORMULA_START}", cell) else cell


def _is_ascii(column: Column) -> bool:
    if isinstance(column, np.ndarray) and column.dtype.kind in "biuf":
        return True
    return all(value.isascii() for value in column if isinstance(value, str))


def _cells(column: Column, is_time: bool) -> list[Any]:
    if not isinstance(column, np.ndarray) or column.dtype.kind not in "biuf":
        return [_cell(value, is_time) for value in column]
    if column.dtype.kind != "f":
        return column.astype(np.int64).tolist()
    digits = 7 if column.dtype == np.float32 else 12
    return [_number(value, is_time, digits) for value in column.tolist()]


def _cell(value: Any, is_time: bool) -> Any:
    if isinstance(value, bool | int | np.bool_ | np.integer):
        return int(value)
    if isinstance(value, float | np.floating):
        return _number(float(value), is_time, 12)
    return as_text(str(value)) if value else ""


def _number(value: float, is_time: bool, digits: int) -> str:
    if not math.isfinite(value):
        return ""
    return repr(round(value, _TIME_DECIMALS) if is_time else float(f"{value:.{digits}g}"))
