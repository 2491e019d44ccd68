"""The sheets of an xlsx workbook, as rows of text."""

import warnings
import zipfile
from collections.abc import Iterator
from datetime import datetime, timedelta
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording.limits import check_loaded_size

_MAX_ROWS = 1_048_576
_TEXT_OVERHEAD = 10
"""Bytes of memory for a byte of the parts that openpyxl loads whole: all but the sheets."""


def is_workbook(path: Path) -> bool:
    with path.open("rb") as file:
        start = file.read(4)
    if start == b"\xd0\xcf\x11\xe0":
        raise CoviewerError("It is an old or locked Excel file. Save it as plain xlsx or CSV.")
    return start == b"PK\x03\x04"


def sheets(path: Path, progress: Progress = unreported) -> Iterator[Iterator[list[str]]]:
    """The visible sheets in order. Formulas give the values that were saved with them."""
    import openpyxl

    _check_parts(path)
    with path.open("rb") as file:
        with warnings.catch_warnings(action="ignore", category=UserWarning):
            workbook = openpyxl.load_workbook(
                file, read_only=True, data_only=True, keep_links=False
            )
        for sheet in workbook.worksheets:
            if sheet.sheet_state == "visible":
                yield _rows(sheet, progress)


def _check_parts(path: Path) -> None:
    with zipfile.ZipFile(path) as archive:
        parts = archive.infolist()
    if not any(part.filename.startswith("xl/") for part in parts):
        raise CoviewerError("It is a zip archive and no xlsx file. Unpack it, or save it as xlsx.")
    check_loaded_size(
        sum(
            part.file_size * (1 if "worksheets/" in part.filename else _TEXT_OVERHEAD)
            for part in parts
        )
    )


def _rows(sheet: Any, progress: Progress) -> Iterator[list[str]]:
    claimed_rows = sheet.max_row or _MAX_ROWS
    sheet.reset_dimensions()  # Many writers state them wrongly.
    for number, row in enumerate(sheet.iter_rows(values_only=True)):
        if number > _MAX_ROWS:
            raise CoviewerError(f"It claims more than a sheet's limit of {_MAX_ROWS:,} rows.")
        if number % 4096 == 0:
            progress(min(number / claimed_rows, 1.0))
        # An empty row of a sheet is empty cells, and not a blank line between rows.
        yield [_as_text(value) for value in row or (None, None)]


def _as_text(value: object) -> str:
    if value is None:
        return ""
    if isinstance(value, datetime):
        return value.isoformat(" ")
    if isinstance(value, timedelta):
        return f"{value.total_seconds():.6f} s"
    return str(value)
