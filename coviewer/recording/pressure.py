"""The pressure channel in mmHg, and whether its values bear that out."""

import re
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.errors import ChoiceNeeded
from coviewer.recording.model import Channel
from coviewer.recording.units import PRESSURE_CHOICES, mmhg_in

_TYPICAL_MMHG = (30, 250)
_TYPICAL_KPA = (6, 25)
_MAX_LEVEL_MMHG = 450
_MARKER_MMHG = 999


def scale_of(unit: str) -> float:
    """The mmHg in one stored unit: "kPa", or "100 mmHg" for an amplifier's 100 mmHg a volt."""
    factor, name = re.findall(r"(?s)^\s*(\d+(?:\.\d+)?)?[\s*]*(.*)", unit)[0]
    if scale := float(factor or 1) * (mmhg_in(name) or 0):
        return scale
    raise ChoiceNeeded(
        f"{unit!r} is not a unit of pressure. Give --unit mmHg, kPa or cmH2O.",
        "unit",
        PRESSURE_CHOICES,
    )


def in_mmhg(
    channel: Channel, stated_unit: str | None, stated_scale: float | None
) -> tuple[Channel, tuple[str, ...]]:
    declared_scale = mmhg_in(channel.unit)
    scale = stated_scale or declared_scale or _scale_from_values(channel)
    notices: tuple[str, ...] = ()
    if stated_scale and channel.unit and stated_scale != declared_scale:
        notices = (f"{channel.name} is marked as {channel.unit}, and was read as {stated_unit}.",)
    elif scale != 1:
        notices = (f"{channel.name} was converted from {stated_unit or channel.unit} to mmHg.",)
    elif not (stated_scale or declared_scale):
        notices = (f"{channel.name} has no unit. Its values look like mmHg and are read so.",)

    def read_mmhg(start: int, stop: int) -> FloatArray:
        return channel.read_stored(start, stop) * scale

    read = channel.read_stored if scale == 1 else read_mmhg
    return replace(channel, unit="mmHg", role="abp", read_stored=read), notices


def _scale_from_values(channel: Channel) -> float:
    """Only a channel with no unit at all is taken for mmHg, and only if its values fit."""
    level = _typical_level(channel)
    if not channel.unit and (np.isnan(level) or _TYPICAL_MMHG[0] <= level <= _TYPICAL_MMHG[1]):
        return 1.0
    marked = f"is marked as {channel.unit}" if channel.unit else "has no unit"
    raise ChoiceNeeded(
        f"{channel.name} {marked}, and its values lie around {level:.3g}. Say what they are with "
        '--unit mmHg, kPa or cmH2O, or what 1 stands for, as in --unit "100 mmHg".',
        "unit",
        PRESSURE_CHOICES,
    )


def check_level(channel: Channel) -> None:
    """A header typed by hand may name the wrong unit."""
    if (level := _typical_level(channel)) > _MAX_LEVEL_MMHG:
        raise ChoiceNeeded(
            f"In the unit that it is marked with, {channel.name} lies around {level:.3g} mmHg. Say "
            "what its values are with --unit mmHg, kPa or cmH2O.",
            "unit",
            PRESSURE_CHOICES,
        )


def without_markers(pressure: Channel) -> tuple[Channel, tuple[str, ...]]:
    """Exports write such numbers as -9999 where a sample is missing."""

    def read(start: int, stop: int) -> FloatArray:
        samples = pressure.read_stored(start, stop)
        return np.where(np.abs(samples) < _MARKER_MMHG, samples, np.nan)

    probe = _probe(pressure)
    notices = tuple(
        f"{pressure.name} holds values such as {marker:g} mmHg, which were read as missing."
        for marker in probe[np.abs(probe) >= _MARKER_MMHG][:1]
    )
    return replace(pressure, read_stored=read), notices


def doubts(pressure: Channel, channels: Sequence[Channel]) -> tuple[str, ...]:
    """Signs that a pressure which opens was not saved as it was read."""
    for ecg in (each for each in channels if each.role == "ecg" and each.stored_spans is None):
        shorter, longer = sorted((ecg.sample_count, pressure.sample_count))
        if ecg.fs_hz == pressure.fs_hz and longer > 1.5 * shorter:
            return (
                f"{pressure.name} and {ecg.name} differ in length, and both were read at "
                f"{ecg.fs_hz:g} Hz. If the pressure has another rate, give it with --fs.",
            )
    samples = _probe(pressure)
    known = np.isfinite(samples)
    if np.sum(known[:-1] & ~known[1:]) > max(known.sum() / 5, 50):
        return (
            f"{pressure.name} has a gap every few samples, and no beat reaches across a gap. If "
            "it shares rows with a faster signal, save it alone at its own rate.",
        )
    level = _typical_level(pressure)
    if _TYPICAL_KPA[0] < level < _TYPICAL_KPA[1]:
        return (f"{pressure.name} lies around {level:.3g} mmHg. If that is kPa, give --unit kPa.",)
    return ()


def _typical_level(channel: Channel) -> float:
    """The upper quartile of the level, as an open or zeroed line may fill much of a recording."""
    samples = _probe(channel)
    samples = samples[np.isfinite(samples)]
    if np.any(np.abs(samples) > 3):
        samples = samples[np.abs(samples) > 3]
    return float(np.quantile(samples, 0.75)) if samples.size else float("nan")


def _probe(channel: Channel) -> FloatArray:
    """Short stretches from all over it."""
    spans = channel.stored_spans or ((0, channel.sample_count),)
    spans = spans[:: len(spans) // 16 + 1]
    starts = [
        int(start)
        for first, last in spans
        for start in np.linspace(first, last, 32 // len(spans), endpoint=False)
    ]
    return np.concatenate([channel.read(start, start + 1024) for start in starts])
