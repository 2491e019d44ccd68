"""Damping that lasts seconds, as when a wrist bends the cannula. It is judged beat by beat."""

from collections.abc import Iterator

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import DAMPING
from coviewer.analysis.line import wording
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.signs import is_rounder, keeps_mean_and_rate
from coviewer.analysis.line.track import Track, TrackReader, bins_in, typical_beat
from coviewer.analysis.line.windows import median, running_quantile
from coviewer.arrays import FloatArray, runs_of

_LONGEST_S = 35.0
_SHORTEST_S, _FEWEST_BEATS = 4.0, 4
_REFERENCE_REACH_S = 45.0
_NARROW_BIN = 0.7
_EDGE_SHARE = 0.65
_WIDEST_ROUNDED, _WIDEST_ALIKE = 0.6, 0.35
"""The share of the pulse that is left, at most, if its shape has changed and if it has not."""
_COLLAPSED = 0.25
_SIDE_S = 15.0


def brief_damping(track: Track, reader: TrackReader, beats: Beats) -> Iterator[LineEvent]:
    """Runs of narrow beats with wider ones on both sides, and the same mean and rate."""
    usual = running_quantile(track.pulse_mmhg, bins_in(_REFERENCE_REACH_S), 0.75)
    for first, stop in zip(*runs_of(track.pulse_mmhg < _NARROW_BIN * usual), strict=True):
        if stop - first <= bins_in(_LONGEST_S):
            near = beats[beats.starting_in(reader.sample_at(first - 1), reader.sample_at(stop + 1))]
            narrow = near[_best_run(_EDGE_SHARE - near.pulse_mmhg / usual[first])]
            if event := _judged(narrow, beats):
                yield event


def _best_run(gains: FloatArray) -> slice:
    """The successive values with the largest sum."""
    total = np.r_[0, np.cumsum(gains)]
    stop = int(np.argmax(total - np.minimum.accumulate(total)))
    return slice(int(np.argmin(total[: stop + 1])), stop)


def _judged(narrow: Beats, beats: Beats) -> LineEvent | None:
    if len(narrow) < _FEWEST_BEATS or narrow.period_s.sum() < _SHORTEST_S:
        return None
    start, end, side = int(narrow.onset[0]), int(narrow.end[-1]), round(_SIDE_S * beats.fs_hz)
    sides = [beats[beats.starting_in(*each)] for each in ((start - side, start), (end, end + side))]
    if min(map(len, sides)) < _FEWEST_BEATS:
        return None
    before, after = (each[each.pulse_mmhg >= median(each.pulse_mmhg)] for each in sides)
    wide = min(before, after, key=lambda each: median(each.pulse_mmhg))
    now, sound = typical_beat(narrow), typical_beat(wide)
    rounder = is_rounder(narrow, wide)
    kept = now.pulse_mmhg / sound.pulse_mmhg
    if kept > (_WIDEST_ROUNDED if rounder else _WIDEST_ALIKE):
        return None
    if not keeps_mean_and_rate(now, sound, beats.profile, rounder=rounder):
        return None
    if rounder:
        sign, chance = "and the beats are rounder", 0.9
    elif kept <= _COLLAPSED:
        sign, chance = "and it comes back within seconds", 0.9
    else:
        sign, chance = wording.SHAPE_KEPT, 0.5
    evidence = wording.damping_evidence(now, sound, "beside it", sign)
    return LineEvent(start, end, DAMPING, evidence, chance, suspected=chance <= 0.5)
