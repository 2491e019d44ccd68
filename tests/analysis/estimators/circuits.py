"""Pressure from circuits whose flow and time constant are known, and windows over pressure."""

from contextlib import suppress
from functools import cache
from typing import NamedTuple

import numpy as np

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.onsets import DETECTORS
from coviewer.analysis.estimators.closed_form import diastolic_decay
from coviewer.analysis.estimators.long_interval import fit_long_interval
from coviewer.analysis.estimators.modelflow import aorta_of
from coviewer.analysis.estimators.registry import NoEstimate, Window
from coviewer.analysis.quality.jsqi import JsqiLimits, jsqi_flags
from coviewer.recording import open_recording

PERIOD_S = 0.8


class Patient(NamedTuple):
    age_years: float
    sex: str
    stroke_ml: float
    resistance_pru: float

    @property
    def co_l_min(self):
        return 0.06 * self.stroke_ml / PERIOD_S


# The model's aorta is stiff: these small volumes give it ordinary pressures.
PATIENTS = (
    Patient(60, "male", 28, 2),
    Patient(30, "female", 35, 1.5),
    Patient(80, "male", 15, 3.5),
)


def window_over(pressure, fs_hz, onsets=None, good=None, **patient):
    """Every beat is good unless `good` says otherwise. Onsets are detected unless given."""
    pressure = np.asarray(pressure, np.float32)
    if onsets is None:
        onsets = DETECTORS["default"](pressure, fs_hz)
    beats = measure_beats(pressure, fs_hz, onsets)
    good = np.ones(len(beats), bool) if good is None else good(beats)
    return Window(beats, good, lambda start, stop: pressure[start:stop], **patient)


def reflecting_windkessel(tau_s, fs_hz=125.0, *, rate_bpm=75, seed=0, ringing=False):
    """Six minutes near 90 mmHg. Each beat echoes three times, or else rings at 3 Hz.

    Returns the pressure and its onsets.
    """
    from scipy.signal import fftconvolve

    random = np.random.default_rng(seed)
    lead_in_s, fine_hz = 30, 1000
    periods_s = 60 / rate_bpm * (1 + 0.05 * random.standard_normal(8 * rate_bpm))
    onsets_s = np.cumsum(periods_s)
    volumes = 1 + 0.05 * np.sin(2 * np.pi * onsets_s / 4.3)
    volumes += 0.05 * random.standard_normal(len(onsets_s))
    strokes = np.bincount((onsets_s * fine_hz).astype(int), volumes)
    t = np.arange(lead_in_s * fine_hz) / fine_hz
    ejection = np.sin(np.pi * t[:200] / 0.2)
    arteries = np.exp(-t / tau_s)
    if ringing:
        arteries += 1.5 * np.exp(-t / 0.2) * np.cos(2 * np.pi * 3 * t)
    else:
        arteries[[0, 110, 220, 330]] += 0.12 * fine_hz * np.array([1, 0.3, -0.3, 0.2])
    pressure = fftconvolve(strokes, fftconvolve(ejection, arteries))
    pressure = pressure[(fine_hz * (lead_in_s + np.arange(360 * fs_hz) / fs_hz)).astype(int)]
    pressure = 90 * pressure / pressure.mean() + 0.2 * random.standard_normal(len(pressure))
    return pressure, np.round((onsets_s[onsets_s > lead_in_s] - lead_in_s) * fs_hz).astype(int)


def tau_errors_percent(tau_s, fs_hz=125.0, **circuit):
    """How far the long-interval τ and the diastolic decay's lie from the truth."""
    pressure, onsets = reflecting_windkessel(tau_s, fs_hz, **circuit)
    window = window_over(pressure, fs_hz, onsets)
    decay_s = np.median(window.beats.mean_mmhg / diastolic_decay(window.beats))
    return 100 * (np.array([fit_long_interval(window).tau_s, decay_s]) / tau_s - 1)


@cache
def own_model_window(patient, fs_hz=125.0):
    """Thirty settled beats of half-sine flow into Modelflow's circuit, solved independently."""
    from scipy.integrate import solve_ivp
    from scipy.optimize import brentq

    age_years, sex, stroke_ml, resistance_pru = patient
    aorta, systole_s = aorta_of(age_years, sex), 0.3

    def flow(t):
        phase = t % PERIOD_S / systole_s
        return np.pi * stroke_ml / (2 * systole_s) * np.sin(np.pi * phase) * (phase < 1)

    def pressure(t, windkessel):
        return brentq(lambda p: p - windkessel - flow(t) * aorta.impedance_pru(p), 0, 400)

    def change(t, state):
        compliance = aorta.compliance_ml_mmhg(pressure(t, state[0]))
        return [(flow(t) - state[0] / resistance_pru) / compliance]

    times_s = 9 * PERIOD_S + np.arange(round(PERIOD_S * fs_hz)) / fs_hz
    start = [0.8 * resistance_pru * stroke_ml / PERIOD_S]
    solved = solve_ivp(change, (0, times_s[-1]), start, "RK23", times_s, max_step=0.02, rtol=1e-4)
    beat = [pressure(t, state) for t, state in zip(times_s, solved.y[0], strict=True)]
    onsets = np.arange(31) * len(beat)
    return window_over(np.tile(beat, 31), fs_hz, onsets, age_years=age_years, sex=sex)


def real_taus_s(path, starts_s, span_s):
    """The long-interval τ of windows of a recording, from the beats that pass jSQI, or NaN."""
    abp = open_recording(path).abp
    windows = (
        window_over(
            abp.read(round(start_s * abp.fs_hz), round((start_s + span_s) * abp.fs_hz)),
            abp.fs_hz,
            good=lambda beats: jsqi_flags(beats, JsqiLimits()) == 0,
        )
        for start_s in starts_s
    )
    taus_s = np.full(len(starts_s), np.nan)
    for index, window in enumerate(windows):
        with suppress(NoEstimate):
            taus_s[index] = fit_long_interval(window).tau_s
    return taus_s
