"""Which channel is the arterial pressure and which are ECG, from names and units."""

import re
import unicodedata
from collections.abc import Sequence
from dataclasses import replace

from coviewer.errors import ChoiceNeeded
from coviewer.recording.model import Channel, Recording
from coviewer.recording.pressure import check_level, doubts, in_mmhg, scale_of, without_markers
from coviewer.recording.pulsing import looks_arterial, pulse_rate_bpm
from coviewer.recording.units import millivolts_in, mmhg_in

MIN_WAVEFORM_HZ = 20

_ARTERIAL = re.compile(
    r"\b(i?abp|art|arterial|arterielle?r?|artery|aline|a line|aop?|aorta|aortic|"
    r"fap|uap|bap|fem|femoral|radial|brachial|rebap|fiap)\b"
)
_SOME_BLOOD_PRESSURE = re.compile(r"(bp|ap|blood ?pressure|blutdruck|pressure)( wave(form)?)?")
_OTHER_PRESSURE = re.compile(
    r"\b(pap?|lung\w*|pulm\w*|cvp|zvd|icp|cpp|rap|lap|[lr]vp?|\w*ventri\w*|pc?wp|pawp|uvp|venous|ven|awp|paw|airway|"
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
    scale = None if unit is None else scale_of(str(unit))
    try:
        index, guessed = _recognised(channels, recording.name) if index is None else (index, ())
        _check_waveform(channels[index], channels)
        pressure, notices = in_mmhg(channels[index], unit, scale)
        if unit is None and recording.format != "WFDB":
            check_level(pressure)
    except ChoiceNeeded as question:
        return replace(recording, channels=tuple(channels), question=question)
    if recording.format != "WFDB":
        pressure, marked = without_markers(pressure)
        notices += marked
        notices += doubts(pressure, channels)
    channels[index] = pressure
    return replace(
        recording, channels=tuple(channels), notices=(*recording.notices, *guessed, *notices)
    )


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
    if wanted and wanted in (stored := [channel.stored_name for channel in channels]):
        return stored.index(wanted)
    if wanted.strip().isdecimal():
        # A table's time column counts, so there "2" is the channel called "column2".
        numbers = [channel.column or number for number, channel in enumerate(channels, 1)]
        if int(wanted) in numbers:
            return numbers.index(int(wanted))
    raise _which_channel(f"{recording_name} has no channel {wanted!r}.", channels)


def _recognised(channels: Sequence[Channel], recording_name: str) -> tuple[int, tuple[str, ...]]:
    """With a notice, if it was told by its values and not by its name."""
    possible = {
        index: words_of(channel.name)
        for index, channel in enumerate(channels)
        if _may_be_arterial(channel)
    }
    found = [index for index, words in possible.items() if _ARTERIAL.search(words)] or [
        index for index in possible if _is_some_blood_pressure(channels[index].name)
    ]
    if len(channels) == 1 and _UNNAMED.fullmatch(possible.get(0, "")):
        return 0, ()
    if len(found) > 1:
        found = [index for index in found if channels[index].stored_spans != ()] or found
    if len(found) == 1:
        return found[0], ()
    if found:
        rivals = " and ".join(channels[index].name for index in found)
        raise _which_channel(f"In {recording_name}, {rivals} could each be the pressure.", channels)
    if (index := _only_pulsing(channels)) in possible and looks_arterial(channels[index]):
        return index, (
            f"{channels[index].name} is the only pressure that pulses, and its values are "
            "arterial, so it was taken. If that is wrong, name another channel with --abp.",
        )
    raise _which_channel(
        f"No channel of {recording_name} is recognised as an arterial pressure waveform.", channels
    )


def _is_some_blood_pressure(name: str) -> bool:
    """In a group, a bare "Pressure" may be a ventilator's or a pump's."""
    group, _, leaf = re.sub(r"#\d+$", "", name).rpartition("/")
    words = words_of(leaf)
    return bool(_SOME_BLOOD_PRESSURE.fullmatch(words)) and not (group and words.startswith("pr"))


def _only_pulsing(channels: Sequence[Channel]) -> int:
    """Among the waveforms in a unit of pressure. It is -1 if there is none, or several."""
    pulsing = [
        index
        for index, channel in enumerate(channels)
        if channel.fs_hz >= MIN_WAVEFORM_HZ and mmhg_in(channel.unit) and pulse_rate_bpm(channel)
    ]
    return pulsing[0] if len(pulsing) == 1 else -1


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
