"""A first look at a pressure, before any beat is sought: whether it pulses, how fast, how high."""

from collections.abc import Iterator
from typing import NamedTuple
from weakref import WeakKeyDictionary

import numpy as np

from coviewer.errors import CoviewerError
from coviewer.recording.model import Channel
from coviewer.recording.units import mmhg_in

_WINDOW_S = 8
_WINDOWS = 16
_MIN_PULSE_MMHG = 8
_RATES_BPM = (30, 900)
_ARTERIAL_MEAN_MMHG = (55, 180)
_MIN_DIASTOLIC_MMHG = 30
"""A ventricle's pressure falls lower, and a pulmonary artery's mostly does."""


class Pulse(NamedTuple):
    rate_bpm: float
    mean_mmhg: float
    diastolic_mmhg: float


_known: WeakKeyDictionary[Channel, Pulse] = WeakKeyDictionary()


def pulse_rate_bpm(channel: Channel) -> float:
    """Roughly, and 0 if it does not pulse."""
    return typical_pulse(channel).rate_bpm


def looks_arterial(channel: Channel) -> bool:
    pulse, (low, high) = typical_pulse(channel), _ARTERIAL_MEAN_MMHG
    return low <= pulse.mean_mmhg <= high and pulse.diastolic_mmhg >= _MIN_DIASTOLIC_MMHG


def typical_pulse(channel: Channel) -> Pulse:
    """Roughly. All 0 if it does not pulse, or if its file has gone, which must not stop a save."""
    if channel not in _known:
        try:
            found = list(_pulses(channel))
        except CoviewerError:
            return Pulse(0, 0, 0)
        typical = np.median(found, axis=0).tolist() if len(found) >= _WINDOWS / 4 else (0, 0, 0)
        _known[channel] = Pulse._make(typical)
    return _known[channel]


def _pulses(channel: Channel) -> Iterator[Pulse]:
    """Of those windows from all over the channel that have one."""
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
            yield Pulse(rate_bpm, mmhg.mean(), low)
