"""The lines of a text file in any usual encoding, and their cells."""

import csv
import gzip
import io
import re
from collections.abc import Iterable, Iterator
from pathlib import Path

from coviewer.errors import CoviewerError
from coviewer.progress import Progress, unreported
from coviewer.recording.tables.encoding import STRAY_BYTES, encoding_of

BLANKS = " "
"""The separator that stands for any run of spaces and tabs."""
SEPARATORS = ("\t", ";", "|", ",", BLANKS)

_BLOCK_CHARACTERS = 1 << 20
_WORD = re.compile(r"""("[^"]*"|'[^']*'|\[[^\]]*\]|\S+)""")


def line_blocks(
    path: Path, progress: Progress = unreported, *, may_guess: bool = True
) -> Iterator[list[str]]:
    """The lines without their ends, about a megabyte at a time. The file may be gzipped.

    `may_guess` allows a doubtful code page, which cannot harm numbers but can garble names.
    """
    size = max(path.stat().st_size, 1)
    with path.open("rb") as stored:
        content = gzip.GzipFile(fileobj=stored) if stored.peek(2)[:2] == b"\x1f\x8b" else stored
        encoding = encoding_of(content.read(_BLOCK_CHARACTERS), may_guess)
        content.seek(0)
        with io.TextIOWrapper(content, encoding, errors=STRAY_BYTES) as text:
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
    row = [cell.strip().strip("\0\u200b\u200e\u200f\u2060").strip() for cell in cells]
    while row and not row[-1]:
        row.pop()
    return row
