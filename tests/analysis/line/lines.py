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
