"""A pulse that narrows over minutes and may keep its shape (Chen 2009, 4.1).

The thesis gives the signs and no method. The heart rate does not answer, as it would to bleeding
or to most drugs, and either the narrowing ends at a stroke or the pressures do not move together.
"""

from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from coviewer.analysis.episode_kinds import DAMPING, NARROWING
from coviewer.analysis.line.lasting import evidence
from coviewer.analysis.line.lasting.course import (
    RATE_HOLDS_WITHIN,
    SIDE_BINS,
    Course,
    fading,
    prevailing,
)
from coviewer.analysis.line.lasting.steps import CLEAR, Step, steps_in
from coviewer.analysis.line.line_event import LineEvent, outside
from coviewer.analysis.line.track import BIN_S, Pulse, Track, bins_in
from coviewer.analysis.line.windows import in_rows, median, row_quantile
from coviewer.arrays import BoolArray, FloatArray, runs_of
from coviewer.wording import duration

# The share of the sound pulse that is left, at most: the weaker the other signs, the less.
_ENDS_ABRUPTLY, _ALL_FELL_TOGETHER, _NO_ABRUPT_END, _NO_BEGINNING = 0.82, 0.75, 0.7, 0.67
_NO_NARROWER_THAN_RINGING = 0.65
"""Beside a line that rings, a sound pulse looks this narrow."""
_DIASTOLIC_HOLDS_WITHIN = 0.15
"""Of the pulse that is lost. In a true fall the diastolic pressure sinks by a third or more."""
_MORE_VARIATION, _PLAIN_VARIATION = 2.0, 0.06
"""From one beat to the next: as a multiple of the sound pulse's, and as a share of the pulse."""
_BLUNT = 0.8
_SIDE_S, _BLOCK_S, _LOOK_BACK_S, _LONGEST_S = 60.0, 30.0, 3600.0, 3 * 3600.0
_USUAL_S, _WIDEST_USUAL_SHARE = 2 * 3600.0, 0.8
_WITNESSES = (2, 10)
_SHORTEST_S = 30.0
_MARGIN_S = 2.0


class _Narrowing(NamedTuple):
    first: int
    stop: int
    narrow: Pulse
    sound: Pulse
    sound_place: int
    ending: Step | None


def narrowings(
    course: Course, ringing: Sequence[LineEvent], damped: Sequence[LineEvent]
) -> Iterator[LineEvent]:
    """Those parts of them that are not left out as `damped` already."""
    found: list[_Narrowing] = []
    for each in _abruptly_ended(course):
        if _is_unusual(each, course, ringing):
            found.append(each._replace(first=max(each.first, found[-1].stop if found else 0)))
    for middle, each in _with_pressures_apart(course):
        known = any(other.first <= middle < other.stop for other in found)
        if not known and _is_unusual(each, course, ringing):
            found.append(each)
    for each in found:
        if each.stop - each.first < bins_in(_SHORTEST_S):
            continue
        event = _event(each, course)
        for part in outside(event, damped, _SHORTEST_S * course.beats.fs_hz):
            if part == event:
                yield event
            elif _kept(end := _narrower_end(part, course), each.sound) <= _ENDS_ABRUPTLY:
                side = "before" if part.end < event.end else "after"
                words = (
                    f"Pulse pressure is down to {end.pulse_mmhg:.0f} mmHg from "
                    f"{each.sound.pulse_mmhg:.0f} just {side} a damped stretch, so the line may "
                    "be damped here too."
                )
                yield part._replace(evidence=words)


def _narrower_end(event: LineEvent, course: Course) -> Pulse:
    first, stop, side = course.place_at(event.start), course.place_at(event.end), bins_in(_BLOCK_S)
    ends = course.typical(first, first + side), course.typical(stop - side, stop)
    return min(ends, key=lambda pulse: pulse.pulse_mmhg)


def _is_unusual(narrowing: _Narrowing, course: Course, ringing: Sequence[LineEvent]) -> bool:
    """A patient's usual pulse is not narrow merely because a wider one came and went."""
    first, stop, narrow, sound, sound_place, _ = narrowing
    sample, middle = course.start_of(sound_place), course.start_of((first + stop) // 2)
    elsewhere = [event for event in ringing if not event.start <= middle < event.end]
    beside_ringing = any(event.start <= sample < event.end for event in elsewhere)
    if beside_ringing and _kept(narrow, sound) > _NO_NARROWER_THAN_RINGING:
        return False
    pulse_mmhg = course.track.pulse_mmhg.copy()
    for event in elsewhere:
        pulse_mmhg[course.place_at(event.start) : course.place_at(event.end)] = np.nan
    before = pulse_mmhg[course.place_after(first, -_USUAL_S) : first]
    after = pulse_mmhg[stop : course.place_after(stop, _USUAL_S)]
    return any(narrow.pulse_mmhg <= _ENDS_ABRUPTLY * median(usual) for usual in (before, after))


def _kept(narrow: Pulse, sound: Pulse) -> float:
    return narrow.pulse_mmhg / sound.pulse_mmhg


def _diastolic_holds(narrow: Pulse | Track, sound: Pulse | Track) -> np.ndarray:
    lost = sound.pulse_mmhg - narrow.pulse_mmhg
    fall = sound.systolic_mmhg - narrow.systolic_mmhg - lost
    return np.less_equal(fall, _DIASTOLIC_HOLDS_WITHIN * lost)


def _share(course: Course, first: int, stop: int, narrow: Pulse, sound: Pulse) -> FloatArray:
    """How much of a narrowing each place has. A pulse that was wide only briefly is no measure."""
    around = slice(course.place_after(first, -_USUAL_S), course.place_after(stop, _USUAL_S))
    usual = float(row_quantile(course.track.pulse_mmhg[around], _WIDEST_USUAL_SHARE))
    wide = max(min(sound.pulse_mmhg, usual), narrow.pulse_mmhg / _ENDS_ABRUPTLY)
    return (wide - course.track.pulse_mmhg[first:stop]) / (wide - narrow.pulse_mmhg)


def _abruptly_ended(course: Course) -> Iterator[_Narrowing]:
    of_beats = np.log(np.maximum(course.beats.pulse_mmhg, 1))
    side = bins_in(_SIDE_S)
    for step in steps_in(course, of_beats, -np.log(_ENDS_ABRUPTLY), CLEAR):
        place = step.place
        narrow = course.typical(place - 1 - SIDE_BINS, place - 1)
        sound = course.typical(place + 1, place + 1 + side)
        if step.size < 0 or step.unseen or not course.rate_holds(step.before, step.after, place):
            continue
        widest = _ENDS_ABRUPTLY if _diastolic_holds(narrow, sound) else _ALL_FELL_TOGETHER
        if not max(_kept(narrow, sound), _kept(narrow, step.after)) <= widest:
            continue
        earliest = course.place_after(place, -_LONGEST_S)
        share = _share(course, earliest, place, narrow, sound)[::-1]
        began = prevailing(share, 0.5) <= len(share) - SIDE_BINS
        if began or (earliest == 0 and _kept(narrow, sound) <= _NO_BEGINNING):
            sound_place = min(place + SIDE_BINS, len(course))
            yield _Narrowing(place - fading(share), place, narrow, sound, sound_place, step)


def _with_pressures_apart(course: Course) -> Iterator[tuple[int, _Narrowing]]:
    """Compares each half minute with those of the hour before it. Gives a place inside, too."""
    width = bins_in(_BLOCK_S)
    blocks = Track._make(row_quantile(in_rows(column, width)) for column in course.track)
    within, witness = _witnesses(blocks, course.bins[::width] * BIN_S)
    narrow_blocks = witness.sum(axis=1) >= np.clip(within.sum(axis=1) // 4, *_WITNESSES)
    for start, stop in zip(*runs_of(narrow_blocks), strict=True):
        block = int(start + stop) // 2
        middle = min(block * width + width // 2, len(course) - 1)
        if stop - start < 2:
            continue
        witnesses = block - 1 - np.flatnonzero(witness[block])
        narrow, sound = blocks.part(slice(start, stop)).typical(), blocks.part(witnesses).typical()
        if not _kept(narrow, sound) <= _ALL_FELL_TOGETHER:
            continue
        sound_place = int(np.median(witnesses)) * width
        if _varies_more(course, slice(start * width, stop * width), witnesses.min() * width):
            continue
        earliest, latest = (course.place_after(middle, sign * _LONGEST_S) for sign in (-1, 1))
        first = middle - fading(_share(course, earliest, middle, narrow, sound)[::-1])
        last = middle + fading(_share(course, middle, latest, narrow, sound))
        yield middle, _Narrowing(first, last, narrow, sound, sound_place, None)


def _witnesses(blocks: Track, times_s: FloatArray) -> tuple[BoolArray, BoolArray]:
    """A row a block, a column a step back: is that in reach, and was its pulse alone wider?"""
    within, witness = np.zeros((2, len(times_s), round(_LOOK_BACK_S / _BLOCK_S)), bool)
    for back in range(1, min(within.shape[1] + 1, len(times_s))):
        now, then = blocks.part(slice(back, None)), blocks.part(slice(None, -back))
        within[back:, back - 1] = times_s[back:] - times_s[:-back] <= _LOOK_BACK_S
        witness[back:, back - 1] = (
            (now.pulse_mmhg <= _NO_ABRUPT_END * then.pulse_mmhg)
            & (np.abs(now.rate_bpm / then.rate_bpm - 1) <= RATE_HOLDS_WITHIN)
            & _diastolic_holds(now, then)
        )
    return within, witness & within


def _varies_more(course: Course, narrow: slice, sound_from: int) -> bool:
    """A line shrinks every beat alike. When the heart fills poorly, beats differ more and more."""

    def variation(first: int, stop: int) -> float:
        edges = course.start_of(first), course.start_of(min(stop, len(course)))
        rows = course.beats.starting_in(*edges)
        return median(np.abs(np.diff(np.log(np.maximum(course.beats.pulse_mmhg[rows], 1)))))

    usual = variation(sound_from, narrow.start)
    return variation(narrow.start, narrow.stop) > max(_MORE_VARIATION * usual, _PLAIN_VARIATION)


def _event(narrowing: _Narrowing, course: Course) -> LineEvent:
    first, stop, narrow, sound, _, ending = narrowing
    fs_hz = course.beats.fs_hz
    start, end = course.start_of(first), course.start_of(stop)
    moved, held = evidence.what_moved(narrow, sound)
    ended, chance = "", 0.4
    if ending:
        end = ending.old_until + round(_MARGIN_S * fs_hz * (not ending.interruptions))
        ended = f"; it ended {evidence.how_fast(ending)}"
        chance = 0.8 if _diastolic_holds(narrow, sound) else 0.6
    length = duration((end - start) / fs_hz)
    words = f"{moved} over {length}; {held} held{ended}."
    if ending and first == 0:
        words = (
            f"Pulse pressure is {narrow.pulse_mmhg:.0f} mmHg from where the signal begins, and "
            f"widens to {sound.pulse_mmhg:.0f} {evidence.how_fast(ending)} at the same rate."
        )
    words += f" {evidence.effect_on_output(narrow, sound)}"
    kind = DAMPING if narrow.sharpness_hz < _BLUNT * sound.sharpness_hz else NARROWING
    return LineEvent(int(start), int(end), kind, words, chance, suspected=True)
