"""Modelflow (Wesseling et al. 1993; Jansen et al. 2001): aortic flow from a non-linear Windkessel.

The public constants give 0.3 to 0.6 of the true stroke volume, so the result needs calibrating.

Departures: height and weight play no part, as no formula for them is public. The next Rp is the
Windkessel's own pressure over what ran off (the stroke volume less what Cw kept): the paper's
pressure over flow counts Z0 twice, and does not return the model's own flow. Ejection ends when
the flow stops. The first beat of a run is repeated until Rp has settled, so no beat is lost.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.estimators.registry import NoEstimate, Window, window_estimator
from coviewer.arrays import FloatArray, ReadSamples

_ADULT_YEARS = (18, 120)
_BY_SEX = {"male": (76.0, 5.62), "female": (72.0, 4.12)}
"""P0 at age 0 (mmHg), and the aorta's greatest area (cm²)."""
_AORTA_CM = 80.0
_BLOOD_G_ML = 1.05
_DYN_CM2_PER_MMHG = 1333.0
_FIRST_RESISTANCE_PRU = 2.0
_RESISTANCE_PRU = (0.1, 50.0)
_SETTLING_BEATS = 5
_MODELLED_MMHG = (0.0, 300.0)
_L_MIN_PER_ML_S = 0.06


@dataclass(frozen=True)
class Aorta:
    """Langewouters' arctangent law of area against pressure."""

    max_area_cm2: float
    steepest_mmhg: float
    """P0, where the compliance is greatest."""
    width_mmhg: float
    """P1, the distance from P0 at which the compliance has halved."""

    def area_cm2(self, mmhg: FloatArray) -> FloatArray:
        return self.max_area_cm2 * (0.5 + np.arctan(self._stretch(mmhg)) / np.pi)

    def compliance_ml_mmhg(self, mmhg: FloatArray) -> FloatArray:
        peak = _AORTA_CM * self.max_area_cm2 / (np.pi * self.width_mmhg)
        return peak / (1 + self._stretch(mmhg) ** 2)

    def impedance_pru(self, mmhg: FloatArray) -> FloatArray:
        """Z0, in mmHg·s/mL."""
        per_cm = self.compliance_ml_mmhg(mmhg) / _AORTA_CM
        return np.sqrt(_BLOOD_G_ML / (_DYN_CM2_PER_MMHG * self.area_cm2(mmhg) * per_cm))

    def _stretch(self, mmhg: FloatArray) -> FloatArray:
        return (mmhg - self.steepest_mmhg) / self.width_mmhg


def aorta_of(age_years: float | None, sex: str | None) -> Aorta:
    """The population's average aorta. Raises `NoEstimate` if the model has none."""
    if age_years is None or sex is None or sex not in _BY_SEX:
        raise NoEstimate(
            "Modelflow needs the patient's age and sex. "
            "Enter them in the patient panel, or give --age and --sex."
        )
    if not _ADULT_YEARS[0] <= age_years <= _ADULT_YEARS[1]:
        raise NoEstimate(
            f"Modelflow models adults of {_ADULT_YEARS[0]} to {_ADULT_YEARS[1]} years, and the "
            f"patient's age is {age_years:g}. Correct the age, or choose another estimator."
        )
    steepest_mmhg, max_area_cm2 = _BY_SEX[sex]
    return Aorta(max_area_cm2, steepest_mmhg - 0.89 * age_years, 57 - 0.44 * age_years)


@window_estimator("modelflow", title="Modelflow", needs_patient=True)
def modelflow(window: Window) -> float:
    """The flow that the pressure drives into a model of the aorta, chosen by age and sex."""
    aorta = aorta_of(window.age_years, window.sex)
    beats = window.beats[window.good]
    if not len(beats):
        raise NoEstimate("The window has no good beat.")
    volume_ml = sum(ml for _, ml in ejections(beats, window.read_pressure, aorta))
    if not volume_ml > 0:
        raise NoEstimate("The model ejects nothing at these pressures.")
    return float(_L_MIN_PER_ML_S * volume_ml / beats.period_s.sum())


def modelflow_flow(
    beats: Beats, read_pressure: ReadSamples, age_years: float | None, sex: str | None
) -> tuple[FloatArray, FloatArray]:
    """Times (s) and uncalibrated flow (mL/s) at each sample: 0 in diastole, NaN between runs."""
    aorta = aorta_of(age_years, sex)
    if not len(beats):
        return np.empty(0), np.empty(0)
    samples = np.arange(beats.onset[0], beats.end[-1])
    flow_ml_s = np.full(len(samples), np.nan)
    for at, (wave, _) in zip(
        beats.onset - samples[0], ejections(beats, read_pressure, aorta), strict=True
    ):
        flow_ml_s[at : at + len(wave)] = wave
    return samples / beats.fs_hz, flow_ml_s


def ejections(
    beats: Beats, read_pressure: ReadSamples, aorta: Aorta, *, settling_beats: int = _SETTLING_BEATS
) -> Iterator[tuple[FloatArray, float]]:
    """Each beat's flow wave (mL/s) and stroke volume (mL). Rp adapts from one to the next."""
    origin = int(beats.onset[0])
    model = _Model(read_pressure(origin, int(beats.end[-1])), beats.fs_hz, aorta)
    latest_s = np.maximum(beats.systole_notch_s, beats.systole_sqrt_s)
    for start, stop, latest, follows in zip(
        (beats.onset - origin).tolist(),
        (beats.end - origin).tolist(),
        np.ceil(np.nan_to_num(latest_s) * beats.fs_hz).astype(int).tolist(),
        beats.follows_previous.tolist(),
        strict=True,
    ):
        for _ in range(1 if follows else 1 + settling_beats):
            ejection = model.beat(start, stop, latest, from_rest=not follows)
        yield ejection


class _Model:
    """Z0 in series with Cw and Rp in parallel, driven by one stretch of pressure."""

    def __init__(self, pressure_mmhg: FloatArray, fs_hz: float, aorta: Aorta) -> None:
        self._mmhg = np.clip(pressure_mmhg.astype(float), *_MODELLED_MMHG)
        self._fs_hz = fs_hz
        self._impedance = aorta.impedance_pru(self._mmhg)
        # Each step is driven by the pressure half-way through it.
        following = np.r_[self._mmhg[1:], np.nan]
        self._driving = np.where(np.isnan(following), self._mmhg, (self._mmhg + following) / 2)
        self._step_per_ml = 1 / (fs_hz * aorta.compliance_ml_mmhg(self._driving))
        self._filling = self._step_per_ml / aorta.impedance_pru(self._driving)
        self._resistance = _FIRST_RESISTANCE_PRU
        self._windkessel_mmhg = 0.0

    def beat(
        self, start: int, stop: int, latest: int, *, from_rest: bool
    ) -> tuple[FloatArray, float]:
        """`latest` is the sample of the beat by which ejection has surely ended."""
        span = slice(start, stop)
        mmhg, impedance = self._mmhg[span], self._impedance[span]
        if from_rest:
            self._windkessel_mmhg = mmhg[0]
        windkessel_mmhg = self._relax(span)
        flow = (mmhg - windkessel_mmhg) / impedance
        kept = flow.sum() - windkessel_mmhg.sum() / self._resistance
        peak = int(flow[: latest + 1].argmax())
        stopped = np.flatnonzero(flow[peak : latest + 1] <= 0)
        flow[peak + stopped[0] if len(stopped) else latest + 1 :] = 0
        total = flow.sum()
        if total > kept:
            resistance = windkessel_mmhg.sum() / (total - kept)
            self._resistance = min(max(resistance, _RESISTANCE_PRU[0]), _RESISTANCE_PRU[1])
        return flow, float(total / self._fs_hz)

    def _relax(self, span: slice) -> FloatArray:
        """Pw at each sample. In a step it relaxes exponentially, which is exact and stable."""
        rate = self._filling[span] + self._step_per_ml[span] / self._resistance
        target = self._driving[span] * self._filling[span] / rate
        # The recursion in closed form. Capping the rate keeps the growth within a float.
        growth = np.exp(np.minimum(rate, 600 / len(rate)).cumsum())
        gained = growth.copy()
        gained[0] -= 1
        gained[1:] -= growth[:-1]
        after = (self._windkessel_mmhg + (target * gained).cumsum()) / growth
        before = np.concatenate(([self._windkessel_mmhg], after[:-1]))
        self._windkessel_mmhg = after[-1]
        return before
