"""One xlsx workbook with a review's results. Users' text in it is never a formula."""

import math
import re
from collections.abc import Iterable, Mapping, Sequence
from contextlib import suppress
from pathlib import Path
from typing import Any

from openpyxl import Workbook
from openpyxl.cell import WriteOnlyCell
from openpyxl.styles import Alignment, Font
from openpyxl.utils import get_column_letter

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.review import sign_off, tables
from coviewer.review.result import Result
from coviewer.review.result_tables import TABLES, THREE_WAYS
from coviewer.review.tables import Columns
from coviewer.study.files import drafting
from coviewer.study.results.method import method_paragraphs
from coviewer.study.results.terms import SHARE, WAYS, Term, terms_of
from coviewer.version import __version__

_MOST_ROWS = 1_048_575
_NOT_IN_XML = re.compile("[\x00-\x08\x0b\x0c\x0e-\x1f\ud800-\udfff\ufffe\uffff]")
_BOLD = Font(name="Calibri", size=11, bold=True)
_LINE_POINTS = 15
_SLACK = 1.35
"""Room for bold letters, and for a wider font where Calibri is missing."""
_OF_HYPOTENSION = {
    "hypotension_limit_mmhg": "limit",
    "hypotension_s": "time",
    "hypotension_mmhg_min": "area",
    "hypotension_twa_mmhg": "time-weighted average",
    "hypotension_spells": "spells",
}
_FACTS = {
    "usable_share": ("Usable", SHARE, 3),
    "seen_share": ("Seen by the reviewer", SHARE, 3),
    "left_out_s": ("Left out by the review", "s", 1),
    "let_in_s": ("Let in by the review", "s", 1),
    "spot_check_places": ("Spot check: places", "", 0),
    "spot_check_with_artifact": ("Spot check: with artifact", "", 0),
    "spot_check_upper_bound": ("Spot check: 95% upper bound", SHARE, 3),
}


def write_workbook(
    result: Result, reviewer: str, path: Path, progress: Progress = unreported
) -> None:
    """A slow estimator is first run to its end. The file appears whole, or not at all."""
    _check(result, path)

    def go_on(share_done: float) -> bool:
        progress(share_done / 2)
        return True

    result, found = result.completed(go_on), {}
    for name in ("periods", "minutes", "events"):
        progress(0.5)
        found[name] = TABLES[name](result)
    book, terms = Workbook(write_only=True), terms_of(result.recording)
    book.properties.creator = f"coviewer {__version__}"
    try:
        _write_summary(
            _Sheet(book, "summary", [42, 20, 20, 20, 16]), result, reviewer, found, terms
        )
        for name, columns in found.items():
            _write_table(book, name, columns, terms, lambda done: progress(0.5 + done / 2))
        _write_method(_Sheet(book, "method", [30, 14, 90]), result, found, terms)
        with drafting(path) as draft:
            book.save(draft)
    finally:
        for sheet in book.worksheets:
            if not sheet.closed:
                sheet.close()


def _check(result: Result, path: Path) -> None:
    if path.suffix.lower() != ".xlsx":
        raise CoviewerError(f"{path.name} is not the name of a workbook. End it in .xlsx.")
    with suppress(OSError):
        if result.recording.path and path.samefile(result.recording.path):
            raise CoviewerError(f"{path.name} is the recording itself. Choose another name.")
    if result.recording.duration_s > 60 * _MOST_ROWS:
        raise CoviewerError("A sheet cannot hold so many minutes. Use coviewer analyze.")


class _Sheet:
    def __init__(self, book: Workbook, name: str, widths: Sequence[float]) -> None:
        self.sheet, self._widths, self._rows = book.create_sheet(name), widths, 0
        for place, width in enumerate(widths, 1):
            self.sheet.column_dimensions[get_column_letter(place)].width = width

    def add(self, *values: Any, decimals: Iterable[int] = (), bold: bool = False) -> None:
        """`decimals` are those shown, cell by cell."""
        cells = [self._cell(value) for value in values]
        for cell, count in zip(cells, decimals, strict=False):
            if isinstance(cell.value, float):
                cell.number_format = _number_format(count)
        for cell in cells if bold else ():
            cell.font = _BOLD
        self._append(cells)

    def add_figures(self, title: str, values: Sequence[Any], unit: str, decimals: int) -> None:
        """One quantity, with its unit after it. A share shows as a percentage."""
        cells = [self._cell(value) for value in values]
        for cell in cells:
            cell.number_format = "0.00%" if unit == SHARE else _number_format(decimals)
            cell.alignment = Alignment(horizontal="left")
        self._append([self._cell(title), *cells, self._cell(None if unit == SHARE else unit)])

    def add_words(self, title: str, text: str) -> None:
        """Across the other columns, in a row that is tall enough."""
        cells, row = [self._cell(title), self._cell(text)], self._rows + 1
        for cell in cells:
            cell.alignment = Alignment(wrap_text=True, vertical="top")
        self.sheet.merged_cells.add(f"B{row}:{get_column_letter(len(self._widths))}{row}")
        lines = math.ceil(_SLACK * len(text) / sum(self._widths[1:]))
        self.sheet.row_dimensions[row].height = _LINE_POINTS * max(lines, 1) + 2
        self._append(cells)

    def _append(self, cells: list[Any]) -> None:
        self.sheet.append(cells)
        self._rows += 1

    def _cell(self, value: Any) -> Any:
        if not isinstance(value, str):
            is_unknown = isinstance(value, float) and not math.isfinite(value)
            return WriteOnlyCell(self.sheet, None if is_unknown else value)
        cell = WriteOnlyCell(self.sheet, _NOT_IN_XML.sub("\ufffd", value) or None)
        if value.startswith(("=", "+", "-", "@", "#")):
            # The prefix keeps it text even after the cell has been edited.
            cell.data_type, cell.quotePrefix = "s", True
        return cell


def _number_format(decimals: int) -> str:
    return f"0.{'0' * decimals}".rstrip(".")


def _write_summary(
    sheet: _Sheet,
    result: Result,
    reviewer: str,
    found: Mapping[str, Columns],
    terms: Mapping[str, Term],
) -> None:
    recording, signed = result.recording, sign_off.sign_off_facts(result)
    facts = signed or sign_off.review_facts(result)
    sheet.add("Results", bold=True)
    sheet.add_words("Recording", recording.name)
    if recording.simulated:
        sheet.add_words("Source", "SIMULATED DATA, not a patient")
    sheet.add_words("Reviewer", reviewer)
    sheet.add_words("Made with", f"coviewer {__version__}: a research tool, not a medical device")
    for notice in tables.summary(result)["notices"]:
        sheet.add_words("Notice", notice)
    sheet.add()
    sheet.add("The review", bold=True)
    sheet.add_words(
        "Signed off by", signed["reviewer"] if signed else "Nobody: it is not signed off."
    )
    if signed:
        sheet.add_words("Signed off at", signed["time"])
        sheet.add_words("Statement", signed["statement"])
    for name, (title, unit, decimals) in _FACTS.items():
        sheet.add_figures(title, [facts[name]], unit, decimals)
    sheet.add()
    sheet.add("The whole record", *WAYS.values(), "Unit", bold=True)
    for name in ("hypotension_limit_mmhg", *THREE_WAYS):
        periods, term = found["periods"], terms[name]
        values = [periods.get(way + name, periods[name])[0].item() for way in WAYS]
        title = f"Hypotension: {_OF_HYPOTENSION[name]}" if name in _OF_HYPOTENSION else term.title
        sheet.add_figures(title, values, term.unit, term.decimals)


def _write_table(
    book: Workbook, name: str, columns: Columns, terms: Mapping[str, Term], progress: Progress
) -> None:
    """The headings are those of the CSV files, which end with their units."""
    cells = [column.tolist() for column in columns.values()]
    widths = [
        _SLACK * min(max(len(text) for text in (title, *column) if isinstance(text, str)), 50) + 4
        for title, column in zip(columns, cells, strict=True)
    ]
    sheet, decimals = _Sheet(book, name, widths), [terms[title].decimals for title in columns]
    sheet.sheet.freeze_panes = "B2"
    sheet.add(*columns, bold=True)
    for number, row in enumerate(zip(*cells, strict=True)):
        progress(number / len(cells[0]) if name == "minutes" else 0)
        sheet.add(*row, decimals=decimals)


def _write_method(
    sheet: _Sheet, result: Result, found: Mapping[str, Columns], terms: Mapping[str, Term]
) -> None:
    sheet.add("Method", bold=True)
    for title, text in method_paragraphs(result).items():
        sheet.add_words(title, text)
    sheet.add()
    sheet.add("Column", "Unit", "Meaning", bold=True)
    for name in dict.fromkeys(name for columns in found.values() for name in columns):
        sheet.add(name, terms[name].unit, terms[name].meaning)
    sheet.add()
    sheet.add("Setting", "Value", bold=True)
    for name, value in result.settings.flat().items():
        sheet.add(name, value)
