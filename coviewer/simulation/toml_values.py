"""Taking checked values from a TOML file, with errors that say where in it the mistake is."""

from collections.abc import Iterable, Iterator, Sequence
from contextlib import contextmanager
from pathlib import Path
from typing import Any

from coviewer.decoding import read_toml
from coviewer.errors import CoviewerError
from coviewer.simulation.limits import checked

Table = dict[str, Any]


def read(path: Path, what: str, asked: str | Path, bundled: Iterable[str]) -> Table:
    """If no file can be read, the error repeats what was `asked` and lists the `bundled` names."""
    try:
        return read_toml(path)
    except (OSError, ValueError) as error:
        raise CoviewerError(
            f"There is no {what} {str(asked)!r} that can be read. Give the path of a TOML file, "
            f"or one of: {', '.join(bundled)}."
        ) from error


@contextmanager
def within(place: str) -> Iterator[None]:
    try:
        yield
    except CoviewerError as error:
        raise CoviewerError(f"{place}: {error}") from None


def section(document: Table, name: str, keys: Sequence[str]) -> Table:
    table = document.get(name, {})
    if not isinstance(table, dict):
        raise CoviewerError(f"write {name} as one section headed [{name}].")
    with within(f"[{name}]"):
        only(table, keys)
    return table


def entries(document: Table, name: str) -> list[tuple[str, Table]]:
    found = document.get(name, [])
    if not isinstance(found, list) or not all(isinstance(table, dict) for table in found):
        raise CoviewerError(f"head each {name} with [[{name}]], in double brackets.")
    return [(f"[[{name}]] number {place}", table) for place, table in enumerate(found, 1)]


def only(table: Table, keys: Sequence[str]) -> None:
    for key in table:
        if key not in keys:
            raise CoviewerError(f"{key!r} is not a setting here. Use: {', '.join(keys)}.")


def required(table: Table, key: str) -> object:
    if key not in table:
        raise CoviewerError(f"{key} is missing. Add a line '{key} = …'.")
    return table[key]


def number(table: Table, key: str, default: float) -> float:
    return checked(key, table.get(key, default))


def text(key: str, value: object) -> str:
    if not isinstance(value, str):
        raise CoviewerError(f"{key} must be text in quotes, not {value!r}.")
    return " ".join(value.split())


def choice(key: str, value: object, choices: Sequence[str]) -> str:
    if value not in choices:
        raise CoviewerError(f"{key} must be one of {', '.join(choices)}, not {value!r}.")
    return str(value)
