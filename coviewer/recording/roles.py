"""Which channel is the arterial pressure and which are ECG, from names and units."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from coviewer.arrays import FloatArray
from coviewer.errors import ChoiceNeeded
from coviewer.recording.model import Channel, Recording
from coviewer.recording.units import PRESSURE_CHOICES, millivolts_in, mmhg_in

MIN_WAVEFORM_HZ = 20
_TYPICAL_MMHG = (30, 250)
_TYPICAL_KPA = (6, 25)
_MAX_LEVEL_MMHG = 450

_ARTERIAL = re.compile(
    r"\b(i?abp|art|arterial|arterielle?r?|artery|aline|a line|aop?|aorta|aortic|"
    r"fap|uap|bap|fem|femoral|radial|brachial|rebap|fiap)\b"
)
_SOME_BLOOD_PRESSURE = re.compile(r"(bp|ap|blood ?pressure|blutdruck|pressure)( wave(form)?)?")
_OTHER_PRESSURE = re.compile(
    r"\b(pap?|pulm\w*|cvp|zvd|icp|cpp|rap|lap|[lr]vp?|pc?wp|pawp|uvp|venous|ven|awp|paw|airway|"
    r"ni?bp|cuff|co2|etco2)\b"
)
_DERIVED = re.compile(
    r"\b(sys|dia|systolic|diastolic|dias|mean|[smd]bp|map|flow|temp|rate|hr|quality|sqi|flag)\b"
)
_UNNAMED = re.compile(
    r"(column|channel|signal|data|values?|val|samples|wave(form)?|arr|[xyp])[ \d]*"
)
_ECG = re.compile(r"\b(ecg|ekg)")
_LEAD = re.compile(r"(lead )?(i{1,3}|av[rlf]|v( \d)?|mcl( \d)?|ml ?i{1,3})")


def assign_roles(recording: Recording, abp: str | None, unit: str | None) -> Recording:
    """Mark the ECG and the pressure, in mmHg. Doubt about the pressure is kept as `question`."""
    channels = [
        replace(channel, role="ecg" if _is_ecg(channel) else "other")
        for channel in _named_apart(recording.channels)
    ]
    index = None if abp is None else _named(channels, str(abp), recording.name)
    scale = None if unit is None else _stated_scale(str(unit))
    try:
        index = _recognised(channels, recording.name) if index is None else index
        _check_waveform(channels[index], channels)
        pressure, notices = _in_mmhg(channels[index], unit, scale)
        if unit is None and recording.format != "WFDB":
            _check_level(pressure)
    except ChoiceNeeded as question:
        return replace(recording, channels=tuple(channels), question=question)
    channels[index] = pressure
    notices += _doubts(pressure) if recording.format != "WFDB" else ()
    return replace(recording, channels=tuple(channels), notices=recording.notices + notices)


def words_of(name: str) -> str:
    """Lower-case words and numbers with single spaces: "SNUADC/ART1" gives "snuadc art 1"."""
    spaced = re.sub(r"(?<=[a-z]{2})(?=[A-Z][a-z])|(?<=[A-Z]{3})(?=[A-Z][a-z]{2})", " ", name)
    return " ".join(re.findall(r"[^\W\d_]+|\d+", unicodedata.normalize("NFKC", spaced).lower()))


def is_arterial_name(name: str) -> bool:
    return bool(_ARTERIAL.search(words_of(name)))


def _named_apart(channels: Sequence[Channel]) -> list[Channel]:
    named: dict[str, Channel] = {}
    for number, channel in enumerate(channels, 1):
        name = channel.name.strip() or f"channel{number}"
        while name in named:
            name = f"{name}#{number}"
        named[name] = replace(channel, name=name)
    return list(named.values())


def _is_ecg(channel: Channel) -> bool:
    words = words_of(channel.name.rpartition("/")[2])
    if channel.fs_hz < MIN_WAVEFORM_HZ or mmhg_in(channel.unit) or _DERIVED.search(words):
        return False
    if not _ECG.search(words) and is_arterial_name(channel.name):
        return False  # In "abp/v", v is the values and no lead.
    is_voltage = not channel.unit or millivolts_in(channel.unit) is not None
    return bool(_ECG.search(words) or (is_voltage and _LEAD.fullmatch(words)))


def _named(channels: Sequence[Channel], wanted: str, recording_name: str) -> int:
    names = [channel.name for channel in channels]
    for spelling in (str, words_of, lambda name: words_of(name.rpartition("/")[2])):
        matches = [index for index, name in enumerate(names) if spelling(name) == spelling(wanted)]
        if len(matches) == 1:
            return matches[0]
    if wanted.strip().isdecimal():
        # A table's time column counts, so there "2" is the channel called "column2".
        numbers = [channel.column or number for number, channel in enumerate(channels, 1)]
        if int(wanted) in numbers:
            return numbers.index(int(wanted))
    raise _which_channel(f"{recording_name} has no channel {wanted!r}.", channels)


def _recognised(channels: Sequence[Channel], recording_name: str) -> int:
    possible = {
        index: words_of(channel.name)
        for index, channel in enumerate(channels)
        if _may_be_arterial(channel)
    }
    found = [index for index, words in possible.items() if _ARTERIAL.search(words)] or [
        index for index, words in possible.items() if _SOME_BLOOD_PRESSURE.fullmatch(words)
    ]
    if len(channels) == 1 and _UNNAMED.fullmatch(possible.get(0, "")):
        return 0
    if len(found) > 1:
        found = [index for index in found if channels[index].stored_spans != ()] or found
    if len(found) == 1:
        return found[0]
    if found:
        rivals = " and ".join(channels[index].name for index in found)
        raise _which_channel(f"In {recording_name}, {rivals} could each be the pressure.", channels)
    raise _which_channel(
        f"No channel of {recording_name} is recognised as an arterial pressure waveform.", channels
    )


def _may_be_arterial(channel: Channel) -> bool:
    words = words_of(channel.name)
    if _OTHER_PRESSURE.search(words) or _DERIVED.search(words):
        return False
    return channel.fs_hz >= MIN_WAVEFORM_HZ and channel.role != "ecg"


def _check_waveform(channel: Channel, channels: Sequence[Channel]) -> None:
    if channel.fs_hz < MIN_WAVEFORM_HZ:
        raise _which_channel(
            f"{channel.name} has {channel.fs_hz:g} samples a second, and beats need "
            f"{MIN_WAVEFORM_HZ} or more. Check the rate, or choose a waveform.",
            channels,
        )


def _which_channel(cause: str, channels: Sequence[Channel]) -> ChoiceNeeded:
    listed = ", ".join(
        f"{each.name} ({each.unit})" if each.unit else each.name for each in channels
    )
    return ChoiceNeeded(
        f"{cause} Its channels are: {listed}. Name the arterial pressure with --abp.",
        "abp",
        [channel.name for channel in channels],
    )


def _stated_scale(unit: str) -> float:
    """The mmHg in one stored unit: "kPa", or "100 mmHg" for an amplifier's 100 mmHg a volt."""
    factor, name = re.findall(r"(?s)^\s*(\d+(?:\.\d+)?)?[\s*]*(.*)", unit)[0]
    if scale := float(factor or 1) * (mmhg_in(name) or 0):
        return scale
    raise ChoiceNeeded(
        f"{unit!r} is not a unit of pressure. Give --unit mmHg, kPa or cmH2O.",
        "unit",
        PRESSURE_CHOICES,
    )


def _in_mmhg(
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


def _check_level(channel: Channel) -> None:
    """A header typed by hand may name the wrong unit."""
    if (level := _typical_level(channel)) > _MAX_LEVEL_MMHG:
        raise ChoiceNeeded(
            f"In the unit that it is marked with, {channel.name} lies around {level:.3g} mmHg. Say "
            "what its values are with --unit mmHg, kPa or cmH2O.",
            "unit",
            PRESSURE_CHOICES,
        )


def _doubts(pressure: Channel) -> tuple[str, ...]:
    """Why a pressure that opens may still give no good beat."""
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
