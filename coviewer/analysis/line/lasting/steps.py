"""Finds where the level, size or steepness of the pulse steps faster than a patient's does."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.line.lasting.course import Course
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.track import Pulse, typical_beat
from coviewer.analysis.line.windows import median, row_quantile
from coviewer.arrays import FloatArray, runs_of

FAINT, CLEAR = 2.5, 3.8
"""Limits of a step's clarity. A faint step counts only if it undoes a clear one."""
_SIDE_BEATS = (3, 9, 27)
"""Few beats see a step amid slow waves of pressure, and many see it in an irregular rhythm."""
_SCATTER_BEATS = 360
_CALM_SHARE, _SD_PER_CALM_CHANGE = 0.4, 1.9
"""Under the median, since in a short record the steps themselves are many of the changes."""
_MOVING_BEATS, _CLOSE_BEATS, _LASTING_BEATS = 1, 6, 36
_ABRUPT_SHARE, _LASTS = 0.75, (0.6, 1.5)
_MORE_RESTLESS, _RESTLESS_SHARE = 2.0, 0.5
_LONGEST_HOLE_S = 2.0
_UNDOES_WITHIN, _STAYS = 0.4, 0.5
"""As shares of the step."""
_SHORTEST_S, _LONGEST_S = 20.0, 4 * 3600.0


class Step(NamedTuple):
    place: int
    """The first place that lies mostly after it."""
    old_until: int
    """The sample until which the old state may have lasted."""
    new_from: int
    size: float
    clarity: float
    """Its size, in standard deviations of the changes that this patient makes as quickly."""
    before: Pulse
    after: Pulse
    interruptions: list[LineEvent]
    """The flush or other episodes in which it fell."""
    unseen: bool
    """It fell in a gap, which may hide any length of time."""


def steps_in(course: Course, of_beats: FloatArray, least: float, clarity: float) -> list[Step]:
    """Abrupt steps in one measure of each beat, of at least this size and clarity, in order."""
    values = of_beats[course.rows]
    found: list[tuple[int, int, float, float]] = []
    for side in _SIDE_BEATS:
        found += [
            (split, side, size, clear)
            for split, size, clear in _splits(values, side, least, clarity)
        ]
    steps, taken = [], np.zeros((2, len(values)), bool)
    for split, side, size, clear in sorted(found, key=lambda each: -each[3]):
        alike = taken[int(size > 0)]
        if not alike[split]:
            alike[max(split - _SIDE_BEATS[-1], 0) : split + _SIDE_BEATS[-1]] = True
            steps.append(_step(course, split, max(side, _SIDE_BEATS[1]), size, clear))
    return sorted(steps, key=lambda step: step.new_from)


def _splits(
    values: FloatArray, side: int, least: float, clarity: float
) -> Iterator[tuple[int, float, float]]:
    """The first beat after each step, its size and its clarity, between medians of `side` beats."""
    stride = side // 3
    if len(values) < 3 * side:
        return
    medians = np.sort(sliding_window_view(values, side)[::stride])[:, side // 2]
    change = medians[4:] - medians[:-4]
    scatter = np.maximum(_scatter(change, _SCATTER_BEATS // stride), least / 20)
    large = np.abs(change) > np.maximum(least, clarity * scatter)
    for sign in (1, -1):
        for first, stop in zip(*runs_of(large & (sign * change > 0)), strict=True):
            best = first + int((sign * change[first:stop]).argmax())
            share = (values[best * stride :][: 2 * side + stride] - medians[best]) / change[best]
            split = best * stride + int(np.cumsum(share.clip(0, 1) - 0.5).argmin()) + 1
            before = values[:split][::-1][_MOVING_BEATS:][:_LASTING_BEATS]
            after = values[split + _MOVING_BEATS :][:_LASTING_BEATS]
            size = median(after[:side]) - median(before[:side])
            if sign * size >= least and _is_step(before / size, after / size):
                yield split, size, abs(size) / float(scatter[best])


def _scatter(change: FloatArray, block: int) -> FloatArray:
    """The standard deviation of the changes in each block and the two beside it."""
    padded = np.pad(np.abs(change), (block, 2 * block), constant_values=np.nan)
    calm = row_quantile(sliding_window_view(padded, 3 * block)[::block], _CALM_SHARE)
    return _SD_PER_CALM_CHANGE * calm.repeat(block)[: len(change)]


def _is_step(before: FloatArray, after: FloatArray) -> bool:
    """Of the beats on either side, outwards and in shares of the change.

    The nearest differ by most of it, unlike on a ramp. The further ones differ by no more and no
    less, unlike in a swing. And neither side is much more restless, unlike in motion.
    """
    if min(len(before), len(after)) < _LASTING_BEATS / 2:
        return False
    if not _LASTS[0] < median(after) - median(before) < _LASTS[1]:
        return False
    calm, restless = sorted(median(np.abs(np.diff(each))) for each in (before, after))
    if restless > max(_MORE_RESTLESS * calm, _RESTLESS_SHARE):
        return False
    slack = min((calm + restless) / np.sqrt(_CLOSE_BEATS), _ABRUPT_SHARE / 2)
    return median(after[:_CLOSE_BEATS]) - median(before[:_CLOSE_BEATS]) > _ABRUPT_SHARE - slack


def _step(course: Course, split: int, side: int, size: float, clarity: float) -> Step:
    beats, rows = course.beats, course.rows
    end, onset = int(beats.end[rows[split - 1]]), int(beats.onset[rows[split]])
    between = course.interruptions_in(end, onset)
    skipped = slice(rows[split - 1] + 1, rows[split])
    beatless = onset - end - int(np.sum(beats.end[skipped] - beats.onset[skipped]))
    return Step(
        course.place_at(onset),
        min((each.start for each in between), default=onset),
        max((each.end for each in between), default=end),
        size,
        clarity,
        typical_beat(beats, rows[: split - _MOVING_BEATS][-side:]),
        typical_beat(beats, rows[split + _MOVING_BEATS :][:side]),
        between,
        unseen=not between and beatless > _LONGEST_HOLE_S * beats.fs_hz,
    )


def there_and_back(
    course: Course,
    steps: Sequence[Step],
    of_places: FloatArray,
    is_telling: Callable[[Step, Step], bool],
) -> list[tuple[Step, Step]]:
    """Pairs of steps that leave the patient's usual value and come back, in order and apart.

    `of_places` is the measure that stepped. The likeliest pairs are taken first: clear steps of
    equal size that lie close together.
    """
    fs_hz, pairs = course.beats.fs_hz, []
    for number, there in enumerate(steps):
        for back in steps[number + 1 :]:
            length_s = (back.old_until - there.new_from) / fs_hz
            if length_s > _LONGEST_S:
                break
            larger = max(there, back, key=lambda step: abs(step.size))
            left = abs((there.size + back.size) / larger.size)
            allowed = _UNDOES_WITHIN + (min(there.clarity, back.clarity) >= CLEAR) / larger.clarity
            if length_s >= _SHORTEST_S and left < allowed and is_telling(there, back):
                faintness = CLEAR / min(there.clarity, back.clarity)
                pairs.append((left + faintness + length_s / _LONGEST_S, there, back))
    chosen: list[tuple[Step, Step]] = []
    for _, there, back in sorted(pairs, key=lambda pair: pair[0]):
        is_free = all(back.place < one.place or other.place < there.place for one, other in chosen)
        if is_free and _stays_away(course, of_places, there, back):
            chosen.append((there, back))
    return sorted(chosen, key=lambda pair: pair[0].place)


def _stays_away(course: Course, of_places: FloatArray, there: Step, back: Step) -> bool:
    """Most of the stretch between two steps must stand apart from as much on either side."""
    reach = max(back.place - there.place, 1)
    sides = of_places[max(there.place - reach, 0) : there.place], of_places[back.place :][:reach]
    away = (of_places[there.place : back.place] - median(np.concatenate(sides))) / there.size
    if not len(away):
        return False
    return bool(median(away) > _STAYS and row_quantile(away, 0.2) > 0)
