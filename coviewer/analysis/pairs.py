"""Reference values set against the estimates made at their times."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coviewer.analysis.agreement import Agreement, agreement
from coviewer.analysis.calibration import calibrate
from coviewer.analysis.settings import Settings
from coviewer.arrays import BoolArray, FloatArray, IntArray

CONSTANT = "constant"
"""The name of the control that uses no waveform. It is no estimator: it has no trend."""
CONSTANT_TITLE = "Constant"

_STABLE_SHARE = 0.05


@dataclass(frozen=True, eq=False)
class Pairs:
    """One row for each reference, or series of injections, whose window gave an estimate."""

    time_s: FloatArray
    """Of a series, the last injection's."""
    reference_l_min: FloatArray
    uncalibrated: FloatArray
    estimate_l_min: FloatArray
    """NaN where no factor applies: before the first one, or in a series that is left out."""
    held_out_l_min: FloatArray
    """The estimate with a factor that this pair had no part in: leave-one-out, or earlier pairs."""
    sets_factor: BoolArray
    injections: IntArray
    unstable: BoolArray
    """Pressure or rate at one injection lay over 5% from the series' mean (Jansen 2001)."""
    mean_mmhg: FloatArray
    rate_bpm: FloatArray

    def __len__(self) -> int:
        return len(self.time_s)

    @cached_property
    def fitted(self) -> Agreement:
        """Flattered by the pairs that set the factor."""
        return agreement(self.reference_l_min, self.estimate_l_min)

    @cached_property
    def held_out(self) -> Agreement:
        return agreement(self.reference_l_min, self.held_out_l_min)


def constant_control(pairs: Pairs, settings: Settings) -> Pairs:
    """The same references, each predicted from the others as if output never changed.

    It is calibrated as the estimator is, so it knows the same references: by default it gives
    the mean of the others. A population has no factor for it, so that too gives their mean.
    """
    method = "mean" if settings.calibration == "population" else settings.calibration
    ones, counted = np.ones(len(pairs)), ~(pairs.unstable & settings.drops_unstable_series)
    found = calibrate(method, pairs.time_s, pairs.reference_l_min, ones, counted=counted)
    return replace(
        pairs,
        uncalibrated=ones,
        estimate_l_min=found.of_pair,
        held_out_l_min=found.held_out,
        sets_factor=found.sets_factor,
    )


class Series:
    """Groups the injections that have an estimate. `series_s` of 0 keeps each on its own."""

    def __init__(self, times_s: FloatArray, usable: BoolArray, series_s: float) -> None:
        self._rows = np.flatnonzero(usable)
        self._firsts = np.array(_series_starts(times_s[usable].tolist(), series_s), np.int64)
        self.injections = np.diff(np.append(self._firsts, len(self._rows)))
        self.time_s = times_s[usable][self._firsts + self.injections - 1]

    def mean(self, values: FloatArray) -> FloatArray:
        return np.add.reduceat(values[self._rows], self._firsts) / self.injections

    def unstable(self, values: FloatArray) -> BoolArray:
        mean = np.repeat(self.mean(values), self.injections)
        strays = np.abs(values[self._rows] - mean) > _STABLE_SHARE * mean
        return np.logical_or.reduceat(strays, self._firsts)


def _series_starts(times_s: Sequence[float], series_s: float) -> list[int]:
    starts: list[int] = []
    for index, time_s in enumerate(times_s):
        if not starts or time_s - times_s[starts[-1]] >= series_s:
            starts.append(index)
    return starts
