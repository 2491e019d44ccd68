"""The channels that are asked for by name, in recordings that may spell them differently."""

import re
from collections.abc import Callable, Sequence
from dataclasses import replace

from coviewer.errors import CoviewerError
from coviewer.recording import Channel, Recording
from coviewer.recording.roles import words_of
from coviewer.recording.units import conversion
from coviewer.wording import listed

_PLETHYSMOGRAM = re.compile(r"\b(ppg|pleth\w*|photopleth\w*)\b")


def chosen_channels(
    recordings: Sequence[Recording], names: Sequence[str], tell: Callable[[str], None]
) -> list[dict[str, Channel | None]]:
    """For each recording, by the name asked for. All that go by one name are in one unit."""
    chosen: list[dict[str, Channel | None]] = [{} for _ in recordings]
    for name in dict.fromkeys(names):
        found = [_named(recording, name) for recording in recordings]
        first = next(filter(None, found), None)
        if first is None:
            known = dict.fromkeys(each.name for one in recordings for each in one.channels)
            raise CoviewerError(
                f"There is no channel {name!r}. Choose from {listed([*known], 30)}."
            )
        for own, channel in zip(chosen, found, strict=True):
            own[name] = channel and _in_unit(channel, first.unit)
        pairs = list(zip(recordings, (own[name] for own in chosen), strict=True))
        if lacking := dict.fromkeys(each.name for each, channel in pairs if not channel):
            tell(f"There is no channel {name} in {listed([*lacking])}, so it is missing there.")
        if len(units := {channel.unit or "no unit" for _, channel in pairs if channel}) > 1:
            tell(f"{name} is in units that cannot be converted: {listed(sorted(units))}.")
    return chosen


def _named(recording: Recording, name: str) -> Channel | None:
    """By its very name, then whatever the case or device, and then as `ECG` or `PPG`."""
    wanted = words_of(name)
    tests: list[Callable[[Channel], object]] = [
        lambda channel: channel.name == name,
        lambda channel: wanted and words_of(channel.name) == wanted,
        lambda channel: wanted and words_of(channel.name.rpartition("/")[2]) == wanted,
    ]
    if wanted in ("ecg", "ekg"):
        tests += [
            lambda channel: channel.role == "ecg" and "ii" in words_of(channel.name).split(),
            lambda channel: channel.role == "ecg",
        ]
    elif _PLETHYSMOGRAM.fullmatch(wanted):
        tests.append(lambda channel: _PLETHYSMOGRAM.search(words_of(channel.name)))
    return next((each for test in tests for each in recording.channels if test(each)), None)


def _in_unit(channel: Channel, unit: str) -> Channel:
    factor = conversion(channel.unit, unit)
    if factor is None:
        return channel
    return replace(
        channel, unit=unit, read_stored=lambda start, stop: factor * channel.read(start, stop)
    )
