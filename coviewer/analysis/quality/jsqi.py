"""The published signal abnormality index, with every limit a setting."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, field, fields
from math import isfinite
from numbers import Real

import numpy as np
from numpy.typing import NDArray

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.reasons import Reason
from coviewer.arrays import BoolArray, FloatArray
from coviewer.errors import CoviewerError

Flags = NDArray[np.uint32]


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


def jsqi_flags(beats: Beats, limits: JsqiLimits) -> Flags:
    """Each beat's reasons by jSQI (Sun 2006; Chen 2009, table 1.1), 0 for a good beat.

    Departure: the first beat after a gap is not compared with the one before the gap.
    """
    follows = beats.follows_previous

    def jumps(values: FloatArray, limit: float) -> BoolArray:
        return follows & (np.abs(np.diff(values, prepend=values[:1])) > limit)

    mean, rate = beats.mean_mmhg, beats.rate_bpm
    return flags_where(
        {
            Reason.HIGH_SYSTOLIC: beats.systolic_mmhg > limits.max_systolic_mmhg,
            Reason.LOW_DIASTOLIC: beats.diastolic_mmhg < limits.min_diastolic_mmhg,
            Reason.MEAN_OUT_OF_RANGE: (mean < limits.min_mean_mmhg) | (mean > limits.max_mean_mmhg),
            Reason.RATE_OUT_OF_RANGE: (rate < limits.min_rate_bpm) | (rate > limits.max_rate_bpm),
            Reason.LOW_PULSE: beats.pulse_mmhg < limits.min_pulse_mmhg,
            Reason.NOISY: beats.noise_mmhg_s < limits.min_noise_mmhg_s,
            Reason.SYSTOLIC_JUMP: jumps(beats.systolic_mmhg, limits.max_systolic_jump_mmhg),
            Reason.DIASTOLIC_JUMP: jumps(beats.diastolic_mmhg, limits.max_diastolic_jump_mmhg),
            Reason.PERIOD_JUMP: jumps(beats.period_s, limits.max_period_jump_s),
        }
    )


def flags_where(tests: Mapping[Reason, BoolArray]) -> Flags:
    """Combine one mask a reason into one set of flags a beat."""
    return np.bitwise_or.reduce([mask * np.uint32(reason) for reason, mask in tests.items()])
