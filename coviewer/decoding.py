"""Decoding short texts: headers, notes, and the TOML files that users write."""

import tomllib
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError

_MAX_TOML_BYTES = 1_000_000


def read_toml(path: Path) -> dict[str, Any]:
    """Legacy code pages are refused: nothing in so short a file tells which one it is."""
    with path.open("rb") as file:
        content = file.read(_MAX_TOML_BYTES + 1)
    if len(content) > _MAX_TOML_BYTES:
        raise CoviewerError(f"{path} is over 1 MB, which is too large. Give a TOML file.")
    try:
        text = _as_unicode(content).replace("\N{NO-BREAK SPACE}", " ")
        return tomllib.loads(text.replace("\r\n", "\n").replace("\r", "\n"))
    except UnicodeDecodeError as error:
        line = error.object.count(b"\n", 0, error.start) + 1
        raise CoviewerError(f"Line {line} of {path} is not UTF-8. Save it as UTF-8.") from None
    except (ValueError, RecursionError) as error:
        raise CoviewerError(
            f"{path} is not a TOML file, or not valid TOML: {error}. Mend that line."
        ) from None


def unicode_or_latin1(content: bytes) -> str:
    try:
        return _as_unicode(content)
    except UnicodeDecodeError:
        return content.decode("latin-1")


def _as_unicode(content: bytes) -> str:
    return content.decode("utf-16" if content[:2] in (b"\xff\xfe", b"\xfe\xff") else "utf-8-sig")
