"""From ejection to the pressure in the radial artery."""

import numpy as np

from coviewer.arrays import FloatArray, IntArray
from coviewer.simulation.filters import Convolution, relax
from coviewer.simulation.heart import Heartbeats

RESTING_MMHG = 85.0
"""Where pressure starts, before the first beats settle it."""
VENOUS_MMHG = 6.0
DYN_PER_MMHG = 1333.22
_VALVE_SHUT = 1.16
_BREATHING_MMHG = 1.0
_INFLATING_S, _DEFLATING_S = 0.17, 0.22


def _ejected_share() -> tuple[FloatArray, FloatArray]:
    """How much of a stroke has left by each phase of ejection. Backflow then shuts the valve."""
    phase = np.linspace(0, _VALVE_SHUT, 465)
    forward = np.interp(phase, [0, 0.04, 0.18, 0.28, 0.45, 0.8, 1], [0, 0.1, 0.9, 1, 0.82, 0.36, 0])
    backward = 0.35 * np.sin(np.pi * (phase - 1).clip(0) / (_VALVE_SHUT - 1))
    ejected = np.cumsum(forward - backward)
    return phase, ejected / ejected[-1]


_PHASE, _EJECTED = _ejected_share()


class Arteries:
    """A three-element Windkessel that stiffens with pressure, an echo, and the arm.

    Aortic pressure is the reservoir's, plus the wave that ejection drives into the aorta's
    characteristic impedance, plus that wave's echo from the lower body. The arm's own reflections
    resonate near 5 Hz, which sharpens the peak and raises the dicrotic wave.
    """

    def __init__(self, fs_hz: float) -> None:
        self._step_s = 1 / fs_hz
        self._reservoir_mmhg = RESTING_MMHG
        lag_s = np.arange(round(0.6 * fs_hz)) / fs_hz
        self._echo = Convolution(_echo_kernel(lag_s), 0.0)
        self._arm = Convolution(_arm_kernel(lag_s), RESTING_MMHG)

    def radial_mmhg(self, times_s: FloatArray, beats: Heartbeats) -> FloatArray:
        """The next samples. `beats` must begin before `times_s` do."""
        beat = np.searchsorted(beats.time_s, times_s, "right") - 1
        flow_ml_s = self._flow_ml_s(times_s, beats)
        stiffness = beats.stiffness_mmhg_ml
        impedance = 0.054 * np.sqrt(stiffness / 0.7)
        resistance = beats.resistance_dyn_s_cm5 / DYN_PER_MMHG
        reflection = resistance / (resistance + 2.5)
        peripheral = (resistance - impedance * (1 + reflection)).clip(0.04)
        wave_mmhg = impedance[beat] * flow_ml_s
        aortic_mmhg = (
            self._fill_reservoir(flow_ml_s, peripheral[beat], stiffness[beat])
            + wave_mmhg
            + self._echo(reflection[beat] * wave_mmhg)
            + _BREATHING_MMHG * np.interp(times_s, beats.time_s, beats.breath)
        )
        return self._arm(aortic_mmhg)

    def _flow_ml_s(self, times_s: FloatArray, beats: Heartbeats) -> FloatArray:
        """Differences of the volume ejected so far, so that sampling loses no blood."""
        edges_s = np.concatenate([[times_s[0] - self._step_s], times_s])
        beat = np.searchsorted(beats.time_s, edges_s, "right") - 1
        room_s = np.diff(beats.time_s, append=np.inf) / _VALVE_SHUT
        phase = (edges_s - beats.time_s[beat]) / np.minimum(beats.ejection_s, room_s)[beat]
        to_come_ml = beats.stroke_volume_ml[beat] * (1 - np.interp(phase, _PHASE, _EJECTED))
        added_ml = np.cumsum(beats.stroke_volume_ml)[beat] - to_come_ml
        if beats.balloon_ml.any():
            added_ml += _in_balloon_ml(edges_s, beat, beats)
        return np.diff(added_ml) / self._step_s

    def _fill_reservoir(
        self, flow_ml_s: FloatArray, resistance: FloatArray, stiffness: FloatArray
    ) -> FloatArray:
        """Solve C(P)·dP/dt = Q − (P − Pv)/R, taking C from the previous guess at P each round."""
        target_mmhg = VENOUS_MMHG + resistance * flow_ml_s
        leak = -self._step_s * stiffness / resistance
        before = self._reservoir_mmhg
        pressure_mmhg = np.full(len(flow_ml_s), before)
        for _ in range(3):
            midway_mmhg = (pressure_mmhg + np.concatenate([[before], pressure_mmhg[:-1]])) / 2
            compliance = 0.3 + 0.7 * np.exp(-0.014 * (midway_mmhg - 90))
            pressure_mmhg = relax(target_mmhg, np.exp(leak / compliance), before)
        self._reservoir_mmhg = float(pressure_mmhg[-1])
        return pressure_mmhg


def _in_balloon_ml(times_s: FloatArray, beat: IntArray, beats: Heartbeats) -> FloatArray:
    """A balloon in the aorta fills as the valve shuts, and is empty again by the next beat."""
    since_shut_s = times_s - (beats.time_s + beats.ejection_s)[beat]
    until_next_s = np.append(beats.time_s[1:], np.inf)[beat] - times_s
    filling = np.sin(np.pi / 2 * (since_shut_s / _INFLATING_S).clip(0, 1)) ** 2
    emptying = np.sin(np.pi / 2 * (until_next_s / _DEFLATING_S).clip(0, 1)) ** 2
    return beats.balloon_ml[beat] * filling * emptying


def _echo_kernel(lag_s: FloatArray) -> FloatArray:
    """Reflections from many sites, spread around one round trip."""
    kernel = np.exp(-0.5 * ((lag_s - 0.11) / 0.045) ** 2)
    return kernel / kernel.sum()


def _arm_kernel(lag_s: FloatArray) -> FloatArray:
    """The direct wave and a lossy resonance. It leaves the mean pressure as it is."""
    ringing = np.exp(-6.5 * lag_s) * np.sin(2 * np.pi * 5.0 * lag_s)
    direct = np.exp(-lag_s / 0.012)
    return 0.72 * ringing / ringing.sum() + 0.28 * direct / direct.sum()
