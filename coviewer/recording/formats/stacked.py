"""In a long table, one column of values holds several signals, which another column names."""

import re
from collections.abc import Sequence
from itertools import pairwise

from coviewer.errors import CoviewerError
from coviewer.recording.tables.numbers import is_missing

HEAD_ROWS = 600
"""A table's layout is judged by this many rows."""

_MIN_REPEATS = 10
_SIGNAL_IDS = re.compile(r"(?i)channel|variable|track|\w*id")


def is_values_name(name: str) -> bool:
    return bool(re.fullmatch(r"(?i)val(ues?|uenum)?", name))


def refuse_stacked(name: str, first_cells: Sequence[str], *, is_text: bool) -> None:
    """Raises if this column names the signals, which would otherwise be read as one."""
    if (is_text or _SIGNAL_IDS.fullmatch(name)) and not any(map(is_missing, first_cells)):
        names = sorted(set(first_cells))
        turns = sum(one != other for one, other in pairwise(first_cells))
        if 1 < len(names) <= len(first_cells) / _MIN_REPEATS and turns > len(first_cells) / 5:
            raise CoviewerError(
                f"Its rows take turns between {', '.join(names[:6])}. Give each signal a "
                "column of its own, or keep only the pressure's rows."
            )
