"""Long time interval analysis (Mukkamala et al.): τ from the pressure's response to one beat.

The pressure is fitted as an ARX response to a train of impulses, one a beat. Seconds after its
peak the response has lost its reflections, and decays with the Windkessel's time constant.

Departures: both signals are smoothed alike and taken at about 40 Hz, not 90, so that few terms span
the reflections; the orders are bounded, and MDL weighs the error of the whole simulated pressure,
not that of one step ahead; rejected beats are left out; a tail that is no exponential is refused.
"""

from dataclasses import dataclass
from itertools import product

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.estimators.registry import NoEstimate, Window, window_estimator
from coviewer.arrays import FloatArray

_WINDOW_S = 360.0
_LEAST_GOOD_S = 120.0
_WORKING_HZ = 40.0
_PRESSURE_TERMS = 6
"""At most. More would model the slow swings of the reflexes, and take them for the arteries'."""
_IMPULSE_BEATS = 0.7
"""How far the impulse terms may reach. The rest of the beat must show the free decay."""
_LONGEST_REACH_S = 1.2
_WITHOUT_DRIFT = (1.0, 0.0, -1.0)
"""Errors count by their change over 50 ms: resistance drifts, and no response explains that."""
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
    pressure, impulses, fs_hz = _signals(beats, window)
    reach_s = min(_IMPULSE_BEATS * float(np.median(beats.period_s)), _LONGEST_REACH_S)
    lagged, rows = _lagged(pressure, impulses, max(1, round(reach_s * fs_hz)))
    _require(rows / fs_hz)
    feedback, drive = _arx_by_mdl(lagged, rows)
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


def _signals(beats: Beats, window: Window) -> tuple[FloatArray, FloatArray, float]:
    """Pressure (NaN outside the beats) and impulses at the working rate, and that rate."""
    origin = int(beats.onset[0])
    pressure = window.read_pressure(origin, int(beats.end[-1])).astype(float)
    follows = beats.follows_previous
    for start, stop in zip(beats.end[:-1][~follows[1:]], beats.onset[~follows][1:], strict=True):
        pressure[start - origin : stop - origin] = np.nan
    step = max(1, round(beats.fs_hz / _WORKING_HZ))
    impulses = np.zeros(len(pressure))
    impulses[beats.onset - origin] = step * (beats.systolic_mmhg - beats.onset_mmhg)
    # One filter for both leaves the response between them as it was.
    taper = np.hanning(4 * step + 1)
    taper /= taper.sum()
    pressure, impulses = (
        sliding_window_view(signal, len(taper))[::step] @ taper for signal in (pressure, impulses)
    )
    return pressure, impulses, beats.fs_hz / step


def _lagged(
    pressure: FloatArray, impulses: FloatArray, impulse_terms: int
) -> tuple[FloatArray, int]:
    """A row a sample: the pressure at lags from 0, then the impulses. And how many rows count.

    A row that reaches into a rejected beat or a gap is all zeros.
    """
    past_pressure, past_impulses = (
        sliding_window_view(signal, max(_PRESSURE_TERMS + 1, impulse_terms))[:, ::-1]
        for signal in (pressure, impulses)
    )
    whole = np.isfinite(past_pressure.sum(axis=1))
    lagged = np.hstack([past_pressure[:, : _PRESSURE_TERMS + 1], past_impulses[:, :impulse_terms]])
    lagged[~whole] = 0
    return lagged, int(whole.sum())


def _arx_by_mdl(lagged: FloatArray, rows: int) -> tuple[FloatArray, FloatArray]:
    """The denominator and numerator of the least-squares model whose description is shortest."""
    from scipy.signal import lfilter

    gram = lagged.T @ lagged
    # A trace of noise, lest a perfectly periodic signal leave the equations singular.
    gram[np.diag_indices_from(gram)] = gram.diagonal() * (1 + 1e-12) + 1e-9
    first_impulse = _PRESSURE_TERMS + 1
    most = len(gram) - first_impulse
    orders = list(product(range(1, first_impulse), range((most + 1) // 2, most + 1)))
    models = np.zeros((len(orders), len(gram)))
    models[:, 0] = 1
    for model, (m, n) in zip(models, orders, strict=True):
        terms = np.r_[1 : m + 1, first_impulse : first_impulse + n]
        model[terms] = -np.linalg.solve(gram[np.ix_(terms, terms)], gram[terms, 0])
    lengths = []
    with np.errstate(all="ignore"):  # An unstable model's error overflows, and so it loses.
        for model, (m, n), residual in zip(models, orders, models @ lagged.T, strict=True):
            error = lfilter(_WITHOUT_DRIFT, model[: m + 1], residual)
            lengths.append(rows * np.log(error @ error) + (m + n) * np.log(rows))
    best = int(np.nan_to_num(lengths, nan=np.inf).argmin())
    m, n = orders[best]
    return models[best, : m + 1], -models[best, first_impulse : first_impulse + n]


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
