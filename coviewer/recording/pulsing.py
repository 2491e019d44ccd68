"""Whether a pressure whose name says nothing pulses, and does so as an artery's does."""

from collections.abc import Iterator

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.recording.model import Channel
from coviewer.recording.units import mmhg_in

_WINDOW_S = 8
_WINDOWS = 16
_MIN_PULSE_MMHG = 8
_RATES_BPM = (30, 900)
_ARTERIAL_MEAN_MMHG = (55, 180)
_MIN_DIASTOLIC_MMHG = 30
"""A ventricle's pressure falls lower, and a pulmonary artery's mostly does."""


def pulses(channel: Channel) -> bool:
    return len(list(_pulsing_windows(channel))) >= _WINDOWS / 4


def looks_arterial(channel: Channel) -> bool:
    levels = [(each.mean(), np.quantile(each, 0.05)) for each in _pulsing_windows(channel)]
    mean, diastolic = np.median(levels, axis=0) if levels else (0, 0)
    low, high = _ARTERIAL_MEAN_MMHG
    return bool(low <= mean <= high and diastolic >= _MIN_DIASTOLIC_MMHG)


def _pulsing_windows(channel: Channel) -> Iterator[FloatArray]:
    """In mmHg, from all over the channel."""
    length = round(_WINDOW_S * channel.fs_hz)
    spans = channel.stored_spans or ((0, channel.sample_count),)
    for share in np.linspace(0, len(spans), _WINDOWS, endpoint=False):
        first, last = spans[int(share)]
        start = first + int(share % 1 * max(last - first - length, 0))
        mmhg = channel.read(start, start + length) * (mmhg_in(channel.unit) or 1)
        mmhg = mmhg[np.isfinite(mmhg)]
        if mmhg.size < length / 2:
            continue
        low, high = np.quantile(mmhg, (0.05, 0.95))
        # Crossing from the lower to the upper third, noise does not count.
        sides = np.digitize(mmhg, (low + (high - low) / 3, high - (high - low) / 3))
        rate_bpm = np.sum(np.diff(sides[sides != 1]) > 0) * 60 * channel.fs_hz / mmhg.size
        if high - low >= _MIN_PULSE_MMHG and _RATES_BPM[0] <= rate_bpm <= _RATES_BPM[1]:
            yield mmhg
