"""A whole recording's QRS marks, and where they can be trusted."""

from dataclasses import dataclass

import numpy as np

from coviewer.analysis.ecg.sqi import window_of
from coviewer.arrays import BoolArray, FloatArray

_SOUND_SQI = 0.85


@dataclass(frozen=True, eq=False)
class EcgMarks:
    qrs_s: FloatArray
    sqi: FloatArray
    """ECGSQI for each 10 s. Both are empty if there is no ECG."""

    def is_sound(self, times_s: FloatArray) -> BoolArray:
        """Whether the marks about each time are the heart's beats, all of them and no others."""
        window = window_of(times_s).clip(min=0)
        return np.append(self.sqi >= _SOUND_SQI, False).take(window, mode="clip")


NO_ECG = EcgMarks(np.empty(0), np.empty(0, np.float32))
