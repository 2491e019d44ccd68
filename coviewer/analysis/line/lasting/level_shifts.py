"""A transducer that was raised or lowered: every pressure steps alike, and nothing else changes.

The signal cannot say which side of a step is true. The side that is asked about is the one that
leaves the patient's usual level, or the one that a zeroing ends.
"""

from collections.abc import Iterator, Sequence

import numpy as np

from coviewer.analysis.episode_kinds import LEVEL_SHIFT, ZEROING
from coviewer.analysis.line.lasting import evidence
from coviewer.analysis.line.lasting.course import Course, fading, prevailing
from coviewer.analysis.line.lasting.steps import SIDE_BINS, Step, changes, steps_in
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.track import Pulse
from coviewer.analysis.line.windows import median
from coviewer.arrays import FloatArray
from coviewer.wording import duration

MMHG_PER_CM = 0.74

_LEAST_STEP_MMHG, _LEAST_RETURN_MMHG = 10.0, 7.0
_PULSE_MOVES_WITHIN = 0.3
"""Of the step. When a patient's own pressure moves, the pulse moves by half as much or more."""
_PULSE_KEEPS_WITHIN = 0.35
_UNDOES_WITHIN, _STAYS_SHIFTED = 0.4, 0.25
"""As shares of the step."""
_SHORTEST_S = 20.0
_LONGEST_S, _LONGEST_UNDONE_S = 3600.0, 4 * 3600.0
_MARGIN_S = 1.0


def level_shifts(course: Course) -> Iterator[LineEvent]:
    scale = course.beats.profile.pressure_scale
    steps = list(
        steps_in(course, course.track.mean_mmhg, course.beats.mean_mmhg, _LEAST_RETURN_MMHG * scale)
    )
    if not steps:
        return
    _, pulse_scatter = changes(course.track.pulse_mmhg)
    shifts = [step for step in steps if _is_shift(step, course, pulse_scatter[step.place])]
    settled = 0
    for step, following in zip(shifts, [*shifts[1:], None], strict=False):
        if step.place < settled:
            continue
        if event := _ended_by(step, course, settled):
            settled = step.place
        else:
            event, settled = _begun_by(step, course, steps, following)
        if event.end - event.start >= _SHORTEST_S * course.beats.fs_hz:
            yield event


def _size_mmhg(step: Step) -> float:
    return step.after.mean_mmhg - step.before.mean_mmhg


def _is_shift(step: Step, course: Course, pulse_scatter_mmhg: float) -> bool:
    size = abs(_size_mmhg(step))
    if step.unseen or size < _LEAST_STEP_MMHG * course.beats.profile.pressure_scale:
        return False
    allowed = max(_PULSE_MOVES_WITHIN * size, min(2.5 * pulse_scatter_mmhg, 0.6 * size))
    allowed = min(allowed, _PULSE_KEEPS_WITHIN * step.before.pulse_mmhg)
    alike = abs(step.after.pulse_mmhg - step.before.pulse_mmhg) <= allowed
    near = course.track.mean_mmhg[max(step.place - SIDE_BINS, 0) : step.place + SIDE_BINS + 1]
    levels = np.array([[step.before.mean_mmhg], [step.after.mean_mmhg]])
    steady = (np.abs(near - levels) < size / 3).sum(axis=1).min() >= SIDE_BINS - 1
    return alike and steady and course.rate_holds(step.before, step.after, step.place)


def _share(course: Course, places: slice, suspect: Pulse, sound: Pulse) -> FloatArray:
    """How much of a shift each place has."""
    return (course.track.mean_mmhg[places] - sound.mean_mmhg) / (
        suspect.mean_mmhg - sound.mean_mmhg
    )


def _ended_by(step: Step, course: Course, earliest: int) -> LineEvent | None:
    """The stretch before a step, if the step is a zeroing's or brings the usual level back."""
    first = max(earliest, course.place_after(step.place, -_LONGEST_S))
    share = _share(course, slice(first, step.place), step.before, step.after)[::-1]
    around = (course.place_after(step.place, sign * _LONGEST_UNDONE_S) for sign in (-1, 1))
    usual = median(course.track.mean_mmhg[slice(*around)])
    nearer = abs(step.before.mean_mmhg - usual) - abs(step.after.mean_mmhg - usual)
    left_it = prevailing(share, 0.5) <= len(share) - 2 * SIDE_BINS
    if not (step.zeroed or (left_it and nearer > abs(_size_mmhg(step)) / 2)):
        return None
    start = course.start_of(step.place - fading(share))
    how = "at a zeroing" if step.zeroed else "within a few beats, back to the usual level"
    words = f"All pressures {evidence.moved(_size_mmhg(step))} {how}; pulse pressure and rate held."
    words += f" Until then {_height(-_size_mmhg(step))}."
    end = step.old_until + round(_MARGIN_S * course.beats.fs_hz)
    return _event(start, end, words, step.before, step.after, 0.8 if step.zeroed else 0.6)


def _begun_by(
    step: Step, course: Course, steps: Sequence[Step], following: Step | None
) -> tuple[LineEvent, int]:
    """The stretch after a step, and the place from which other steps are yet to be explained."""
    fs_hz, size = course.beats.fs_hz, _size_mmhg(step)
    margin = round(_MARGIN_S * fs_hz)
    start = max(step.new_from - margin, 0)
    words = f"All pressures {evidence.moved(size)} within a few beats; pulse pressure and rate held"
    if undoing := _undoing(step, course, steps):
        end, settled, chance = undoing.old_until + margin, undoing.place + 1, 0.8
        words += f"; they stepped back after {duration((end - start) / fs_hz)}"
    else:
        stop = course.place_after(step.place, _LONGEST_S)
        settled = step.place + fading(
            _share(course, slice(step.place, stop), step.after, step.before)
        )
        end, chance = course.start_of(settled), 0.5
        if following and following.place <= settled:
            end, settled = following.new_from - margin, following.place
        zeroings = (each.start for each in course.interruptions if each.kind == ZEROING)
        end = min([end, *(each for each in zeroings if each > start)])
    words += f". Here {_height(size)}."
    return _event(start, end, words, step.after, step.before, chance), settled


def _undoing(step: Step, course: Course, steps: Sequence[Step]) -> Step | None:
    last = course.place_after(step.place, _LONGEST_UNDONE_S)
    size = _size_mmhg(step)
    for later in (each for each in steps if step.place < each.place < last):
        left = min(
            abs(size + _size_mmhg(later)), abs(later.after.mean_mmhg - step.before.mean_mmhg)
        )
        if size * _size_mmhg(later) < 0 and left < _UNDOES_WITHIN * abs(size):
            share = _share(course, slice(step.place, later.place), step.after, step.before)
            return later if median(share) > _STAYS_SHIFTED else None
    return None


def _height(error_mmhg: float) -> str:
    side = "low" if error_mmhg > 0 else "high"
    return f"the transducer may be {abs(error_mmhg) / MMHG_PER_CM:.0f} cm too {side}"


def _event(
    start: int, end: int, words: str, suspect: Pulse, sound: Pulse, chance: float
) -> LineEvent:
    shifted = sound._replace(
        systolic_mmhg=sound.systolic_mmhg + suspect.mean_mmhg - sound.mean_mmhg
    )
    words += f" {evidence.effect_on_output(shifted, sound)}"
    return LineEvent(int(start), int(end), LEVEL_SHIFT, words, chance, suspected=True)
