"""The fluid-filled line between artery and transducer, as a second-order system."""

from typing import NamedTuple

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.simulation.filters import relax


class Catheter(NamedTuple):
    """A line's natural frequency and damping ratio, as the fast-flush test measures them."""

    natural_hz: float = 20.0
    damping: float = 0.3

    @property
    def memory_s(self) -> float:
        """How long the line takes to forget all but a millionth of a step."""
        slowest = self.damping - max(self.damping**2 - 1, 0) ** 0.5
        return 17 / (2 * np.pi * self.natural_hz * slowest)


class Line:
    """Passes pressure through a catheter whose properties may change at every sample.

    Two first-order stages carry the system's two poles exactly, so the ringing has the stated
    frequency and decay at any sample rate.
    """

    def __init__(self, fs_hz: float, resting_mmhg: float) -> None:
        self._fs_hz = fs_hz
        self._stages = [complex(resting_mmhg), complex(resting_mmhg)]

    def transmit(
        self, pressure_mmhg: FloatArray, natural_hz: float | FloatArray, damping: float | FloatArray
    ) -> FloatArray:
        spread = np.emath.sqrt(np.square(damping) - 1)
        radians = 2 * np.pi * natural_hz / self._fs_hz
        passed = pressure_mmhg
        for stage, root in enumerate((spread, -spread)):
            pole = np.exp(radians * (root - damping))
            before = self._stages[stage] if np.iscomplexobj(pole) else self._stages[stage].real
            passed = relax(passed, np.broadcast_to(pole, passed.shape), before)
            self._stages[stage] = complex(passed[-1])
        return passed.real


def transducer_noise_mmhg(count: int, rng: np.random.Generator) -> FloatArray:
    return 0.12 * rng.standard_normal(count, np.float32)
