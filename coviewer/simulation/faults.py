"""What goes wrong with an arterial line, and what it does to the signal.

The saturations, high-frequency noise, square wave and impulse are the artifact classes of Chen's
thesis (MIT 2009, section 4.1).
"""

from collections.abc import Callable, Sequence
from typing import NamedTuple

import numpy as np

from coviewer.analysis.episode_kinds import (
    BALLOON_PUMP,
    DAMPING,
    FLUSH,
    LEVEL_SHIFT,
    OCCLUSION,
    ZEROING,
)
from coviewer.analysis.line.lasting.level_shifts import MMHG_PER_CM
from coviewer.arrays import FloatArray
from coviewer.simulation.catheter import Catheter

BAG_MMHG = 300.0
BALLOON_ML = 30.0
CUFF = "cuff"
_MOVING_S = 1.2


class Fault(NamedTuple):
    """Something that corrupts the recorded pressure from `start_s` until `end_s`."""

    kind: str
    start_s: float
    end_s: float


class CatheterChange(NamedTuple):
    """The line turns into `catheter` between `start_s` and `full_s`, and recovers at `end_s`."""

    catheter: Catheter
    start_s: float
    full_s: float
    end_s: float


class TransducerMove(NamedTuple):
    """The transducer hangs `raised_cm` above the heart from `start_s` until `end_s`."""

    raised_cm: float
    start_s: float
    end_s: float


FAULTY_CATHETERS = {
    DAMPING: Catheter(6.0, 6.0),
    "resonance": Catheter(7.5, 0.14),
    "saturation-mean": Catheter(2.0, 25.0),
}
"""The faults that change the catheter itself, and what it becomes unless a scenario says."""


def catheter_course(
    times_s: FloatArray, sound: Catheter, changes: Sequence[CatheterChange]
) -> tuple[float | FloatArray, float | FloatArray]:
    """Natural frequency and damping at each time; plain numbers while nothing changes."""
    natural_hz: float | FloatArray = sound.natural_hz
    damping: float | FloatArray = sound.damping
    for catheter, start_s, full_s, end_s in changes:
        if full_s <= times_s[0] and times_s[-1] < end_s:
            natural_hz, damping = catheter
        elif start_s <= times_s[-1] and times_s[0] < end_s:
            grown = ((times_s - start_s) / max(full_s - start_s, 1e-9)).clip(0, 1)
            grown[times_s >= end_s] = 0
            natural_hz = natural_hz + grown * (catheter.natural_hz - natural_hz)
            # Their ratio is the line's lag, which a growing clot raises steadily.
            lag = sound.damping / sound.natural_hz
            lag_now = lag + grown * (catheter.damping / catheter.natural_hz - lag)
            damping = np.where(grown > 0, lag_now * natural_hz, damping)
    return natural_hz, damping


def height_error_mmhg(times_s: FloatArray, moves: Sequence[TransducerMove]) -> FloatArray:
    """What the column of saline adds: a raised transducer reads low."""
    error_mmhg = np.zeros(len(times_s))
    for raised_cm, start_s, end_s in moves:
        share = (np.minimum(times_s - start_s, end_s - times_s) / _MOVING_S).clip(0, 1)
        error_mmhg -= MMHG_PER_CM * raised_cm * share
    return error_mmhg


def balloon_ml(times_s: FloatArray, faults: Sequence[Fault]) -> FloatArray:
    """The volume that a balloon pump displaces in a beat that begins at each time."""
    volume_ml = np.zeros(len(times_s))
    for kind, start_s, end_s in faults:
        if kind == BALLOON_PUMP:
            volume_ml[slice(*times_s.searchsorted([start_s, end_s]))] = BALLOON_ML
    return volume_ml


def disturb(times_s: FloatArray, pressure_mmhg: FloatArray, faults: Sequence[Fault]) -> FloatArray:
    """A copy of the pressure with the disturbances among `faults` laid over it."""
    disturbed = pressure_mmhg.copy()
    for fault in faults:
        if fault.kind in DISTURBANCES and fault.start_s <= times_s[-1] and times_s[0] < fault.end_s:
            span = slice(*np.searchsorted(times_s, [fault.start_s, fault.end_s]))
            shape = DISTURBANCES[fault.kind]
            disturbed[span] = shape(times_s[span] - fault.start_s, disturbed[span], fault)
    return disturbed


def _towards(pressure: FloatArray, level: float | FloatArray, share: FloatArray) -> FloatArray:
    return pressure + share * (level - pressure)


def _tremor(elapsed_s: FloatArray, fault: Fault, lowest_hz: float, highest_hz: float) -> FloatArray:
    """Irregular shaking of unit variance, the same however the fault is cut into blocks."""
    rng = np.random.default_rng(round(fault.start_s * 1000))
    hz, phases = rng.uniform(lowest_hz, highest_hz, (12, 1)), rng.uniform(0, 2 * np.pi, (12, 1))
    return np.sin(2 * np.pi * hz * elapsed_s + phases).sum(axis=0) / np.sqrt(6)


def _flush(elapsed_s: FloatArray, pressure: FloatArray, fault: Fault) -> FloatArray:
    """The valve opens over a tenth of a second and snaps shut. The bag sags as it empties."""
    bag_mmhg = BAG_MMHG - 14 + 12 * np.sin(fault.start_s) + 8 * np.exp(-elapsed_s / 1.5)
    plateau_mmhg = bag_mmhg + 1.2 * _tremor(elapsed_s, fault, 1, 9)
    return _towards(pressure, plateau_mmhg, -0.95 * np.expm1(-((elapsed_s / 0.06) ** 2)))


def _occlusion(elapsed_s: FloatArray, pressure: FloatArray, _fault: Fault) -> FloatArray:
    """Behind a closed stopcock the bag's slow drip pumps the transducer up."""
    climbing_mmhg = BAG_MMHG - 210 * np.exp(-elapsed_s / 14)
    return _towards(pressure, climbing_mmhg, -np.expm1(-elapsed_s / 0.1))


def _zeroing(elapsed_s: FloatArray, pressure: FloatArray, _fault: Fault) -> FloatArray:
    return pressure * np.exp(-elapsed_s / 0.05)


def _saturation(level_mmhg: float) -> Callable[[FloatArray, FloatArray, Fault], FloatArray]:
    def saturate(elapsed_s: FloatArray, pressure: FloatArray, fault: Fault) -> FloatArray:
        return _towards(
            pressure, level_mmhg, np.tanh(3 * elapsed_s / (fault.end_s - fault.start_s))
        )

    return saturate


def _high_frequency(elapsed_s: FloatArray, pressure: FloatArray, fault: Fault) -> FloatArray:
    envelope = np.sqrt(np.sin(np.pi * elapsed_s / (fault.end_s - fault.start_s)).clip(0))
    return pressure + 13 * envelope * _tremor(elapsed_s, fault, 3, 16)


def _square_wave(elapsed_s: FloatArray, _pressure: FloatArray, _fault: Fault) -> FloatArray:
    """A monitor's calibration signal."""
    return np.where(elapsed_s % 4 < 2, 200.0, 0.0)


def _impulse(elapsed_s: FloatArray, pressure: FloatArray, fault: Fault) -> FloatArray:
    """A knock on the tubing: one sharp swing and a smaller one back."""
    phase = elapsed_s / (fault.end_s - fault.start_s)
    return pressure + 190 * np.sin(3 * np.pi * phase) * np.exp(-4.5 * phase)


DISTURBANCES: dict[str, Callable[[FloatArray, FloatArray, Fault], FloatArray]] = {
    FLUSH: _flush,
    OCCLUSION: _occlusion,
    ZEROING: _zeroing,
    "saturation-maximum": _saturation(250.0),
    "saturation-minimum": _saturation(8.0),
    "high-frequency": _high_frequency,
    "square-wave": _square_wave,
    "impulse": _impulse,
}
"""The faults that add to the artery's pressure or replace it."""

ELECTRICAL = ("square-wave",)
"""The disturbances that arise after the catheter, and so do not ring."""

FAULT_KINDS = (*FAULTY_CATHETERS, *DISTURBANCES, LEVEL_SHIFT, CUFF, BALLOON_PUMP)
