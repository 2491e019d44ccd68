"""Recordings from straight lines and whole numbers, the same on every machine and for ever.

The fixtures hold their fingerprints: add to this file, but do not change what it makes.
"""

import numpy as np

from coviewer import from_arrays

FS_HZ = 125
FLUSH_S = (200, 203)
DAMPING_S = (130, 200)

_PHASES = [0, 0.03, 0.09, 0.14, 0.19, 0.28, 0.38, 0.44, 0.6, 0.8, 1]
_HEIGHTS = [0, 0.14, 0.8, 1, 0.95, 0.7, 0.42, 0.46, 0.27, 0.11, 0]


def pulses(duration_s):
    """About 120/75 mmHg at 75 a minute, with periods and heights that vary a little."""
    beats = []
    for beat in range(int(duration_s * FS_HZ) // 98 + 1):
        period, height = 98 + beat * 7 % 5, 43 + beat * 3 % 7
        beats.append(75 + height * np.interp(np.arange(period) / period, _PHASES, _HEIGHTS))
    return np.round(np.concatenate(beats)[: int(duration_s * FS_HZ)] * 16) / 16


def damped_and_flushed(duration_s=300):
    pressure = pulses(duration_s)
    damped = slice(*(FS_HZ * each for each in DAMPING_S))
    pressure[damped] = 92 + (np.convolve(pressure, np.ones(16) / 16, "same")[damped] - 92) * 5 / 8
    pressure[slice(*(FS_HZ * each for each in FLUSH_S))] = 300
    return pressure


def recording(name="generated"):
    return from_arrays(damped_and_flushed(), FS_HZ, name=name)


def across_seams():
    """Signal around 1800 s, where two blocks of flags meet, and 3600 s, where two passes do."""
    pressure = np.full(3640 * FS_HZ, np.nan)
    pressure[1540 * FS_HZ : 1960 * FS_HZ] = damped_and_flushed(420)
    pressure[1850 * FS_HZ : 1852 * FS_HZ] = np.nan
    pressure[3560 * FS_HZ :] = pulses(80)
    return from_arrays(pressure, FS_HZ, name="seams")


def write_wfdb(folder, pressure, name="patient", channel="ABP"):
    folder.mkdir(parents=True, exist_ok=True)
    (folder / f"{name}.dat").write_bytes((pressure * 16).astype("<i2").tobytes())
    header = f"{name} 1 {FS_HZ} {len(pressure)}\n{name}.dat 16 16/mmHg 16 0 0 0 0 {channel}\n"
    (folder / f"{name}.hea").write_text(header)
    return folder / f"{name}.hea"


def with_humps(pressure, *spans_s):
    """An artifact that no rule objects to: a second wave in each diastole."""
    second_wave = 0.3 * (np.roll(pressure, round(0.4 * FS_HZ)) - pressure.min())
    for start_s, end_s in spans_s:
        span = slice(start_s * FS_HZ, end_s * FS_HZ)
        pressure[span] = np.maximum(pressure[span], np.percentile(pressure, 25) + second_wave[span])
    return pressure
