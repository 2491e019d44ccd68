"""Reads labels from a table, annotations or ICM+'s marks: our exports, or another program's."""

import re
from collections import deque
from collections.abc import Iterator, Sequence
from dataclasses import replace
from pathlib import Path
from typing import NamedTuple

from coviewer.errors import CoviewerError
from coviewer.recording import Annotation, Recording, Row, read_annotations
from coviewer.recording.artf import read_artifact_marks
from coviewer.recording.failures import reading
from coviewer.recording.finding import TABLE
from coviewer.recording.tables.numbers import is_missing, parse_number, plain, readings
from coviewer.recording.tables.own_rows import own_rows
from coviewer.recording.tables.row_times import row_spans_s
from coviewer.recording.tables.timed import find_timed_table
from coviewer.recording.tables.typed import Table, naming
from coviewer.study.spreadsheet import from_text

_NAMES = ("kind", "verdict", "label", "class", "prediction", "type", "event", "description")
_FLAGS = {"good": ("bad", "good"), "bad": ("good", "bad"), "artifact": ("good", "artifact")}
_TRUTHS = {"0": 0, "0.0": 0, "false": 0, "no": 0, "1": 1, "1.0": 1, "true": 1, "yes": 1}
_SCORES = ("score", "probability", "prob")
_STARTS = ("start", "onset", "begin", "from", "time")
_ENDS = ("end", "stop", "to", "offset", "duration")
_TIME_FORMS = (
    r"_(s|secs?|seconds|ms|msec|milliseconds|mins?|minutes|h|hours)",
    r"_(samples?|index|idx)",
    r"(_?(clock|elapsed))?(_h?h_mm(_ss)?|_m?m_ss)?",
)
"""How the name of a column of times may end. Of several, the first is taken."""
_FIELDS = re.compile(r"(.*?)(?: (?:source|blind)=.*?)?(?: note=(.*))?", re.DOTALL)
_ESCAPE = re.compile(r"\\(x[0-9a-f]{2}|u[0-9a-f]{4}|U000[0-9a-f]{5}|[\\nrt])")


class Label(NamedTuple):
    start: int
    end: int | None
    """None for a label on one beat."""
    name: str
    note: str = ""
    score: float | None = None
    """How sure a model was of it."""


def read_labels(path: Path, recording: Recording, date_order: str | None = None) -> list[Label]:
    """In samples of the pressure. A file of no other known suffix is taken for annotations."""
    if path.suffix.lower() == ".artf":
        return [
            _label(mark.start_s, mark.end_s, "artifact", mark.note, recording)
            for mark in read_artifact_marks(path, recording)
        ]
    if not is_table(path):
        return list(_from_annotations(read_annotations(path, recording), recording, path))
    with reading(path):
        return list(labels_in(label_table(path), recording, date_order))


def is_table(path: Path) -> bool:
    return path.suffix.lower() in TABLE.suffixes


def label_table(path: Path) -> Table:
    """With every recording's rows."""
    return find_timed_table(
        path,
        lambda names: bool(_column(names, _STARTS)) and not {*_NAMES, *_FLAGS}.isdisjoint(names),
        "the columns kind, start_s and end_s",
        is_time=lambda name: bool(_column([name], (*_STARTS, *_ENDS))),
    )


def labels_in(table: Table, recording: Recording, date_order: str | None = None) -> Iterator[Label]:
    table = own_rows(table, recording)
    table = replace(table, rows=tuple(row for row in table.rows if not _is_rejected(row)))
    start, end = _column(table.columns, _STARTS), _column(table.columns, _ENDS)
    # Labels on single beats have no ends.
    if not (end or start.startswith(("onset", "time"))):
        raise CoviewerError("Its spans have no ends. Add a column end_s or duration_s.")
    spans_s = row_spans_s(table, recording, start, end or None, date_order)
    score = next((name for name in _SCORES if name in table.columns), "")
    # No score is in the thousands, so "1,000" has a decimal comma.
    mark = "," if any("," in row.cells.get(score, "") for row in table.rows) else "."
    for row, (start_s, end_s) in zip(table.rows, spans_s, strict=True):
        with naming(row):
            note = from_text(row.cells.get("note", ""))
            label = _label(start_s, end_s, _name(row), note, recording)
            is_scored = not is_missing(row.cells.get(score, ""))
            yield label._replace(score=parse_number(row.cells[score], mark) if is_scored else None)


def _column(names: Sequence[str], words: Sequence[str]) -> str:
    patterns = (rf"{word}(_?time)?{form}" for word in words for form in _TIME_FORMS)
    return next((name for each in patterns for name in names if re.fullmatch(each, name)), "")


def _is_rejected(row: Row) -> bool:
    return plain(row.cells.get("status", "")) == "rejected"


def _label(
    start_s: float, end_s: float | None, name: str, note: str, recording: Recording
) -> Label:
    fs_hz, count = recording.abp.fs_hz, recording.abp.sample_count
    start = min(round(start_s * fs_hz), count - 1)
    end = None if end_s is None else min(max(round(end_s * fs_hz), start + 1), count)
    return Label(start, end, name, note)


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
