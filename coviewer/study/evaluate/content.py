"""What a section of the report is made of."""

from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from matplotlib.figure import Figure
from pandas import DataFrame

PAPER_PREFIX = "paper_"
"""Starts the name of a column of published figures."""


@dataclass(frozen=True, eq=False)
class Table:
    name: str
    """Of its CSV file, without the suffix."""
    caption: str
    frame: DataFrame
    shown: Sequence[str] | None = None
    """The columns that the report shows. None is all; with none it only names the file."""


class Sentences(Table):
    """Rows of a finding and its evidence, which the report shows as a list."""


@dataclass(frozen=True, eq=False)
class Picture:
    caption: str
    figure: Figure


Item = Table | Picture | str


@dataclass(frozen=True, eq=False)
class Section:
    title: str
    items: Sequence[Item]
    """A string is a paragraph of plain text."""


def tables_of(sections: Iterable[Section]) -> list[Table]:
    return [item for section in sections for item in section.items if isinstance(item, Table)]


def table(name: str, caption: str, rows: Iterable[Mapping[str, Any]]) -> Table:
    """The cohort's columns come first, then the paper's."""
    frame = DataFrame(list(rows))
    ours_first = sorted(frame.columns, key=lambda column: column.startswith(PAPER_PREFIX))
    return Table(name, caption, frame[ours_first])


def published(**figures: Any) -> dict[str, Any]:
    return {PAPER_PREFIX + name: value for name, value in figures.items()}
