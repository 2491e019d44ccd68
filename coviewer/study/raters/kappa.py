"""Kappa from sums that add up over records, so that a study is pooled and resampled cheaply.

Ratings have a row a beat and a column a rater. Sums lie along the last axis, and begin with the
number of beats and the number on which the raters agree. An undefined kappa is NaN.
"""

import math

import numpy as np
from numpy.typing import ArrayLike

from coviewer.arrays import FloatArray, IntArray
from coviewer.review.verdicts import BAD, GOOD, UNCERTAIN

_VERDICTS = np.array([GOOD, BAD, UNCERTAIN])


def cohen_sums(ratings: IntArray) -> FloatArray:
    """Then how often the first rater gave each verdict, and how often the second."""
    given = (ratings[:, :, None] == _VERDICTS).sum(axis=0)
    return np.r_[len(ratings), (ratings[:, 0] == ratings[:, 1]).sum(), given.ravel()].astype(float)


def fleiss_sums(ratings: IntArray) -> FloatArray:
    """Then the votes for each verdict. A beat weighs the same however many have rated it."""
    raters, votes = ratings.shape[1], (ratings[:, :, None] == _VERDICTS).sum(axis=1)
    agreeing = (votes * (votes - 1)).sum() / (raters * (raters - 1))
    return np.r_[len(ratings), agreeing, votes.sum(axis=0) / raters]


def cohen_kappa(sums: FloatArray) -> FloatArray:
    """Cohen (1960): chance follows each rater's own shares."""
    return _kappa(sums, *np.split(sums[..., 2:], 2, axis=-1))


def fleiss_kappa(sums: FloatArray) -> FloatArray:
    """Fleiss (1971): chance follows the pooled shares."""
    return _kappa(sums, sums[..., 2:], sums[..., 2:])


def ratio(part: ArrayLike, whole: ArrayLike) -> FloatArray:
    return np.divide(part, np.where(np.equal(whole, 0), np.nan, whole))


def defined(value: FloatArray) -> float | None:
    return None if math.isnan(value) else float(value)


def _kappa(sums: FloatArray, one: FloatArray, other: FloatArray) -> FloatArray:
    beats, agreeing, by_chance = sums[..., 0], sums[..., 1], (one * other).sum(axis=-1)
    return ratio(agreeing * beats - by_chance, beats**2 - by_chance)
