"""Closed-form pressure, and things to do to it."""

import numpy as np
from scipy.signal import lfilter

from coviewer.simulation.catheter import Line

FS_HZ = 125.0


def span(start_s, end_s, fs_hz=FS_HZ):
    return slice(round(start_s * fs_hz), round(end_s * fs_hz))


def pulses(duration_s, fs_hz=FS_HZ, mean=85.0, pulse=50.0, period_s=0.8):
    """A brisk upstroke and an exponential decay. `mean` and `pulse` may vary by sample."""
    phase_s = np.arange(round(duration_s * fs_hz)) / fs_hz % period_s
    wave = np.sin(np.pi / 2 * np.minimum(phase_s / 0.1, 1)) ** 2 * (1 - phase_s / period_s) ** 2
    return mean + pulse * (wave - wave.mean()) / np.ptp(wave)


def flushed(pressure, start_s, end_s, level=280.0, fs_hz=FS_HZ):
    pressure = pressure.copy()
    pressure[span(start_s, end_s, fs_hz)] = level
    return pressure


def occluded(pressure, start_s, end_s):
    pressure, closed = pressure.copy(), span(start_s, end_s)
    pressure[closed] = 300 - 215 * np.exp(-np.arange(closed.stop - closed.start) / FS_HZ / 15)
    return pressure


def damped(pressure, start_s, end_s, lag_s=0.4):
    kept, pressure = np.exp(-1 / (lag_s * FS_HZ)), pressure.copy()
    sluggish = lfilter([1 - kept], [1, -kept], pressure - pressure[0]) + pressure[0]
    pressure[span(start_s, end_s)] = sluggish[span(start_s, end_s)]
    return pressure


def through(pressure, natural_hz, damping, fs_hz=FS_HZ):
    noise = np.random.default_rng(0).normal(0, 0.15, len(pressure))
    return Line(fs_hz, pressure[0]).transmit(pressure, natural_hz, damping) + noise


def arrested(pressure, start_s, end_s, level=20.0):
    """The arteries drain towards the pressure that fills a still circulation."""
    pressure, still = pressure.copy(), span(start_s, end_s)
    time_s = np.arange(still.stop - still.start) / FS_HZ
    pressure[still] = level + (pressure[still.start - 1] - level) * np.exp(-time_s / 3)
    return pressure


def sinus_ecg(duration_s, period_s=0.8):
    phase_s = np.arange(round(duration_s * FS_HZ)) / FS_HZ % period_s
    qrs, t_wave = (
        np.exp(-(((phase_s - at) / wide) ** 2)) for at, wide in ((0.1, 0.02), (0.35, 0.07))
    )
    return qrs + 0.2 * t_wave + np.random.default_rng(0).normal(0, 0.01, len(phase_s))


def fibrillating_ecg(duration_s):
    hz = 5 + np.repeat(np.random.default_rng(0).normal(0, 1, round(duration_s * 5)), 25)
    return 0.4 * np.sin(2 * np.pi * np.cumsum(hz) / FS_HZ)
