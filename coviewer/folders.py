"""Where coviewer keeps its own files. `COVIEWER_HOME` moves them all under one folder."""

import os
from pathlib import Path
from typing import Literal

import platformdirs


def user_folder(kind: Literal["config", "data", "cache", "log"]) -> Path:
    """The folder may not exist yet."""
    if home := os.environ.get("COVIEWER_HOME"):
        return Path(home) / kind
    return getattr(platformdirs.PlatformDirs("coviewer", appauthor=False), f"user_{kind}_path")
