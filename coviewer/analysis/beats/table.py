"""The table of measured beats that every later stage reads."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, fields, replace
from typing import Any, Literal

import numpy as np

from coviewer.analysis.profiles import ADULT, Profile
from coviewer.arrays import BoolArray, FloatArray, IntArray

EndSystoleRule = Literal["sqrt", "slope", "notch"]

MAX_PERIOD_S = 6.0
"""Onsets further apart than this bound a pause in the signal, not a beat."""

_NOT_COLUMNS = ("fs_hz", "end_systole_rule", "profile")
_SLOPES = ("steepest_rise_mmhg_s", "steepest_fall_mmhg_s", "noise_mmhg_s")


@dataclass(frozen=True, eq=False, kw_only=True)
class Beats:
    """One row a beat, in time order. Positions are int64 samples and features float32."""

    fs_hz: float
    end_systole_rule: EndSystoleRule = "sqrt"
    profile: Profile = ADULT

    onset: IntArray
    end: IntArray
    """The next onset. It differs from the next row's `onset` across a gap or a pause."""
    systolic_mmhg: FloatArray
    diastolic_mmhg: FloatArray
    mean_mmhg: FloatArray
    sd_mmhg: FloatArray
    onset_mmhg: FloatArray
    end_mmhg: FloatArray
    highest_mmhg: FloatArray
    """Over the whole beat, whereas the systolic pressure is sought in its first 320 ms."""
    lowest_mmhg: FloatArray
    travel_mmhg: FloatArray
    """All rises and falls added up: about twice the pulse pressure in a clean beat."""
    flat_top_s: FloatArray
    """The time spent in the top hundredth of the beat's range, which clipping prolongs."""
    flat_bottom_s: FloatArray
    """The time spent at the very lowest value."""
    peak_s: FloatArray
    """From the onset to the systolic peak."""
    rise_time_s: FloatArray
    """The upstroke's duration from 10 to 90% of its height, for Jansen's warning."""
    longest_rise_s: FloatArray
    near_peak_s: FloatArray
    """The time spent in the top tenth of the beat's range."""
    steepest_rise_mmhg_s: FloatArray
    steepest_fall_mmhg_s: FloatArray
    """Negative."""
    noise_mmhg_s: FloatArray
    """The mean of the falling slopes. Negative."""
    notch_depth_mmhg: FloatArray
    systole_sqrt_s: FloatArray
    systole_slope_s: FloatArray
    systole_notch_s: FloatArray
    area_sqrt_mmhg_s: FloatArray
    area_slope_mmhg_s: FloatArray
    area_notch_mmhg_s: FloatArray

    @classmethod
    def column_names(cls) -> list[str]:
        return [each.name for each in fields(cls) if each.name not in _NOT_COLUMNS]

    @classmethod
    def empty(cls, fs_hz: float, profile: Profile = ADULT) -> Beats:
        columns: dict[str, Any] = {
            name: np.empty(0, np.int64 if name in ("onset", "end") else np.float32)
            for name in cls.column_names()
        }
        return cls(fs_hz=fs_hz, profile=profile, **columns)

    @classmethod
    def joined(cls, parts: Sequence[Beats]) -> Beats:
        columns: dict[str, Any] = {
            name: np.concatenate([getattr(part, name) for part in parts])
            for name in cls.column_names()
        }
        return replace(parts[0], **columns)

    def extend(self, later: Beats) -> None:
        """In place, for a table that nobody else holds yet. Joining would need it twice over."""
        count = len(self)
        for name in self.column_names():
            column = getattr(self, name)
            column.resize(count + len(later), refcheck=False)
            column[count:] = getattr(later, name)

    def __len__(self) -> int:
        return len(self.onset)

    def __getitem__(self, rows: slice | IntArray | BoolArray) -> Beats:
        return replace(self, **{name: getattr(self, name)[rows] for name in self.column_names()})

    def played_at(self, fs_hz: float) -> Beats:
        """The same beats if their samples came at another rate: durations and slopes change."""
        if fs_hz == self.fs_hz:
            return self
        faster = np.float32(fs_hz / self.fs_hz)
        columns: dict[str, Any] = {
            name: getattr(self, name) * (faster if name in _SLOPES else 1 / faster)
            for name in self.column_names()
            if name.endswith("_s")
        }
        return replace(self, fs_hz=fs_hz, **columns)

    @property
    def at_adult_speed(self) -> Beats:
        """Slowed so that an adult's durations and slopes apply. Samples and mmHg are unchanged."""
        return self.played_at(self.fs_hz / self.profile.speed)

    def starting_in(self, start: int, stop: int) -> slice:
        """The rows whose onset lies in a half-open span of samples."""
        return slice(int(self.onset.searchsorted(start)), int(self.onset.searchsorted(stop)))

    def touching(self, start: int, stop: int) -> slice:
        """The rows that share a sample with a half-open span."""
        first = int(self.end.searchsorted(start, side="right"))
        return slice(first, max(first, int(self.onset.searchsorted(stop))))

    @property
    def onset_s(self) -> FloatArray:
        return self.onset / self.fs_hz

    @property
    def period_s(self) -> FloatArray:
        return (self.end - self.onset) / self.fs_hz

    @property
    def rate_bpm(self) -> FloatArray:
        return 60 / self.period_s

    @property
    def pulse_mmhg(self) -> FloatArray:
        return self.systolic_mmhg - self.diastolic_mmhg

    @property
    def height_mmhg(self) -> FloatArray:
        return self.highest_mmhg - self.lowest_mmhg

    @property
    def detour_mmhg(self) -> FloatArray:
        """The rises and falls beyond one climb to the top and one descent."""
        return self.travel_mmhg - 2 * self.height_mmhg + np.abs(self.end_mmhg - self.onset_mmhg)

    @property
    def systole_s(self) -> FloatArray:
        """The duration of systole, by the chosen rule."""
        return getattr(self, f"systole_{self.end_systole_rule}_s")

    @property
    def end_systole_s(self) -> FloatArray:
        return self.onset_s + self.systole_s

    @property
    def diastole_s(self) -> FloatArray:
        return self.period_s - self.systole_s

    @property
    def systolic_area_mmhg_s(self) -> FloatArray:
        return getattr(self, f"area_{self.end_systole_rule}_mmhg_s")

    @property
    def follows_previous(self) -> BoolArray:
        """False for the first beat, and for one after a gap or a pause."""
        return self.onset == np.r_[-1, self.end][:-1]
