"""95% intervals that take subjects, not pairs, as the independent observations.

One subject's pairs share a factor and a circulation, so a hundred of them say little more about
the next subject than five do. The jackknife leaves out each subject in turn, and Student's t
widens the interval of a small cohort.
"""

import math
from collections.abc import Callable
from typing import Literal, NamedTuple

import numpy as np
from numpy.typing import ArrayLike
from pandas import factorize
from scipy import stats

from coviewer.arrays import BoolArray, FloatArray
from coviewer.study.evaluate.rules import MIN_SUBJECTS_TO_TEST

_MOST_GROUPS = 100
"""Beyond so many, subjects are left out in groups."""

Statistic = Callable[[BoolArray], float]
"""Of the rows that a mask keeps."""


class Estimate(NamedTuple):
    """`low` and `high` are NaN if there are too few subjects."""

    value: float
    low: float = math.nan
    high: float = math.nan

    @property
    def has_interval(self) -> bool:
        return math.isfinite(self.low + self.high)

    def side_of(self, limit: float) -> Literal["under", "unsure", "over"]:
        """By the interval or, if there is none, by the value alone."""
        if self.value == limit or self.low <= limit <= self.high:
            return "unsure"
        return "under" if self.value < limit else "over"


def by_subject(statistic: Statistic, subject: ArrayLike) -> Estimate:
    value, standard_error, t = _jackknife(statistic, subject)
    return Estimate(value, value - t * standard_error, value + t * standard_error)


def size_by_subject(statistic: Statistic, subject: ArrayLike) -> Estimate:
    """For what cannot be negative, such as an RMS error. The interval is even in logarithms."""
    value, standard_error, t = _jackknife(statistic, subject)
    if not value > 0:
        return Estimate(value)
    ratio = math.exp(t * standard_error / value)
    return Estimate(value, value / ratio, value * ratio)


def percent_by_subject(succeeded: BoolArray, subject: ArrayLike) -> Estimate:
    """Wilson's interval, on as many independent trials as the subjects are worth."""
    share, standard_error, t = _jackknife(lambda kept: succeeded[kept].mean(), subject)
    if math.isnan(standard_error):
        return Estimate(100 * share)
    if 0 < share < 1:
        variance = max(standard_error**2, share * (1 - share) / len(succeeded))
        trials = share * (1 - share) / variance
    else:
        # With no scatter to go by, each subject is one trial.
        trials, t = len(np.unique(np.asarray(subject))), stats.norm.ppf(0.975)
    pull = t**2 / trials
    middle = (share + pull / 2) / (1 + pull)
    reach = math.sqrt(pull * share * (1 - share) + pull**2 / 4) / (1 + pull)
    return Estimate(100 * share, 100 * (middle - reach), 100 * (middle + reach))


def rms(values: FloatArray) -> float:
    return math.sqrt(np.mean(values**2))


def _jackknife(statistic: Statistic, subject: ArrayLike) -> tuple[float, float, float]:
    """The statistic, its standard error, and the t of a 95% interval."""
    group = factorize(np.asarray(subject))[0] % _MOST_GROUPS
    if not len(group):
        return math.nan, math.nan, math.nan
    value, count = float(statistic(np.ones(len(group), bool))), int(group.max()) + 1
    if count < MIN_SUBJECTS_TO_TEST:
        return value, math.nan, math.nan
    without_each = [statistic(group != each) for each in range(count)]
    return value, math.sqrt((count - 1) * np.var(without_each)), stats.t.ppf(0.975, count - 1)
