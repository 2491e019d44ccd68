"""What a Unix shell does to paths, and cmd and PowerShell leave to the program."""

import argparse
import glob
import os
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.folders import with_home_expanded


def expand_paths(arguments: argparse.Namespace) -> None:
    """`~` in every path, and patterns such as `study/*.h5` wherever several paths may be given."""
    for name, value in vars(arguments).items():
        if isinstance(value, Path):
            setattr(arguments, name, with_home_expanded(value))
        elif isinstance(value, list) and all(isinstance(each, Path) for each in value):
            setattr(arguments, name, [path for each in value for path in matches(each)])


def matches(pattern: Path) -> list[Path]:
    """A file whose own name looks like a pattern, such as `bed[1].csv`, is taken as it is."""
    path = with_home_expanded(pattern)
    if os.path.lexists(path) or not set("*?[") & set(str(path)):
        return [path]
    # On Windows brackets are ordinary letters of a folder's name, so that reading comes second.
    for text in (str(path), str(path).replace("[", "[[]")):
        if found := sorted(glob.glob(text, recursive=True)):  # noqa: PTH207 - may be absolute
            return [Path(each) for each in found]
    if set("*?") & set(str(path)):
        raise CoviewerError(f"No file matches {pattern}. Check the pattern and the folder.")
    return [path]
