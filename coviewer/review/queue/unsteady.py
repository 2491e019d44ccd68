"""Beats unlike those around them. Beside left-out beats, they are the ragged edge of one event."""

from weakref import WeakKeyDictionary

import numpy as np

from coviewer.analysis.beats.neighbours import median_by_blocks, mirrored_quantile
from coviewer.analysis.beats.table import Beats
from coviewer.arrays import BoolArray, FloatArray

_BLOCK_BEATS, _BLOCKS_EACH_SIDE = 16, 3
_RUN_REACH = 1
"""A beat is taken with so many to either side, so that one ectopic beat is not unsteady."""
_LEAST_PULSE_SHARE = 0.25
_USUAL_DEPARTURES = 4
_found: WeakKeyDictionary[Beats, BoolArray] = WeakKeyDictionary()


def unsteady(beats: Beats) -> BoolArray:
    """Their level, or their pulse pressure, lies far from that of the hundred beats around."""
    if not len(beats):
        return np.zeros(0, bool)
    if beats not in _found:
        least_mmhg = _LEAST_PULSE_SHARE * _usual(beats.pulse_mmhg)
        pressures = beats.diastolic_mmhg, beats.pulse_mmhg
        _found[beats] = np.any([_strays(each, least_mmhg) for each in pressures], axis=0)
    return _found[beats]


def _strays(pressure_mmhg: FloatArray, least_mmhg: FloatArray) -> BoolArray:
    departure_mmhg = np.abs(mirrored_quantile(pressure_mmhg, _RUN_REACH) - _usual(pressure_mmhg))
    return departure_mmhg > np.maximum(least_mmhg, _USUAL_DEPARTURES * _usual(departure_mmhg))


def _usual(values: FloatArray) -> FloatArray:
    return median_by_blocks(values, _BLOCK_BEATS, _BLOCKS_EACH_SIDE)
