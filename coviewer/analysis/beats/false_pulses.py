"""Removes the rises that are as large as pulses but are not heartbeats. The constants are ours."""

from __future__ import annotations

from functools import partial

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.beats.neighbours import (
    earlier,
    later,
    mirrored_quantile,
    running_share,
)
from coviewer.analysis.beats.stretches import samples
from coviewer.analysis.beats.upstrokes import Upstrokes
from coviewer.arrays import BoolArray, FloatArray

_FEWEST_PULSES = 2

_SHAPE_BEFORE, _SHAPE_AFTER, _SHAPE_STEP = samples(0.128), samples(0.512), samples(0.032)
_BRISK_RISE = samples(0.16)
_NEAR_PULSES, _FAR_PULSES = 10, 40
_PULSES_COMPARED = 4
_LIKENESS_QUANTILE = 0.85
_NOISE_LIKENESS = 0.55
_SURE_LIKENESS = 0.93
_LEAST_FAR_LIKENESS = 0.86
"""White noise scores about 0.4 and slow noise 0.7. Pulses score 0.9, but less under an artifact."""
_LEAST_ALIKE_SHARE = 0.17
_TIMING_JITTER = 0.08
_SMALL_MMHG = 2.5
_LEAST_OWN_LIKENESS = 0.3

_PUMP_SLACK_S = 0.1
_PUMP_EARLINESS = 1.3
_PUMP_SHARE = 0.5
_PUMP_LIFT = 0.15
_PUMP_JITTER_S = 0.025
_PUMP_REST = 1.15
_PUMP_REACH = 10
_FEWEST_PUMP_WAVES = 4

_SOON_SHARE = 0.75
_BLIP_SHARE = 0.45
_STAYS_UP_SHARE = 0.5

_REGULAR_SPREAD = 0.15
_ONE_PERIOD = 1.2


def without_false_pulses(pulses: Upstrokes, smooth: FloatArray) -> Upstrokes:
    """Drop balloon-pump waves, knocks between beats, and noise, in that order."""
    for find in (pump_waves, _interposed, partial(_knocks, smooth), partial(_noise, smooth)):
        if len(pulses) < _FEWEST_PULSES:
            return pulses[np.zeros(len(pulses), bool)]
        pulses = pulses[np.flatnonzero(~find(pulses))]
    return pulses


def _knocks(smooth: FloatArray, pulses: Upstrokes) -> BoolArray:
    """Rises out of time that no premature beat resembles.

    That would take a while to rise, be followed by a pause, and fall back to where it began.
    """
    since_s = np.diff(pulses.time_s, prepend=-np.inf)
    until_s, rise = later(since_s, 1, np.inf), pulses.top - pulses.foot
    soon_s = _SOON_SHARE * mirrored_quantile(since_s, _NEAR_PULSES)
    is_blip = (until_s < soon_s) & (rise < _BLIP_SHARE * mirrored_quantile(rise, _NEAR_PULSES))
    fall_mmhg = smooth[pulses.top] - np.minimum.reduceat(smooth, pulses.top)
    fall_mmhg[-1] = np.inf  # The signal may end before the last pulse has fallen.
    stays_up = fall_mmhg < _STAYS_UP_SHARE * pulses.height_mmhg
    return is_blip | (stays_up & (since_s < soon_s))


def pump_waves(pulses: Upstrokes) -> BoolArray:
    """Strong waves that keep coming at the end of systole, when the heart cannot have refilled.

    At fast rates they fall midway between the beats, and only their high start gives them away.
    """
    delay_s = np.diff(pulses.time_s, prepend=-np.inf)
    rest_s = later(delay_s, 1, np.inf)
    cycle_s = np.minimum(delay_s + rest_s, 1.2)
    share = pulses.strength / earlier(pulses.strength, 1, np.inf)
    is_early = _PUMP_EARLINESS * delay_s < np.minimum(rest_s, earlier(delay_s, 1, np.inf))
    starts_high = (pulses.lift > _PUMP_LIFT) & (share < 1)
    suspect = (delay_s < 0.3 * np.sqrt(cycle_s) + _PUMP_SLACK_S) & (share > _PUMP_SHARE)
    suspect &= is_early | starts_high
    # A premature beat is followed by a pause, which a balloon's wave is not.
    suspect[:-1] &= (rest_s < _PUMP_REST * np.maximum(earlier(delay_s, 1, np.inf), delay_s))[:-1]
    rows = np.flatnonzero(suspect)
    padded_s = np.pad(np.where(suspect, delay_s, np.inf), _PUMP_REACH, constant_values=np.inf)
    nearby_s = padded_s[rows[:, None] + np.arange(2 * _PUMP_REACH + 1)]
    in_step = np.abs(nearby_s - delay_s[rows, None]) < _PUMP_JITTER_S
    suspect[rows] = in_step.sum(axis=1) >= _FEWEST_PUMP_WAVES
    return suspect


def _interposed(pulses: Upstrokes) -> BoolArray:
    """Rises between two beats of a regular rhythm that are just one period apart."""
    interval_s = np.diff(pulses.time_s)
    period_s = mirrored_quantile(interval_s, 8)
    is_regular = mirrored_quantile(np.abs(interval_s - period_s), 8) < _REGULAR_SPREAD * period_s
    periods = (interval_s[:-1] + interval_s[1:]) / period_s[1:]
    misfit = np.where(is_regular[1:] & (periods < _ONE_PERIOD), np.abs(periods - 1), np.inf)
    misfit = np.pad(misfit, 1, constant_values=np.inf)
    return (misfit <= earlier(misfit, 1, np.inf)) & (misfit < later(misfit, 1, np.inf))


def _noise(smooth: FloatArray, pulses: Upstrokes) -> BoolArray:
    """Heartbeats repeat their shape or keep time, and noise does neither."""
    # Slow waves have so little detail that they resemble each other by chance: ask more of them.
    slowness = np.maximum((pulses.top - pulses.foot) / _BRISK_RISE, 1)
    likeness = (1 - slowness * (1 - _likeness(pulses, smooth))) * ~pulses.has_rival
    near = mirrored_quantile(likeness, _NEAR_PULSES, _LIKENESS_QUANTILE)
    alike_far = running_share(likeness >= _LEAST_FAR_LIKENESS, _FAR_PULSES)
    is_trusted = (alike_far > _LEAST_ALIKE_SHARE) & (len(pulses) > _FAR_PULSES)
    needed = np.where(is_trusted, _NOISE_LIKENESS, _SURE_LIKENESS)
    is_ripple = (pulses.height_mmhg < _SMALL_MMHG) & (likeness < _LEAST_OWN_LIKENESS)
    return ((near < needed) & ~_keeps_time(pulses)) | is_ripple


def _keeps_time(pulses: Upstrokes) -> BoolArray:
    """Whether most intervals nearby are as long as the one before."""
    interval_s = np.diff(pulses.time_s, prepend=0)
    in_time = np.abs(np.diff(interval_s, prepend=0)) < _TIMING_JITTER * interval_s
    return (running_share(in_time, _NEAR_PULSES) > 0.5) & (len(pulses) > _NEAR_PULSES)


def _likeness(pulses: Upstrokes, smooth: FloatArray) -> FloatArray:
    """The best correlation of each pulse's slopes with those of the few before it."""
    padded = np.pad(smooth, (_SHAPE_BEFORE, _SHAPE_AFTER), "edge")
    shapes = sliding_window_view(padded, _SHAPE_BEFORE + _SHAPE_AFTER + 1)[:, ::_SHAPE_STEP]
    slopes = np.diff(np.ascontiguousarray(shapes[pulses.foot].T), axis=0)
    slopes -= slopes.mean(axis=0)
    slopes /= np.sqrt(np.einsum("ij,ij->j", slopes, slopes)) + 1e-6
    likeness = np.zeros(len(pulses), np.float32)
    for places in range(1, _PULSES_COMPARED + 1):
        correlation = np.einsum("ij,ij->j", slopes[:, places:], slopes[:, :-places])
        likeness[places:] = np.maximum(likeness[places:], correlation)
    likeness[0] = likeness[1]
    return likeness
