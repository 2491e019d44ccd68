"""Every rise of the pressure that could be a pulse, with its foot and its size."""

from __future__ import annotations

from dataclasses import dataclass, fields, replace

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.beats.neighbours import earlier, later
from coviewer.analysis.beats.stretches import WORKING_HZ, samples
from coviewer.arrays import BoolArray, FloatArray, IntArray, runs_of

_LEAST_STEP_MMHG = 1e-3
"""Above the rounding error of the smoothing, so that a flat line never rises."""
_LEAST_HEIGHT_MMHG = 1.0
_REFRACTORY_S = 0.2
_RIVAL_SHARE = 0.8
_STEEPNESS_S = 0.1
_FOOT_SLOPE_SHARE = 0.35
_SMALL_MMHG = 3.0
_BLUR = samples(0.024)
_RUNOFF = samples(0.12)
_LEAD_IN = (samples(0.112), samples(0.016))
_LONG_RISE = samples(0.22)
_SHOULDER_SLOPE_SHARE = 0.5
_SHOULDER_HEIGHT_SHARE = 0.6
_FOOT_MEAN_SHARE = 0.75
_FOOT_SEARCH = samples(0.32)
_FOOT_SEARCH_SHARE = 0.7


@dataclass(frozen=True, eq=False)
class Upstrokes:
    """One row a rise, in time order. Positions are samples at the working rate."""

    foot: IntArray
    top: IntArray
    base_mmhg: FloatArray
    height_mmhg: FloatArray
    strength: FloatArray
    """The geometric mean of the height and of 100 ms at the steepest slope, in mmHg."""
    fall_mmhg: FloatArray
    """How far the pressure fell in the 100 ms that led up to the foot."""
    time_s: FloatArray
    """When the foot comes, perhaps on a clock that keeps the heart's own pace."""
    has_rival: BoolArray
    """A rise of nearly the same strength lay too close for both to be beats."""

    def __len__(self) -> int:
        return len(self.foot)

    def __getitem__(self, rows: IntArray | BoolArray) -> Upstrokes:
        return Upstrokes(*(getattr(self, each.name)[rows] for each in fields(self)))

    @property
    def lift(self) -> FloatArray:
        """How far each starts above both neighbours, as a share of the height of the one before."""
        base = self.base_mmhg
        above = base - np.maximum(earlier(base, 1, np.inf), later(base, 1, -np.inf))
        return above / earlier(self.height_mmhg, 1, 1)


def smoothed(pressure: FloatArray) -> FloatArray:
    """Means over 72 and 32 ms in turn, which halve the power at 6 Hz and remove mains hum."""
    threes = _sums(np.pad(pressure, (6, 5), "edge"), 3, 1)
    nines = _sums(threes, 3, 3)
    return _sums(_sums(nines, 2, 1), 2, 2) * np.float32(1 / 36)


def _sums(values: FloatArray, terms: int, stride: int) -> FloatArray:
    length = len(values) - (terms - 1) * stride
    total = values[:length] + values[stride : stride + length]
    for term in range(2, terms):
        total += values[term * stride : term * stride + length]
    return total


def find_upstrokes(pressure: FloatArray, smooth: FloatArray) -> Upstrokes:
    """The rises of the smoothed pressure."""
    steps = np.diff(smooth)
    start, top = runs_of(steps > _LEAST_STEP_MMHG)
    steepest = np.maximum.reduceat(steps, start)
    start = _past_shoulder(smooth, steps, start, top)
    height = smooth[top] - smooth[start]
    # A feeble ejection spends itself on halting the fall: measure it from the falling line.
    small = np.flatnonzero(height < _SMALL_MMHG)
    runoff = _runoff(smooth, start[small], top[small])
    height[small] += runoff * (top[small] - start[small] + _BLUR)
    steepest[small] += runoff
    # A rise that is under way at the first sample or the last cannot be measured.
    seen = (height > _LEAST_HEIGHT_MMHG) & (start > 0) & (top < len(steps))
    start, top, height, steepest = start[seen], top[seen], height[seen], steepest[seen]

    tilt = np.minimum(_FOOT_SLOPE_SHARE * steepest, _FOOT_MEAN_SHARE * height / (top - start))
    foot = _feet(pressure, start, top, tilt)
    strength = np.sqrt(height * steepest * samples(_STEEPNESS_S))
    fall = np.subtract(*(smooth.take(foot - back, mode="clip") for back in _LEAD_IN))
    no_rivals = np.zeros(len(foot), bool)
    return Upstrokes(foot, top, smooth[start], height, strength, fall, foot / WORKING_HZ, no_rivals)


def well_apart(rises: Upstrokes) -> Upstrokes:
    """Of two rises that are too close for both to be beats, the stronger stays.

    Between rivals it is the earlier, since ringing follows its pulse.
    """
    strength = rises.strength
    before, after = _strongest_nearby(rises)
    rises = replace(rises, has_rival=np.maximum(before, after) > _RIVAL_SHARE * strength)
    return rises[
        np.flatnonzero((_RIVAL_SHARE * strength > before) & (strength >= _RIVAL_SHARE * after))
    ]


def _runoff(smooth: FloatArray, start: IntArray, top: IntArray) -> FloatArray:
    """The fall in a sample, before each rise or after it, whichever is gentler."""
    before = smooth.take(start - _RUNOFF, mode="clip") - smooth[start]
    after = smooth[top] - smooth.take(top + _RUNOFF, mode="clip")
    return np.maximum(np.minimum(before, after), 0) / _RUNOFF


def _past_shoulder(
    smooth: FloatArray, steps: FloatArray, start: IntArray, top: IntArray
) -> IntArray:
    """The starts, moved past any dicrotic wave that runs on into the upstroke without a dip."""
    rows = np.flatnonzero(top - start > _LONG_RISE)
    offsets = np.arange(_FOOT_SEARCH)
    slopes = steps.take(np.minimum(start[rows, None] + offsets, top[rows, None]), mode="clip")
    is_pause = slopes < _SHOULDER_SLOPE_SHARE * slopes.max(axis=1, keepdims=True)
    is_pause &= offsets < slopes.argmax(axis=1, keepdims=True)
    pause = start[rows] + (is_pause * offsets).max(axis=1)
    pause = np.maximum(pause - _BLUR, start[rows])
    climbed = (smooth[pause] - smooth[start[rows]]) / (smooth[top[rows]] - smooth[start[rows]])
    moved = start.copy()
    moved[rows] = np.where(climbed < _SHOULDER_HEIGHT_SHARE, pause, start[rows])
    return moved


def _feet(pressure: FloatArray, start: IntArray, top: IntArray, tilt: FloatArray) -> IntArray:
    """Where a line that climbs by `tilt` a sample touches each rise from below.

    That is the corner at which the upstroke begins, also after a flat or slowly rising diastole.
    """
    offsets = np.arange(_FOOT_SEARCH, dtype=np.float32)
    thrice = _sums(np.pad(pressure, (1, _FOOT_SEARCH), "edge"), 3, 1)
    tilted = sliding_window_view(thrice, _FOOT_SEARCH)[start]
    tilted -= (3 * tilt.astype(np.float32))[:, None] * offsets
    last = (_FOOT_SEARCH_SHARE * (top - start)).astype(np.float32)
    np.putmask(tilted, offsets > last[:, None], np.inf)
    return start + tilted.argmin(axis=1)


def _strongest_nearby(rises: Upstrokes) -> tuple[FloatArray, FloatArray]:
    """The greatest strength within the refractory period before each rise, and after it."""
    strength, time_s = rises.strength, rises.time_s
    before, after = np.zeros_like(strength), np.zeros_like(strength)
    for places in (1, 2, 3):
        close = time_s - earlier(time_s, places, -np.inf) < _REFRACTORY_S
        # A slow pace may not stretch it: a premature beat can follow a dicrotic wave closely.
        close &= rises.foot - earlier(rises.foot, places, 0) < samples(_REFRACTORY_S)
        before = np.maximum(before, close * earlier(strength, places, 0))
        after = np.maximum(after, later(close * strength, places, 0))
    return before, after
