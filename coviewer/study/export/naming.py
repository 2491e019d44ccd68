"""What an export's files are called, and which files it may replace."""

import re
import unicodedata
import zlib
from collections import Counter
from collections.abc import Sequence
from pathlib import Path

from coviewer.recording import Recording
from coviewer.study.export import csv_tables, data_card, dataset, edf_file, wfdb_files
from coviewer.study.worklist.cohort import distinct_names

_DATE_IN_NAME = re.compile(r"[-_ ]?(?<!\d)\d{4}([-_.])\d\d\1\d\d([-_.T ]\d\d){0,3}(?!\d)")
_RESERVED_ON_WINDOWS = re.compile(r"(?i)con|prn|aux|nul|(com|lpt)\d")
_LONGEST_NAME_BYTES = 100
_MARKS = (*csv_tables.MARKS, data_card.MARK, edf_file.MARK, wfdb_files.MARK)
_TAG = re.compile(r"coviewer-export #[0-9a-f]{8}")
_TAGGED_FILES = {"csv": "{}/summary.json", "wfdb": "{}.hea", "edf": "{}.edf"}


def without_date(name: str) -> str:
    return _DATE_IN_NAME.sub("", name) or "record"


def file_names(
    recordings: Sequence[Recording], names: Sequence[str], reviewers: Sequence[str]
) -> list[str]:
    """With the reviewer's name where a recording has several reviews."""
    identities = [(each.path or Path(each.name), each.fingerprint) for each in recordings]
    repeats = Counter(identities)
    safe = [
        _safe(f"{name}-{reviewer}" if repeats[each] > 1 and reviewer else name)
        for name, reviewer, each in zip(names, reviewers, identities, strict=True)
    ]
    return distinct_names([Path(name) for name in safe])


def tag_of(record: str, recording: Recording) -> str:
    """An export holds this, so that a later one can tell whether it is of the same record."""
    return f"{edf_file.MARK} #{zlib.crc32(f'{record!a} {recording.fingerprint}'.encode()):08x}"


def name_in(folder: Path, format: str, name: str, tag: str) -> str:
    """The name, lengthened if the folder holds another record's export under it."""
    if format not in _TAGGED_FILES:
        return name
    earlier = _TAG.search(_head(folder / _TAGGED_FILES[format].format(name)))
    return f"{name}-{tag[-8:]}" if earlier and earlier[0] != tag else name


def is_export(path: Path) -> bool:
    """As opposed to a recording, a review or a typed table."""
    head = _head(path)
    return any(mark in head for mark in _MARKS) or dataset.is_dataset(path)


def _safe(name: str) -> str:
    """Letters of any script stay."""
    plain = re.sub(r"[^\w-]", "_", unicodedata.normalize("NFC", name))
    plain = plain.encode()[:_LONGEST_NAME_BYTES].decode(errors="ignore")
    return f"{plain}_" if _RESERVED_ON_WINDOWS.fullmatch(plain) else plain


def _head(path: Path) -> str:
    if not path.is_file():
        return ""
    with path.open("rb") as file:
        return file.read(1 << 14).decode("latin-1")
