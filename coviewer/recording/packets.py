"""A time axis from stamped packets of samples, as recorders write them.

No device keeps its stated rate exactly, and packets arrive late. Only a sudden and lasting step of
the stamps is a gap. Slow drift changes the rate, so that the samples stay on the recorder's clock.
"""

from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from functools import partial

import numpy as np

from coviewer.arrays import BoolArray, FloatArray, IntArray
from coviewer.errors import CoviewerError
from coviewer.recording.limits import check_length, check_rate
from coviewer.recording.model import Channel
from coviewer.recording.roles import is_arterial_name
from coviewer.recording.timing import Run, TimeAxis, fit_runs
from coviewer.wording import counted, duration, elapsed, listed

_MIN_PACKETS = 8
_MAX_DRIFT = 0.05
_NEIGHBOURS = 31
"""Packets that come late for fewer than this many on end were only held up."""
_MAX_JITTERING_PACKET_S = 5
"""Longer ones are runs between pauses, whose uneven starts are real."""
_MIN_CORRECTIONS = 5
_MAX_CORRECTION_S = 0.25
_MAX_STRAY_S = 0.1
_MAX_OVERLAP_S = 2
_MAX_OVERLAP_SHARE = 0.01


def gather_tracks(
    makers: Mapping[str, Callable[[], tuple[Channel, Sequence[str]]]],
) -> tuple[tuple[Channel, ...], tuple[str, ...]]:
    """Each track's channel, and what is to be said of them, once for all tracks that share it.

    A track that cannot be placed is left out, unless it is the pressure.
    """
    channels, named = [], defaultdict(list)
    for name, make in makers.items():
        try:
            channel, notices = make()
            channels.append(channel)
        except CoviewerError as error:
            if is_arterial_name(name) or len(makers) == 1:
                raise CoviewerError(f"{name}: {error}") from None
            notices = [f"It was left out. {error}"]
        for notice in notices:
            named[notice].append(name)
    return tuple(channels), tuple(f"{listed(names)}: {text}" for text, names in named.items())


def packet_axis(packets: Sequence[tuple[float, int, int]], stated_hz: float) -> TimeAxis:
    """From each packet's start in seconds, first row and length, in the order of the file."""
    check_rate(stated_hz)
    table: FloatArray = np.array([each for each in packets if each[2] > 0], np.float64).reshape(
        -1, 3
    )
    if not table.size:
        return TimeAxis(stated_hz, ())
    check_length(np.abs(table[:, 0]).max() * stated_hz, stated_hz)
    slack_s = max(1.5 / stated_hz, 0.02)
    former = partial(_at_the_stated_rate, table, stated_hz)
    table = _in_order(table, stated_hz, slack_s)
    times_s, rows, lengths = table[:, 0], table[:, 1].astype(int), table[:, 2].astype(int)
    counts = np.cumsum(lengths) - lengths
    is_break = None
    fs_hz = stated_hz
    if step_s := _stream_step_s(times_s, counts, stated_hz, slack_s):
        # The first pass finds the rate, with which the second tells jitter from drift.
        for _pass in range(2):
            steady_s, is_break = _steadied(table[:, 0], counts, step_s, slack_s)
            fs_hz = _true_hz(steady_s, counts, is_break, stated_hz, slack_s)
            times_s, step_s = steady_s, 1 / fs_hz
    samples = np.round(times_s * fs_hz).astype(int)
    if is_break is None:
        runs, slips = _as_stamped(samples, rows, lengths, slack_s * fs_hz), 0
    else:
        runs, slips = _on_the_clock(samples, rows, lengths, is_break, _MAX_STRAY_S * fs_hz)
    axis = TimeAxis(fs_hz, tuple(runs))
    _refuse_going_back(axis, int(lengths.sum()))
    return axis._replace(notices=_notices(axis, stated_hz, slips), former=former)


def _at_the_stated_rate(table: FloatArray, stated_hz: float) -> TimeAxis:
    """As the first release placed packets: each at its stamp, so that drift opens gaps."""
    times_s, rows, lengths = table[np.lexsort(table.T[::-1])].T
    samples, rows, lengths = (np.round(x).astype(int) for x in (times_s * stated_hz, rows, lengths))
    runs = _as_stamped(samples, rows, lengths, max(1.5, 0.02 * stated_hz))
    return TimeAxis(stated_hz, tuple(runs))


def _in_order(table: FloatArray, stated_hz: float, slack_s: float) -> FloatArray:
    """Sorted, unless that would shuffle packets whose stamps jitter or go back."""
    ordered = table[np.argsort(table[:, 0], kind="stable")]
    lengths_s = ordered[:-1, 2] / stated_hz
    overlaps = np.diff(ordered[:, 0]) < lengths_s * (1 - _MAX_DRIFT) - np.minimum(
        slack_s, lengths_s / 4
    )
    return table if overlaps.any() else ordered


def _stream_step_s(
    times_s: FloatArray, counts: IntArray, stated_hz: float, slack_s: float
) -> float | None:
    """The seconds from sample to sample, if most packets follow one another with no pause."""
    if times_s.size < _MIN_PACKETS:
        return None
    is_short = np.median(np.diff(counts)) <= _MAX_JITTERING_PACKET_S * stated_hz
    for span in (1, min(4 * _NEIGHBOURS, times_s.size // 4), 4):
        step_s = float(
            np.median((times_s[span:] - times_s[:-span]) / (counts[span:] - counts[:-span]))
        )
        is_even = np.median(np.abs(np.diff(times_s - counts * step_s))) < slack_s / 4
        if abs(step_s * stated_hz - 1) < _MAX_DRIFT and (is_even or (is_short and span > 1)):
            return step_s
    return None


def _steadied(
    times_s: FloatArray, counts: IntArray, step_s: float, slack_s: float
) -> tuple[FloatArray, BoolArray]:
    """The stamps without their jitter, and which packets follow a gap or an overlap."""
    from scipy.ndimage import grey_closing, grey_opening

    lag_s = times_s - counts * step_s
    jitter_s = max(slack_s, 4 * float(np.median(np.abs(np.diff(lag_s)))))
    # The first and the last packet may be late too.
    ends = (lag_s[:_NEIGHBOURS], lag_s[::-1][:_NEIGHBOURS])
    floors_s = [each[np.abs(each - each[0]) <= jitter_s].min() for each in ends]
    padded_s = np.pad(lag_s, _NEIGHBOURS, constant_values=floors_s)
    # These level peaks and dips, and leave steps as they are.
    steady_s = grey_closing(grey_opening(padded_s, _NEIGHBOURS), _NEIGHBOURS)
    steady_s = steady_s[_NEIGHBOURS:-_NEIGHBOURS]
    sizes_s = np.abs(np.diff(steady_s, prepend=steady_s[0]))
    is_break = sizes_s > jitter_s
    # Some recorders count samples, and put their stamps right now and then. No packet is missing.
    packet_s = float(np.median(np.diff(counts))) * step_s
    is_correction = is_break & (sizes_s < min(0.75 * packet_s, _MAX_CORRECTION_S))
    if is_correction.sum() >= _MIN_CORRECTIONS:
        is_break &= ~is_correction
    is_late = np.abs(lag_s - steady_s) > slack_s
    return np.where(is_late, steady_s + counts * step_s, times_s), is_break


def _true_hz(
    times_s: FloatArray, counts: IntArray, is_break: BoolArray, stated_hz: float, slack_s: float
) -> float:
    """The stated rate times the roundest factor that fits, so that a device's tracks share it."""
    firsts = np.flatnonzero(np.r_[True, is_break[1:]])
    longest_s = float((np.maximum.reduceat(counts, firsts) - counts[firsts]).max()) / stated_hz
    if not longest_s:
        return stated_hz
    step_s, _starts_s, misfit_s = fit_runs(counts, times_s, firsts)
    factor, doubt_s = 1 / (step_s * stated_hz), max(slack_s, 2 * float(misfit_s.std()))
    rounded = (round(factor, digits) for digits in (0, *range(3, 12)))
    factor = next((each for each in rounded if abs(each - factor) * longest_s <= doubt_s), factor)
    return stated_hz if factor == 1 else round(stated_hz * factor, 9)


def _as_stamped(samples: IntArray, rows: IntArray, lengths: IntArray, slack: float) -> list[Run]:
    runs: list[Run] = []
    for sample, row, length in zip(samples.tolist(), rows.tolist(), lengths.tolist(), strict=True):
        end = runs[-1].first_sample + runs[-1].length if runs else sample
        _extend(runs, Run(row, end if abs(sample - end) <= slack else sample, length))
    return runs


def _on_the_clock(
    samples: IntArray, rows: IntArray, lengths: IntArray, is_break: BoolArray, max_stray: float
) -> tuple[list[Run], int]:
    """Where the rate wanders, one sample is repeated or skipped. Also gives how often."""
    runs: list[Run] = []
    slips, astray, end = 0, 0, int(samples[0])
    steps = np.diff(samples, prepend=samples[0]) - np.r_[0, lengths[:-1]]
    columns = (each.tolist() for each in (samples, rows, lengths, np.where(is_break, steps, 0)))
    for sample, row, length, step in zip(*columns, strict=True):
        astray = astray + 1 if abs(sample - end) > max(max_stray, 1) else 0
        if step:
            end = max(sample, end + 1) if step > 0 else min(sample, end)
        elif astray > _MIN_PACKETS and sample > end:
            _extend(runs, Run(row, end, 1))
            slips, end = slips + 1, end + 1
        elif astray > _MIN_PACKETS:
            slips, row, length = slips + 1, row + 1, length - 1
        _extend(runs, Run(row, end, length))
        end += length
    return runs, slips


def _extend(runs: list[Run], run: Run) -> None:
    if runs and run[:2] == tuple(first + runs[-1].length for first in runs[-1][:2]):
        runs[-1] = runs[-1]._replace(length=runs[-1].length + run.length)
    else:
        runs.append(run)


def _refuse_going_back(axis: TimeAxis, sample_count: int) -> None:
    first, count = axis.overlap()
    if count > max(_MAX_OVERLAP_S * axis.fs_hz, _MAX_OVERLAP_SHARE * sample_count):
        raise CoviewerError(
            f"Time goes back at {elapsed(first / axis.fs_hz)}, so that "
            f"{duration(count / axis.fs_hz)} of samples have the times of others. Export the "
            "parts before and after it as files of their own."
        )


def _notices(axis: TimeAxis, stated_hz: float, slips: int) -> tuple[str, ...]:
    notices = []
    if axis.fs_hz != stated_hz:
        notices.append(
            f"By the recorder's clock its rate is {axis.fs_hz:.7g} Hz, not the stated "
            f"{stated_hz:g} Hz. It was read by the clock."
        )
    if slips:
        notices.append(
            f"Its rate wanders. To keep it on the clock, a single sample was repeated or skipped "
            f"in {counted(slips, 'place')}."
        )
    return (*notices, *axis.overlap_notices())
