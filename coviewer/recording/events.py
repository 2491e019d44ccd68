"""Tables of events: a time and a few words in each row."""

import os
import re
from collections.abc import Sequence
from pathlib import Path

from coviewer.recording.failures import reading
from coviewer.recording.model import Recording
from coviewer.recording.tables.row_times import is_time_column, row_times_s
from coviewer.recording.tables.timed import read_timed_table, with_values

_TEXT_NAMES = (
    r"text|event_(text|name|description|label)",
    r"events?|ereignis(se)?",
    r"description|label|annotation|intervention|marker|event_type|action",
    r"comments?|kommentar|notes?|remarks?|name",
)
"""The plainest first."""


def read_events(
    path: str | os.PathLike[str], recording: Recording, *, date_order: str | None = None
) -> list[tuple[float, str]]:
    """Times in seconds and texts, in order, from a table with the columns time_s and text."""
    with reading(Path(path)):
        table = read_timed_table(
            Path(path),
            recording,
            # A table of periods has times and names too.
            lambda names: bool(_text_column(names)) and not {"name", "end_s"} <= {*names},
            "the columns time_s and text",
        )
        column = _text_column(table.columns)
        table = with_values(table, column)
        # A leading apostrophe only keeps a spreadsheet from running the cell.
        texts = [re.sub(r"^'(?='*\s*[=+\-@])", "", row.cells[column]) for row in table.rows]
        return sorted(zip(row_times_s(table, recording, date_order), texts, strict=True))


def _text_column(names: Sequence[str]) -> str:
    names = [name for name in names if not is_time_column(name)]
    return next((name for each in _TEXT_NAMES for name in names if re.fullmatch(each, name)), "")
