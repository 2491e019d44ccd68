"""The rows above a table's samples: column names, units and a stated rate."""

import re

from coviewer.errors import CoviewerError
from coviewer.recording.tables.numbers import readings
from coviewer.recording.tables.text import BLANKS
from coviewer.recording.units import is_time_name, millivolts_in, mmhg_in, seconds_in

_RATE = re.compile(
    r"(?:sampl\w*[ _]?(?:rate|freq\w*)|abtast(?:rate|frequenz)|\bfs)[\s:=,;]*"
    r"(?:[(\[]?hz[)\]]?[\s:=,;]*)?(\d+(?:[.,]\d+)?)\s*(k)?",
    re.IGNORECASE,
)
_INTERVAL = re.compile(
    r"(?:interval\s*[=:]\s*|^(?=.*/sample))(\d+(?:[.,]\d+)?)\s*([^\W\d]+)",
    re.IGNORECASE | re.MULTILINE,
)


def is_wordy(row: list[str]) -> bool:
    """True of a comment, a repeated header or a line of LabChart's, and never of samples."""
    first = row[0].strip() if row else ""
    return bool(re.match(r"#(?![A-Z/]+[!?0]*$)|%|//|\w+=$", first))


def names_and_units(
    titles: list[list[str]], width: int, separator: str
) -> tuple[list[str], list[str]]:
    rows = [[cell.strip("'\"") for cell in row] for row in titles]
    keyed = {row[0]: row[1:] for row in rows if row[0].endswith("=")}
    if names := keyed.get("ChannelTitle="):
        lead = [""] * max(width - len(names), 0)
        units = (keyed.get("UnitName=", []) + [""] * len(names))[: len(names)]
        return ["time"] * len(lead) + names, ["s"] * len(lead) + units
    rows = [_header_cells(row, width, separator) for row in rows if re.search(r"\w", "".join(row))]
    # "Sampling rate, 125" is no header, and nor is a first sample whose time is garbled.
    rows = [
        row for row in rows if is_time_name(row[0]) or not (row[1:] and all(map(readings, row[1:])))
    ]
    # Comments may stand between the header and the samples.
    wide = [row for row in rows[-8:] if len(row) >= width and not is_wordy(row)]
    wide = wide or [row for row in (_uncommented(row, width, separator) for row in rows) if row]
    if not wide:
        return _short_header(rows, width, separator), [""] * width
    if _are_units(rows[-1]) and (above := [row for row in wide if row is not rows[-1]]):
        names = above[-1]
        return names, (rows[-1] + [""] * len(names))[: len(names)]
    return wide[-1], [""] * len(wide[-1])


def _header_cells(row: list[str], width: int, separator: str) -> list[str]:
    """Between blanks, "ABP (mmHg)" and "Elapsed time" have come apart."""
    if separator != BLANKS or len(row) == width:
        return row
    line = re.sub(r"\t(?=[(\[])|(?i:(?<=elapsed)\t(?=time))", " ", "\t".join(row))
    cells = line.split("\t")
    if len(cells) == width - 1 and is_time_name(cells[0]):
        return ["date", *cells]
    # Names with blanks in them cannot be matched to columns.
    return cells if len(cells) <= width or is_wordy(cells) else cells[:1]


def _uncommented(row: list[str], width: int, separator: str) -> list[str]:
    """NumPy writes its header as a comment."""
    cells = [row[0].lstrip("#%/ "), *row[1:]]
    cells = cells[1:] if separator == BLANKS and not cells[0] else cells
    return cells if len(cells) == width else []


def _short_header(rows: list[list[str]], width: int, separator: str) -> list[str]:
    header = rows[-1] if rows and len(rows[-1]) > 1 and not is_wordy(rows[-1]) else []
    if header and separator == "," and is_time_name(header[0]):
        raise CoviewerError(
            f"Its rows have {width} cells under {len(header)} column names, as happens when commas "
            "are both separator and decimal mark. Save it with semicolons, or name every column."
        )
    # R leaves the column of row numbers without a name.
    return ["", *header] if header and len(header) == width - 1 else [""] * width


def _are_units(row: list[str]) -> bool:
    bare = [cell.strip("()[] ") for cell in row]
    return any(
        mmhg_in(cell) or millivolts_in(cell) for cell in bare if cell not in ("V", "PA")
    ) or (any(seconds_in(cell) or "mm:ss" in cell for cell in bare[:1]))


def stated_hz(titles: list[list[str]]) -> float | None:
    text = "\n".join(" ".join(row) for row in titles)
    if rate := _RATE.search(text):
        # "1,000" is a thousand, and "125.000" is not.
        rates_hz = sorted(value * (1000 if rate[2] else 1) for value in readings(rate[1]).values())
        return next((each for each in rates_hz if each >= 20), rates_hz[0])
    if (interval := _INTERVAL.search(text)) and (unit_s := seconds_in(interval[2])):
        interval_s = float(interval[1].replace(",", ".")) * unit_s
        return round(1 / interval_s, 9) if interval_s else None
    return None
