"""Channels on their way into a file: at another rate, and as 16-bit samples a block at a time."""

import math
from collections.abc import Iterable
from dataclasses import dataclass, replace

import numpy as np

from coviewer.arrays import FloatArray, IntArray, blocks
from coviewer.progress import Progress
from coviewer.recording.model import Channel, Recording

MISSING = -32768
LARGEST = 32767

_BELIEVABLE_MMHG = 1000
_BELIEVABLE_OTHER = 9e6
_FILTERED_FROM_STEP = 1.1
_FILTER_REACH_STEPS = 8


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


def exported_signals(
    recording: Recording, progress: Progress, others: Iterable[Channel | None] = ()
) -> list[Signal]:
    """The pressure, each ECG lead whose rate is a whole multiple of the pressure's, and `others`.

    Those of the others that have any other rate are interpolated to the next such multiple.
    """
    abp = recording.abp
    leads = [lead for lead in recording.ecg if _is_multiple(lead.fs_hz, abp.fs_hz)]
    channels = {each.name: each for each in (abp, *leads, *filter(None, others))} | {abp.name: abp}
    signals = []
    for index, channel in enumerate(channels.values()):
        peak = 0.0
        for start, stop in blocks(channel.sample_count):
            progress((index + start / channel.sample_count) / len(channels))
            peak = np.fmax.reduce(np.abs(_read(channel, start, stop)), initial=peak)
        if not _is_multiple(channel.fs_hz, abp.fs_hz):
            channel = _interpolated(channel, math.ceil(channel.fs_hz / abp.fs_hz) * abp.fs_hz)
        # A round number, since EDF has eight characters for it.
        full_scale = _rounded_up(float(peak) or 1.0)
        signals.append(Signal(channel, round(channel.fs_hz / abp.fs_hz), full_scale))
    return signals


def resampled(channel: Channel, positions: FloatArray, step: float) -> FloatArray:
    """The values at positions between its samples, which lie `step` samples apart."""
    if not positions.size:
        return positions
    reach = math.ceil(_FILTER_REACH_STEPS * step)
    origin = int(positions.min()) - reach
    values = channel.read(origin, int(positions.max()) + reach + 2)
    if step >= _FILTERED_FROM_STEP:
        from scipy.signal import firwin

        smooth = np.convolve(values, firwin(2 * reach + 1, 0.8 / step), "same")
        # Beside a gap the filter has no answer, and the gap must not grow.
        values = np.where(np.isnan(smooth), values, smooth)
    between = np.interp(positions - origin, np.arange(len(values)), values)
    return np.where(np.isnan(between), values[np.rint(positions).astype(int) - origin], between)


def _is_multiple(fs_hz: float, of_hz: float) -> bool:
    return math.isclose(fs_hz / of_hz, round(fs_hz / of_hz), rel_tol=1e-9)


def _interpolated(channel: Channel, fs_hz: float) -> Channel:
    step = channel.fs_hz / fs_hz
    believable = replace(channel, read_stored=lambda start, stop: _read(channel, start, stop))
    return replace(
        channel,
        fs_hz=fs_hz,
        sample_count=math.ceil(channel.sample_count / step),
        read_stored=lambda start, stop: resampled(believable, np.arange(start, stop) * step, step),
        stored_spans=None,
    )


def _read(channel: Channel, start: int, stop: int) -> FloatArray:
    """One placeholder such as 99999 would otherwise leave few bits for the waveform."""
    values = channel.read(start, stop)
    largest = _BELIEVABLE_MMHG if channel.role == "abp" else _BELIEVABLE_OTHER
    return np.where(np.abs(values) < largest, values, np.nan)


def _rounded_up(value: float) -> float:
    decade = 10.0 ** max(math.floor(math.log10(value)), -4)
    rounded = float(f"{(value // decade + 1) * decade:.1g}")
    return 0.08 if rounded == 0.07 else rounded  # edfio would write −0.07 as −0.07001.
