"""The default onset detector: decides which upstrokes are heartbeats.

Every threshold on size is relative to the pulses nearby, so gain and damping do not matter. The
clear pulses are taken first; they show the rhythm and the usual dicrotic wave, against which the
weak ones are then judged. All constants are ours.
"""

from __future__ import annotations

import numpy as np

from coviewer.analysis.beats.false_pulses import pump_waves, without_false_pulses
from coviewer.analysis.beats.neighbours import (
    earlier,
    largest_in_each,
    later,
    mirrored_quantile,
)
from coviewer.analysis.beats.pace import at_own_pace
from coviewer.analysis.beats.stretches import detect_in_stretches, samples
from coviewer.analysis.beats.upstrokes import Upstrokes, find_upstrokes, smoothed, well_apart
from coviewer.analysis.beats.weak_pulses import (
    LONGEST_SYSTOLE_S,
    SHORTEST_INTERVAL_S,
    with_weak_pulses,
)
from coviewer.arrays import BoolArray, FloatArray, IntArray

_LEVEL_BIN = samples(0.256)
_LEVEL_BINS = 8
_LEVEL_RANGE = (0.25, 1.2)
"""Of the level's own median over 10 s: a pause cannot sink it, nor an artifact raise it."""

_PAUSE_BINS = 24
_RIPPLE_SHARE = 0.12
_CLEAR_SHARE = 0.4
_LEAST_CLEAR_MMHG = 2.0
_SYSTOLE_S = (0.36, LONGEST_SYSTOLE_S)
_ECHO_SHARE = (0.7, 0.45)
"""A rise this soon after a stronger one, and under this share of it, may be its dicrotic wave."""
_RIDING_SHARE = 0.35


def pulse_onsets(pressure_mmhg: FloatArray, fs_hz: float) -> IntArray:
    """The foot of every pulse, from pressure alone."""
    return detect_in_stretches(_detect, pressure_mmhg, fs_hz)


def _detect(pressure: FloatArray) -> IntArray:
    smooth = smoothed(pressure)
    every_rise = find_upstrokes(pressure, smooth)
    rises, level, clear = _first_look(every_rise)
    if len(clear) >= 2:
        rises, level, clear = _first_look(at_own_pace(every_rise, rises[clear]))
    if len(clear) < 2:
        return clear[:0]
    return without_false_pulses(rises[with_weak_pulses(rises, level, clear)], smooth).foot


def _first_look(every_rise: Upstrokes) -> tuple[Upstrokes, FloatArray, IntArray]:
    """The rises that could be beats, the pulses' strength about each, and the clear ones' rows."""
    rises = well_apart(every_rise)
    if not len(rises):
        return rises, rises.strength, rises.foot
    level = _pulse_level(rises)
    is_clear = _clear_pulses(rises, level)
    clear = np.flatnonzero(is_clear)
    # Left in, a balloon's waves would pass for the rhythm.
    kept = np.delete(np.arange(len(rises)), clear[pump_waves(rises[clear])])
    return rises[kept], level[kept], np.flatnonzero(is_clear[kept])


def _pulse_level(rises: Upstrokes) -> FloatArray:
    """The strength of the pulses about each rise.

    It is the lesser of the strongest in the 2 s before and in the 2 s after, which follows a
    sudden change of size at once. In a long pause it looks 6 s each way, or a ripple in diastole
    would be the strongest pulse there is.
    """
    bins = rises.foot // _LEVEL_BIN
    strongest = largest_in_each(bins, rises.strength, int(bins[-1]) + 1)
    level, far = _on_both_sides(strongest, _LEVEL_BINS), _on_both_sides(strongest, _PAUSE_BINS)
    level = np.where(level < _RIPPLE_SHARE * far, far, level)
    usual = mirrored_quantile(level[::4], 5)[bins // 4]
    bounded = level[bins].clip(_LEVEL_RANGE[0] * usual, _LEVEL_RANGE[1] * usual)
    return np.where(usual > 0, bounded, level[bins])


def _on_both_sides(values: FloatArray, count: int) -> FloatArray:
    """The lesser of the largest among the `count` values up to each, and among those from it on."""
    largest, covered = np.pad(values, count - 1, "reflect"), 1
    while covered < count:
        step = min(covered, count - covered)
        largest, covered = np.maximum(largest[:-step], largest[step:]), covered + step
    return np.minimum(largest[: len(values)], largest[count - 1 :])


def _clear_pulses(rises: Upstrokes, level: FloatArray) -> BoolArray:
    time_s, strength = rises.time_s, rises.strength
    clear = (strength >= _CLEAR_SHARE * level) & (rises.height_mmhg > _LEAST_CLEAR_MMHG)
    for places in (1, 2):
        delay_s = time_s - earlier(time_s, places, -np.inf)
        source = np.minimum(earlier(strength, places, 0), 1.5 * level)
        clear &= strength >= np.interp(delay_s, _SYSTOLE_S, _ECHO_SHARE, right=0) * source
        just_before = later(strength * (delay_s < SHORTEST_INTERVAL_S), places, 0)
        clear &= strength >= _ECHO_SHARE[0] * just_before
    rows = np.flatnonzero(clear)
    clear[rows[_rides_on_systole(rises[rows])]] = False
    return clear


def _rides_on_systole(pulses: Upstrokes) -> BoolArray:
    """A second peak or a balloon's wave starts high on a pulse, however strong it is."""
    is_soon = np.diff(pulses.time_s, prepend=-np.inf) < LONGEST_SYSTOLE_S
    return is_soon & (pulses.lift > _RIDING_SHARE)
