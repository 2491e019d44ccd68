"""95% intervals that resample subjects, since one subject's beats are much alike.

Each spans two: a percentile bootstrap with its tails moved out to where Student's t puts them,
and the jackknife's. The first follows a skew, but with few subjects it cannot reach beyond them.
The seed is fixed, so the same reviews give the same interval.
"""

import math
from collections.abc import Callable, Iterable
from statistics import NormalDist

import numpy as np
from numpy.typing import ArrayLike

from coviewer.arrays import FloatArray
from coviewer.study.raters.kappa import defined

Interval = tuple[float, float]
_RESAMPLES = 4000


class SubjectSums:
    """Sums over beats, kept apart by subject. The first of them counts the beats."""

    def __init__(self, records: Iterable[tuple[str, ArrayLike]]) -> None:
        sums: dict[str, FloatArray] = {}
        self.records = 0
        for subject, own in records:
            sums[subject] = sums.get(subject, 0.0) + np.asarray(own, float)
            self.records += 1
        self.total: FloatArray = np.sum(list(sums.values()), axis=0)
        self.beats = int(self.total[0])
        self._rows = np.array([sums[subject] for subject in sorted(sums) if sums[subject][0]])
        self.subjects = len(self._rows)

    def estimate(
        self, statistic: Callable[[FloatArray], FloatArray], least: float = 0
    ) -> tuple[float | None, Interval | None]:
        """A value from `least` to 1, and its interval. Undefined resamples are passed over."""
        value, count = defined(statistic(self.total)), self.subjects
        if value is None or count < 2:
            return value, None
        from scipy.special import stdtrit

        t = stdtrit(count - 1, 0.975)
        drawn = np.random.default_rng(0).multinomial(count, [1 / count] * count, _RESAMPLES)
        tail = NormalDist().cdf(-t * math.sqrt(count / (count - 1)))
        low, high = np.nanquantile(statistic(drawn @ self._rows), [tail, 1 - tail])
        without_each = np.nan_to_num(statistic(self.total - self._rows), nan=value)
        reach = t * math.sqrt((count - 1) * without_each.var())
        low, high = max(min(low, value - reach), least), min(max(high, value + reach), 1)
        return value, (float(low), float(high))
