"""Finds where the level, size or steepness of the pulse steps faster than a patient's does."""

from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.line.lasting.course import Course
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.track import Pulse, typical_beat
from coviewer.analysis.line.windows import median, row_quantile
from coviewer.arrays import BoolArray, FloatArray, IntArray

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
    medians = _medians(sliding_window_view(values, side)[::stride])
    change = medians[4:] - medians[:-4]
    scatter = np.maximum(_scatter(change, _SCATTER_BEATS // stride), least / 20)
    large = np.abs(change) > np.maximum(least, clarity * scatter)
    best = _peaks(change, large)
    share = sliding_window_view(values, 2 * side + stride)[best * stride] - medians[best, None]
    share = (share / change[best, None]).clip(0, 1)
    splits = best * stride + np.cumsum(share - 0.5, axis=1).argmin(axis=1) + 1
    outwards = _MOVING_BEATS + np.arange(_LASTING_BEATS)
    padded = np.r_[values, np.full(outwards[-1] + 2, np.nan, values.dtype)]
    before, after = padded[splits[:, None] - 1 - outwards], padded[splits[:, None] + outwards]
    sizes = row_quantile(after[:, :side]) - row_quantile(before[:, :side])
    kept = sizes * np.sign(change[best]) >= least
    kept[kept] = _are_steps(*(each[kept] / sizes[kept, None] for each in (before, after)))
    columns = splits, sizes, np.abs(sizes) / scatter[best]
    yield from zip(*(each[kept].tolist() for each in columns), strict=True)


def _medians(rows: FloatArray) -> FloatArray:
    """Of an odd number of columns. Rows of three are quicker to compare than to sort."""
    if rows.shape[1] > 3:
        return np.sort(rows)[:, rows.shape[1] // 2]
    one, two, three = rows.T
    return np.maximum(np.minimum(one, two), np.minimum(np.maximum(one, two), three))


def _peaks(change: FloatArray, large: BoolArray) -> IntArray:
    """The largest of each run of large changes in one direction."""
    places = np.flatnonzero(large)
    is_first = np.diff(places, prepend=-2) > 1
    is_first |= np.diff(np.sign(change[places]), prepend=0) != 0
    return places[np.lexsort((-np.abs(change[places]), np.cumsum(is_first)))[is_first]]


def _scatter(change: FloatArray, block: int) -> FloatArray:
    """The standard deviation of the changes in each block and the two beside it."""
    padded = np.pad(np.abs(change), (block, 2 * block), constant_values=np.nan)
    calm = row_quantile(sliding_window_view(padded, 3 * block)[::block], _CALM_SHARE)
    return _SD_PER_CALM_CHANGE * calm.repeat(block)[: len(change)]


def _are_steps(before: FloatArray, after: FloatArray) -> BoolArray:
    """Each row has the beats on one side of a change, outwards and in shares of that change.

    The nearest differ by most of it, unlike on a ramp. The further ones differ by no more and no
    less, unlike in a swing. And neither side is much more restless, unlike in motion.
    """
    lasting = row_quantile(after) - row_quantile(before)
    lasts = (lasting > _LASTS[0]) & (lasting < _LASTS[1])
    lasts &= np.isfinite(before + after)[:, _LASTING_BEATS // 2 - 1]
    before, after = before[lasts], after[lasts]
    calm, restless = np.sort([row_quantile(np.abs(np.diff(each))) for each in (before, after)], 0)
    slack = np.minimum((calm + restless) / np.sqrt(_CLOSE_BEATS), _ABRUPT_SHARE / 2)
    close = row_quantile(after[:, :_CLOSE_BEATS]) - row_quantile(before[:, :_CLOSE_BEATS])
    is_quiet = restless <= np.maximum(_MORE_RESTLESS * calm, _RESTLESS_SHARE)
    lasts[lasts] = is_quiet & (close > _ABRUPT_SHARE - slack)
    return lasts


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
