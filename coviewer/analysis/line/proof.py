"""Whether the signal proves a damping that no flush ended, or only gives cause to ask.

A drug, a bleed or a bolus can halve or double the pulse too. But it leaves the pulse crisp, and
it takes longer than a few beats.
"""

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import DAMPING
from coviewer.analysis.line import wording
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.signs import is_crisp
from coviewer.analysis.line.track import Track, TrackReader, bins_in
from coviewer.analysis.line.unflushed import Narrowed
from coviewer.analysis.line.windows import median

_COLLAPSED_SHARE, _COLLAPSED_MMHG = 0.3, 15.0
_BLUNTED_SHARE = 0.8
_EDGE_S = 15.0
_ABRUPT_SHARE = 0.6


def judge_narrowing(
    found: Narrowed, track: Track, reader: TrackReader, beats: Beats
) -> LineEvent | None:
    start, end = reader.sample_at(found.first), reader.sample_at(found.stop)
    now, sound = track.part(found.plain).typical(), found.sound
    plain = reader.sample_at(found.plain.start), reader.sample_at(found.plain.stop)
    collapsed = now.pulse_mmhg <= min(
        _COLLAPSED_SHARE * sound.pulse_mmhg, _COLLAPSED_MMHG * beats.profile.pressure_scale
    )
    blunted = now.sharpness_hz <= _BLUNTED_SHARE * sound.sharpness_hz
    if collapsed:
        sign, chance = "and a pulse so small is seldom the patient's", 0.95
    elif is_crisp(beats[beats.starting_in(*plain)]):
        if not found.was_sound:
            return None
        sign, chance = wording.SHAPE_KEPT, 0.4
    elif (blunted or found.was_sound) and _recovers_abruptly(track, found.stop):
        sign, chance = "and it comes back within seconds", 0.9
    elif not found.was_sound:
        sign, chance = "but it was never wider before, so a drug or fluid may have widened it", 0.4
    elif blunted:
        sign, chance = "and the upstroke is blunted", 0.85
    else:
        sign, chance = wording.SHAPE_KEPT, 0.5
    when = "before" if found.was_sound else "later"
    evidence = wording.damping_evidence(now, sound, when, sign)
    return LineEvent(start, end, DAMPING, evidence, chance, suspected=chance <= 0.5)


def _recovers_abruptly(track: Track, stop: int) -> bool:
    """Bins with no value, as while the line is worked on, are passed over."""
    reach, count = bins_in(4 * _EDGE_S), bins_in(_EDGE_S)
    before, after = track.pulse_mmhg[max(stop - reach, 0) : stop], track.pulse_mmhg[stop:][:reach]
    before, after = before[before > 0][-count:], after[after > 0][:count]
    return median(before) <= _ABRUPT_SHARE * median(after)
