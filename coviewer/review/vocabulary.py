"""Reads the file that names a study's kinds of episode."""

import re
from pathlib import Path
from typing import Any

from coviewer.bundled import resource_path
from coviewer.decoding import read_toml
from coviewer.errors import CoviewerError
from coviewer.review.decisions import Kind

_FIELDS = ("name", "title", "colour", "key", "rejects_beats")


def default_vocabulary() -> tuple[Kind, ...]:
    return read_vocabulary(resource_path("vocabulary.toml"))


def read_vocabulary(path: Path) -> tuple[Kind, ...]:
    try:
        entries = read_toml(path).get("kind")
    except OSError as error:
        raise CoviewerError(f"The vocabulary {path} cannot be read: {error.strerror}.") from None
    if not isinstance(entries, list) or not entries:
        raise CoviewerError(f"{path.name} lists no kinds. Start each with a line [[kind]].")
    kinds = tuple(_kind(position, entry, path) for position, entry in enumerate(entries))
    for what in ("name", "key"):
        values = [getattr(kind, what) for kind in kinds if getattr(kind, what)]
        if twice := next((value for value in values if values.count(value) > 1), None):
            raise CoviewerError(f"In {path.name}, two kinds have the {what} {twice!r}. Change one.")
    return kinds


def _kind(position: int, entry: Any, path: Path) -> Kind:
    where = f"Kind {position + 1} of {path.name}"
    if not isinstance(entry, dict) or not (name := str(entry.get("name", "")).strip()):
        raise CoviewerError(f'{where} has no name. Add a line such as name = "motion".')
    entry = {"colour" if field == "color" else field: value for field, value in entry.items()}
    if unknown := [field for field in entry if field not in _FIELDS]:
        raise CoviewerError(f"{where} has {unknown[0]!r}. The fields are: {', '.join(_FIELDS)}.")
    colour, key = str(entry.get("colour", "#8a8f98")), str(entry.get("key", ""))
    rejects_beats = entry.get("rejects_beats", True)
    if not re.fullmatch("#[0-9a-fA-F]{6}", colour):
        raise CoviewerError(f'{where} has the colour {colour!r}. Write it like "#3d9be9".')
    if not re.fullmatch("[1-9]?", key):
        raise CoviewerError(f"{where} has the key {key!r}. Choose a digit from 1 to 9.")
    if not isinstance(rejects_beats, bool):
        raise CoviewerError(f"{where} needs rejects_beats = true or false, without quotes.")
    return Kind(
        position, name, str(entry.get("title", "")).strip() or name, colour, key, rejects_beats
    )
