"""A simulated recording together with the truth behind it."""

from dataclasses import dataclass

import numpy as np
from numpy.typing import ArrayLike

from coviewer.arrays import FloatArray, IntArray
from coviewer.recording import Dose, Recording, ReferenceRow
from coviewer.simulation.catheter import Catheter
from coviewer.simulation.faults import CatheterChange, Fault, catheter_course
from coviewer.simulation.limits import checked

STEPS_PER_UNIT = {"mmHg": 16.0, "mV": 500.0}
"""The resolution of the simulated monitor."""


@dataclass(frozen=True, eq=False)
class Simulation:
    name: str
    title: str
    description: str
    seed: int
    recording: Recording
    references: tuple[ReferenceRow, ...]
    doses: tuple[Dose, ...]
    onsets: IntArray
    """The sample at which each pulse reaches the catheter, also while a fault hides it."""
    stroke_volume_ml: FloatArray
    faults: tuple[Fault, ...]
    catheter: Catheter
    """The line while nothing is wrong with it."""
    catheter_changes: tuple[CatheterChange, ...]

    def catheter_at(self, time_s: float) -> Catheter:
        """What a fast-flush test released at this time should find."""
        course = catheter_course(np.array([time_s]), self.catheter, self.catheter_changes)
        return Catheter._make(float(np.ravel(values)[0]) for values in course)

    def true_co_l_min(self, times_s: ArrayLike, window_s: float = 60.0) -> FloatArray:
        """Mean output over the window that ends at each time; NaN outside the recording.

        Near the start the window is the recording's first, so that it is never a few beats short.
        """
        checked("window_s", window_s, (0.001, np.inf))
        times = np.asarray(times_s, float)
        onsets_s = self.onsets / self.recording.abp.fs_hz
        ejected_ml = np.cumsum(self.stroke_volume_ml) - self.stroke_volume_ml
        window_s = min(window_s, onsets_s[-1] - onsets_s[0])
        end_s = times.clip(onsets_s[0] + window_s, onsets_s[-1])
        before_ml, after_ml = np.interp([end_s - window_s, end_s], onsets_s, ejected_ml)
        inside = (times >= 0) & (times <= self.recording.duration_s)
        return np.where(inside, (after_ml - before_ml) / window_s * 0.06, np.nan)
