"""A blood pressure cuff on the arm that carries the line."""

from collections.abc import Sequence

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.simulation.faults import CUFF, Fault
from coviewer.simulation.filters import relax

_CYCLE_SHARES, _CYCLE_MMHG = (0, 0.1, 0.87, 1), (0, 190, 80, 0)
"""The cuff is pumped up, let down slowly while it measures, and then emptied."""
_OPENS_OVER_MMHG = 45.0
_FILLING_S = 0.2
_DRAINING_S = 2.5
_DRAINED_MMHG = 30.0


class Forearm:
    """The artery beyond the cuff. It drains, and fills only while the pulse outdoes the cuff."""

    def __init__(self, fs_hz: float, resting_mmhg: float) -> None:
        self._step_s, self._last_mmhg = 1 / fs_hz, resting_mmhg

    def transmit(
        self, times_s: FloatArray, pressure_mmhg: FloatArray, faults: Sequence[Fault]
    ) -> FloatArray:
        """The pressure at the wrist, given the cuffs among `faults`."""
        opening = np.ones(len(times_s))
        for kind, start_s, end_s in faults:
            if kind == CUFF and start_s <= times_s[-1] and times_s[0] < end_s:
                share = (times_s - start_s) / (end_s - start_s)
                cuff_mmhg = np.interp(share, _CYCLE_SHARES, _CYCLE_MMHG)
                lifted = ((pressure_mmhg - cuff_mmhg) / _OPENS_OVER_MMHG).clip(0, 1)
                opening = np.minimum(opening, np.where(cuff_mmhg > 0, lifted, 1))
        if opening.min() < 1:
            filling_hz = opening / (_FILLING_S * (1 - opening) + 1e-9)
            total_hz = filling_hz + 1 / _DRAINING_S
            target_mmhg = (filling_hz * pressure_mmhg + _DRAINED_MMHG / _DRAINING_S) / total_hz
            pressure_mmhg = relax(target_mmhg, np.exp(-self._step_s * total_hz), self._last_mmhg)
        self._last_mmhg = float(pressure_mmhg[-1])
        return pressure_mmhg
