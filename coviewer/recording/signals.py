"""The pressure and the ECG as 16-bit samples, a block at a time."""

import math
from dataclasses import dataclass

import numpy as np

from coviewer.arrays import FloatArray, IntArray, blocks
from coviewer.progress import Progress
from coviewer.recording.model import Channel, Recording

MISSING = -32768
LARGEST = 32767

_BELIEVABLE_MMHG = 1000
_BELIEVABLE_ECG = 9e6


@dataclass(frozen=True, eq=False)
class Signal:
    channel: Channel
    per_pressure_sample: int
    full_scale: float
    """The value that is stored as `LARGEST`."""

    @property
    def gain(self) -> float:
        return LARGEST / self.full_scale

    def stored(self, start: int, stop: int) -> IntArray:
        """Between two samples of the pressure, with a row for each."""
        values = _read(
            self.channel, start * self.per_pressure_sample, stop * self.per_pressure_sample
        )
        steps = np.rint(values.astype(np.float64) * self.gain)
        return np.where(np.isnan(steps), MISSING, steps).astype("<i2").reshape(stop - start, -1)


def exported_signals(recording: Recording, progress: Progress) -> list[Signal]:
    """The pressure, and each ECG lead whose rate is a whole multiple of the pressure's."""
    signals, channels = [], (recording.abp, *recording.ecg)
    for index, channel in enumerate(channels):
        ratio = channel.fs_hz / recording.abp.fs_hz
        if math.isclose(ratio, round(ratio), rel_tol=1e-9):
            peak = 0.0
            for start, stop in blocks(channel.sample_count):
                progress((index + start / channel.sample_count) / len(channels))
                peak = np.fmax.reduce(np.abs(_read(channel, start, stop)), initial=peak)
            # A round number, since EDF has eight characters for it.
            signals.append(Signal(channel, round(ratio), _rounded_up(float(peak) or 1.0)))
    return signals


def _read(channel: Channel, start: int, stop: int) -> FloatArray:
    """One placeholder such as 99999 would otherwise leave few bits for the waveform."""
    values = channel.read(start, stop)
    largest = _BELIEVABLE_MMHG if channel.role == "abp" else _BELIEVABLE_ECG
    return np.where(np.abs(values) < largest, values, np.nan)


def _rounded_up(value: float) -> float:
    decade = 10.0 ** max(math.floor(math.log10(value)), -4)
    rounded = float(f"{(value // decade + 1) * decade:.1g}")
    return 0.08 if rounded == 0.07 else rounded  # edfio would write −0.07 as −0.07001.
