"""The lines of a text file in any usual encoding, and their cells."""

import codecs
import csv
import gzip
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""
SEPARATORS = ("\t", ";", "|", ",", BLANKS)

_BLOCK_CHARACTERS = 1 << 20
_MARKED_ENCODINGS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
    (codecs.BOM_UTF8, "utf-8-sig"),
)
_WORD = re.compile(r"""("[^"]*"|'[^']*'|\[[^\]]*\]|\S+)""")


def line_blocks(path: Path, progress: Progress = unreported) -> Iterator[list[str]]:
    """The lines without their ends, about a megabyte at a time. The file may be gzipped."""
    size = max(path.stat().st_size, 1)
    with path.open("rb") as stored:
        content = gzip.GzipFile(fileobj=stored) if stored.peek(2)[:2] == b"\x1f\x8b" else stored
        encoding = _encoding(content.read(_BLOCK_CHARACTERS))
        content.seek(0)
        with io.TextIOWrapper(content, encoding, errors="replace") as text:
            while block := text.read(_BLOCK_CHARACTERS):
                rest = text.readline(_BLOCK_CHARACTERS)
                if len(rest) == _BLOCK_CHARACTERS:
                    raise CoviewerError(
                        "A line is over the limit of a million characters. Save one row a line."
                    )
                progress(stored.tell() / size)
                block = (block + rest).replace("\ufeff", "").rstrip("\x1a\0")
                yield block.removesuffix("\n").split("\n")


def split_lines(lines: Iterable[str], separator: str) -> list[list[str]]:
    """One row a line, even where a quotation mark is never closed."""
    if separator == BLANKS:
        return [[word.strip('"') for word in _WORD.findall(line)] for line in lines]
    return [
        next(csv.reader([line], delimiter=separator, skipinitialspace=True))
        if '"' in line
        else line.split(separator)
        for line in lines
    ]


def trimmed(cells: Iterable[str]) -> list[str]:
    """Without blanks and invisible marks around cells, and without empty cells at the end."""
    row = [cell.strip().strip("\u200b\u200e\u200f\u2060").strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row


def _encoding(head: bytes) -> str:
    for mark, encoding in _MARKED_ENCODINGS:
        if head.startswith(mark):
            return encoding
    for encoding, high, low in (("utf-16-le", 1, 0), ("utf-16-be", 0, 1)):
        if head[high::2].count(0) > len(head) / 3 and head[low::2].count(0) < len(head) / 50:
            return encoding
    if len(re.findall(rb"[\0-\x08]", head.rstrip(b"\0")[:4096])) > 1:
        raise CoviewerError(
            "It is neither text nor a format that coviewer reads. Export it as CSV, xlsx, EDF, "
            "WFDB, MATLAB or HDF5."
        )
    try:
        codecs.getincrementaldecoder("utf-8")().decode(head)
    except UnicodeDecodeError:
        return _code_page(head)
    return "utf-8"


def _code_page(head: bytes) -> str:
    """Lone accents are too little for a detector, and are nearly always Western European."""
    if not re.search(rb"[\x80-\xff]{3}", head):
        return "cp1252"
    from charset_normalizer import from_bytes

    worded = b"\n".join([line for line in head.splitlines() if not line.isascii()][:200])
    best = from_bytes(worded, cp_exclusion=["utf_16", "utf_16_be", "utf_16_le"]).best()
    return best.encoding if best else "cp1252"
