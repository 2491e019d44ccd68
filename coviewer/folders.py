"""The user's folders. `COVIEWER_HOME` moves all of coviewer's own under one."""

import os
import sys
from pathlib import Path
from typing import Literal

import platformdirs


def user_folder(kind: Literal["config", "data", "cache", "log"]) -> Path:
    """The folder may not exist yet."""
    if home := os.environ.get("COVIEWER_HOME"):
        return Path(home) / kind
    return getattr(platformdirs.PlatformDirs("coviewer", appauthor=False), f"user_{kind}_path")


def with_home_expanded(path: str | os.PathLike[str]) -> Path:
    """A name such as `~draft.csv` is left alone, which Windows would take for another user's."""
    path = Path(path)
    if sys.platform == "win32" and path.parts[:1] != ("~",):
        return path
    return Path(os.path.expanduser(path))  # noqa: PTH111 - Path's own raises on ~draft.csv
