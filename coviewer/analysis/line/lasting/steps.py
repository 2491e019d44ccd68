"""Finds where the level or the size of the pulse steps faster than a patient's does."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.episode_kinds import ZEROING
from coviewer.analysis.line.lasting.course import Course
from coviewer.analysis.line.track import Pulse
from coviewer.analysis.line.windows import median, row_quantile
from coviewer.arrays import FloatArray, runs_of

SIDE_BINS = 4
"""A step is measured between the medians of this many bins on either side."""

_SCATTER_BINS = 60
_SCATTERS = 3.5
_CALM_SHARE, _SD_PER_CALM_CHANGE = 0.4, 1.9
"""Under the median, since in a short record the steps themselves are many of the changes."""
_MOVING_S, _CLOSE_S, _FEWEST_CLOSE_BEATS = 1.5, 5.0, 5
_ABRUPT_SHARE = 0.75
_LONGEST_HOLE_S = 2.0


class Step(NamedTuple):
    place: int
    """The first place that lies mostly after it."""
    old_until: int
    """The sample until which the old state may have lasted."""
    new_from: int
    before: Pulse
    after: Pulse
    zeroed: bool
    unseen: bool
    """It fell in a gap, which may hide any length of time."""
    interrupted: bool
    """It fell in a flush or another episode."""


def steps_in(
    course: Course, of_bins: FloatArray, of_beats: FloatArray, least: float
) -> Iterator[Step]:
    """Abrupt steps in one measure, of at least a given size and well beyond its scatter nearby."""
    if len(course) <= 2 * SIDE_BINS:
        return
    change, scatter = changes(of_bins)
    large = np.abs(change) > np.maximum(least, _SCATTERS * scatter)
    runs = [zip(*runs_of(large & (sign * change > 0)), strict=True) for sign in (1, -1)]
    for first, stop in sorted([*runs[0], *runs[1]]):
        middle = int(first + stop) // 2
        low, high = (
            median(of_bins[middle - SIDE_BINS : middle]),
            median(of_bins[middle + 1 : middle + 1 + SIDE_BINS]),
        )
        if abs(high - low) < least:
            continue
        rows = course.rows(first - SIDE_BINS // 2, stop + SIDE_BINS // 2)
        share = (of_beats[rows] - low) / (high - low)
        split = int(np.cumsum(np.clip(share, 0, 1) - 0.5).argmin()) + 1
        if split < len(rows) and _is_abrupt(
            share, split, median(course.track.rate_bpm[first:stop])
        ):
            yield _step(course, int(rows[split - 1]), int(rows[split]))


def changes(values: FloatArray) -> tuple[FloatArray, FloatArray]:
    """The change across each place, and the SD of such changes in the quarter hour around it."""
    sides = row_quantile(sliding_window_view(values, SIDE_BINS))
    change = np.pad(
        sides[SIDE_BINS + 1 :] - sides[: -SIDE_BINS - 1], SIDE_BINS, constant_values=np.nan
    )
    padded = np.pad(np.abs(change), (_SCATTER_BINS, 2 * _SCATTER_BINS), constant_values=np.nan)
    usual = row_quantile(
        sliding_window_view(padded, 3 * _SCATTER_BINS)[::_SCATTER_BINS], _CALM_SHARE
    )
    return change, _SD_PER_CALM_CHANGE * usual.repeat(_SCATTER_BINS)[: len(values)]


def _is_abrupt(share: FloatArray, split: int, rate_bpm: float) -> bool:
    """Whether the beats close on either side already differ by most of the step."""
    moving = round(_MOVING_S * rate_bpm / 60)
    close = max(round(_CLOSE_S * rate_bpm / 60), _FEWEST_CLOSE_BEATS)
    before, after = share[:split][::-1][moving:], share[split:][moving:]
    beat_scatter = median(np.abs(np.diff(share)))
    slack = min(2 * beat_scatter / np.sqrt(close), _ABRUPT_SHARE / 2)
    return median(after[:close]) - median(before[:close]) > _ABRUPT_SHARE - slack


def _step(course: Course, last_row: int, first_row: int) -> Step:
    beats = course.beats
    end, onset = int(beats.end[last_row]), int(beats.onset[first_row])
    between = [each for each in course.interruptions if each.start < onset and each.end > end]
    skipped = slice(last_row + 1, first_row)
    beatless = onset - end - int(np.sum(beats.end[skipped] - beats.onset[skipped]))
    before, after = course.place_at(end - 1), course.place_at(onset)
    return Step(
        after,
        min((each.start for each in between), default=onset),
        max((each.end for each in between), default=end),
        course.typical(before - SIDE_BINS, before),
        course.typical(after + 1, after + 1 + SIDE_BINS),
        zeroed=any(each.kind == ZEROING for each in between),
        unseen=not between and beatless > _LONGEST_HOLE_S * beats.fs_hz,
        interrupted=bool(between),
    )
