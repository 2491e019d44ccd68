"""wSQI, the fuzzy quality index of Zong, Moody and Mark (2004; Chen 2009 thesis, 1.5).

Departures: the constants are ours, and the delay from the QRS is not used, so it needs no ECG.
"""

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.arrays import BoolArray, FloatArray

_BASE_WEIGHTS = (7 / 8) ** np.arange(48)
"""A running average of weight 1/8, cut off so that a beat's score depends on the near past only."""
_RELEARN_BEATS = 12
"""After so many poor beats in a row the change is a lasting step, and the bases follow it."""
_GOOD_WSQI = 0.5


def wsqi(beats: Beats, jsqi_bad: BoolArray) -> FloatArray:
    """From 0 to 1 for each beat. Beats that jSQI flags are kept out of the bases."""
    if not len(beats):
        return np.empty(0, np.float32)
    first_pass = _score(beats, ~jsqi_bad)
    return _score(beats, ~jsqi_bad & (first_pass > _GOOD_WSQI)).astype(np.float32)


def _score(beats: Beats, good: BoolArray) -> FloatArray:
    teaches = _teachers(good)

    def over_base(values: FloatArray) -> FloatArray:
        base = _base(values, teaches)
        return np.divide(values, base, out=np.ones(len(base)), where=base != 0)

    blocked_line = np.minimum.reduce(
        [
            1 - _rising(over_base(beats.pulse_mmhg), 0.5, 0.9),
            _rising(over_base(beats.diastolic_mmhg), 0.8, 1.1),
            _rising(over_base(beats.period_s), 0.75, 0.95),
        ]
    )
    faults = [
        _rising(beats.systolic_mmhg - _base(beats.systolic_mmhg, teaches), 20, 60),
        1 - _rising(beats.diastolic_mmhg, 0, 20),
        _rising(over_base(beats.steepest_rise_mmhg_s), 1, 3),
        _rising(over_base(beats.steepest_fall_mmhg_s), 1, 3),
        _rising(beats.longest_rise_s, 0.2, 0.5),
        _rising(beats.near_peak_s, 0.4, 0.8),
        blocked_line,
    ]
    return np.nan_to_num(1 - np.maximum.reduce(faults))


def _teachers(good: BoolArray) -> BoolArray:
    row = np.arange(len(good))
    last_good = np.maximum.accumulate(np.where(good, row, -1))
    return good | (row - last_good > _RELEARN_BEATS)


def _base(values: FloatArray, teaches: BoolArray) -> FloatArray:
    """The average over earlier teaching beats. A beat with none before it is its own base."""
    teaches = teaches & np.isfinite(values)
    taught = values[teaches].astype(float)
    if not len(taught):
        return values
    total = np.convolve(taught, _BASE_WEIGHTS)[: len(taught)]
    weight = _BASE_WEIGHTS.cumsum()[np.minimum(np.arange(len(taught)), len(_BASE_WEIGHTS) - 1)]
    latest = np.cumsum(teaches) - teaches - 1
    return np.where(latest >= 0, (total / weight)[latest], values)


def _rising(value: FloatArray, low: float, high: float) -> FloatArray:
    """Zadeh's S function: two parabolas that join 0 at `low` to 1 at `high`."""
    share = np.clip((value - low) / (high - low), 0, 1)
    return np.where(share < 0.5, 2 * share**2, 1 - 2 * (1 - share) ** 2)
