"""Completes a record's events with those that need its beats, and settles which kind prevails."""

from collections.abc import Iterator, Sequence

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.damping import find_damping
from coviewer.analysis.line.fidelity import FidelitySettings
from coviewer.analysis.line.line_event import LineEvent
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
    damping = [part for each in damping for part in _outside(each, pulseless, shortest)]
    return sorted([*events, *pulseless, *damping])


def _is_smothered(pulseless: LineEvent, damping: Sequence[LineEvent], abp: Signal) -> bool:
    inside = any(each.start <= pulseless.start and pulseless.end <= each.end for each in damping)
    return inside and pressure_holds(pulseless[:2], abp)


def _outside(event: LineEvent, others: Sequence[LineEvent], shortest: float) -> Iterator[LineEvent]:
    """The parts of an event that lie outside the others, which are in time order and apart."""
    within = [other for other in others if other.start < event.end and event.start < other.end]
    starts = [event.start, *(other.end for other in within)]
    ends = [*(other.start for other in within), event.end]
    for start, end in zip(starts, ends, strict=True):
        if end - start >= shortest or not within:
            yield event._replace(start=int(start), end=int(end))
