"""What lets a batch resume: a note of what a task read, what it wrote and what it returned."""

import hashlib
import json
from collections.abc import Iterable
from contextlib import suppress
from pathlib import Path
from typing import Any

from coviewer.errors import CoviewerError
from coviewer.recording.finding import header_of
from coviewer.recording.formats.wfdb.header import read_header
from coviewer.study.files import write_json
from coviewer.version import __version__

_HASHED_BYTES = 1 << 16


def key_of(inputs: Iterable[Path], settings: Any) -> str:
    """Changes with coviewer's version, the settings, and any file that the inputs stand for."""
    stamps = [(str(file), _stamp(file)) for path in inputs for file in _files_of(path)]
    text = json.dumps([__version__, settings, stamps], sort_keys=True, default=str)
    return hashlib.sha256(text.encode()).hexdigest()


def write_receipt(path: Path, key: str, outputs: Iterable[Path], answer: str) -> None:
    write_json(path, {"key": key, "output_bytes": _sizes(outputs), "answer": answer})


def earlier_answer(path: Path, key: str, outputs: Iterable[Path]) -> str | None:
    """None unless the same work was finished, and its files are still there."""
    with suppress(OSError, ValueError, KeyError, TypeError):
        receipt = json.loads(path.read_bytes())
        if receipt["key"] == key and receipt["output_bytes"] == _sizes(outputs):
            json.loads(receipt["answer"])
            return str(receipt["answer"])
    return None


def _sizes(paths: Iterable[Path]) -> list[int]:
    return [path.stat().st_size if path.exists() else -1 for path in paths]


def _files_of(path: Path) -> list[Path]:
    """A WFDB record is its header, segments, signal files and numerics record."""
    header = header_of(path)
    if header is None:
        return [path]
    headers = [header, header.with_name(f"{header.stem}n.hea")]
    with suppress(CoviewerError, OSError, ValueError):
        headers += [header.parent / f"{name}.hea" for name, _ in read_header(header).segments]
    signals = set()
    for each in filter(Path.is_file, headers):
        with suppress(CoviewerError, OSError, ValueError):
            signals |= {each.parent / signal.file_name for signal in read_header(each).signals}
    return [*headers, *sorted(signals)]


def _stamp(path: Path) -> str:
    """Small files by content, since a typed table can change twice within one tick of a clock."""
    try:
        status = path.stat()
        if path.is_file() and status.st_size <= _HASHED_BYTES:
            return hashlib.sha256(path.read_bytes()).hexdigest()
    except (OSError, ValueError):
        return "absent"
    return f"{status.st_size} {status.st_mtime_ns}"
