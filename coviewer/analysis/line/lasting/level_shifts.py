"""A transducer that was raised or lowered: every pressure steps alike, and nothing else changes.

The signal cannot say which side of a step is true. The side that is asked about is the one that
leaves the patient's usual level, or the one that a zeroing ends.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from coviewer.analysis.episode_kinds import LEVEL_SHIFT, ZEROING
from coviewer.analysis.line.lasting import evidence
from coviewer.analysis.line.lasting.course import SIDE_BINS, Course, fading, prevailing
from coviewer.analysis.line.lasting.steps import CLEAR, FAINT, Step, steps_in, there_and_back
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.track import Pulse
from coviewer.analysis.line.windows import median
from coviewer.arrays import FloatArray
from coviewer.wording import duration

MMHG_PER_CM = 0.74

_LEAST_STEP_MMHG, _LEAST_RETURN_MMHG = 10.0, 8.0
_PULSE_MOVES_WITHIN = 0.3
"""Of the step. When a patient's own pressure moves, the pulse moves by half as much or more."""
_PULSE_KEEPS_WITHIN = 0.35
_CLEAR_ALONE = 5.0
_LONGEST_INTERRUPTION_S = 20.0
"""In more time than this a patient's own pressure can move as far."""
_SHORTEST_S = 20.0
_LONGEST_S, _USUAL_S = 3600.0, 4 * 3600.0
_MARGIN_S = 1.0


def level_shifts(course: Course) -> list[LineEvent]:
    """Between a step and its undoing, and else on the suspect side of a very clear step."""
    beats, track = course.beats, course.track
    least = _LEAST_RETURN_MMHG * beats.profile.pressure_scale
    steps = steps_in(course, beats.diastolic_mmhg, least, FAINT)
    shifts = [step for step in steps if _is_shift(step, course)]
    known = {step.new_from for step in shifts}

    def is_telling(there: Step, back: Step) -> bool:
        return there.new_from in known or back.new_from in known

    pairs = there_and_back(course, steps, track.systolic_mmhg - track.pulse_mmhg, is_telling)
    found = [_between(*pair, beats.fs_hz) for pair in pairs]
    edges = [0, *(step.place for pair in pairs for step in pair), len(course)]
    for first, stop in zip(edges[::2], edges[1::2], strict=True):
        lone = [each for each in shifts if first < each.place < stop and _lasts(each, course)]
        found += _beside_lone_steps(lone, course, first, stop)
    return [each for each in found if each.end - each.start >= _SHORTEST_S * beats.fs_hz]


def _is_shift(step: Step, course: Course) -> bool:
    size = abs(step.size)
    least = _LEAST_STEP_MMHG * course.beats.profile.pressure_scale
    if step.unseen or step.clarity < CLEAR or size < least:
        return False
    interrupted_s = (step.new_from - step.old_until) / course.beats.fs_hz
    if interrupted_s > _LONGEST_INTERRUPTION_S and not _is_zeroed(step) and size < 2 * least:
        return False
    near = course.track.pulse_mmhg[max(step.place - 6 * SIDE_BINS, 0) : step.place + 6 * SIDE_BINS]
    by_itself = min(3 * median(np.abs(np.diff(near))), 0.6 * size)
    allowed = max(_PULSE_MOVES_WITHIN * size, by_itself)
    allowed = min(allowed, _PULSE_KEEPS_WITHIN * step.before.pulse_mmhg)
    alike = abs(step.after.pulse_mmhg - step.before.pulse_mmhg) <= allowed
    return alike and course.rate_holds(step.before, step.after, step.place)


def _is_zeroed(step: Step) -> bool:
    return any(each.kind == ZEROING for each in step.interruptions)


def _lasts(step: Step, course: Course) -> bool:
    """Whether the pressure rests at one level before a step, and at the other after it."""
    near = course.track.mean_mmhg[max(step.place - SIDE_BINS - 1, 0) : step.place + SIDE_BINS + 1]
    levels = np.array([[step.before.mean_mmhg], [step.after.mean_mmhg]])
    resting = (np.abs(near - levels) < abs(step.size) / 3).sum(axis=1).min()
    return step.clarity >= _CLEAR_ALONE and resting >= SIDE_BINS


def _between(there: Step, back: Step, fs_hz: float) -> LineEvent:
    margin = round(_MARGIN_S * fs_hz)
    start, end = max(there.new_from - margin, 0), back.old_until + margin
    words = (
        f"All pressures {evidence.moved(there.size)} {evidence.how_fast(there)}, and stepped back "
        f"{duration((end - start) / fs_hz)} later; pulse pressure and rate held"
    )
    chance = 0.85 if min(there.clarity, back.clarity) >= CLEAR else 0.6
    return _event(start, end, words, there.before, there.size, chance)


def _beside_lone_steps(
    steps: Sequence[Step], course: Course, first: int, stop: int
) -> Iterator[LineEvent]:
    """Each stays between the places `first` and `stop`, and ends where the next begins."""
    for step, following in zip(steps, [*steps[1:], None], strict=False):
        if event := _ended_by(step, course, first):
            first = step.place
        else:
            event = _begun_by(step, course, following.place if following else stop)
            first = course.place_at(event.end)
        yield event


def _share(course: Course, places: slice, suspect: Pulse, sound: Pulse) -> FloatArray:
    """How much of a shift each place has."""
    return (course.track.mean_mmhg[places] - sound.mean_mmhg) / (
        suspect.mean_mmhg - sound.mean_mmhg
    )


def _ended_by(step: Step, course: Course, earliest: int) -> LineEvent | None:
    """The stretch before a step, if the step is a zeroing's or brings the usual level back."""
    first = max(earliest, course.place_after(step.place, -_LONGEST_S))
    share = _share(course, slice(first, step.place), step.before, step.after)[::-1]
    around = (course.place_after(step.place, sign * _USUAL_S) for sign in (-1, 1))
    usual = median(course.track.mean_mmhg[slice(*around)])
    nearer = abs(step.before.mean_mmhg - usual) - abs(step.after.mean_mmhg - usual)
    left_it = prevailing(share, 0.5) <= len(share) - 2 * SIDE_BINS
    zeroed = _is_zeroed(step)
    if not len(share) or not (zeroed or (left_it and nearer > abs(step.size) / 2)):
        return None
    start = course.start_of(step.place - fading(share))
    end = step.old_until + round(_MARGIN_S * course.beats.fs_hz)
    words = (
        f"At the end all pressures {evidence.moved(step.size)} {evidence.how_fast(step)}"
        f"{'' if zeroed else ', back to their usual level'}; pulse pressure and rate held"
    )
    return _event(start, end, words, step.after, -step.size, 0.8 if zeroed else 0.6)


def _begun_by(step: Step, course: Course, latest: int) -> LineEvent:
    """The stretch after a step, until the level fades or the transducer is zeroed."""
    start = max(step.new_from - round(_MARGIN_S * course.beats.fs_hz), 0)
    places = slice(step.place, min(course.place_after(step.place, _LONGEST_S), latest))
    end = course.start_of(step.place + fading(_share(course, places, step.after, step.before)))
    later = course.interruptions_in(step.new_from, end)
    end = min([end, *(each.start for each in later if each.kind == ZEROING)])
    words = (
        f"All pressures {evidence.moved(step.size)} {evidence.how_fast(step)}; "
        "pulse pressure and rate held"
    )
    return _event(start, end, words, step.before, step.size, 0.5)


def _event(
    start: int, end: int, words: str, sound: Pulse, error_mmhg: float, chance: float
) -> LineEvent:
    height = f"{abs(error_mmhg) / MMHG_PER_CM:.0f} cm too {'low' if error_mmhg > 0 else 'high'}"
    shifted = sound._replace(systolic_mmhg=sound.systolic_mmhg + error_mmhg)
    words += f". The transducer may be {height}. {evidence.effect_on_output(shifted, sound)}"
    return LineEvent(int(start), int(end), LEVEL_SHIFT, words, chance, suspected=True)
