"""The limits of the published signal abnormality index. Each is a setting."""

from dataclasses import dataclass, field, fields, replace
from math import isfinite
from numbers import Real

from coviewer.errors import CoviewerError


def _limit(default: float, title: str, unit: str) -> float:
    return field(default=default, metadata={"title": title, "unit": unit})


@dataclass(frozen=True)
class JsqiLimits:
    """The defaults are for adults (Chen 2009, table 1.1)."""

    max_systolic_mmhg: float = _limit(300.0, "Highest systolic pressure", "mmHg")
    min_diastolic_mmhg: float = _limit(20.0, "Lowest diastolic pressure", "mmHg")
    min_mean_mmhg: float = _limit(30.0, "Lowest mean pressure", "mmHg")
    max_mean_mmhg: float = _limit(200.0, "Highest mean pressure", "mmHg")
    min_rate_bpm: float = _limit(20.0, "Lowest heart rate", "bpm")
    max_rate_bpm: float = _limit(200.0, "Highest heart rate", "bpm")
    min_pulse_mmhg: float = _limit(20.0, "Lowest pulse pressure", "mmHg")
    min_noise_mmhg_s: float = _limit(-400.0, "Steepest mean falling slope", "mmHg/s")
    max_systolic_jump_mmhg: float = _limit(20.0, "Largest systolic change in a beat", "mmHg")
    max_diastolic_jump_mmhg: float = _limit(20.0, "Largest diastolic change in a beat", "mmHg")
    max_period_jump_s: float = _limit(2 / 3, "Largest period change in a beat", "s")

    def __post_init__(self) -> None:
        for each in fields(self):
            value = getattr(self, each.name)
            if not isinstance(value, Real) or not isfinite(value):
                raise CoviewerError(f"{each.metadata['title']} is {value!r}: give a number.")
        if self.min_mean_mmhg >= self.max_mean_mmhg:
            raise CoviewerError("The lowest mean pressure must be under the highest.")
        if self.min_rate_bpm >= self.max_rate_bpm:
            raise CoviewerError("The lowest heart rate must be under the highest.")
        if self.min_noise_mmhg_s >= 0:
            raise CoviewerError("The steepest mean falling slope must be negative, such as -400.")

    def slowed(self, speed: float) -> "JsqiLimits":
        """The same limits for beats that have been slowed by this factor."""
        return replace(
            self,
            min_rate_bpm=self.min_rate_bpm / speed,
            max_rate_bpm=self.max_rate_bpm / speed,
            min_noise_mmhg_s=self.min_noise_mmhg_s / speed,
            max_period_jump_s=self.max_period_jump_s * speed,
        )
