"""Measures the free response of a second-order system that rides on the patient's pulse."""

from functools import partial
from typing import NamedTuple

import numpy as np

from coviewer.analysis.line.windows import leading
from coviewer.arrays import FloatArray

_NATURAL_HZ = (4.0, 60.0)
_DAMPING = (0.03, 3.0)
_LEAST_SAMPLES_A_CYCLE = 2.6
_WINDOW_S = (0.07, 0.45)
_WINDOW_CYCLES = (0.7, 1.2, 2.0)
"""A long window holds more of the ringing, and a short one may miss the next upstroke."""
_LEAST_SAMPLES = 10
_LEAST_SAMPLES_A_SWING = 4
_LEAST_SWING_MMHG = 20.0
_PULSE_DEGREE = 2
_LEAST_NOISE_MMHG = 0.15
_ZOOMS = (0.08, 0.04, 0.02, 0.01, 0.004, 0.0)
_PROBE = 0.01
_MISFIT_MEMORY_S = 0.02
"""What the fit leaves is pulse, not noise, so samples closer than this add no certainty."""


class Ringing(NamedTuple):
    natural_hz: float
    damping: float
    misfit: float
    """What the fit leaves, as a share of the range of the samples."""
    doubt: float
    """The share by which either value can be changed with little harm to the fit."""

    @property
    def fall_s(self) -> float:
        """Roughly how long this system takes from 70 to 25% of a step."""
        return (0.52 + 2.06 * self.damping**2 / (self.damping + 0.93)) / (
            2 * np.pi * self.natural_hz
        )


def fit_ringing(pressure: FloatArray, fs_hz: float, cycle_s: float) -> list[Ringing]:
    """Fits over several lengths of `pressure`, which starts after the valve has shut.

    `cycle_s` is a rough guess. Gardner reads two swings off the trace. At 125 Hz a swing is
    three samples and the pulse tilts it, so every sample is fitted instead.
    """
    fits = []
    for cycles in _WINDOW_CYCLES:
        window_s = float(np.clip(cycles * cycle_s, *_WINDOW_S))
        fits.append(_fit(pressure[: max(round(window_s * fs_hz), _LEAST_SAMPLES)], fs_hz))
    return fits


def read_swings(pressure: FloatArray, fs_hz: float) -> tuple[float, float] | None:
    """Natural frequency and damping by Gardner's own reading, from the deepest swing onwards.

    For violent ringing, which stretches the tubing and is too lopsided to fit.
    """
    onwards = pressure[pressure.argmin() :]
    turns = [0]
    for sign in (1, -1, 1):
        turns.append(turns[-1] + leading(sign * np.diff(onwards[turns[-1] :]) >= 0))
    halves, swings = np.diff(turns), np.abs(np.diff(onwards[turns]))
    if halves.min() < max(_LEAST_SAMPLES_A_SWING, 0.7 * halves.max()):
        return None
    if not swings[0] > swings[1] > swings[2] > _LEAST_SWING_MMHG:
        return None
    decay = -np.log(swings[2] / swings[1])
    damping = float(decay / np.hypot(np.pi, decay))
    return float(fs_hz / (2 * halves.mean()) / np.sqrt(1 - damping**2)), damping


def _fit(pressure: FloatArray, fs_hz: float) -> Ringing:
    errors_at = partial(_squared_errors, pressure, fs_hz, _pulse_basis(len(pressure)))
    highest_hz = min(_NATURAL_HZ[1], fs_hz / _LEAST_SAMPLES_A_CYCLE)
    hz, damping = np.geomspace(_NATURAL_HZ[0], highest_hz, 40), np.geomspace(*_DAMPING, 12)
    for zoom in _ZOOMS:
        errors = errors_at(hz, damping)
        row, column = np.unravel_index(np.argmin(errors), errors.shape)
        best_hz, best_damping = float(hz[row]), float(damping[column])
        around = np.exp(zoom * np.arange(-3, 4))
        hz, damping = best_hz * around, best_damping * around**2
    variance = max(errors.min() / (len(pressure) - _PULSE_DEGREE - 5), _LEAST_NOISE_MMHG**2)
    doubt = np.inf
    if _NATURAL_HZ[0] < best_hz < highest_hz and _DAMPING[0] < best_damping < _DAMPING[1]:
        around = np.exp(_PROBE * np.arange(-1, 2))
        bowl = errors_at(best_hz * around, best_damping * around)
        doubt = _doubt(bowl, variance * _MISFIT_MEMORY_S * fs_hz)
    return Ringing(
        best_hz, best_damping, float(np.sqrt(variance) / max(np.ptp(pressure), 1)), doubt
    )


def _doubt(bowl: FloatArray, variance: float) -> float:
    """Two standard errors of the less certain value, from the curvature around the best fit."""
    by_hz, by_damping = np.diff(bowl[:, 1], 2)[0], np.diff(bowl[1], 2)[0]
    by_both = (bowl[0, 0] + bowl[2, 2] - bowl[0, 2] - bowl[2, 0]) / 4
    determinant = by_hz * by_damping - by_both**2
    if determinant <= 0 or by_hz <= 0:
        return np.inf
    return float(2 * _PROBE * np.sqrt(2 * variance * max(by_hz, by_damping) / determinant))


def _pulse_basis(count: int) -> FloatArray:
    return np.linalg.qr(np.vander(np.linspace(-1, 1, count), _PULSE_DEGREE + 1))[0]


def _squared_errors(
    pressure: FloatArray, fs_hz: float, pulse: FloatArray, hz: FloatArray, damping: FloatArray
) -> FloatArray:
    """What is left at each frequency and damping, once amplitude, phase and pulse are fitted."""
    time_s = np.arange(len(pressure)) / fs_hz
    phase = 2 * np.pi * hz[:, None, None] * time_s
    # The small offset keeps the two modes apart at critical damping.
    spread = np.sqrt(damping**2 - 1 + 1e-9j)[:, None]
    slow, fast = (np.exp(phase * (root - damping[:, None])) for root in (spread, -spread))
    even, odd, wanted = (
        each - each @ pulse @ pulse.T
        for each in ((slow + fast).real, ((slow - fast) / spread).real, pressure.astype(float))
    )
    even /= np.linalg.norm(even, axis=-1, keepdims=True) + 1e-12
    odd -= even * np.sum(even * odd, axis=-1, keepdims=True)
    odd /= np.linalg.norm(odd, axis=-1, keepdims=True) + 1e-12
    return np.maximum(wanted @ wanted - (even @ wanted) ** 2 - (odd @ wanted) ** 2, 0)
