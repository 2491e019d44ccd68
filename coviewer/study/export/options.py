"""What can be chosen about an export."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

from coviewer.errors import CoviewerError

FORMATS = {
    "csv": "CSV tables",
    "wfdb": "WFDB record with annotations",
    "edf": "EDF+ with annotations",
    "dataset": "HDF5 dataset",
}
ROW_SECONDS = {"windows": 10.0, "beats": 2.0}
BY_ARTIFACT = "artifact"


def check_format(format: str) -> None:
    if not isinstance(format, str) or format not in FORMATS:
        raise CoviewerError(f"{format!r} is no format. Give one of: {', '.join(FORMATS)}.")


@dataclass(frozen=True)
class ExportOptions:
    """Leaving out dates or names also leaves out notes, which may hold either."""

    with_dates: bool = True
    with_names: bool = True
    channels: tuple[str, ...] = ()
    """Beside the pressure."""
    one_per_record: bool = False
    rows: str = "windows"
    """A dataset's rows: `windows` or `beats`. The fields below are also for datasets only."""
    length_s: float | None = None
    rate_hz: float | None = None
    """None is the recordings' own rate if they share one, and else 125 Hz."""
    reviewed_only: bool = False
    shares: Sequence[float] = (70, 15, 15)
    """Of the subjects, for training, validation and testing."""
    stratify: str = ""
    """`BY_ARTIFACT`, or a column of the cohort file."""
    seed: int = 0

    def __post_init__(self) -> None:
        try:
            self._check()
        except TypeError:
            raise CoviewerError("Give numbers for the length, the rate and the shares.") from None

    def _check(self) -> None:
        if self.rows not in ROW_SECONDS:
            raise CoviewerError(f"A dataset's rows are windows or beats, not {self.rows!r}.")
        if not 0.2 <= self.row_s <= 3600:
            raise CoviewerError(f"A row of {self.row_s:g} s is no use. Give 0.2 to 3600 s.")
        if self.rate_hz is not None and not 10 <= self.rate_hz <= 2000:
            raise CoviewerError(f"A rate of {self.rate_hz:g} Hz is no use. Give 10 to 2000 Hz.")
        if len(self.shares) != 3 or min(self.shares) < 0 or not 0 < sum(self.shares) < math.inf:
            raise CoviewerError(
                "A split is three shares, for training, validation and testing, such as 70 15 15."
            )

    @property
    def row_s(self) -> float:
        return ROW_SECONDS[self.rows] if self.length_s is None else self.length_s
