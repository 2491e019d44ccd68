"""Widens an event over the disturbed seconds beside it, until the patient's pulse is back."""

from collections.abc import Sequence

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import OCCLUSION, ZEROING
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.windows import in_long_runs, median
from coviewer.arrays import IntArray

_RAGGED_KINDS = (OCCLUSION, ZEROING)
"""A flush keeps its own edges, since its release is measured."""
_LONGEST_EDGE_S = 8.0
_CUT_BEAT_S = 1.5
_NEIGHBOURS_S = 40.0
_LEAST_NEIGHBOURS = 10
_USUAL_IN_A_ROW = 3
_PULSE_SHARES = (0.5, 2.0)
_MEAN_SLACK_MMHG = 15.0
_LONGEST_PERIOD_SHARE = 2.0


def with_ragged_edges(events: Sequence[LineEvent], beats: Beats) -> list[LineEvent]:
    """`events` are in time order and apart, and stay so. Two of a kind that meet become one."""
    widened: list[LineEvent] = []
    for index, event in enumerate(events):
        if event.kind in _RAGGED_KINDS:
            earliest = widened[-1].end if widened else 0
            latest = events[index + 1].start if index + 1 < len(events) else np.inf
            start, end = _settled(event, beats)
            event = event._replace(start=max(start, earliest), end=int(min(end, latest)))
            if widened and widened[-1].kind == event.kind and widened[-1].end == event.start:
                event = widened.pop()._replace(end=event.end)
        widened.append(event)
    return widened


def _settled(event: LineEvent, beats: Beats) -> tuple[int, int]:
    """An edge stays where it is if no usual beats lie within reach of it."""
    reach, longest = (round(each * beats.fs_hz) for each in (_NEIGHBOURS_S, _LONGEST_EDGE_S))
    start, end = event[:2]
    ends = beats.end[_usual_rows(beats, beats.touching(start - reach, start))]
    ends = ends[ends >= start - longest]
    onsets = beats.onset[_usual_rows(beats, beats.starting_in(end, end + reach))]
    onsets = onsets[onsets <= end + longest]
    # An event with a clean edge still cuts one beat short.
    cut = _CUT_BEAT_S * beats.fs_hz / beats.profile.speed
    return (
        int(ends[-1]) if len(ends) and ends[-1] < start - cut else start,
        int(onsets[0]) if len(onsets) and onsets[0] > end + cut else end,
    )


def _usual_rows(beats: Beats, rows: slice) -> IntArray:
    """The beats that come several in a row, and are like most of the others."""
    pulse = beats.systolic_mmhg[rows] - beats.diastolic_mmhg[rows]
    if len(pulse) < _LEAST_NEIGHBOURS:
        return np.empty(0, np.int64)
    mean, period = beats.mean_mmhg[rows], beats.end[rows] - beats.onset[rows]
    typical = median(pulse)
    usual = (pulse > _PULSE_SHARES[0] * typical) & (pulse < _PULSE_SHARES[1] * typical)
    usual &= np.abs(mean - median(mean)) < _MEAN_SLACK_MMHG * beats.profile.pressure_scale
    usual &= period < _LONGEST_PERIOD_SHARE * median(period.astype(float))
    return rows.start + np.flatnonzero(in_long_runs(usual, _USUAL_IN_A_ROW))
