"""The published signal abnormality index."""

from __future__ import annotations

from collections.abc import Mapping

import numpy as np
from numpy.typing import NDArray

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.limits import JsqiLimits
from coviewer.analysis.quality.reasons import Reason
from coviewer.arrays import BoolArray, FloatArray

Flags = NDArray[np.uint32]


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
