"""The onset detectors by name, and the foot of the pulse that a user points at."""

from __future__ import annotations

from collections.abc import Callable
from functools import partial

import numpy as np

from coviewer.analysis.beats.pulses import pulse_onsets
from coviewer.analysis.beats.slope_sum import slope_sum_onsets
from coviewer.analysis.beats.stretches import WORKING_HZ, detect_in_stretches, samples
from coviewer.analysis.beats.upstrokes import find_upstrokes, smoothed, well_apart
from coviewer.analysis.profiles import Profile
from coviewer.arrays import FloatArray, IntArray

DETECTORS: dict[str, Callable[[FloatArray, float], IntArray]] = {
    "default": pulse_onsets,
    "slope-sum": slope_sum_onsets,
}

_SNAP_REACH_S = 0.2
_SNAP_HALVING_S = 0.04


def find_onsets(
    pressure_mmhg: FloatArray, fs_hz: float, detector: str, profile: Profile
) -> IntArray:
    """The detectors know adults only, so they get the pressure at an adult's speed and size."""
    if profile.pressure_scale != 1:
        pressure_mmhg = pressure_mmhg / np.float32(profile.pressure_scale)
    return DETECTORS[detector](pressure_mmhg, fs_hz / profile.speed)


def snap_to_foot(pressure_mmhg: FloatArray, fs_hz: float, near: int) -> int:
    """The foot of the upstroke at or beside `near`, or `near` itself if there is none.

    Any rise counts, however weak: the user is pointing at what the detector missed.
    """
    if not 0 <= near < len(pressure_mmhg):
        return near
    reach = round(3 * fs_hz)
    origin = max(near - reach, 0)
    pressure, click = pressure_mmhg[origin : near + reach], near - origin
    gaps = np.flatnonzero(~np.isfinite(pressure))
    start = gaps[gaps <= click].max(initial=-1) + 1
    stop = gaps[gaps >= click].min(initial=len(pressure))
    nearest = partial(_foot_at_click, click_s=(click - start) / fs_hz)
    found = detect_in_stretches(nearest, pressure[start:stop], fs_hz)
    return int(origin + start + found[0]) if len(found) else near


def _foot_at_click(pressure: FloatArray, click_s: float) -> IntArray:
    found = _nearest_foot(pressure, click_s)
    if len(found):
        return found
    # The feeblest pulses only slow the fall: take the fall away and look again.
    click, reach = samples(click_s), samples(_SNAP_REACH_S)
    steps = np.diff(pressure[max(click - 2 * reach, 0) : click + 2 * reach])
    fall = max(-float(steps.mean()), 0)
    return _nearest_foot(pressure + fall * np.arange(len(pressure), dtype=np.float32), click_s)


def _nearest_foot(pressure: FloatArray, click_s: float) -> IntArray:
    """A click on a rise means that rise. Beside several, a strong one outweighs a ripple."""
    rises = well_apart(find_upstrokes(pressure, smoothed(pressure)))
    away_s = np.maximum(rises.time_s - click_s, click_s - rises.top / WORKING_HZ).clip(min=0)
    pull = (away_s <= _SNAP_REACH_S) * rises.strength * 0.5 ** (away_s / _SNAP_HALVING_S)
    return rises.foot[[pull.argmax()]] if pull.any() else rises.foot[:0]
