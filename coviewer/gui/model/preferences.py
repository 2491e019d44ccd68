"""What the window remembers between runs. A damaged or unwritable file only costs the defaults."""

import json
from contextlib import suppress
from pathlib import Path
from typing import Any, TypeVar

from PySide6.QtCore import QSettings

from coviewer.folders import user_folder

_Value = TypeVar("_Value")
_MOST_RECENT_FILES = 10


def preference(name: str, default: _Value) -> _Value:
    with suppress(TypeError, ValueError):
        value = json.loads(str(_settings().value(name)))
        if isinstance(value, type(default)):
            return value
    return default


def remember(name: str, value: Any) -> None:
    _settings().setValue(name, json.dumps(value))


def recent_files() -> list[Path]:
    return [Path(str(name)) for name in preference("recent", list[str]())]


def add_recent_file(path: Path) -> None:
    others = [str(other) for other in recent_files() if other != path]
    remember("recent", [str(path), *others][:_MOST_RECENT_FILES])


def _settings() -> QSettings:
    return QSettings(str(user_folder("config") / "preferences.ini"), QSettings.Format.IniFormat)
