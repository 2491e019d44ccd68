"""The onset detectors by name, and the foot of the pulse that a user points at."""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from coviewer.analysis.beats.slope_sum import slope_sum_onsets
from coviewer.arrays import FloatArray, IntArray

DETECTORS: dict[str, Callable[[FloatArray, float], IntArray]] = {
    "default": slope_sum_onsets,
    "slope-sum": slope_sum_onsets,
}


def snap_to_foot(pressure_mmhg: FloatArray, fs_hz: float, near: int) -> int:
    """The foot of the upstroke at or beside `near`, or `near` itself if there is none."""
    onsets = slope_sum_onsets(pressure_mmhg, fs_hz)
    onsets = onsets[np.abs(onsets - near) < 0.2 * fs_hz]
    return int(onsets[0]) if len(onsets) else near
