"""Finds weak and premature pulses between the clear ones. The constants are ours."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from coviewer.analysis.beats.neighbours import largest_in_each, mirrored_quantile
from coviewer.analysis.beats.stretches import WORKING_HZ
from coviewer.analysis.beats.upstrokes import Upstrokes
from coviewer.arrays import BoolArray, FloatArray, IntArray

SHORTEST_INTERVAL_S = 0.26
LONGEST_SYSTOLE_S = 0.46

_ROOM_SHARES = (0.4, 0.6)
"""The shortest interval is kept between these shares of the usual period."""
_PAUSE_SHARE = 1.3

_ASSUMED_DICROTIC_S = 0.3
_LATEST_DICROTIC_S = 0.5
_LATEST_DICROTIC_SHARE = 0.8
_DICROTIC_SLACK_S = 0.1
_GENTLE_FALL, _STEEP_FALL = 0.1, 0.2
"""The fall that leads up to a rise, as a share of the pulse before."""
_SHORTEST_CYCLE_S = 0.33
_LATEST_STEEP_FALL_S = 0.7
_DICROTIC_MARGIN = 1.3
_DICROTIC_FLOOR = 0.06
_HABIT_QUANTILE = 0.45
"""Under a half, so that a wave which follows only every other beat is not the usual one."""
_RIPPLE_MARGIN = 2.0
_LARGEST_RIPPLE = 0.08

_WEAK_SHARE_IN_PAUSE = 0.03
_WEAK_SHARE = 0.3
_LONE_SHARE = 0.13
_LONE_MARGIN = 3.0
_SEARCHES = 2


@dataclass(frozen=True, eq=False)
class _Usual:
    """What the beats nearby are like. One value for each rise."""

    strength: FloatArray
    period_s: FloatArray
    dicrotic_until_s: FloatArray
    dicrotic_share: FloatArray
    """The most that a dicrotic wave could measure, as a share of its beat."""
    ripple: FloatArray
    """The most that noise in diastole could measure."""


def with_weak_pulses(rises: Upstrokes, level: FloatArray, clear: IntArray) -> IntArray:
    """The rows of the beats: the clear pulses, two or more, and the weak ones between them."""
    beats = _searched(rises, _usual(rises, level, clear), clear)
    if len(beats) == len(clear):
        return beats
    # Where many beats were weak, the first look misjudged the rhythm.
    return _searched(rises, _usual(rises, level, beats), beats)


def _searched(rises: Upstrokes, usual: _Usual, beats: IntArray) -> IntArray:
    """Each search adds at most one beat to an interval. The next looks at those so split."""
    unused = rises.strength > _WEAK_SHARE_IN_PAUSE * usual.strength
    unused[beats] = False
    rows = beats[0] + np.flatnonzero(unused[beats[0] : beats[-1]])
    for _ in range(_SEARCHES):
        interval = beats.searchsorted(rows) - 1
        merit = _merit(rises, usual, rows, beats[interval], beats[interval + 1])
        best = largest_in_each(interval, merit, len(beats))[interval]
        found = (merit > 0) & (merit == best)
        beats = np.sort(np.concatenate([beats, rows[found]]), kind="stable")
        rows = rows[(best > 0) & ~found]
        if not len(rows):
            break
    return beats


def _merit(
    rises: Upstrokes,
    usual: _Usual,
    rows: IntArray,
    before: IntArray,
    after: IntArray,
) -> FloatArray:
    """How far each rise exceeds what usually comes at that point of a beat; 0 if too little.

    Little is enough in a pause, where a beat is due, and for a rise that stands alone in a quiet
    diastole, as in bigeminy.
    """
    time_s, strengths = rises.time_s, rises.strength
    strength, level, period_s = strengths[rows], usual.strength[rows], usual.period_s[rows]
    delay_s, rest_s = time_s[rows] - time_s[before], time_s[after] - time_s[rows]
    fall_share = rises.fall_mmhg[rows] / rises.height_mmhg[before]
    is_early = _may_be_dicrotic(delay_s, fall_share, usual.dicrotic_until_s[rows])
    dicrotic = usual.dicrotic_share[rows] * strengths[before]
    excess = (strength - np.where(is_early, dicrotic, usual.ripple[rows])) / level

    in_pause = delay_s + rest_s > _PAUSE_SHARE * period_s
    fits = excess > np.where(in_pause, _WEAK_SHARE_IN_PAUSE, _WEAK_SHARE)
    late = strength * ~is_early
    others = np.bincount(before, late)[before] - late
    is_lone = late > np.maximum(_LONE_MARGIN * others, _LONE_SHARE * level)

    room_s = np.clip(SHORTEST_INTERVAL_S, _ROOM_SHARES[0] * period_s, _ROOM_SHARES[1] * period_s)
    fits &= np.minimum(delay_s, rest_s) > np.minimum(room_s, LONGEST_SYSTOLE_S)
    # Timed by the real clock, since a rhythm that seems slow may be bigeminy.
    since_beat_s = (rises.foot[rows] - rises.foot[before]) / WORKING_HZ
    is_apart = np.maximum(since_beat_s, delay_s) > LONGEST_SYSTOLE_S
    fits |= is_lone & is_apart & (rest_s > np.minimum(room_s, LONGEST_SYSTOLE_S))
    return np.where(fits, np.maximum(excess, _WEAK_SHARE_IN_PAUSE), 0)


def _may_be_dicrotic(delay_s: FloatArray, fall_share: FloatArray, usual_s: FloatArray) -> BoolArray:
    """A dicrotic wave ends the steep fall of systole. A beat interrupts the gentle run-off.

    Timing decides only where the fall is neither.
    """
    until_s = np.where(fall_share > _GENTLE_FALL, usual_s, np.minimum(usual_s, _SHORTEST_CYCLE_S))
    return delay_s < np.where(fall_share > _STEEP_FALL, _LATEST_STEEP_FALL_S, until_s)


def _usual(rises: Upstrokes, level: FloatArray, clear: IntArray) -> _Usual:
    time_s, count = rises.time_s, len(clear) - 1
    interval = np.repeat(np.arange(count), np.diff(np.r_[0, clear[1:-1], len(rises)]))
    source = clear[interval]
    delay_s = time_s - time_s[source]
    follower = rises.strength * ((delay_s > 0) & (time_s < time_s[clear[-1]]))

    share = follower / rises.strength[source] * (delay_s < _LATEST_DICROTIC_S)
    wave_share = largest_in_each(interval, share, count)
    is_wave = (share > 0) & (share == wave_share[interval])
    wave_delay_s = np.full(count, _ASSUMED_DICROTIC_S)
    wave_delay_s[interval[is_wave]] = delay_s[is_wave]

    period_s = mirrored_quantile(np.diff(time_s[clear]), 5)
    until_s = np.minimum(
        mirrored_quantile(wave_delay_s, 10, _HABIT_QUANTILE) + _DICROTIC_SLACK_S,
        np.minimum(_LATEST_DICROTIC_S, _LATEST_DICROTIC_SHARE * period_s),
    )[interval]
    usual_share = mirrored_quantile(wave_share, 10, _HABIT_QUANTILE)[interval]
    strength = np.minimum(level, mirrored_quantile(rises.strength[clear], 10)[interval])
    ripples = largest_in_each(interval, follower * (delay_s >= until_s), count)
    ripple = np.minimum(mirrored_quantile(ripples, 5)[interval], _LARGEST_RIPPLE * strength)
    return _Usual(
        strength=strength,
        period_s=period_s[interval],
        dicrotic_until_s=until_s,
        dicrotic_share=_DICROTIC_MARGIN * usual_share + _DICROTIC_FLOOR,
        ripple=_RIPPLE_MARGIN * ripple,
    )
