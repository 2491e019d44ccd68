"""Whether enough recent good signal stands behind a window's value, and if not, why."""

from enum import IntEnum

import numpy as np

from coviewer.analysis.settings import Settings
from coviewer.arrays import FloatArray, IntArray
from coviewer.wording import counted, duration


class Shortfall(IntEnum):
    NONE = 0
    TOO_OLD = 1
    TOO_FEW_BEATS = 2
    TOO_LITTLE_TIME = 3


def shortfalls(
    settings: Settings,
    beats: IntArray,
    good_beats: IntArray,
    good_share: FloatArray,
    age_s: FloatArray,
) -> IntArray:
    """A `Shortfall` for each window. `age_s` is that of its newest good beat, or NaN."""
    bad_share = (beats - good_beats) / np.maximum(beats, 1)
    tests = {
        Shortfall.TOO_OLD: age_s > (settings.max_beat_age_s or np.inf),
        Shortfall.TOO_FEW_BEATS: (good_beats < settings.min_good_beats)
        | (bad_share > settings.max_bad_share),
        Shortfall.TOO_LITTLE_TIME: good_share < settings.min_good_share,
    }
    return np.select(list(tests.values()), list(tests)).astype(np.int8)


def shortfall_in_words(
    shortfall: int, beats: int, good_beats: int, good_share: float, age_s: float
) -> str:
    if not beats:
        return "no beats in the window"
    if shortfall == Shortfall.TOO_OLD:
        return f"no good beat for {duration(age_s)}"
    if shortfall == Shortfall.TOO_LITTLE_TIME:
        # Rounded down, so that it never reads as the limit itself.
        return f"good beats cover only {int(100 * good_share)}% of the window"
    good = f"only {good_beats}" if good_beats else "none"
    return f"{good} of {counted(beats, 'beat')} good"
