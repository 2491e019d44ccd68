"""Which beats and which episodes of different reviews are the same ones."""

from collections.abc import Sequence

import numpy as np

from coviewer.arrays import IntArray
from coviewer.errors import CoviewerError
from coviewer.review.intervals import Intervals
from coviewer.review.result import Result

SAME_BEAT_S = 0.15


def check_one_recording(results: Sequence[Result]) -> None:
    if len(results) < 2:
        raise CoviewerError("Comparing takes two reviews or more. Add another of this recording.")
    first = results[0].recording
    for other in (result.recording for result in results[1:]):
        if other.fingerprint != first.fingerprint:
            raise CoviewerError(
                f"These reviews are of different pressure signals, {first.abp.name} of "
                f"{first.name} and {other.abp.name} of {other.name}. Give reviews of one."
            )


def matched_beats(results: Sequence[Result]) -> IntArray:
    """For each beat that every review has, its row in each: a column a review."""
    first = results[0].beats
    reach = SAME_BEAT_S * first.fs_hz
    rows = np.column_stack([partners(first.onset, each.beats.onset, reach) for each in results])
    return rows[(rows >= 0).all(axis=1)]


def partners(onsets: IntArray, others: IntArray, reach: float) -> IntArray:
    """The index in `others` of each onset's partner, or -1. Partners are each other's nearest."""
    if not (len(onsets) and len(others)):
        return np.full(len(onsets), -1)
    nearest = _nearest(others, onsets)
    is_mutual = _nearest(onsets, others)[nearest] == np.arange(len(onsets))
    return np.where(is_mutual & (np.abs(others[nearest] - onsets) <= reach), nearest, -1)


def matched_spans(ones: Intervals, others: Intervals) -> IntArray:
    """Pairs of rows that share half of the shorter span. Each is used once, the best fit first."""
    candidates = []
    for row, (start, end) in enumerate(ones.tolist()):
        first = others[:, 1].searchsorted(start, side="right")
        for other in range(first, others[:, 0].searchsorted(end)):
            other_start, other_end = others[other].tolist()
            shared = min(end, other_end) - max(start, other_start)
            if 2 * shared >= min(end - start, other_end - other_start):
                candidates.append((-shared, row, other))
    pairs: dict[int, int] = {}
    taken = set()
    for _, row, other in sorted(candidates):
        if row not in pairs and other not in taken:
            pairs[row] = other
            taken.add(other)
    return np.array(sorted(pairs.items()), np.int64).reshape(-1, 2)


def _nearest(among: IntArray, samples: IntArray) -> IntArray:
    return ((among[:-1] + among[1:]) / 2).searchsorted(samples)
