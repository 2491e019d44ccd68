"""Faults that show in the shape of the pulse itself, and so need no sound stretch beside them."""

from collections.abc import Iterator

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import BALLOON_PUMP, DAMPING, RINGING
from coviewer.analysis.line.lasting.shapes import BEATS_A_GROUP, GROUP_EVERY_S, Shapes
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.windows import joined_runs, median
from coviewer.arrays import BoolArray, FloatArray

_ASSISTED_PEAK, _ASSISTED_FOOT, _LEAST_ASSISTED_RISE = (0.85, 1.9), (0.3, 0.9), 0.25
"""As shares of the first peak. A dicrotic wave peaks lower, and a next beat starts lower."""
_FEWEST_ASSISTED = BEATS_A_GROUP // 3
_LONGEST_PUMP_PAUSE_S = 60.0

_LONGEST_SWING_S = 0.2
"""Reflections in the arteries swing more slowly."""
_RECOIL, _FIRST_REBOUND, _TWO_SWINGS_DIFFER = -0.3, 0.45, 1.6
_THREE_REBOUNDS, _THREE_SWINGS_DIFFER = (0.28, 0.06, 0.06), 1.35
_RINGING_BRIDGE_S = 300.0

_SLOW_RISE_S, _SHALLOW_NOTCH, _GENTLE_FALL_HZ = 0.07, 0.28, 5.5
_GENTLE_FALL_PER_BEAT = 3.5
"""A fast pulse must fall fast. Even a sine wave falls by π times its size in a period."""
_BLUNT_BRIDGE_S = 45.0

_FEWEST_GROUPS = 4
_NEAR = np.ones(2 * _FEWEST_GROUPS + 1)
_LEAST_SHARE = 0.6


def balloon_pump(shapes: Shapes, beats: Beats) -> Iterator[LineEvent]:
    """Not merely suspected: no heart makes this shape, and only cardiac output is withheld."""
    assisted = (
        _between(shapes.second_peak, _ASSISTED_PEAK)
        & _between(shapes.second_foot, _ASSISTED_FOOT)
        & (shapes.second_peak - shapes.second_foot > _LEAST_ASSISTED_RISE)
    )
    pumped = assisted.sum(axis=1) >= _FEWEST_ASSISTED
    for groups, start, end in _stretches(pumped, shapes, beats, _LONGEST_PUMP_PAUSE_S):
        height = median(shapes.second_peak[groups][assisted[groups]])
        evidence = (
            f"In {assisted[groups].mean():.0%} of beats a second wave follows systole, "
            f"{height:.0%} as high as the first; the pressures are real, "
            "but no pulse contour method gives CO under a pump."
        )
        yield LineEvent(start, end, BALLOON_PUMP, evidence, chance=0.9)


def ringing(shapes: Shapes, beats: Beats) -> Iterator[LineEvent]:
    """The upstroke sets the line swinging at its own frequency: twice hard, or thrice evenly."""
    swing_s, rebound = shapes.swing_s, shapes.rebound

    def even(count: int, largest_ratio: float) -> BoolArray:
        return swing_s[:, :count].max(axis=1) <= largest_ratio * swing_s[:, :count].min(axis=1)

    hard = (shapes.trough[:, 0] < _RECOIL) & (rebound[:, 0] > _FIRST_REBOUND)
    hard &= even(2, _TWO_SWINGS_DIFFER)
    long = (rebound > _THREE_REBOUNDS).all(axis=1) & even(3, _THREE_SWINGS_DIFFER)
    rings = (hard | long) & (swing_s[:, 0] <= _LONGEST_SWING_S)
    for groups, start, end in _stretches(rings, shapes, beats, _RINGING_BRIDGE_S):
        hz = 1 / median(swing_s[groups, 1])
        evidence = (
            f"After each upstroke the pressure overshoots and swings {hz:.0f} times a second; "
            "if that is the line, systolic and CO read high and the mean holds."
        )
        chance = 0.4 + 0.4 * float((hard & long)[groups].mean())
        yield LineEvent(start, end, RINGING, evidence, chance, suspected=True)


def blunt_pulse(shapes: Shapes, beats: Beats) -> Iterator[LineEvent]:
    """A line damped throughout. A stenosed aortic valve gives the same pulse."""
    rows = beats.onset.searchsorted(shapes.start)[:, None] + np.arange(BEATS_A_GROUP)
    pulse, rise_s = beats.pulse_mmhg[rows], beats.rise_time_s[rows]
    gentle_hz = np.maximum(_GENTLE_FALL_HZ, _GENTLE_FALL_PER_BEAT / beats.period_s[rows])
    triangular = (
        (rise_s > _SLOW_RISE_S)
        & (beats.notch_depth_mmhg[rows] < _SHALLOW_NOTCH * pulse)
        & (-beats.steepest_fall_mmhg_s[rows] < gentle_hz * pulse)
    )
    blunt = triangular.mean(axis=1) >= 0.5
    for groups, start, end in _stretches(blunt, shapes, beats, _BLUNT_BRIDGE_S):
        evidence = (
            f"The pulse is a triangle with no notch, and takes {1000 * median(rise_s[groups]):.0f} "
            "ms to rise; if that is the line and not aortic stenosis, CO reads low."
        )
        chance = 0.2 + 0.4 * float(triangular[groups].mean())
        yield LineEvent(start, end, DAMPING, evidence, chance, suspected=True)


def _between(values: FloatArray, limits: tuple[float, float]) -> BoolArray:
    return (values > limits[0]) & (values < limits[1])


def _stretches(
    shown: BoolArray, shapes: Shapes, beats: Beats, bridge_s: float
) -> Iterator[tuple[np.ndarray, int, int]]:
    """The groups that show a sign, and their span, wherever it prevails for a minute or more."""
    every = round(GROUP_EVERY_S * beats.fs_hz)
    # A group that shows the sign by chance must not draw a stretch out.
    near = np.convolve(np.pad(shown, (_FEWEST_GROUPS, _FEWEST_GROUPS + 1)), _NEAR, "valid")[:-1]
    groups = np.flatnonzero(shown & (near >= _FEWEST_GROUPS - 1))
    bridge = bridge_s * beats.fs_hz + every
    for first, last in joined_runs(shapes.start[groups], shapes.end[groups], bridge):
        low, high = shapes.start.searchsorted([first, last])
        votes = np.convolve(shown[low:high], np.ones(min(high - low, 2 * _FEWEST_GROUPS)), "valid")
        most = min(high - low, 2 * _FEWEST_GROUPS)
        if votes.max() >= max(_FEWEST_GROUPS, _LEAST_SHARE * most):
            # It began and ended somewhere among the beats that were not measured.
            rows = beats.starting_in(
                max(first - every, shapes.end[low - 1] if low else 0),
                min(last + every, shapes.start[high]) if high < len(shown) else last + 2 * every,
            )
            span = int(beats.onset[rows.start]), int(beats.end[rows.stop - 1])
            yield low + np.flatnonzero(shown[low:high]), *span
