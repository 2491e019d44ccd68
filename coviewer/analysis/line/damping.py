"""Damping episodes, and Jansen's warning."""

from collections.abc import Sequence

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.event import LineEvent
from coviewer.analysis.line.fidelity import FidelitySettings, search_fidelity
from coviewer.arrays import ReadSamples


def find_damping(
    beats: Beats,
    events: Sequence[LineEvent],
    read_pressure: ReadSamples,
    settings: FidelitySettings,
) -> list[LineEvent]:
    found: list[LineEvent] = []
    for flush in (event for event in events if event.kind == "flush"):
        damping = search_fidelity(flush, beats, events, read_pressure, settings).damping
        if damping and (not found or damping.start >= found[-1].end):
            found.append(damping)
    return found


def explain_damping(episode: LineEvent, beats: Beats, events: Sequence[LineEvent]) -> str:
    return f"The pulse was narrow for {(episode.end - episode.start) / beats.fs_hz:.0f} s."


def rise_time_warning(beats: Beats, row: int) -> str | None:
    rise_ms = 1000 * beats.rise_time_s[row]
    return f"The upstroke takes {rise_ms:.0f} ms: check the line." if rise_ms > 100 else None
