"""One estimator's uncalibrated value in the window before each of many times."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass, fields, replace
from typing import cast

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.estimators.registry import Estimator, NoEstimate, Window
from coviewer.analysis.evidence import Shortfall, shortfall_in_words, shortfalls
from coviewer.analysis.settings import Settings
from coviewer.arrays import BoolArray, FloatArray, IntArray, ReadSamples

TimeSpan = tuple[float, float]
EVERYWHERE: TimeSpan = (-math.inf, math.inf)
NOWHERE: TimeSpan = (math.inf, -math.inf)

_MEDIAN_BLOCK = 2048


@dataclass(frozen=True, eq=False)
class JudgedBeats:
    """All that an estimate depends on, apart from the settings."""

    beats: Beats
    good: BoolArray
    read_pressure: ReadSamples
    fused_rate_bpm: FloatArray | None = None
    pulseless: BoolArray | None = None
    """Lies in an episode without a pulse, and so is a ripple that was taken for a beat."""

    @property
    def ungated(self) -> JudgedBeats:
        """With every true beat as good."""
        is_false = np.zeros(len(self.beats), bool) if self.pulseless is None else self.pulseless
        return replace(self, good=~is_false)

    def changes_since(self, earlier: JudgedBeats) -> TimeSpan:
        """The span outside which every beat is as it was."""
        old, new = earlier._columns(), self._columns()
        if earlier.beats is self.beats:
            old, new = old[4:], new[4:]
        same_head = min(_same_at_start(a, b) for a, b in zip(old, new, strict=True))
        if same_head == len(self.beats) == len(earlier.beats):
            return NOWHERE
        same_tail = min(_same_at_end(a, b) for a, b in zip(old, new, strict=True))
        # A beat's features also depend on the onset before it, hence one beat more.
        first_s = self.beats.onset[same_head - 1] / self.beats.fs_hz if same_head else -math.inf
        last_s = self.beats.end[-same_tail] / self.beats.fs_hz if same_tail else math.inf
        return min(first_s, last_s), max(first_s, last_s)

    def window(self, end_s: float, length_s: float, settings: Settings) -> Window:
        (first,), (stop,) = _inside(self.beats, slice(None), np.array([end_s]), length_s)
        good_rows = first + np.flatnonzero(self.good[first:stop])
        if 0 < settings.last_beats < len(good_rows):
            first = good_rows[-settings.last_beats]
        rows = slice(first, stop)
        return Window(
            self.beats[rows], self.good[rows], self.read_pressure, settings.age, settings.sex
        )

    def _columns(self) -> list[np.ndarray]:
        fused = [] if self.fused_rate_bpm is None else [self.fused_rate_bpm.view(np.int32)]
        systole = self.beats.systole_s, self.beats.systolic_area_mmhg_s
        return [self.beats.onset, self.beats.end, *systole, self.good, *fused]


@dataclass(frozen=True, eq=False)
class Estimates:
    """One row a window. `time_s` is the window's end."""

    time_s: FloatArray
    value: FloatArray
    beats: IntArray
    good_beats: IntArray
    good_share: FloatArray
    """Of the window's time, as far as it lies in the recording, that its good beats cover."""
    age_s: FloatArray
    """Since the newest of them began."""
    shortfall: IntArray
    rate_bpm: FloatArray
    mean_mmhg: FloatArray
    systolic_mmhg: FloatArray
    diastolic_mmhg: FloatArray
    pending: BoolArray
    """A slow estimator has yet to be run here."""
    refusal: np.ndarray
    """The estimator's own reason for giving no value, or None."""

    @classmethod
    def blank(cls, times_s: FloatArray) -> Estimates:
        count = len(times_s)
        value, share, age_s = np.full((3, count), np.nan)
        rate_bpm, mean_mmhg, systolic_mmhg, diastolic_mmhg = np.full((4, count), np.nan)
        beats, good_beats, shortfall = np.zeros((3, count), np.int32)
        evidence = beats, good_beats, share, age_s, shortfall
        pending, refusal = np.zeros(count, bool), np.full(count, None)
        vitals = rate_bpm, mean_mmhg, systolic_mmhg, diastolic_mmhg
        return cls(times_s, value, *evidence, *vitals, pending, refusal)

    def why_none(self, row: int) -> str:
        if self.pending[row]:
            return "still computing"
        evidence = self.shortfall, self.beats, self.good_beats, self.good_share, self.age_s
        return self.refusal[row] or shortfall_in_words(*(each[row] for each in evidence))


_COLUMNS = [each.name for each in fields(Estimates)][1:]


def window_length_s(estimator: Estimator, settings: Settings) -> float:
    return estimator.window_s or settings.window_s


def estimate(
    estimator: Estimator,
    judged: JudgedBeats,
    settings: Settings,
    times_s: FloatArray,
    earlier: Estimates | None = None,
    changed: TimeSpan = EVERYWHERE,
) -> Estimates:
    """Reuses the rows of `earlier` that `changed` leaves alone. Slow rows are left pending."""
    length_s = window_length_s(estimator, settings)
    stale = (times_s >= changed[0]) & (times_s - length_s <= changed[1])
    if earlier is not None and np.array_equal(earlier.time_s, times_s):
        if not stale.any():
            return earlier
        table = replace(earlier, **{name: getattr(earlier, name).copy() for name in _COLUMNS})
    else:
        table = Estimates.blank(times_s)
        stale = _carry_over(earlier, table) | stale
    if stale.any():
        fresh = _estimate_afresh(estimator, judged, settings, times_s[stale])
        for name in _COLUMNS:
            getattr(table, name)[stale] = getattr(fresh, name)
    return table


def run_pending(
    table: Estimates,
    estimator: Estimator,
    judged: JudgedBeats,
    settings: Settings,
    go_on: Callable[[float], bool],
) -> Estimates:
    """Run a slow estimator for as long as `go_on`, given the share of rows done, allows."""
    if estimator.of_window is None or not table.pending.any():
        return table
    value, pending, refusal = table.value.copy(), table.pending.copy(), table.refusal.copy()
    rows = np.flatnonzero(pending)
    for done, row in enumerate(rows):
        if not go_on(1 - (len(rows) - done) / len(pending)):
            break
        window = judged.window(table.time_s[row], window_length_s(estimator, settings), settings)
        try:
            value[row] = estimator.of_window(window)
        except NoEstimate as reason:
            refusal[row] = str(reason)
        pending[row] = False
    return replace(table, value=_flows_only(value), pending=pending, refusal=refusal)


def _carry_over(earlier: Estimates | None, table: Estimates) -> BoolArray:
    """Copy the rows that both have, and return the ones still missing."""
    if earlier is None or not len(earlier.time_s):
        return np.ones(len(table.time_s), bool)
    source = earlier.time_s.searchsorted(table.time_s).clip(max=len(earlier.time_s) - 1)
    for name in _COLUMNS:
        getattr(table, name)[:] = getattr(earlier, name)[source]
    return earlier.time_s[source] != table.time_s


def _estimate_afresh(
    estimator: Estimator, judged: JudgedBeats, settings: Settings, times_s: FloatArray
) -> Estimates:
    length_s, fs_hz = window_length_s(estimator, settings), judged.beats.fs_hz
    rows = judged.beats.touching(int((times_s[0] - length_s) * fs_hz), int(times_s[-1] * fs_hz))
    beats = judged.beats[rows]
    of_beats = estimator.of_beats(beats) if estimator.of_beats else beats.mean_mmhg
    usable = np.flatnonzero(judged.good[rows] & np.isfinite(of_beats))
    first, stop = _inside(beats, slice(None), times_s, length_s)
    count = stop - first
    first, stop = _inside(beats, usable, times_s, length_s)
    good_count = stop - first
    covered = np.r_[0, np.cumsum((beats.end - beats.onset)[usable])]
    good_share = (covered[stop] - covered[first]) / fs_hz / times_s.clip(1 / fs_hz, length_s)
    age_s = np.where(good_count, times_s - np.r_[0, beats.onset_s[usable]][stop], np.nan)
    shortfall = shortfalls(settings, count, good_count, good_share, age_s)
    enough = shortfall == Shortfall.NONE
    if settings.last_beats:
        first = np.maximum(first, stop - settings.last_beats)
    average_of = _window_means if settings.average == "mean" else _window_medians

    def average(values: FloatArray) -> FloatArray:
        averages = np.full(len(times_s), np.nan)
        if enough.any():
            averages[enough] = average_of(values[usable], first[enough], stop[enough])
        return averages

    # The mean period, not the mean rate: in an irregular rhythm only that conserves volume.
    rate_bpm: FloatArray = 60 / average(beats.period_s)
    if judged.fused_rate_bpm is not None:
        rate_bpm = average(judged.fused_rate_bpm[rows])
    table = replace(
        Estimates.blank(times_s),
        beats=count,
        good_beats=good_count,
        good_share=good_share,
        age_s=age_s,
        shortfall=shortfall,
        rate_bpm=rate_bpm,
        mean_mmhg=average(beats.mean_mmhg),
        systolic_mmhg=average(beats.systolic_mmhg),
        diastolic_mmhg=average(beats.diastolic_mmhg),
    )
    if settings.refusal:
        return replace(table, refusal=np.where(enough, settings.refusal, table.refusal))
    if estimator.of_beats is None:
        return replace(table, pending=enough)
    if settings.formula_on == "averages":
        value = estimator.of_beats(cast(Beats, _AverageBeat(beats, average, rate_bpm)))
    else:
        value = average(of_beats)
    return replace(table, value=_flows_only(value * rate_bpm if estimator.times_rate else value))


class _AverageBeat:
    """Stands in for `Beats` in a formula, with each window's average of each feature."""

    def __init__(
        self, beats: Beats, average: Callable[[FloatArray], FloatArray], rate_bpm: FloatArray
    ) -> None:
        self._beats, self._average = beats, average
        # The window's own rate, perhaps fused with the ECG's: a formula must not mix two.
        self.rate_bpm = rate_bpm

    def __getattr__(self, feature: str) -> FloatArray:
        return self._average(getattr(self._beats, feature))


def _inside(
    beats: Beats, rows: slice | IntArray, times_s: FloatArray, length_s: float
) -> tuple[IntArray, IntArray]:
    """For each window, the range of `rows` that lie wholly inside it."""
    starts, ends = np.rint(np.array([times_s - length_s, times_s]) * beats.fs_hz).astype(np.int64)
    first = beats.onset[rows].searchsorted(starts)
    return first, np.maximum(first, beats.end[rows].searchsorted(ends, side="right"))


def _window_means(values: FloatArray, first: IntArray, stop: IntArray) -> FloatArray:
    # Each window is summed on its own. With a running sum, an edit would move every later digit.
    padded = np.append(values.astype(np.float64), 0)
    return np.add.reduceat(padded, np.column_stack([first, stop]).ravel())[::2] / (stop - first)


def _window_medians(values: FloatArray, first: IntArray, stop: IntArray) -> FloatArray:
    medians = np.empty(len(first))
    for start in range(0, len(first), _MEDIAN_BLOCK):
        block = slice(start, start + _MEDIAN_BLOCK)
        count = (stop[block] - first[block])[:, None]
        steps = np.arange(count.max())
        members = values.take(first[block, None] + steps, mode="clip")
        ordered = np.sort(np.where(steps < count, members, np.inf))
        middle = np.take_along_axis(ordered, np.hstack([(count - 1) // 2, count // 2]), axis=1)
        medians[block] = middle.mean(axis=1, dtype=np.float64)
    return medians


def _flows_only(values: FloatArray) -> FloatArray:
    return np.where(np.isfinite(values) & (values > 0), values, np.nan)


def _same_at_start(one: np.ndarray, other: np.ndarray) -> int:
    count = min(len(one), len(other))
    first = (one[:count] != other[:count]).tobytes().find(True)
    return count if first < 0 else first


def _same_at_end(one: np.ndarray, other: np.ndarray) -> int:
    """Arrays are compared several times as fast forwards as backwards."""
    count = min(len(one), len(other))
    differs = one[len(one) - count :] != other[len(other) - count :]
    return count - 1 - differs.tobytes().rfind(True)
