"""What the ECG says of the heart while the pressure shows no pulse of its own."""

from collections.abc import Sequence
from typing import Literal, NamedTuple, Protocol

import numpy as np

from coviewer.analysis.ecg.qrs import curve_length_qrs
from coviewer.analysis.line.windows import median
from coviewer.arrays import FloatArray

_WINDOW_S = 6.0
_MOST_WINDOWS = 7
_MOST_LEADS = 3
_COMPLEX_REACH_S = 0.12
_SLOPE_S = 0.016
_LEAST_COMPLEXES = 3
_LEAST_LIKENESS = 0.8
_LEAST_PROMINENCE = 5.0
"""A QRS's slope over the median slope. Fibrillation, flutter and noise never come to rest."""


class Signal(Protocol):
    """A channel of a recording."""

    @property
    def fs_hz(self) -> float: ...

    @property
    def sample_count(self) -> int: ...

    def read(self, start: int, stop: int) -> FloatArray: ...


class Rhythm(NamedTuple):
    state: Literal["beating", "no beats", "unknown"]
    """Unknown where there is no ECG. A lead that is off looks like one with no beats."""
    rate_bpm: float = np.nan


def rhythm_between(leads: Sequence[Signal], start_s: float, end_s: float, speed: float) -> Rhythm:
    """The heart beats on if some lead shows distinct complexes in most of a few windows.

    `speed` is the profile's: the leads are slowed by it, to look like an adult's.
    """
    length_s = min(_WINDOW_S, end_s - start_s)
    count = min(int((end_s - start_s) / length_s), _MOST_WINDOWS)
    rates_bpm = []
    for first_s in np.linspace(start_s, end_s - length_s, count):
        parts = (_part(lead, first_s, first_s + length_s) for lead in leads[:_MOST_LEADS])
        by_lead = [speed * _rate_bpm(part[0], part[1] / speed) for part in parts if part]
        if by_lead:
            rates_bpm.append(median(np.array(by_lead)))
    if not rates_bpm:
        return Rhythm("unknown")
    if np.isnan(rates_bpm).mean() >= 0.5:
        return Rhythm("no beats")
    return Rhythm("beating", median(np.array(rates_bpm)))


def _part(lead: Signal, start_s: float, end_s: float) -> tuple[FloatArray, float] | None:
    """The samples with dropouts bridged, and their rate. None if most are missing."""
    samples = lead.read(round(start_s * lead.fs_hz), round(end_s * lead.fs_hz))
    present = np.flatnonzero(np.isfinite(samples))
    if len(present) <= len(samples) / 2:
        return None
    return np.interp(np.arange(len(samples)), present, samples[present]), lead.fs_hz


def _rate_bpm(samples: FloatArray, fs_hz: float) -> float:
    """NaN unless the lead has complexes that stand out and resemble one another."""
    reach, lag = round(_COMPLEX_REACH_S * fs_hz), max(round(_SLOPE_S * fs_hz), 1)
    slope = samples[lag:] - samples[:-lag]
    marks = curve_length_qrs(samples, fs_hz)
    marks = marks[(marks >= reach) & (marks < len(slope) - reach)]
    if len(marks) < _LEAST_COMPLEXES:
        return np.nan
    complexes = slope[marks[:, None] + np.arange(-reach, reach + 1)]
    if median(np.abs(complexes).max(axis=1)) <= _LEAST_PROMINENCE * median(np.abs(slope)):
        return np.nan
    shapes = complexes / np.maximum(np.linalg.norm(complexes, axis=1, keepdims=True), 1e-12)
    nearest_likeness = np.sort(shapes @ shapes.T, axis=1)[:, -2]
    if median(nearest_likeness) < _LEAST_LIKENESS:
        return np.nan
    return 60 * fs_hz / median(np.diff(marks).astype(float))
