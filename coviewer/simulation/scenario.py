"""A scenario: what happens to a patient and their line, and when."""

from dataclasses import dataclass

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.recording.doses import Dose
from coviewer.simulation.catheter import Catheter
from coviewer.simulation.faults import CatheterChange, Fault, TransducerMove
from coviewer.simulation.heart import Physiology


@dataclass(frozen=True)
class Scenario:
    """All times are in seconds, already stretched to `duration_s`."""

    name: str
    title: str
    description: str
    duration_s: float
    seed: int
    fs_hz: float
    fibrillating: bool
    breaths_per_min: float
    ectopics_per_min: float
    set_points: dict[str, list[tuple[float, float]]]
    """For each field of `Physiology`, the times and values between which it moves evenly."""
    catheter: Catheter
    catheter_changes: tuple[CatheterChange, ...]
    transducer_moves: tuple[TransducerMove, ...]
    faults: tuple[Fault, ...]
    reference_times_s: tuple[float, ...]
    scatter_percent: float
    doses: tuple[Dose, ...]

    def physiology(self, times_s: FloatArray) -> Physiology:
        return Physiology._make(
            np.interp(times_s, *np.transpose(self.set_points[name])) for name in Physiology._fields
        )
