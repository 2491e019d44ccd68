"""Long time interval analysis (Mukkamala et al.): τ from the pressure's response to one beat.

The pressure is fitted as an ARX response to a train of impulses, one a beat. Seconds after its
peak the response has lost its reflections, and decays with the Windkessel's time constant.

Departures: both signals are smoothed alike and taken at about 40 Hz, not 90, so that few terms span
the reflections; the orders are bounded, and MDL weighs the error of the whole simulated pressure,
not that of one step ahead; rejected beats are left out; a tail that is no exponential is refused;
the impulses are fitted too, where that takes over half off the error.
"""

from dataclasses import dataclass

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.estimators.arx import Model, Signals
from coviewer.analysis.estimators.registry import NoEstimate, Window, window_estimator
from coviewer.arrays import FloatArray

_WINDOW_S = 360.0
_LEAST_GOOD_S = 120.0
_WORKING_HZ = 40.0
_IMPULSE_BEATS = 0.7
"""How far the impulse terms may reach. The rest of the beat must show the free decay."""
_LONGEST_REACH_S = 1.2
_REFLECTIONS_S = 0.6
_MOST_REFINEMENTS = 10
_REFINED_ERROR_SHARE = 0.45
_SETTLED_SHARE = 0.998
_TAIL_S = (2.0, 4.0)
_RESPONSE_S = 6.0
_TAU_S = (0.2, 8.0)
_LARGEST_MISFIT = 0.1
"""The RMS distance of the tail's logarithm from a straight line."""


@dataclass(frozen=True, eq=False)
class LongIntervalFit:
    times_s: FloatArray
    response: FloatArray
    """The pressure after one solitary beat, in pulse pressures."""
    tail_times_s: FloatArray
    tail_fit: FloatArray
    tau_s: float
    pressure_order: int
    """The paper's m: how many past samples of the pressure the model uses."""
    impulse_order: int
    """The paper's n."""
    mean_mmhg: float


@window_estimator("long-interval", title="Long time interval", window_s=_WINDOW_S)
def long_interval(window: Window) -> float:
    """Mean pressure over the time constant of the response to one beat, fitted over 6 minutes."""
    fit = fit_long_interval(window)
    return fit.mean_mmhg / fit.tau_s


def fit_long_interval(window: Window) -> LongIntervalFit:
    """Raises `NoEstimate` if the window has too little good signal, or no exponential tail."""
    from scipy.signal import lfilter

    beats = window.beats[window.good]
    _require(float(beats.period_s.sum()))
    signals, fs_hz = _signals(beats, window)
    reach_s = min(_IMPULSE_BEATS * float(np.median(beats.period_s)), _LONGEST_REACH_S)
    terms = max(1, round(reach_s * fs_hz))
    _require(signals.whole_rows(terms).sum() / fs_hz)
    feedback, drive, _ = _model(signals, terms, round(_REFLECTIONS_S * fs_hz))
    times_s = np.arange(round(_RESPONSE_S * fs_hz)) / fs_hz
    response = lfilter(drive, feedback, times_s == 0)
    since_peak_s = times_s - times_s[response.argmax()]
    tail = (since_peak_s >= _TAIL_S[0]) & (since_peak_s <= _TAIL_S[1])
    if since_peak_s[-1] < _TAIL_S[1]:
        raise NoEstimate("The response to one beat does not decay.")
    tau_s, tail_fit = _exponential(times_s[tail], response[tail])
    mean_mmhg = float(np.average(beats.mean_mmhg, weights=beats.period_s))
    orders = len(feedback) - 1, len(drive)
    return LongIntervalFit(times_s, response, times_s[tail], tail_fit, tau_s, *orders, mean_mmhg)


def _require(good_s: float) -> None:
    if good_s < _LEAST_GOOD_S:
        raise NoEstimate(
            f"The last {_WINDOW_S / 60:g} minutes hold {good_s:.0f} s of good beats in runs, "
            f"and the fit needs {_LEAST_GOOD_S:g} s."
        )


def _signals(beats: Beats, window: Window) -> tuple[Signals, float]:
    """The pressure of the beats with an impulse of PP for each, and their working rate."""
    origin = int(beats.onset[0])
    pressure = window.read_pressure(origin, int(beats.end[-1])).astype(float)
    follows = beats.follows_previous
    for start, stop in zip(beats.end[:-1][~follows[1:]], beats.onset[~follows][1:], strict=True):
        pressure[start - origin : stop - origin] = np.nan
    step = max(1, round(beats.fs_hz / _WORKING_HZ))
    sizes = beats.systolic_mmhg - beats.onset_mmhg
    return Signals.smoothed(pressure, beats.onset - origin, sizes, step), beats.fs_hz / step


def _model(signals: Signals, terms: int, reflection_terms: int) -> Model:
    """The plain fit, unless fitting the impulses too explains the pressure far better.

    At fast rates the reflections last into the next beat, and spoil its PP and its onset. Only
    a circuit that is nearly linear bears so much freedom: on other pressure τ would wander.
    """
    fewest = (terms + 1) // 2
    plain = signals.best_model(terms, fewest)
    if terms >= reflection_terms or not signals.whole_rows(reflection_terms).any():
        return plain
    model = plain
    for _ in range(_MOST_REFINEMENTS):
        signals, last_mmhg = signals.refined(model), model.error_mmhg
        model = signals.fullest_model(terms, reflection_terms)
        if not model.error_mmhg < _REFINED_ERROR_SHARE * plain.error_mmhg:
            return plain
        if model.error_mmhg > _SETTLED_SHARE * last_mmhg:
            break
    return signals.best_model(reflection_terms, fewest)


def _exponential(times_s: FloatArray, tail: FloatArray) -> tuple[float, FloatArray]:
    """The tail's time constant and its fit."""
    if not (tail > 0).all():
        raise NoEstimate("The response to one beat still swings after 2 s: it has no single τ.")
    line = np.polyfit(times_s, np.log(tail), 1)
    fitted = np.polyval(line, times_s)
    if np.std(np.log(tail) - fitted) > _LARGEST_MISFIT:
        raise NoEstimate("The response to one beat does not end in an exponential decay.")
    if not 1 / _TAU_S[1] <= -line[0] <= 1 / _TAU_S[0]:
        raise NoEstimate(f"The fitted τ lies outside {_TAU_S[0]:g} to {_TAU_S[1]:g} s.")
    return float(-1 / line[0]), np.exp(fitted)
