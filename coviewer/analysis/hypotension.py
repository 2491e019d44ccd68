"""How long and how far the mean pressure lies under a limit."""

import numpy as np

from coviewer.analysis.steps import Steps
from coviewer.arrays import FloatArray, IntArray

SHORTEST_EVENT_S = 60.0
LONGEST_HOLE_S = 15.0
"""A flush or a few rejected beats do not end an event. Their time is no part of it either."""


def hypotension_columns(
    mean_mmhg: Steps, limit_mmhg: float, starts_s: FloatArray, ends_s: FloatArray
) -> dict[str, np.ndarray]:
    """For each span: the time, the area, that area over the time observed, and the events."""
    is_low = mean_mmhg.value < limit_mmhg
    low = mean_mmhg.only(is_low)
    area_mmhg_s = low._replace(value=limit_mmhg - low.value).integral(starts_s, ends_s)
    observed_s = mean_mmhg.time_s(starts_s, ends_s)
    return {
        "hypotension_s": low.time_s(starts_s, ends_s),
        "hypotension_mmhg_min": area_mmhg_s / 60,
        "hypotension_twa_mmhg": area_mmhg_s / np.where(observed_s > 0, observed_s, np.nan),
        "hypotension_events": _count_events(low, np.flatnonzero(is_low), starts_s, ends_s),
    }


def _count_events(low: Steps, rows: IntArray, starts_s: FloatArray, ends_s: FloatArray) -> IntArray:
    """`rows` are the places of the low steps among all. An event is a minute low within a span."""
    counts = np.zeros(len(starts_s), np.int64)
    if not len(rows):
        return counts
    is_break = (np.diff(rows) > 1) | (low.start_s[1:] - low.end_s[:-1] > LONGEST_HOLE_S)
    runs_s = np.array([low.start_s[np.r_[True, is_break]], low.end_s[np.r_[is_break, True]]])
    runs_s = runs_s[:, runs_s[1] - runs_s[0] >= SHORTEST_EVENT_S]
    firsts, stops = runs_s[1].searchsorted(starts_s), runs_s[0].searchsorted(ends_s)
    pairs = [
        (span, run)
        for span in np.flatnonzero(stops > firsts)
        for run in range(firsts[span], stops[span])
    ]
    spans, runs = np.array(pairs, np.int64).reshape(-1, 2).T
    low_s = low.time_s(*runs_s[:, runs].clip(starts_s[spans], ends_s[spans]))
    return counts + np.bincount(spans[low_s.round(6) >= SHORTEST_EVENT_S], minlength=len(counts))
