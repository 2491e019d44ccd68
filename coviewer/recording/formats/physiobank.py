"""PhysioBank ATM's MATLAB export: raw counts in `val`, and their meaning in NAME.info."""

import re
from pathlib import Path

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.recording.formats.facts import Variable

_MISSING = -32768
_MAX_INFO_BYTES = 1 << 20
_RATE = re.compile(r"Sampling frequency: *([\d.]+)")
_SIGNAL = re.compile(r"(?m)^\d+\t([^\t\n]*)\t *([-+\d.e]+) *\t *([-+\d.e]+) *\t?([^\t\n]*)$")


def atm_variables(info: Path, counts: np.ndarray) -> list[Variable]:
    with info.open(encoding="utf-8", errors="replace") as file:
        text = file.read(_MAX_INFO_BYTES)
    rate, signals, rows = _RATE.search(text), _SIGNAL.findall(text), np.atleast_2d(counts)
    if not rate or len(signals) != len(rows):
        raise CoviewerError(
            f"It holds raw counts, and {info.name} does not give the rate and the gain of its "
            f"{len(rows)} signals. Download both files again."
        )
    variables = []
    for number, ((name, gain, base, unit), row) in enumerate(zip(signals, rows, strict=True), 1):
        scale = 1 / (float(gain) or 1)
        attributes = {
            "fs": float(rate[1]),
            "unit": unit.strip() if float(gain) else "counts",
            "scale_factor": scale,
            "add_offset": -float(base) * scale,
            "_FillValue": _MISSING,
        }
        variables.append(Variable(name.strip(), row, attributes, number))
    return variables
