"""Beats unlike those around them. Beside left-out beats, they are the ragged edge of one event."""

from weakref import WeakKeyDictionary

import numpy as np

from coviewer.analysis.beats.neighbours import median_by_blocks, mirrored_quantile
from coviewer.arrays import BoolArray, FloatArray
from coviewer.review.analysed import Analysis
from coviewer.review.verdicts import touched_by

_BLOCK_BEATS, _BLOCKS_EACH_SIDE = 16, 3
_RUN_REACH = 1
"""A beat is taken with so many to either side, so that one ectopic beat is not unsteady."""
_LEAST_PULSE_SHARE = 0.25
_USUAL_DEPARTURES = 4
_found: WeakKeyDictionary[Analysis, BoolArray] = WeakKeyDictionary()


def unsteady(analysis: Analysis) -> BoolArray:
    """Their level, or their pulse pressure, lies far from that of the sound beats around."""
    if analysis not in _found:
        beats, events = analysis.beats, analysis.detection.events
        spans = np.array([each[:2] for each in events if not each.suspected], np.int64)
        is_sound = (analysis.flags == 0) & ~touched_by(beats, *spans.reshape(-1, 2).T)
        strays = np.zeros(len(beats), bool)
        if is_sound.any():
            least_mmhg = _LEAST_PULSE_SHARE * _usual(beats.pulse_mmhg, is_sound)
            for pressure_mmhg in (beats.diastolic_mmhg, beats.pulse_mmhg):
                strays |= _strays(pressure_mmhg, is_sound, least_mmhg)
        _found[analysis] = strays  # Only once it is whole: another thread may be asking.
    return _found[analysis]


def _strays(pressure_mmhg: FloatArray, is_sound: BoolArray, least_mmhg: FloatArray) -> BoolArray:
    usual_mmhg = _usual(pressure_mmhg, is_sound)
    departure_mmhg = np.abs(mirrored_quantile(pressure_mmhg, _RUN_REACH) - usual_mmhg)
    limit_mmhg = np.maximum(least_mmhg, _USUAL_DEPARTURES * _usual(departure_mmhg, is_sound))
    return departure_mmhg > limit_mmhg


def _usual(values: FloatArray, is_sound: BoolArray) -> FloatArray:
    """At each beat, the median of the hundred nearest sound ones."""
    medians = median_by_blocks(values[is_sound], _BLOCK_BEATS, _BLOCKS_EACH_SIDE)
    return medians[np.maximum(np.cumsum(is_sound) - 1, 0)]
