"""Reads labels from a table or a WFDB annotation file: our own exports, or a model's output."""

import re
from collections import deque
from collections.abc import Iterator
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.recording import Annotation, Recording, Row, Table, parse_time, read_annotations
from coviewer.recording.failures import reading
from coviewer.recording.finding import TABLE
from coviewer.recording.tables.numbers import parse_number, plain, readings
from coviewer.recording.tables.typed import find_table, naming
from coviewer.study.spreadsheet import from_text

_NAMES = ("kind", "verdict", "label", "class", "prediction", "type", "event", "description")
_FLAGS = {"good": ("bad", "good"), "bad": ("good", "bad"), "artifact": ("good", "artifact")}
_TRUTHS = {"0": 0, "0.0": 0, "false": 0, "no": 0, "1": 1, "1.0": 1, "true": 1, "yes": 1}
_STARTS = ("start", "onset", "begin", "from", "time")
_ENDS = ("end", "stop", "to", "offset")
_SECONDS_IN = {"_s": 1.0, "_sec": 1.0, "_seconds": 1.0, "_ms": 0.001, "_min": 60.0, "_h": 3600.0}
_UNITS = (*_SECONDS_IN, "_sample", "_samples", "", "_time", "_time_s")
_FIELDS = re.compile(r"(.*?)(?: (?:source|blind)=.*?)?(?: note=(.*))?", re.DOTALL)
_ESCAPE = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U000[0-9a-f]{5}|[\\nrt])")


class Label(NamedTuple):
    start: int
    end: int | None
    """None for a label on one beat."""
    name: str
    note: str = ""


def read_labels(path: Path, recording: Recording) -> list[Label]:
    """In samples of the pressure. A file whose suffix is no table's is taken for annotations."""
    if path.suffix.lower() not in TABLE.suffixes:
        return list(_from_annotations(read_annotations(path, recording), recording, path))
    with reading(path):
        table = find_table(path, _is_header, "the columns kind, start_s and end_s")
        rows = [row for row in _own_rows(table, recording) if not _is_rejected(row)]
        marks = {name: table.decimal_mark(name) for name in _time_columns(table)}
        return [_from_row(row, marks, recording) for row in rows]


def _column(names: list[str], words: tuple[str, ...]) -> str | None:
    return next((word + unit for word in words for unit in _UNITS if word + unit in names), None)


def _is_header(names: list[str]) -> bool:
    return bool(_column(names, _STARTS)) and not {*_NAMES, *_FLAGS}.isdisjoint(names)


def _time_columns(table: Table) -> list[str]:
    """The start, and then the end or the duration. Labels on single beats have neither."""
    names = list(table.columns)
    start = _column(names, _STARTS)
    end = _column(names, _ENDS) or _column(names, ("duration",))
    if not (end or str(start).startswith(("onset", "time"))):
        raise CoviewerError("Its spans have no ends. Add a column end_s or duration_s.")
    return [name for name in (start, end) if name]


def _is_rejected(row: Row) -> bool:
    return plain(row.cells.get("status", "")) == "rejected"


def _own_rows(table: Table, recording: Recording) -> list[Row]:
    """One table may hold the predictions for a whole cohort."""
    if "record" not in table.columns or not table.rows:
        return list(table.rows)
    rows = [
        row
        for row in table.rows
        if not row.cells["record"] or recording.is_called(from_text(row.cells["record"]))
    ]
    if not rows:
        raise CoviewerError(
            f"Its labels are for {table.rows[0].cells['record']!r}, not {recording.name}. Open "
            "that recording, or remove the column record."
        )
    return rows


def _from_row(row: Row, marks: dict[str, str | None], recording: Recording) -> Label:
    with naming(row):
        start, *rest = (_sample(row, name, mark, recording) for name, mark in marks.items())
        count = recording.abp.sample_count
        if not 0 <= start < count:
            raise CoviewerError(
                f"It starts outside the recording, which lasts {recording.duration_s:,.0f} s. "
                "Correct it, or name the column's unit, as in start_ms or start_sample."
            )
        end = rest[0] + start * list(marks)[1].startswith("duration") if rest else None
        if end is not None and end <= start:
            raise CoviewerError("It does not end after it starts. Correct its times.")
        note = from_text(row.cells.get("note", ""))
        return Label(start, end and min(end, count), _name(row), note)


def _sample(row: Row, column: str, mark: str | None, recording: Recording) -> int:
    text = row.cells[column]
    if "_sample" in column:
        return round(parse_number(text, mark))
    if not readings(text):
        return round(parse_time(text, recording) * recording.abp.fs_hz)
    scale = _SECONDS_IN.get(f"_{column.rpartition('_')[2]}", 1.0)
    return round(parse_number(text, mark) * scale * recording.abp.fs_hz)


def _name(row: Row) -> str:
    column = next(name for name in (*_NAMES, *_FLAGS) if name in row.cells)
    text = row.cells[column]
    if column in _FLAGS:
        if plain(text) not in _TRUTHS:
            raise CoviewerError(f"{column} is {text!r}. Give 0 or 1.")
        return _FLAGS[column][_TRUTHS[plain(text)]]
    if not text or plain(text) in _TRUTHS or readings(text):
        raise CoviewerError(
            f"The {column} {text!r} does not say what was found. Write a name such as flush, or "
            "put 0 and 1 in a column called good or bad."
        )
    return from_text(text)


def _from_annotations(
    annotations: list[Annotation], recording: Recording, path: Path
) -> Iterator[Label]:
    """Spans in brackets, states that hold until the next `+`, and labels on single beats."""
    abp = recording.abp
    opened: dict[str, deque[Label]] = {}
    state: Label | None = None
    for time_s, symbol, text, is_beat in annotations:
        sample = min(round(time_s * abp.fs_hz), abp.sample_count - 1)
        head, label = text.partition(" note=")[0], Label(sample, None, *_name_and_note(text))
        if symbol == "(" and label.name:
            opened.setdefault(head, deque()).append(label)
        elif symbol == ")" and (waiting := opened.get(head) or _latest(opened, head)):
            yield waiting.popleft()._replace(end=sample + 1)
        elif symbol == "+":
            yield from [state._replace(end=sample)] if state else []
            state = label
        elif symbol == "|" or (is_beat and label.name in ("good", "bad", "uncertain")):
            yield label._replace(name=label.name or "bad")
    yield from [state._replace(end=abp.sample_count)] if state else []
    if unclosed := [label for waiting in opened.values() for label in waiting]:
        raise CoviewerError(
            f"In {path.name}, {unclosed[0].name!r} at {unclosed[0].start / abp.fs_hz:g} s has no "
            f"closing bracket within {recording.name}. Check that it is this recording's file."
        )


def _latest(opened: dict[str, deque[Label]], head: str) -> deque[Label] | None:
    """A closing bracket with no text closes what was opened last."""
    waiting = [] if head else [each for each in opened.values() if each]
    return max(waiting, key=lambda each: each[-1].start, default=None)


def _name_and_note(text: str) -> tuple[str, str]:
    text = _ESCAPE.sub(lambda found: found[0].encode().decode("unicode_escape"), text)
    fields = _FIELDS.fullmatch(text)
    assert fields
    return fields[1].strip().removeprefix("("), fields[2] or ""
