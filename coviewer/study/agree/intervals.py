"""95% intervals that resample subjects, since one subject's beats are much alike.

A plain percentile bootstrap is too narrow for a small study, so its tails are moved out to where
Student's t puts them. The seed is fixed, so the same reviews give the same interval.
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
        self, statistic: Callable[[FloatArray], FloatArray]
    ) -> tuple[float | None, Interval | None]:
        """The value and its interval. Resamples in which it is undefined are passed over."""
        value, count = defined(statistic(self.total)), self.subjects
        if value is None or count < 2:
            return value, None
        from scipy.special import stdtrit

        drawn = np.random.default_rng(0).multinomial(count, [1 / count] * count, _RESAMPLES)
        tail = NormalDist().cdf(math.sqrt(count / (count - 1)) * stdtrit(count - 1, 0.025))
        low, high = np.nanquantile(statistic(drawn @ self._rows), [tail, 1 - tail])
        return value, (min(float(low), value), max(float(high), value))
