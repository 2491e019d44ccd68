"""How well estimates agree with a reference. A difference is always estimate less reference.

Pairs with a missing value are left out, and a statistic that too few pairs leave undefined is NaN.
"""

import math
from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coviewer.arrays import BoolArray, FloatArray, IntArray

_Z_95 = 1.96


@dataclass(frozen=True)
class Agreement:
    """Bland and Altman's limits, the thesis's errors and Critchley's percentage error."""

    pairs: int
    bias_l_min: float
    sd_l_min: float
    lower_l_min: float
    upper_l_min: float
    rms_l_min: float
    rms_percent: float
    """The root mean square of the differences, each as a percentage of its reference."""
    percentage_error: float
    """1.96 SD over the mean reference. 30% is the usual limit."""
    sd_percent: float
    """The SD of the differences, each as a percentage of its reference (Mukkamala's error)."""


@dataclass(frozen=True)
class Limits:
    """95% limits of agreement."""

    bias_l_min: float
    sd_l_min: float
    lower_l_min: float
    upper_l_min: float


@dataclass(frozen=True, eq=False)
class Concordance:
    """The points of a four-quadrant plot: changes from each pair to the subject's next."""

    reference_change: FloatArray
    estimate_change: FloatArray
    later_pair: IntArray
    """For each point, the index in the input of the pair at which the change ends."""
    counted: BoolArray
    """Outside the central square."""
    percent: float
    """The share of counted points whose changes have the same sign. Above 92 is good."""


@dataclass(frozen=True)
class TrendScore:
    """Of so many changes in the reference, the estimate followed so many in direction."""

    changes: int
    followed: int

    @property
    def percent(self) -> float:
        return 100 * self.followed / self.changes if self.changes else math.nan


def agreement(reference: ArrayLike, estimate: ArrayLike, *, sds: float = _Z_95) -> Agreement:
    """The limits lie `sds` standard deviations from the bias. Jansen takes 2."""
    truth, guess, _, _ = _complete(reference, estimate)
    difference = guess - truth
    percent = _percent(difference, truth)
    bias, sd, mean_reference = _mean(difference), _sd(difference), _mean(truth)
    return Agreement(
        pairs=len(difference),
        bias_l_min=bias,
        sd_l_min=sd,
        lower_l_min=bias - sds * sd,
        upper_l_min=bias + sds * sd,
        rms_l_min=math.sqrt(_mean(difference**2)),
        rms_percent=math.sqrt(_mean(percent**2)),
        percentage_error=100 * _Z_95 * sd / mean_reference if mean_reference > 0 else math.nan,
        sd_percent=_sd(percent),
    )


def repeated_measures_limits(
    reference: ArrayLike, estimate: ArrayLike, subject: ArrayLike
) -> Limits:
    """Limits for several pairs a subject, whose true value varies (Bland and Altman 1999, 2007).

    With one subject, or one pair from each, they are the ordinary limits.
    """
    truth, guess, group, _ = _complete(reference, estimate, subject)
    difference = guess - truth
    counts = np.bincount(group)
    total, subjects = len(difference), len(counts)
    bias, sd = _mean(difference), _sd(difference)
    if 1 < subjects < total:
        means = np.bincount(group, difference) / counts
        within = np.sum((difference - means[group]) ** 2) / (total - subjects)
        between = np.sum(counts * (means - bias) ** 2) / (subjects - 1)
        typical_count = (total**2 - np.sum(counts**2)) / ((subjects - 1) * total)
        sd = math.sqrt(within + max(0.0, (between - within) / typical_count))
    return Limits(bias, sd, bias - _Z_95 * sd, bias + _Z_95 * sd)


def concordance(
    reference: ArrayLike,
    estimate: ArrayLike,
    subject: ArrayLike | None = None,
    *,
    exclusion: float = 0.5,
    relative: bool = False,
) -> Concordance:
    """Four-quadrant concordance of pairs that are in time order within each subject.

    Changes are in L/min or, if `relative`, in percent of the earlier value. A point is left out
    when both of its changes are under `exclusion`: usually 0.5 L/min or 15%.
    """
    truth, guess, group, index = _complete(reference, estimate, subject)
    order = np.argsort(group, kind="stable")
    same_subject = np.diff(group[order]) == 0
    earlier, later = order[:-1][same_subject], order[1:][same_subject]
    across, up = truth[later] - truth[earlier], guess[later] - guess[earlier]
    if relative:
        across, up = _percent(across, truth[earlier]), _percent(up, guess[earlier])
    counted = _at_least(across, exclusion) | _at_least(up, exclusion)
    return Concordance(across, up, index[later], counted, 100 * _mean((across * up > 0)[counted]))


def trend_score(
    reference: ArrayLike,
    estimate: ArrayLike,
    subject: ArrayLike | None = None,
    *,
    min_change_l_min: float = 0.0,
) -> TrendScore:
    """Jansen's (2001) score of consecutive changes: all of them, or those of 0.5 L/min or more.

    A reference that repeats its value has no direction, and is not scored.
    """
    points = concordance(reference, estimate, subject)
    across = points.reference_change
    scored = (across != 0) & _at_least(across, min_change_l_min)
    return TrendScore(int(scored.sum()), int((across * points.estimate_change > 0)[scored].sum()))


def follows_largest_change(reference: ArrayLike, estimate: ArrayLike) -> bool | None:
    """Whether one subject's estimate moves with the largest relative change of the reference.

    Sun et al. (2009) do not say between which pairs: here, between any pair and any later one.
    None if the reference never changes.
    """
    truth, guess, _, _ = _complete(reference, estimate)
    change = np.triu(np.nan_to_num(_percent(truth - truth[:, None], truth[:, None])))
    if not change.any():
        return None
    earlier, later = np.unravel_index(np.abs(change).argmax(), change.shape)
    return bool(change[earlier, later] * (guess[later] - guess[earlier]) > 0)


def own_error(total: float, reference: float) -> float:
    """What is left of an error once the reference's independent share is taken out (Jansen)."""
    return math.sqrt(total**2 - reference**2) if total >= reference else math.nan


def _complete(
    reference: ArrayLike, estimate: ArrayLike, subject: ArrayLike | None = None
) -> tuple[FloatArray, FloatArray, IntArray, IntArray]:
    """Of the complete pairs: references, estimates, subjects numbered from 0, and indices."""
    truth, guess = np.asarray(reference, float), np.asarray(estimate, float)
    index = np.flatnonzero(np.isfinite(truth) & np.isfinite(guess))
    names = np.zeros(len(truth)) if subject is None else np.asarray(subject)
    return truth[index], guess[index], np.unique(names[index], return_inverse=True)[1], index


def _at_least(change: FloatArray, size: float) -> BoolArray:
    # 4.6 − 4.1 falls short of 0.5 in binary.
    return np.abs(change) >= size - 1e-9


def _percent(part: FloatArray, whole: FloatArray) -> FloatArray:
    return 100 * part / np.where(whole == 0, np.nan, whole)


def _mean(values: np.ndarray) -> float:
    return float(values.mean()) if len(values) else math.nan


def _sd(values: FloatArray) -> float:
    return float(values.std(ddof=1)) if len(values) > 1 else math.nan
