"""Lead II for the same beats: each wave is a bell curve placed against its R peak."""

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.simulation.heart import Heartbeats

PULSE_ARRIVAL_S = 0.19
"""From the R peak to the foot of the radial pulse: pre-ejection period and transit."""

# Each wave is (seconds after the R peak, width in seconds, height in mV).
_P = ((-0.155, 0.022, 0.12),)
_QRS = ((-0.024, 0.008, -0.09), (0.0, 0.0105, 1.05), (0.027, 0.010, -0.22))
_T = ((0.225, 0.055, 0.13), (0.275, 0.034, 0.17))
_ECTOPIC = ((-0.01, 0.028, 1.25), (0.06, 0.025, -0.35), (0.25, 0.06, -0.45))


def lead_ii_mv(
    times_s: FloatArray,
    fs_hz: float,
    beats: Heartbeats,
    rng: np.random.Generator,
    fibrillating: bool = False,
) -> FloatArray:
    """The ECG at consecutive sample times. In fibrillation, f waves take the P wave's place."""
    r_peak_s = beats.time_s - PULSE_ARRIVAL_S - times_s[0]
    normal = ~beats.ectopic * (1 + 0.05 * beats.breath)
    qt_scale = (beats.preceding_s.clip(0.3, 1.4) / 0.8) ** (1 / 3)
    unscaled = np.ones(len(r_peak_s))
    groups = [(_QRS, normal, unscaled), (_T, normal, qt_scale), (_ECTOPIC, beats.ectopic, unscaled)]
    ecg_mv = 0.03 * np.interp(times_s, beats.time_s, beats.breath)
    if fibrillating:
        ecg_mv += _fibrillation_mv(times_s)
    else:
        groups.append((_P, normal, np.sqrt(qt_scale)))
    for waves, gain, scale in groups:
        shown = np.flatnonzero(gain)
        for delay_s, width_s, height_mv in waves if len(shown) else ():
            centres = (r_peak_s + delay_s * scale)[shown] * fs_hz
            _add_bells(ecg_mv, centres, width_s * scale[shown] * fs_hz, height_mv * gain[shown])
    return ecg_mv + 0.006 * rng.standard_normal(len(times_s), np.float32)


def _add_bells(
    signal: FloatArray, centres: FloatArray, widths: FloatArray, heights: FloatArray
) -> None:
    reach = int(3.5 * widths.max()) + 1
    samples = np.rint(centres).astype(int)[:, None] + np.arange(-reach, reach + 1)
    bells = heights[:, None] * np.exp(-0.5 * ((samples - centres[:, None]) / widths[:, None]) ** 2)
    inside = (samples >= 0) & (samples < len(signal))
    np.add.at(signal, samples[inside], bells[inside])


def _fibrillation_mv(times_s: FloatArray) -> FloatArray:
    phase = 2 * np.pi * 6.3 * times_s + 2.5 * np.sin(2.3 * times_s) + 1.5 * np.sin(5.9 * times_s)
    return (0.025 + 0.012 * np.sin(1.7 * times_s)) * np.sin(phase)
