"""Pressure with known onsets, built from a few waves, for the tests of beats and their quality."""

import numpy as np

FS_HZ = 125.0


def wave(time_s, width_s):
    """A hump from 0 to `width_s`, with a corner at its foot."""
    phase = np.clip(time_s / width_s, 0, 1)
    return np.sin(np.pi * phase**0.8) ** 1.5 * (phase < 1)


def pulse_train(onsets_s, sizes=1.0, *, second_wave=0.1, fs_hz=FS_HZ, noise_mmhg=0.15):
    """Pulses of about 45 mmHg times `sizes`, each with a run-off and a wave after systole."""
    onsets_s = np.asarray(onsets_s)
    time_s = np.arange(round((onsets_s[-1] + 0.6) * fs_hz)) / fs_hz
    systole_s = 0.33 * np.sqrt(min(np.median(np.diff(onsets_s)), 1.2))
    pressure = 55 + np.random.default_rng(0).normal(0, noise_mmhg, len(time_s))
    for onset_s, size, second in np.broadcast(onsets_s, sizes, second_wave):
        near = slice(*time_s.searchsorted([onset_s, onset_s + 6]))
        since_s = time_s[near] - onset_s
        runoff = 0.4 * np.minimum(since_s / systole_s, 1) * np.exp(-since_s / 0.9)
        shape = wave(since_s, systole_s) + runoff + second * wave(since_s - systole_s, 0.2)
        pressure[near] += 40 * size * shape
    return pressure.astype(np.float32)


def rhythm(*intervals_s, repeats=60):
    """Onsets from 0.5 s on, at the intervals in turn, which vary a little as a heart's do."""
    intervals = np.tile(intervals_s, repeats)
    return 0.5 + np.r_[0, np.cumsum(intervals + 0.004 * np.sin(np.arange(len(intervals))))]


def coloured_noise(band_hz, duration_s=300):
    """Gaussian noise of 15 mmHg about 80, with little power above `band_hz`."""
    white = np.random.default_rng(0).normal(size=round(duration_s * FS_HZ))
    gain = 1 / np.hypot(1, (np.fft.rfftfreq(len(white), 1 / FS_HZ) / band_hz) ** 2)
    noise = np.fft.irfft(np.fft.rfft(white) * gain)
    return (80 + 15 * noise / noise.std()).astype(np.float32)
