"""Holds the line against a cuff, as the thesis proposes (Chen 2009, 5.2). The limits are ours."""

from collections.abc import Sequence
from itertools import groupby
from typing import NamedTuple

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import DAMPING, LEVEL_SHIFT, NARROWING, RINGING
from coviewer.analysis.line.line_event import LineEvent
from coviewer.arrays import BoolArray
from coviewer.wording import pressures

Reading = tuple[float, float, float, float | None]
"""The time in seconds, and the systolic, diastolic and mean pressure."""

_INFLATED_S = 45.0
"""A cuff on the line's own arm cuts off the pulse for about this long before its reading."""
_PAIRED_S = 60.0
_FEWEST_BEATS = 8
_MEAN_OFF_MMHG, _MEAN_OFF_IN_HYPOTENSION_MMHG = 15.0, 20.0
_OVERSHOOT_MMHG = 20.0
_SYSTOLIC_LOW_MMHG, _PULSE_KEPT = 10.0, 0.65
_REACH_S = 900.0
_MEANING = {
    LEVEL_SHIFT: "the mean is off, as when the transducer is at the wrong height",
    RINGING: "only the systolic is high, as in a line that rings",
    DAMPING: "the pulse is narrow, as in a damped line",
}


class Comparison(NamedTuple):
    """The line's pressures are NaN if too few beats count before the reading."""

    systolic_mmhg: float
    diastolic_mmhg: float
    mean_mmhg: float
    suggests: str
    """A kind of episode, or nothing if the two agree or cannot be compared."""

    @property
    def is_paired(self) -> bool:
        return not np.isnan(self.mean_mmhg)


def compare(reading: Reading, beats: Beats, good: BoolArray) -> Comparison:
    """With the good beats of the minute before the cuff inflated."""
    stop_s = reading[0] - _INFLATED_S
    rows = beats.starting_in(round((stop_s - _PAIRED_S) * beats.fs_hz), round(stop_s * beats.fs_hz))
    chosen = rows.start + np.flatnonzero(good[rows])
    if len(chosen) < _FEWEST_BEATS:
        return Comparison(np.nan, np.nan, np.nan, "")
    lengths = beats.end[chosen] - beats.onset[chosen]
    columns = beats.systolic_mmhg, beats.diastolic_mmhg, beats.mean_mmhg
    systolic, diastolic, mean = (float(each[chosen] @ lengths / lengths.sum()) for each in columns)
    line = Comparison(systolic, diastolic, mean, "")
    return line._replace(suggests=_suggested(reading, line, beats))


def _suggested(reading: Reading, line: Comparison, beats: Beats) -> str:
    _, systolic, diastolic, mean = reading
    scale = beats.profile.pressure_scale
    above_systolic, above_diastolic = line.systolic_mmhg - systolic, line.diastolic_mmhg - diastolic
    above_mean = line.mean_mmhg - mean if mean else (above_systolic + 2 * above_diastolic) / 3
    # Cuffs read high in hypotension, and a true low pressure must not be explained away.
    reads_high = above_mean < 0 and line.mean_mmhg < beats.profile.hypotension_mmhg
    limit = _MEAN_OFF_IN_HYPOTENSION_MMHG if reads_high else _MEAN_OFF_MMHG
    narrow = line.systolic_mmhg - line.diastolic_mmhg <= _PULSE_KEPT * (systolic - diastolic)
    if narrow and above_systolic <= -_SYSTOLIC_LOW_MMHG * scale and above_diastolic >= 0:
        return DAMPING
    if abs(above_mean) >= limit * scale:
        return LEVEL_SHIFT
    overshoot = min(above_systolic, above_systolic - above_mean)
    return RINGING if overshoot >= _OVERSHOOT_MMHG * scale else ""


def with_cuff_evidence(
    events: Sequence[LineEvent], readings: Sequence[Reading], beats: Beats, good: BoolArray
) -> list[LineEvent]:
    """The events in order, with a suspected one for each run of readings that disagree alike.

    Where the waveform raised the same suspicion, the cuff is added to its evidence instead.
    """
    compared = [(reading, compare(reading, beats, good)) for reading in readings]
    paired = [(reading, line) for reading, line in compared if line.is_paired]
    middles_s = np.array([reading[0] for reading, _ in paired]) - _INFLATED_S - _PAIRED_S / 2
    # A reading speaks for the time that lies nearer to it than to another, up to a limit.
    halfway_s = (middles_s[1:] + middles_s[:-1]) / 2
    starts_s = np.maximum(middles_s - _REACH_S, np.r_[0, halfway_s])
    ends_s = np.minimum(middles_s + _REACH_S, np.r_[halfway_s, np.inf])
    stretch = np.cumsum(np.r_[0, starts_s[1:] > ends_s[:-1]])
    found = list(events)
    for (kind, _), run in groupby(
        range(len(paired)), lambda n: (paired[n][1].suggests, stretch[n])
    ):
        if kind:
            numbers = list(run)
            start = round(starts_s[numbers[0]] * beats.fs_hz)
            end = min(round(ends_s[numbers[-1]] * beats.fs_hz), int(beats.end[-1]))
            words = describe(*paired[numbers[0]])
            if len(numbers) > 1:
                words += f" {len(numbers)} readings in a row show this."
            chance = min(0.15 + 0.15 * len(numbers), 0.7)
            event = LineEvent(start, end, kind, words, chance, suspected=True)
            _add(found, event, middles_s[numbers] * beats.fs_hz)
    return sorted(each for each in found if each.start < each.end)


def _add(events: list[LineEvent], event: LineEvent, paired_samples: np.ndarray) -> None:
    kinds = (DAMPING, NARROWING) if event.kind == DAMPING else (event.kind,)
    for number, other in enumerate(events):
        covers = other.start <= paired_samples[0] and paired_samples[-1] < other.end
        if covers and other.suspected and other.kind in kinds:
            chance = 1 - (1 - other.chance) * (1 - event.chance)
            events[number] = other._replace(
                evidence=f"{other.evidence} {event.evidence}", chance=chance
            )
            return
    events.append(event)


def describe(reading: Reading, line: Comparison) -> str:
    cuff = pressures(*reading[1:])
    if not line.is_paired:
        return (
            f"The cuff read {cuff} mmHg, but too few beats count in the minute before it inflated."
        )
    meaning = _MEANING.get(line.suggests, "they agree as well as a cuff and a sound line do")
    return f"The line read {pressures(*line[:3])} mmHg and the cuff {cuff}: {meaning}."
