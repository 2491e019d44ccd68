"""Ringing that comes and goes at a stroke, as when a bubble or an extension enters the line.

A line that swings at under 10 Hz mimics the arteries' own reflections, so the shape alone cannot
tell. But no heart steepens its upstroke in one beat, and back in another, with mean and rate kept.
"""

from collections.abc import Iterator

import numpy as np

from coviewer.analysis.episode_kinds import RINGING
from coviewer.analysis.line.lasting import evidence
from coviewer.analysis.line.lasting.course import Course
from coviewer.analysis.line.lasting.steps import CLEAR, FAINT, Step, steps_in, there_and_back
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.windows import median
from coviewer.wording import duration

_LEAST_STEEPENING = 1.12
_MEAN_HOLDS_WITHIN = 0.07
_AROUND_BINS = 24
"""A drug shows in the mean within these two minutes."""
_SHORTEST_S = 45.0
_USUAL_S = 2 * 3600.0


def sudden_ringing(course: Course) -> Iterator[LineEvent]:
    beats, track = course.beats, course.track
    of_beats = np.log(np.maximum(beats.steepest_rise_mmhg_s, 1))
    of_places = np.log(track.sharpness_hz * track.pulse_mmhg)
    least = np.log(_LEAST_STEEPENING)
    steps = steps_in(course, of_beats, least, FAINT)

    def is_telling(there: Step, back: Step) -> bool:
        lasts = back.old_until - there.new_from >= _SHORTEST_S * beats.fs_hz
        return there.size > 0 and lasts and max(there.clarity, back.clarity) >= CLEAR

    for there, back in there_and_back(
        course, [step for step in steps if _is_the_lines(step, course)], of_places, is_telling
    ):
        # The sound time between two damped stretches is steep too, but no more than is usual.
        before = of_places[course.place_after(there.place, -_USUAL_S) : there.place]
        after = of_places[back.place : course.place_after(back.place, _USUAL_S)]
        usual = max(median(before), median(after))
        if median(of_places[there.place : back.place]) - usual > max(there.size / 2, least):
            yield _event(there, back, beats.fs_hz)


def _is_the_lines(step: Step, course: Course) -> bool:
    """The pulse is no smaller on its steep side, and mean and rate are the same on both."""
    before, after = step.before, step.after
    widens = (after.pulse_mmhg - before.pulse_mmhg) * step.size > 0
    if (
        step.unseen
        or not widens
        or abs(after.mean_mmhg / before.mean_mmhg - 1) > _MEAN_HOLDS_WITHIN
    ):
        return False
    mean_mmhg = course.track.mean_mmhg
    earlier = median(mean_mmhg[: step.place][-_AROUND_BINS:])
    later = median(mean_mmhg[step.place :][:_AROUND_BINS])
    mean_holds = abs(later / earlier - 1) <= 2 * _MEAN_HOLDS_WITHIN
    return mean_holds and course.rate_holds(before, after, step.place)


def _event(there: Step, back: Step, fs_hz: float) -> LineEvent:
    start, end = there.new_from, back.old_until
    systolic = evidence.moved(there.after.systolic_mmhg - there.before.systolic_mmhg)
    words = (
        f"The upstroke grew {np.expm1(there.size):.0%} steeper and systolic {systolic} "
        f"{evidence.how_fast(there)}, and both stepped back {duration((end - start) / fs_hz)} "
        f"later; mean and rate held. {evidence.effect_on_output(there.after, there.before)}"
    )
    chance = 0.7 if min(there.clarity, back.clarity) >= CLEAR else 0.5
    return LineEvent(start, end, RINGING, words, chance, suspected=True)
