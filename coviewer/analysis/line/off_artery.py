"""Tells a line that is not open to the artery from an arrest, where the length of time does."""

from collections.abc import Sequence

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import OCCLUSION
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.rhythm import Signal, rhythm_between
from coviewer.analysis.line.windows import in_long_runs, joined_runs, median
from coviewer.wording import duration

_SHORTEST_S = 20 * 60.0
_LONGEST_KNOCK_S = 10.0
_HIGHEST_MMHG = 35.0
"""A pump or a bypass machine holds a pulseless pressure higher, and that one is the patient's."""
_LAST_S = 120.0
_SLOWEST_BPM = 50.0
_LIVE_MEAN_MMHG, _LIVE_PULSE_MMHG, _LIVE_BEATS = 45.0, 10.0, 30


def with_closed_lines(
    pulseless: Sequence[LineEvent], beats: Beats, abp: Signal, ecg: Sequence[Signal]
) -> list[LineEvent]:
    """The events without a pulse, of which those that cannot be an arrest become an occlusion.

    No heart beats on for twenty minutes with nothing to perfuse it, and then has a pulse again.
    """
    starts, ends = np.array([each[:2] for each in pulseless], np.int64).reshape(-1, 2).T
    events: list[LineEvent] = []
    for start, end in joined_runs(starts, ends, _LONGEST_KNOCK_S * abp.fs_hz):
        closed = end - start >= _SHORTEST_S * abp.fs_hz and _closed(start, end, beats, abp, ecg)
        events += [closed] if closed else pulseless[slice(*starts.searchsorted([start, end]))]
    return events


def _closed(
    start: int, end: int, beats: Beats, abp: Signal, ecg: Sequence[Signal]
) -> LineEvent | None:
    profile, second = beats.profile, round(abp.fs_hz)
    firsts = np.linspace(start, end - second, 21).astype(int)[1:-1]
    levels = np.array([median(abp.read(first, first + second)) for first in firsts])
    if not (levels < _HIGHEST_MMHG * profile.pressure_scale).all():
        return None
    later = beats[beats.starting_in(end, abp.sample_count)]
    live = later.mean_mmhg > _LIVE_MEAN_MMHG * profile.pressure_scale
    live &= later.pulse_mmhg > _LIVE_PULSE_MMHG * profile.pressure_scale
    rhythm = rhythm_between(ecg, end / abp.fs_hz - _LAST_S, end / abp.fs_hz, profile.speed)
    if not (rhythm.rate_bpm >= _SLOWEST_BPM and in_long_runs(live, _LIVE_BEATS).any()):
        return None
    evidence = (
        f"No pulse for {duration((end - start) / abp.fs_hz)} at {round(median(levels))} mmHg, yet "
        f"the ECG beats on at {rhythm.rate_bpm:.0f} a minute and a pulse follows, so the line is "
        "closed or not on the artery."
    )
    return LineEvent(start, end, OCCLUSION, evidence, 0.95)
