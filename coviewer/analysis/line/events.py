"""Completes a record's events with those that need its beats, and settles which kind prevails."""

from collections.abc import Sequence

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.damping import find_damping
from coviewer.analysis.line.fidelity import FidelitySettings
from coviewer.analysis.line.line_event import LineEvent, outside
from coviewer.analysis.line.no_pulse import (
    SHORTEST_S,
    no_pulse_event,
    pressure_holds,
    pulseless_spans,
)
from coviewer.analysis.line.rhythm import Signal
from coviewer.arrays import IntArray


def complete_events(
    events: Sequence[LineEvent],
    onsets: IntArray,
    beats: Beats,
    abp: Signal,
    ecg: Sequence[Signal],
    settings: FidelitySettings,
) -> list[LineEvent]:
    """`events` are those of `find_line_events`. The result has them too, in time order."""
    spans = pulseless_spans(abp, onsets, beats, events)
    pulseless = [no_pulse_event(span, abp, ecg) for span in spans]
    damping = find_damping(beats, [*events, *pulseless], abp.read, settings)
    pulseless = [each for each in pulseless if not _is_smothered(each, damping, abp)]
    shortest = SHORTEST_S * abp.fs_hz
    damping = [part for each in damping for part in outside(each, pulseless, shortest)]
    return sorted([*events, *pulseless, *damping])


def _is_smothered(pulseless: LineEvent, damping: Sequence[LineEvent], abp: Signal) -> bool:
    inside = any(each.start <= pulseless.start and pulseless.end <= each.end for each in damping)
    return inside and pressure_holds(pulseless[:2], abp)
