"""What the window remembers between runs. A damaged or unwritable file only costs the defaults."""

import json
from collections.abc import Iterator
from contextlib import contextmanager, suppress
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QSettings

from coviewer.folders import user_folder

_Value = TypeVar("_Value")
_MOST_RECENT_FILES = 10
_for_this_run: dict[str, Any] = {}


def preference(name: str, default: _Value) -> _Value:
    with suppress(TypeError, ValueError):
        value = _for_this_run.get(name) or json.loads(str(_settings().value(name)))
        if isinstance(value, type(default)):
            return value
    return default


def remember(name: str, value: Any) -> None:
    _for_this_run.pop(name, None)
    _settings().setValue(name, json.dumps(value))


@contextmanager
def overridden(**values: Any) -> Iterator[None]:
    """By the command line, for as long as the program runs. Nothing is remembered."""
    _for_this_run.update(values)
    try:
        yield
    finally:
        _for_this_run.clear()


def recent_files() -> list[Path]:
    return [Path(str(name)) for name in preference("recent", list[str]())]


def add_recent_file(path: Path) -> None:
    others = [str(other) for other in recent_files() if other != path]
    remember("recent", [str(path), *others][:_MOST_RECENT_FILES])


def _settings() -> QSettings:
    return QSettings(str(user_folder("config") / "preferences.ini"), QSettings.Format.IniFormat)
