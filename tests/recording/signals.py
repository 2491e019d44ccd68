"""A small pressure wave, and ways to look at what was read."""

import numpy as np


def pressure(count=1000, fs_hz=125):
    """In steps of 0.1 mmHg, so that text holds it exactly."""
    phase = 2 * np.pi * 1.2 * np.arange(count) / fs_hz
    return np.round(90 + 22 * np.sin(phase) + 7 * np.sin(2 * phase), 1)


def whole(channel):
    return channel.read(0, channel.sample_count)


def assert_pressure(recording, expected, fs_hz=125, atol=0.01):
    assert recording.abp.unit == "mmHg"
    assert recording.abp.fs_hz == fs_hz
    np.testing.assert_allclose(whole(recording.abp), expected, atol=atol)


def with_gap(samples, at, length):
    return np.insert(samples, at, np.full(length, np.nan))
