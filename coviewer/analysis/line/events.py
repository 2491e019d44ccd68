"""Completes a record's events with those that need its beats, and settles which kind prevails."""

from collections.abc import Sequence

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import NO_PULSE
from coviewer.analysis.line.compressions import find_compressions
from coviewer.analysis.line.damping import find_damping
from coviewer.analysis.line.fidelity import FidelitySettings
from coviewer.analysis.line.line_event import LineEvent, outside
from coviewer.analysis.line.no_pulse import (
    SHORTEST_S,
    no_pulse_event,
    pressure_holds,
    pulseless_spans,
)
from coviewer.analysis.line.off_artery import with_closed_lines
from coviewer.analysis.line.ragged_edges import with_ragged_edges
from coviewer.analysis.line.rhythm import Signal
from coviewer.analysis.profiles import Profile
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
    pulseless = [no_pulse_event(span, abp, ecg, beats.profile) for span in spans]
    still = with_closed_lines(pulseless, beats, abp, ecg)
    pulseless = [each for each in still if each.kind == NO_PULSE]
    closed = [part for each in still if each.kind != NO_PULSE for part in outside(each, events, 1)]
    apart = with_ragged_edges(sorted([*events, *pulseless, *closed]), beats)
    shortest = SHORTEST_S * abp.fs_hz
    compressions = [
        part for each in find_compressions(beats, ecg) for part in outside(each, apart, shortest)
    ]
    damping = find_damping(beats, [*apart, *compressions], abp.read, settings)
    smothered = {each for each in pulseless if _is_smothered(each, damping, abp, beats.profile)}
    prevailing = [*compressions, *(each for each in pulseless if each not in smothered)]
    damping = [part for each in damping for part in outside(each, prevailing, shortest)]
    return sorted([*(each for each in apart if each not in smothered), *compressions, *damping])


def _is_smothered(
    pulseless: LineEvent, damping: Sequence[LineEvent], abp: Signal, profile: Profile
) -> bool:
    """Whether damping explains the lack of a pulse. It never does if the pressure drains away."""
    inside = any(
        each.start <= pulseless.start and pulseless.end <= each.end and not each.suspected
        for each in damping
    )
    return inside and pressure_holds(pulseless[:2], abp, profile)
