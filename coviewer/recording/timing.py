"""A sampling rate and its gaps, from time stamps that may be rounded, repeated or jittering."""

from collections.abc import Callable
from dataclasses import replace
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.arrays import FloatArray, IntArray, ReadSamples
from coviewer.errors import ChoiceNeeded, CoviewerError
from coviewer.recording.limits import check_length
from coviewer.recording.model import Channel
from coviewer.recording.pieces import Piece, joined_channel
from coviewer.wording import counted, elapsed

STAMP_BYTES = 64
"""The memory that fitting a rate needs for each stamp."""

_NEIGHBOURS = 32
"""The stamps on either side that must bear out a gap in a jittering clock."""
_SPAN = 100
_THINNED_FROM = 4096
_THINNED_STRIDE = 32
_FAST_RATES_HZ = (4000, 5000, 8000, 10_000, 20_000)
"""Any other rate above 2.5 kHz is more likely that of times in minutes."""
_NOTABLE_DRIFT_S = 0.25
_EPOCH_S = (3e8, 9e9)
_EPOCH_DAYS = (25569, 719529)
"""1 January 1970, as a spreadsheet and MATLAB number their days."""


class Run(NamedTuple):
    """Rows without a gap between them."""

    first_row: int
    first_sample: int
    length: int


class TimeAxis(NamedTuple):
    fs_hz: float
    runs: tuple[Run, ...]
    start_s: float = 0.0
    """The time of the first row, on the stamps' own clock."""
    notices: tuple[str, ...] = ()
    former: Callable[[], "TimeAxis"] | None = None
    """Where the first release put the same rows, if that may differ."""

    def channel(self, name: str, unit: str, read: ReadSamples) -> Channel:
        pieces = [Piece(start, start + length, read, row) for row, start, length in self.runs]
        channel = joined_channel(name, unit, self.fs_hz, pieces)
        if former := self.former:
            return replace(channel, former=lambda: former().channel(name, unit, read))
        return channel

    def delayed(self, delay_s: float) -> "TimeAxis":
        delay = round(delay_s * self.fs_hz)
        runs = (run._replace(first_sample=run.first_sample + delay) for run in self.runs)
        return self._replace(runs=tuple(runs))

    def overlap(self) -> tuple[int, int]:
        """The first sample that two runs claim, and how many rows are lost that way."""
        first, count, end = 0, 0, 0
        for _row, start, length in sorted(self.runs, key=lambda run: run.first_sample):
            first = first if count else start
            count += min(max(end - max(start, 0), 0), length)
            end = max(end, start + length)
        return first, count

    def overlap_notices(self) -> tuple[str, ...]:
        first, count = self.overlap()
        dropped = (
            f"Its times repeat, first at {elapsed(first / self.fs_hz)}. That leaves out "
            f"{counted(count, 'sample')}."
        )
        return (dropped,) if count else ()

    @property
    def duration_s(self) -> float:
        return max(run.first_sample + run.length for run in self.runs) / self.fs_hz

    @property
    def starts_at_epoch_time(self) -> bool:
        return _EPOCH_S[0] < self.start_s < _EPOCH_S[1]


def even_axis(row_count: int, fs_hz: float | None) -> TimeAxis:
    if fs_hz is None:
        raise ChoiceNeeded(
            "It gives neither times nor a sampling rate. Give the rate in Hz with --fs.", "fs_hz"
        )
    check_length(row_count, fs_hz)
    return TimeAxis(fs_hz, (Run(0, 0, row_count),))


def telling_rows(stamps: FloatArray) -> IntArray:
    """The rows of a block that say as much about rate and gaps as all of them, to save memory."""
    if stamps.size < _THINNED_FROM or not np.isfinite(stamps).all():
        return np.arange(stamps.size)
    steps = np.diff(stamps)
    usual = np.median(steps)
    odd = np.flatnonzero(np.abs(steps - usual) >= 0.45 * usual)
    if odd.size > stamps.size / 100:
        return np.arange(stamps.size)
    return np.unique(np.r_[0 : stamps.size : _THINNED_STRIDE, odd, odd + 1, stamps.size - 1])


def stamped_axis(
    stamps: FloatArray, unit_s: float | None, fs_hz: float | None, rows: IntArray | None = None
) -> TimeAxis:
    """From the stamps of all rows, or of the `telling_rows`. A row with no stamp has NaN.

    A given `fs_hz` outranks the stamps' rate. Stamps of no known unit are seconds, unless only
    another unit gives a waveform's rate.
    """
    rows = np.arange(stamps.size) if rows is None else rows
    row_count = int(rows[-1]) + 1 if rows.size else 0
    known = np.flatnonzero(np.isfinite(stamps))
    changes = np.diff(stamps[known], prepend=np.nan) != 0
    is_coarse = changes[1:].sum() > 3 and changes.mean() < 0.75
    if is_coarse:
        changes[0] = False  # A coarse clock's first value began before the first row.
        known = known[changes]
    if changes.sum() < 2:
        return even_axis(row_count, fs_hz)
    origin = float(stamps[known[0]])
    rows, times = rows[known], stamps[known].astype(np.float64) - origin
    firsts = np.concatenate([[0], _breaks(rows, times, origin, not is_coarse) + 1])
    if is_coarse:
        firsts = firsts[np.diff(firsts, prepend=-2) > 1]  # So did its first value after a gap.
    step, offsets, misfit = fit_runs(rows, times, firsts)
    first_rows = np.concatenate([[0], rows[firsts[1:]]])
    starts = offsets + first_rows * step
    scale = unit_s or _guess_unit_s(step, origin, fs_hz)
    lengths = np.diff(first_rows, append=row_count)
    own_hz = _roundest(1 / (step * scale), 2 * float(misfit.std()) / step, int(lengths.max()))
    first_samples = np.round((starts - starts[0]) * scale * own_hz)
    check_length(first_samples[-1] + lengths[-1], fs_hz or own_hz)
    runs = zip(first_rows.tolist(), map(int, first_samples), lengths.tolist(), strict=True)
    notices = _drift_notices(
        float(np.quantile(np.abs(misfit), 0.98)) * scale, float(times[-1]) * scale
    )
    if fs_hz and abs(fs_hz / own_hz - 1) > 0.001:
        notices += (f"Its times suggest {own_hz:g} Hz. It was read at {fs_hz:g} Hz, as asked.",)
    start_s = round((origin + starts[0]) * scale, 4)
    if scale == 86400 and (epoch_day := _epoch_day(origin)):
        start_s -= epoch_day * 86400
    axis = TimeAxis(fs_hz or own_hz, tuple(map(Run._make, runs)), start_s)
    return axis._replace(notices=notices + axis.overlap_notices())


def checked_axis(
    stamps: FloatArray, unit_s: float | None, stated_hz: float, rows: IntArray
) -> TimeAxis:
    """For a file that has stamps and states a rate too. Where they differ, the stamps are right."""
    stated = stamped_axis(stamps, unit_s, stated_hz, rows)
    try:
        own = stamped_axis(stamps, unit_s, None, rows)
    except ChoiceNeeded:
        return stated
    # Stamps of no known unit may count milliseconds, minutes or samples.
    ratio = stated.fs_hz / own.fs_hz
    is_other_unit = unit_s is None and any(abs(ratio / each - 1) < 0.05 for each in (1000, 1 / 60))
    if is_other_unit or abs(own.duration_s - stated.duration_s) <= _NOTABLE_DRIFT_S:
        return stated._replace(notices=own.notices)
    differs = f"It states {stated_hz:g} Hz, but its times give {own.fs_hz:g} Hz, which was used."
    return own._replace(notices=(*own.notices, differs))


def _breaks(rows: IntArray, times: FloatArray, origin: float, is_fine: bool) -> IntArray:
    """The stamps after which rows are missing, or were written twice."""
    row_steps, time_steps = np.diff(rows), np.diff(times)
    paces = time_steps / row_steps
    usual = float(np.median(paces))
    repeats = np.flatnonzero(paces == 0)
    is_steady = usual > 0 and np.sum(paces < 0.55 * usual) == repeats.size <= rows[-1] / 500
    if is_steady and is_fine:
        late = np.flatnonzero(paces > 1.55 * usual)
        if not _is_rounding(late, usual):
            return np.union1d(late, repeats)
    span = min(_SPAN, max(rows.size // 4, 1))
    step = float(np.median((times[span:] - times[:-span]) / (rows[span:] - rows[:-span])))
    back = int(np.argmin(time_steps))
    if step <= 0 or time_steps[back] < -_NEIGHBOURS * step:
        raise CoviewerError(
            f"Time goes back from {origin + times[back]:.12g} to {origin + times[back + 1]:.12g} "
            f"at row {rows[back + 1] + 1:,} of the samples. Sort it by time, or split it there."
        )
    excess = time_steps - row_steps * step
    suspects = np.flatnonzero(np.abs(excess) > 0.5 * step)
    lasting = _lasting_shift(times - rows * step, suspects) > 0.4 * step
    return suspects[lasting | (excess[suspects] > 4 * _NEIGHBOURS * step * np.median(row_steps))]


def _is_rounding(late: IntArray, usual_step: float) -> bool:
    """Stamps rounded to about one step skip a value at regular intervals."""
    if late.size < 5 or abs(np.log10(usual_step) - round(np.log10(usual_step))) > 0.01:
        return False
    spacing = np.diff(late)
    return bool(np.mean(np.abs(spacing - np.median(spacing)) <= 1) > 0.9)


def _lasting_shift(lag: FloatArray, suspects: IntArray) -> FloatArray:
    """How far all the lags after each suspect lie from all those before it."""
    windows = sliding_window_view(np.pad(lag, _NEIGHBOURS - 1, "edge"), 2 * _NEIGHBOURS)
    shifts = [np.empty(0)]
    for first in range(0, suspects.size, 1 << 14):
        before, after = np.hsplit(windows[suspects[first : first + (1 << 14)]], 2)
        shifts.append(np.maximum(after.min(1) - before.max(1), before.min(1) - after.max(1)))
    # Near either end, too few stamps remain to tell a shift from jitter.
    inside = (suspects >= _NEIGHBOURS // 2) & (suspects < lag.size - _NEIGHBOURS // 2)
    jitter = 2 * np.quantile(np.abs(np.diff(lag[: 1 << 16])), 0.99)
    return np.concatenate(shifts) - np.where(inside, 0, jitter)


def fit_runs(
    rows: IntArray, times: FloatArray, firsts: IntArray
) -> tuple[float, FloatArray, FloatArray]:
    """Parallel lines through the runs: their slope, their times at row 0, and the residuals."""
    counts = np.diff(firsts, append=rows.size)
    mean_rows, mean_times = (np.add.reduceat(each, firsts) / counts for each in (rows, times))
    across, misfit = rows - np.repeat(mean_rows, counts), times - np.repeat(mean_times, counts)
    step = float(across @ misfit / (across @ across))
    misfit -= step * across
    return step, mean_times - step * mean_rows, misfit


def _roundest(fs_hz: float, doubt_samples: float, longest_run: int) -> float:
    """The rate with the fewest digits that the stamps cannot tell from the fitted one."""
    for digits in range(7):
        if abs(round(fs_hz, digits) / fs_hz - 1) * longest_run <= max(doubt_samples, 0.01):
            return round(fs_hz, digits) or fs_hz
    return fs_hz


def _guess_unit_s(step: float, origin: float, fs_hz: float | None) -> float:
    for unit_s in (1.0, 1e-3, 1e-6, 1e-9):
        if _EPOCH_S[0] < origin * unit_s < _EPOCH_S[1] and 1e-5 < step * unit_s < 0.05:
            return unit_s
    if fs_hz:
        return 1.0 if 0.5 < step * fs_hz < 2 else 1 / (step * fs_hz)
    if 2 <= round(1 / step, 1) <= 2500 or round(1 / step, -1) in _FAST_RATES_HZ:
        return 1.0
    if _epoch_day(origin) and 20 <= 1 / (step * 86400) <= 2500:
        return 86400.0
    hint = f"milliseconds would mean {1000 / step:.6g}"
    if step < 1:
        hint = f"minutes would mean {1 / (60 * step):.6g}"
    raise ChoiceNeeded(
        f"Its times rise by {step:.6g} a row, in no stated unit. Give the rate in Hz with --fs "
        f"({hint}), or name the column as in time_ms.",
        "fs_hz",
    )


def _epoch_day(day: float) -> int | None:
    return next((epoch for epoch in _EPOCH_DAYS if 0 < day - epoch < 125_000), None)


def _drift_notices(drift_s: float, duration_s: float) -> tuple[str, ...]:
    if drift_s > max(1.0, 0.01 * duration_s):
        raise CoviewerError(
            f"Its samples are not evenly spaced: times stray by {drift_s:.3g} s from a steady "
            "rate. Resample it, or split it where the rate changes."
        )
    if drift_s > _NOTABLE_DRIFT_S:
        return (f"Its time stamps stray by up to {drift_s:.2g} s from the steady rate shown.",)
    return ()


def epoch_time(seconds: float) -> datetime:
    """As the recorder's clock showed it, with no change of zone."""
    return datetime(1970, 1, 1) + timedelta(seconds=seconds)
