"""A clock that keeps the heart's own pace, so that one set of durations suits any heart rate.

A fast heart ejects briefly, and its next beat can come when a slow heart's dicrotic wave would.
Systole shortens with about the square root of the period, and so does this clock's second.
"""

from dataclasses import replace

import numpy as np

from coviewer.analysis.beats.neighbours import mirrored_quantile
from coviewer.analysis.beats.upstrokes import Upstrokes

_USUAL_PERIOD_S = 0.55
_REACH_PULSES = 20
_PERIOD_QUANTILE = 0.375
"""Under the median, since weak beats are missing among the clear pulses."""
_PACE_RANGE = (0.6, 1.35)
_POWER = 0.8


def at_own_pace(rises: Upstrokes, clear_pulses: Upstrokes) -> Upstrokes:
    """The same rises, timed by the rhythm that two or more clear pulses show."""
    period_s = mirrored_quantile(np.diff(clear_pulses.time_s), _REACH_PULSES, _PERIOD_QUANTILE)
    second_s = ((period_s / _USUAL_PERIOD_S) ** _POWER).clip(*_PACE_RANGE)
    second_s = np.interp(rises.time_s, clear_pulses.time_s[1:], second_s)
    return replace(rises, time_s=np.cumsum(np.diff(rises.time_s, prepend=0) / second_s))
