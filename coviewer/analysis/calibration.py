"""The factor k in CO = k × estimate, and an honest test of it."""

from collections.abc import Callable
from dataclasses import dataclass, replace

import numpy as np

from coviewer.arrays import BoolArray, FloatArray

CALIBRATIONS = {
    "least-squares": "Least squares over all pairs",
    "first": "The first pair",
    "online": "Least squares over earlier pairs",
    "previous": "The latest earlier pair",
    "mean": "Equal means",
    "population": "Population factor, not this patient's",
}


@dataclass(frozen=True, eq=False)
class Calibration:
    """The factor as steps in time, and the factor that each pair is judged with. NaN is none."""

    steps_s: FloatArray
    factors: FloatArray
    """One more than `steps_s`: the first holds until the first step."""
    of_pair: FloatArray
    held_out: FloatArray
    """For each pair, a factor that the pair had no part in."""
    sets_factor: BoolArray
    """The pair helped to set its own factor, and so flatters the error."""

    def factor_at(self, times_s: FloatArray) -> FloatArray:
        return self.factors[self.steps_s.searchsorted(times_s, side="right")]


def calibrate(
    method: str,
    times_s: FloatArray,
    reference_l_min: FloatArray,
    uncalibrated: FloatArray,
    population_k: float | None = None,
    counted: BoolArray | None = None,
) -> Calibration:
    """The pairs are complete and in time order. One that is not `counted` sets and gets none."""
    if counted is None:
        counted = np.ones(len(times_s), bool)
    pairs = times_s[counted], reference_l_min[counted], uncalibrated[counted]
    found = _calibrate(method, *pairs, population_k)

    def for_every_pair(values: np.ndarray, otherwise: float | bool) -> np.ndarray:
        spread = np.full(len(counted), otherwise)
        spread[counted] = values
        return spread

    return replace(
        found,
        of_pair=for_every_pair(found.of_pair, np.nan),
        held_out=for_every_pair(found.held_out, np.nan),
        sets_factor=for_every_pair(found.sets_factor, False),
    )


def _calibrate(
    method: str,
    times_s: FloatArray,
    reference_l_min: FloatArray,
    uncalibrated: FloatArray,
    population_k: float | None,
) -> Calibration:
    count = len(times_s)
    if method == "population" or not count:
        k = population_k if method == "population" and population_k else np.nan
        return _constant(k, np.full(count, k), np.zeros(count, bool))
    if method == "first":
        k = reference_l_min[0] / uncalibrated[0]
        is_first = np.arange(count) == 0
        return _constant(k, np.where(is_first, np.nan, k), is_first)
    weight = uncalibrated if method in ("least-squares", "online") else np.ones(count)
    above, below = weight * reference_l_min, weight * uncalibrated
    if method in ("least-squares", "mean"):
        others = (above.sum() - above) / (below.sum() - below) if count > 1 else np.full(1, np.nan)
        return _constant(above.sum() / below.sum(), others, np.ones(count, bool))
    so_far: Callable[[FloatArray], FloatArray] = np.cumsum if method == "online" else np.asarray
    factors = np.r_[np.nan, so_far(above) / so_far(below)]
    return Calibration(times_s, factors, factors[:-1], factors[:-1], np.zeros(count, bool))


def _constant(k: float, held_out: FloatArray, sets_factor: BoolArray) -> Calibration:
    return Calibration(np.empty(0), np.array([k]), np.full(len(held_out), k), held_out, sets_factor)
