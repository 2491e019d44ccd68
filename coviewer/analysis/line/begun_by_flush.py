"""Damping that a flush begins, by pushing a bubble into the line."""

from collections.abc import Iterator, Sequence

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import DAMPING
from coviewer.analysis.line import wording
from coviewer.analysis.line.extent import damped_extent
from coviewer.analysis.line.fidelity import FidelitySettings, pulses_around
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.signs import as_adult, damped_by_flush, is_crisp, plainly_damped
from coviewer.analysis.line.track import TrackReader, bins_in

_SHORTEST_S = 15.0
_LONGEST_S = 1800.0
"""By then the patient has had time to change. Plain damping is followed further by other rules."""
_SHAPE_S = 60.0


def begun_by_flushes(
    bursts: Sequence[LineEvent], reader: TrackReader, beats: Beats, settings: FidelitySettings
) -> Iterator[LineEvent]:
    """A flush that stops a line ringing narrows the pulse too, so a mild loss is only suspected."""
    for number, burst in enumerate(bursts):
        before, after, _ = pulses_around(bursts, number, reader, settings)
        sound, now = as_adult(before, beats.profile), as_adult(after, beats.profile)
        if not damped_by_flush(sound, now):
            continue
        first = reader.bin_at(burst.end)
        later = reader.read(first, first + bins_in(_LONGEST_S))
        extent = damped_extent(
            later, before, settings.window_s, settings.window_s, settings.tolerated_loss
        )
        shaped = beats[beats.starting_in(burst.end, burst.end + round(_SHAPE_S * beats.fs_hz))]
        if extent.bin_count <= bins_in(_SHORTEST_S) or is_crisp(shaped):
            continue
        proven = bool(plainly_damped(now, sound))
        cause = "damped the line" if proven else "damped the line, or only stopped it ringing"
        sign = f"ever since a flush that seems to have {cause}"
        evidence = wording.damping_evidence(after, before, "before", sign)
        end = reader.sample_at(first + extent.bin_count)
        yield LineEvent(burst.end, end, DAMPING, evidence, 0.9 if proven else 0.5, not proven)
