"""When the heart beats, how much it ejects, and what it ejects into."""

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from coviewer.arrays import BoolArray, FloatArray

_GRID_S = 0.25
_ECTOPIC_COUPLING = 0.68
_SHORTEST_PERIOD_S = 0.28


class Physiology(NamedTuple):
    """The patient's set points: numbers, or arrays with one value for each of some times."""

    stroke_volume_ml: float | FloatArray = 70.0
    rate_bpm: float | FloatArray = 75.0
    resistance_dyn_s_cm5: float | FloatArray = 1200.0
    stiffness_mmhg_ml: float | FloatArray = 0.7
    """The inverse of arterial compliance at 90 mmHg."""
    breathing_swing_percent: float | FloatArray = 8.0
    """From the smallest stroke volume of a breath to the largest."""


class Heartbeats(NamedTuple):
    """One value a beat. Times are those at which the pulse reaches the wrist."""

    time_s: FloatArray
    preceding_s: FloatArray
    ejection_s: FloatArray
    stroke_volume_ml: FloatArray
    resistance_dyn_s_cm5: FloatArray
    stiffness_mmhg_ml: FloatArray
    breath: FloatArray
    ectopic: BoolArray
    balloon_ml: FloatArray
    """What a balloon pump displaces in this beat's diastole."""

    def around(self, start_s: float, end_s: float) -> "Heartbeats":
        """The beats of a span, and two more on each side."""
        first, last = np.searchsorted(self.time_s, [start_s, end_s])
        return Heartbeats._make(column[max(first - 2, 0) : last + 2] for column in self)


class _Wander:
    """Smooth noise of unit variance between two periods, defined at any time."""

    def __init__(self, rng: np.random.Generator, shortest_s: float, longest_s: float) -> None:
        periods_s = np.geomspace(shortest_s, longest_s, 7) * rng.uniform(0.93, 1.07, 7)
        self._waves = list(zip(2 * np.pi / periods_s, rng.uniform(0, 2 * np.pi, 7), strict=True))

    def __call__(self, times_s: FloatArray) -> FloatArray:
        total = sum(np.sin(radians_s * times_s + phase) for radians_s, phase in self._waves)
        return total * np.sqrt(2 / len(self._waves))


class Heart:
    """Turns set points into beats that vary with breathing, Mayer waves and slow drift.

    The baroreflex is imitated, not closed: the rate falls a second after each swell of vascular
    tone, as it would in answer to the rise in pressure.
    """

    def __init__(
        self,
        rng: np.random.Generator,
        breaths_per_min: float = 15.0,
        fibrillating: bool = False,
        ectopics_per_min: float = 0.0,
    ) -> None:
        self._rng = rng
        self._breath_hz = breaths_per_min / 60
        self._fibrillating = fibrillating
        self._ectopics_per_min = 0.0 if fibrillating else ectopics_per_min
        self._mayer = _Wander(rng, 8, 14)
        self._breath_timing = _Wander(rng, 40, 200)
        self._tone = _Wander(rng, 45, 1500)
        self._arousal = _Wander(rng, 60, 2000)

    def rate_bpm(self, times_s: FloatArray, physiology: Physiology) -> FloatArray:
        """The sinus node's momentary rate."""
        swing = (
            0.012 * self._breath(times_s)
            - 0.010 * self._mayer(times_s - 1)
            + 0.018 * self._arousal(times_s)
        )
        return physiology.rate_bpm * (1 + swing)

    def beat_through(
        self, start_s: float, end_s: float, course: Callable[[FloatArray], Physiology]
    ) -> Heartbeats:
        """Every beat of a span: one falls whenever the integral of the rate has grown enough."""
        grid_s = np.arange(start_s, end_s, _GRID_S)
        cycles = np.cumsum(self.rate_bpm(grid_s, course(grid_s))) * _GRID_S / 60
        steps, ectopic = self._rhythm(int(cycles[-1] * 1.2) + 20, cycles[-1] / (end_s - start_s))
        due = np.cumsum(steps)
        times_s = np.interp(due[due < cycles[-1]], cycles, grid_s)
        conducted = np.diff(times_s, prepend=-np.inf) >= _SHORTEST_PERIOD_S
        times_s, ectopic = times_s[conducted], ectopic[: len(conducted)][conducted]
        return self.beats(times_s[1:], np.diff(times_s), ectopic[1:], course(times_s[1:]))

    def beats(
        self, times_s: FloatArray, preceding_s: FloatArray, ectopic: BoolArray, state: Physiology
    ) -> Heartbeats:
        """Beats at given times. A longer wait fills the ventricle more, with diminishing return."""
        period_s = 60 / state.rate_bpm
        filling = np.expm1(-1.6 * (preceding_s / period_s - 0.35).clip(0.1)) / np.expm1(-1.6 * 0.65)
        breath = self._breath(times_s)
        share = (
            filling
            * np.where(ectopic, 0.8, 1.0)
            * (1 + state.breathing_swing_percent / 200 * breath)
            * (1 + 0.012 * self._rng.standard_normal(len(times_s)))
        )
        volume_ml = state.stroke_volume_ml * share
        tone = 1 + 0.015 * self._mayer(times_s) + 0.02 * self._tone(times_s)
        ejection_s = np.maximum(0.41 - 0.0016 * state.rate_bpm, 0.17) * (volume_ml / 70) ** 0.2
        return Heartbeats(
            time_s=times_s,
            preceding_s=preceding_s,
            ejection_s=np.minimum(ejection_s, 0.55 * period_s),
            stroke_volume_ml=volume_ml,
            resistance_dyn_s_cm5=state.resistance_dyn_s_cm5 * tone,
            stiffness_mmhg_ml=state.stiffness_mmhg_ml * np.sqrt(tone),
            breath=breath,
            ectopic=ectopic,
            balloon_ml=np.zeros(len(times_s)),
        )

    def _breath(self, times_s: FloatArray) -> FloatArray:
        return np.sin(2 * np.pi * self._breath_hz * times_s + self._breath_timing(times_s))

    def _rhythm(self, count: int, beats_per_s: float) -> tuple[FloatArray, BoolArray]:
        """The wait before each beat, in mean cycles, and which beats are ventricular ectopics."""
        ectopic = self._rng.random(count) < self._ectopics_per_min / 60 / beats_per_s
        if self._fibrillating:
            return 0.62 + self._rng.gamma(2.8, 0.38 / 2.8, count), ectopic
        ectopic &= ~np.roll(ectopic, 1)
        early = ectopic * (1 - _ECTOPIC_COUPLING)
        return 1 - early + np.roll(early, 1), ectopic
