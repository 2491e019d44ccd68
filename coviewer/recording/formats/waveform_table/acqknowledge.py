"""The heading of AcqKnowledge's text export.

study.acq
8 msec/sample
2 channels
ECG                 a name and a unit for each channel, on lines of their own
mV
Blood Pressure
mmHg
min  CH1   CH2      with no column of times if none was asked for
     7500  7500     how many samples follow, which older versions leave out
"""

import re
from typing import NamedTuple

from coviewer.recording.tables.numbers import plain
from coviewer.recording.units import seconds_in

_COUNT = re.compile(r"(\d+)( samples)?")
_MIN_COUNT = 300
"""With no times beside it, a smaller whole number may be a pressure."""


class Heading(NamedTuple):
    names: list[str]
    units: list[str]
    first_row: int
    """Of the samples, from 0."""
    row_count: int | None


def acqknowledge_heading(rows: list[list[str]]) -> Heading | None:
    """None if the table has no such heading."""
    lines = [" ".join(row) for row in rows]
    filled = [index for index, line in enumerate(lines) if line]
    place = next((p for p, index in enumerate(filled[:20]) if "/sample" in lines[index]), None)
    if place is None or place + 3 >= len(filled):
        return None
    stated = re.fullmatch(r"(\d+) channels?", plain(lines[filled[place + 1]]))
    count = int(stated[1]) if stated else 0
    # A channel may be called CH1 too, so the codes are the last such line.
    near = filled[place + 2 : place + 3 + 2 * count]
    codes = max((index for index in near if re.search(r"(?i)\bCH\d+$", lines[index])), default=0)
    if not (count and codes):
        return None
    # A unit's line may be empty.
    described = [line for line in lines[filled[place + 1] + 1 : codes] if line]
    described = described if len(described) == 2 * count else lines[filled[place + 1] + 1 : codes]
    if len(described) < 2 * count:
        return None
    names, units = described[: 2 * count : 2], described[1 : 2 * count : 2]
    if len(rows[codes]) > count:
        unit = plain(rows[codes][0]).replace("millisec", "ms").replace("microsec", "us")
        names, units = ["time", *names], [unit if seconds_in(unit) else "", *units]
    following = next((index for index in filled if index > codes), codes)
    counts = _counts(rows[following], count, has_times=len(names) > count)
    # A spreadsheet may have respelled the counts as 7,500. A row of samples would have its time.
    is_counts = counts or (len(names) > count and not rows[following][0])
    return Heading(names, units, (following if is_counts else codes) + 1, max(counts, default=None))


def _counts(row: list[str], count: int, *, has_times: bool) -> list[int]:
    """The row under the codes, unless it is the first of the samples."""
    cells = [plain(cell) for cell in row if cell not in ("", "samples")]
    found = [int(each[1]) for cell in cells if (each := _COUNT.fullmatch(cell))]
    is_counts = len(found) == len(cells) == count and (has_times or min(found) >= _MIN_COUNT)
    return found if is_counts else []
