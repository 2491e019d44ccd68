"""What the rhythm about each beat is like, and how much of a beat's size it can explain."""

from dataclasses import dataclass

import numpy as np

from coviewer.analysis.beats.neighbours import earlier, later
from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.nearby import Nearby
from coviewer.arrays import BoolArray, FloatArray

_PREMATURE_SHARE = 0.9
_SWING_PER_IRREGULARITY = 4.0
_ONE_PERIOD = 1.25


@dataclass(frozen=True, eq=False)
class Rhythm:
    """One value a beat."""

    usual_period_s: FloatArray
    long_period_s: FloatArray
    usual_pulse_mmhg: FloatArray
    """The upper quartile, since many beats of an irregular rhythm are small."""
    swing_mmhg: FloatArray
    """How far the filling time alone could move the systolic pressure."""
    is_premature: BoolArray
    follows_pause: BoolArray
    is_split: BoolArray
    """Together with a neighbour it lasts one usual period, as if a false onset lay between."""


def rhythm_of(beats: Beats, nearby: Nearby) -> Rhythm:
    """A beat's size follows the time that the heart had to fill, before it and the beat before."""
    period, follows = beats.period_s, beats.follows_previous
    usual_period, long_period = nearby.quantiles(period, 0.5, 0.8)
    usual_pulse = nearby.quantile(beats.pulse_mmhg, 0.75)
    filling = np.where(follows, earlier(period, 1, 0), usual_period)
    off_beat = np.abs(filling / usual_period - 1)
    irregularity = np.maximum(off_beat, follows * earlier(off_beat, 1, 0))
    irregularity = np.maximum(irregularity, long_period / usual_period - 1)
    # A feeble beat opens the valve late: its pulse may be on time, but the pause after it tells.
    before_pause = (filling < usual_period) & (filling < _PREMATURE_SHARE * period)
    is_premature = follows & ((filling < _PREMATURE_SHARE * long_period) | before_pause)
    swing_share = np.where(is_premature, 1, np.minimum(_SWING_PER_IRREGULARITY * irregularity, 1))
    ends_split = follows & (filling + period < _ONE_PERIOD * usual_period)
    return Rhythm(
        usual_period_s=usual_period,
        long_period_s=long_period,
        usual_pulse_mmhg=usual_pulse,
        swing_mmhg=usual_pulse * swing_share,
        is_premature=is_premature,
        follows_pause=filling > 2 * usual_period,
        is_split=ends_split | later(ends_split, 1, False),
    )
