"""How long and how far the mean pressure lies under a limit."""

import numpy as np

from coviewer.analysis.steps import Steps
from coviewer.arrays import FloatArray, IntArray

SHORTEST_SPELL_S = 60.0
LONGEST_HOLE_S = 15.0
"""A flush or a few rejected beats do not end a spell. Their time is no part of it either."""
RECOVERY_S = 10.0
"""The mean over this time must be back at the limit: one breath or strong beat ends no spell."""


def hypotension_columns(
    mean_mmhg: Steps, limit_mmhg: float, starts_s: FloatArray, ends_s: FloatArray
) -> dict[str, np.ndarray]:
    """For each span: the time, the area, that area over the time observed, and the spells."""
    low = mean_mmhg.only(mean_mmhg.value < limit_mmhg)
    area_mmhg_s = low._replace(value=limit_mmhg - low.value).integral(starts_s, ends_s)
    observed_s = mean_mmhg.time_s(starts_s, ends_s)
    return {
        "hypotension_s": low.time_s(starts_s, ends_s),
        "hypotension_mmhg_min": area_mmhg_s / 60,
        "hypotension_twa_mmhg": area_mmhg_s / np.where(observed_s > 0, observed_s, np.nan),
        "hypotension_spells": _count_spells(mean_mmhg, limit_mmhg, starts_s, ends_s),
    }


def _count_spells(
    mean_mmhg: Steps, limit_mmhg: float, starts_s: FloatArray, ends_s: FloatArray
) -> IntArray:
    """A spell counts for each span that holds a minute of it."""
    runs_s = _low_runs_s(mean_mmhg, limit_mmhg)
    firsts, stops = runs_s[1].searchsorted(starts_s), runs_s[0].searchsorted(ends_s)
    pairs = [
        (span, run)
        for span in np.flatnonzero(stops > firsts)
        for run in range(firsts[span], stops[span])
    ]
    spans, runs = np.array(pairs, np.int64).reshape(-1, 2).T
    lasted_s = mean_mmhg.time_s(*runs_s[:, runs].clip(starts_s[spans], ends_s[spans]))
    return np.bincount(spans[lasted_s.round(6) >= SHORTEST_SPELL_S], minlength=len(starts_s))


def _low_runs_s(mean_mmhg: Steps, limit_mmhg: float) -> FloatArray:
    """A row of starts and one of ends. Each run begins and ends under the limit."""
    start_s, end_s, value = mean_mmhg
    if not len(low := np.flatnonzero(value < limit_mmhg)):
        return np.empty((2, 0))
    around_s = (start_s + end_s - RECOVERY_S) / 2, (start_s + end_s + RECOVERY_S) / 2
    is_back = mean_mmhg.integral(*around_s) >= limit_mmhg * mean_mmhg.time_s(*around_s)
    is_back[low] = False
    follows_hole = np.r_[False, start_s[1:] - end_s[:-1] > LONGEST_HOLE_S]
    is_break = np.diff(np.cumsum(is_back | follows_hole)[low]) > 0
    runs_s = np.array([start_s[low[np.r_[True, is_break]]], end_s[low[np.r_[is_break, True]]]])
    return runs_s[:, runs_s[1] - runs_s[0] >= SHORTEST_SPELL_S - 1e-6]
