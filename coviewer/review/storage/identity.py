"""Which recording a review belongs to, and where to find it."""

from __future__ import annotations

import os
from contextlib import suppress
from dataclasses import replace
from enum import Enum, auto
from pathlib import Path
from typing import Any, NamedTuple

from coviewer.errors import CoviewerError
from coviewer.folders import user_folder
from coviewer.recording.model import Recording
from coviewer.review.storage.file_system import exists, plain_form

_OPTIONS = ("abp", "fs_hz", "unit")
_MAX_CLOCK_ERROR = 0.05
"""Rates so close may be two estimates of one, as of a drifting recorder whose file has grown."""


class Fit(Enum):
    """How a recording stands to the one that a review was made on."""

    SAME = auto()
    GROWN = auto()
    """It begins with those samples, and has more."""
    DIFFERENT = auto()
    OTHER_RATE = auto()
    """So no position in one means the same time in the other."""


class Identity(NamedTuple):
    name: str
    channel: str
    fingerprint: str
    relative_path: str
    """From the review file's folder, with forward slashes. Both paths are empty for arrays."""
    absolute_path: str
    options: dict[str, Any]

    @classmethod
    def of(cls, recording: Recording, review_path: Path) -> Identity:
        relative = absolute = ""
        if recording.path:
            # The folder is resolved, since `..` climbs out of a link's target, not the link.
            path = recording.path.parent.resolve() / recording.path.name
            relative, absolute = _relative(path, plain_form(review_path).parent), path.as_posix()
        channel, options = recording.abp.name, dict(recording.options)
        return cls(recording.name, channel, recording.fingerprint, relative, absolute, options)

    @property
    def opening_options(self) -> dict[str, Any]:
        return {name: self.options[name] for name in _OPTIONS if name in self.options}

    @property
    def fs_hz(self) -> float:
        return float(self.fingerprint.split(":")[1])

    @property
    def sample_count(self) -> int:
        return int(self.fingerprint.split(":")[2])

    def fit(self, recording: Recording) -> Fit:
        abp = recording.abp
        if self.fingerprint == recording.fingerprint:
            return Fit.SAME
        if abs(self.fs_hz / abp.fs_hz - 1) > _MAX_CLOCK_ERROR:
            return Fit.OTHER_RATE
        if self.sample_count < abp.sample_count:
            start = replace(recording, channels=(replace(abp, sample_count=self.sample_count),))
            with suppress(CoviewerError):  # If the samples have vanished, nothing vouches for it.
                if start.fingerprint == self.fingerprint:
                    return Fit.GROWN
        return Fit.DIFFERENT

    def candidates(self, review_path: Path) -> list[Path]:
        """The files that may be the recording, the likeliest first."""
        if not self.absolute_path:
            return []
        folder, absolute = review_path.resolve().parent, Path(self.absolute_path)
        places = [Path(os.path.normpath(folder / self.relative_path)), absolute]
        if not folder.is_relative_to(user_folder("data").resolve()):
            # On Windows a path can name another host, and only our own files may send us there.
            places = [each for each in places if each.drive == folder.drive or len(each.drive) <= 2]
        return [each for each in dict.fromkeys([*places, folder / absolute.name]) if exists(each)]

    def check(self, recording: Recording, review_path: Path) -> None:
        if (fit := self.fit(recording)) is Fit.SAME:
            return
        carry = "open the recording in the window, or begin a new review and `merge` this file."
        remedy = "Open it with its own recording, or choose another review file."
        if fit is Fit.GROWN:
            remedy = f"It has only grown, so the labels can be carried over: {carry}"
        elif fit is Fit.DIFFERENT and self.name == recording.name:
            remedy += f" To carry the labels over all the same, {carry}"
        raise CoviewerError(
            f"{review_path.name} is the review of {self.name}, and {recording.name} is a "
            f"different recording: {self.mismatch(recording)}. {remedy}"
        )

    def mismatch(self, recording: Recording) -> str:
        abp = recording.abp
        _, rate, count, _ = self.fingerprint.split(":")
        if rate != f"{abp.fs_hz:.6g}":
            return f"its rate is {abp.fs_hz:g} Hz, not {rate} Hz"
        if int(count) != abp.sample_count:
            return f"its length is {abp.sample_count:,} samples, not {int(count):,}"
        if self.channel != abp.name:
            return f"its pressure is the channel {abp.name}, not {self.channel}"
        return "its rate and length are the same, but its pressure samples differ"


def _relative(path: Path, folder: Path) -> str:
    try:
        return Path(os.path.relpath(path, folder)).as_posix()
    except ValueError:  # On Windows, they lie on two drives.
        return path.name
