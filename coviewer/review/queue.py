"""What is left to decide, and how far each decision would move cardiac output."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.quality.reasons import DOUBTFUL
from coviewer.arrays import BoolArray, FloatArray, IntArray
from coviewer.review import episode_editing
from coviewer.review.decisions import Decisions, Episode
from coviewer.review.editing import set_verdict_of_beats
from coviewer.review.result import Result
from coviewer.review.tables import Columns
from coviewer.review.verdicts import NO_VERDICT

_JOIN_WITHIN_S = 5.0
_FEWEST_DOUBTFUL_BEATS = 5
_NEGLIGIBLE_PERCENT = 0.05


@dataclass(frozen=True)
class QueueItem:
    """A proposed episode or, if `episode` is None, a stretch of doubtful beats."""

    start: int
    end: int
    episode: Episode | None
    local_percent: float
    """How far the trend would move here, were the beats let back in."""
    calibration_percent: float
    """How far the factor, and so the whole trend, would move."""


def review_queue(result: Result, *, by_time: bool = False) -> list[QueueItem]:
    """Items that touch a calibration come first, then those that move most of the trend."""
    table, fs_hz = result.episodes, result.beats.fs_hz
    proposed = np.flatnonzero(table.status == "proposed")
    doubt_starts, doubt_ends = _doubtful_stretches(result)
    starts = np.concatenate([table.start[proposed], doubt_starts])
    ends = np.concatenate([table.end[proposed], doubt_ends])
    episodes = [table.rows[row] for row in proposed] + [None] * len(doubt_starts)
    local, calibration = _shifts_percent(result, starts, ends, len(proposed))
    windows = np.maximum((ends - starts) / fs_hz / result.settings.window_s, 1)
    order = np.lexsort([starts] if by_time else [starts, -local * windows, -calibration])
    columns = starts.tolist(), ends.tolist(), episodes, local.tolist(), calibration.tolist()
    items = [QueueItem(*row) for row in zip(*columns, strict=True)]
    return [items[row] for row in order]


def queue_columns(result: Result) -> Columns:
    """A row a place, in the order asked."""
    items, fs_hz = review_queue(result), result.beats.fs_hz
    kinds = [item.episode.kind if item.episode else "doubtful" for item in items]
    return {
        "item": np.arange(len(items)),
        "kind": np.array(kinds, object),
        "question": np.array([_question(result, item) for item in items], object),
        "start_s": np.array([item.start for item in items], float) / fs_hz,
        "end_s": np.array([item.end for item in items], float) / fs_hz,
        "counted": np.array([_is_counted(result, item) for item in items], np.int8),
    }


def _question(result: Result, item: QueueItem) -> str:
    if item.episode is None:
        return "These beats are doubtful. Are they artifact?"
    title = result.decisions.kind(item.episode.kind).title
    return " ".join(filter(None, [item.episode.evidence, f"{title}: is that right?"]))


def _is_counted(result: Result, item: QueueItem) -> bool:
    if item.episode is None:
        return False
    rejects = result.decisions.kind(item.episode.kind).rejects_beats
    return item.episode.suspected or not (rejects and result.settings.count_proposals)


def decide(result: Result, item: QueueItem, *, accept: bool) -> Decisions:
    """To accept is to agree with the algorithm that the beats are bad."""
    if item.episode and accept:
        return episode_editing.accept(result, item.episode)
    if item.episode:
        return episode_editing.dismiss(result.decisions, item.episode)
    rows = result.beats.starting_in(item.start, item.end)
    doubtful = _doubtful(result)[rows]
    return set_verdict_of_beats(result, rows.start, doubtful, "bad" if accept else "good")


def _doubtful(result: Result) -> BoolArray:
    verdicts = result.verdicts
    judgement_call = (verdicts.flags != 0) & (verdicts.flags & ~np.uint32(DOUBTFUL) == 0)
    undecided = (verdicts.reviewer == NO_VERDICT) & ~verdicts.reviewed & ~verdicts.in_episode
    return judgement_call & undecided


def _doubtful_stretches(result: Result) -> tuple[IntArray, IntArray]:
    beats, rows = result.beats, np.flatnonzero(_doubtful(result))
    if not len(rows):
        return rows, rows
    apart = beats.onset[rows[1:]] - beats.end[rows[:-1]] > _JOIN_WITHIN_S * beats.fs_hz
    edges = np.concatenate([[0], np.flatnonzero(apart) + 1, [len(rows)]])
    long = np.diff(edges) >= _FEWEST_DOUBTFUL_BEATS
    return beats.onset[rows[edges[:-1][long]]], beats.end[rows[edges[1:][long] - 1]]


class _Totals:
    """Volume and time of some of the beats, summed over any spans."""

    def __init__(self, result: Result, volume: FloatArray, chosen: BoolArray) -> None:
        rows = np.flatnonzero(chosen & np.isfinite(volume))
        self._onsets = result.beats.onset[rows]
        period_s = (result.beats.end[rows] - self._onsets) / result.beats.fs_hz
        self._running = np.zeros((2, len(rows) + 1))
        np.cumsum([volume[rows], period_s], axis=1, out=self._running[:, 1:])

    def between(self, starts: np.ndarray, ends: np.ndarray) -> FloatArray:
        first, stop = self._onsets.searchsorted(starts), self._onsets.searchsorted(ends)
        return self._running[:, np.maximum(first, stop)] - self._running[:, first]


def _shifts_percent(
    result: Result, starts: IntArray, ends: IntArray, episode_count: int
) -> tuple[FloatArray, FloatArray]:
    """A ranking need not be exact: it takes plain means and a least-squares factor."""
    verdicts, beats = result.verdicts, result.beats
    volume = _volumes(result)
    good = _Totals(result, volume, verdicts.good)
    held_back = verdicts.in_episode & (verdicts.flags == 0) & (verdicts.reviewer == NO_VERDICT)
    of_episodes, of_doubts = (_Totals(result, volume, m) for m in (held_back, _doubtful(result)))
    is_episode = np.arange(len(starts)) < episode_count

    def admitted(starts: np.ndarray, ends: np.ndarray) -> FloatArray:
        return np.where(is_episode, *(t.between(starts, ends) for t in (of_episodes, of_doubts)))

    window = round(result.settings.window_s * beats.fs_hz)
    own, around = admitted(starts, ends), good.between(starts - 5 * window, ends + 5 * window)
    share = np.minimum(own[1] / result.settings.window_s, 1)
    local = np.nan_to_num(np.abs(_flow(own) / _flow(around) - 1)) * share

    times_s, reference = result.trend.reference_windows.time_s, result.trend.reference_l_min
    stops = np.rint(times_s * beats.fs_hz)
    now = good.between(stops - window, stops)
    flow = np.nan_to_num(_flow(now))
    sums = np.array([[reference @ flow], [flow @ flow]])
    moved = np.repeat(sums, len(starts), axis=1)
    for row, stop in enumerate(stops):
        extra = admitted(np.maximum(starts, stop - window), np.minimum(ends, stop))
        new = np.nan_to_num(_flow(now[:, [row]] + extra))
        moved += [reference[row] * (new - flow[row]), new**2 - flow[row] ** 2]
    # Where no pair stands yet, a decision that gives the first one is as large as any can be.
    change = np.abs(_flow(moved) / _flow(sums) - 1) if sums.all() else moved[1] > 0
    percent = 100 * np.nan_to_num(change.astype(float))
    return 100 * local, np.where(percent < _NEGLIGIBLE_PERCENT, 0, percent)


def _volumes(result: Result) -> FloatArray:
    estimator = ESTIMATORS[result.settings.estimator]
    if estimator.of_beats is None:
        estimator = ESTIMATORS["liljestrand"]
    assert estimator.of_beats
    values = estimator.of_beats(result.beats)
    return values if estimator.times_rate else values * result.beats.period_s


def _flow(totals: FloatArray) -> FloatArray:
    return totals[0] / np.where((totals[1] > 1e-9) & (totals[0] > 0), totals[1], np.nan)
