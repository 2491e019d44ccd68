"""Finds where samples go on without a pulse. That may be the line's doing, or an arrest."""

from collections.abc import Iterator, Sequence

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import NO_PULSE
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.outline import OUTLINE_HZ, Span, averaged, steps
from coviewer.analysis.line.rhythm import Rhythm, Signal, rhythm_between
from coviewer.analysis.line.ripple import pulsating
from coviewer.analysis.line.windows import in_long_runs, joined_runs, median, row_quantile
from coviewer.analysis.profiles import Profile
from coviewer.arrays import IntArray, merged_runs, runs_of
from coviewer.wording import duration

SHORTEST_S = 5.0

_PULSE_S = 0.5
"""How long a pulse lasts, when nothing follows it."""
_PLAIN_PULSE_MMHG = 10.0
_PLAIN_TRAIN, _FEEBLE_TRAIN = 3, 12
"""So many beats in a row are a pulse beyond doubt. A knock on the line makes fewer."""
_LONGEST_TRAIN_PERIOD_S = 3.0
_LONE_PULSE_MMHG = 6.0
_LONE_PULSE_TOP_S = (0.08, 0.24)
_LONGEST_DROPOUT_S = 0.5
_READ_S = 3600
_LEVEL_S = 2.0
_NOTABLE_FALL_MMHG = 15.0
_DRAINED_MMHG = 45.0
_CHANCE = 0.95


def pulseless_spans(
    abp: Signal, onsets: IntArray, beats: Beats, explained: Sequence[LineEvent]
) -> list[Span]:
    """The stretches of samples that have no pulse, outside the events that explain that."""
    length = round(_READ_S * abp.fs_hz)
    found = [
        span
        for start, stop in _unexplained(beats, explained, abp.sample_count)
        for first in range(start, stop, length)
        for span in _pulseless_within(abp, first, min(first + length, stop), onsets, beats.profile)
    ]
    starts, stops = np.array(found, np.int64).reshape(-1, 2).T
    joined = joined_runs(starts, stops, abp.fs_hz / OUTLINE_HZ + 1)
    return [(start, stop) for start, stop in joined if stop - start >= SHORTEST_S * abp.fs_hz]


def _unexplained(beats: Beats, events: Sequence[LineEvent], sample_count: int) -> Iterator[Span]:
    """The long stretches that hold neither a train of beats nor an event."""
    in_time = beats.end - beats.onset < _LONGEST_TRAIN_PERIOD_S * beats.fs_hz / beats.profile.speed
    plain = beats.pulse_mmhg >= _PLAIN_PULSE_MMHG * beats.profile.pressure_scale
    sure = in_long_runs(in_time & plain, _PLAIN_TRAIN)
    sure |= in_long_runs(in_time & ~plain, _FEEBLE_TRAIN)
    trains = np.column_stack(merged_runs(beats.onset[sure], beats.end[sure], 0))
    taken = np.r_[trains, np.array([each[:2] for each in events], np.int64).reshape(-1, 2)]
    taken = taken[taken[:, 0].argsort()]
    firsts, lasts = merged_runs(taken[:, 0], taken[:, 1], 0)
    starts, stops = np.r_[0, lasts], np.r_[firsts, sample_count]
    long = stops - starts >= SHORTEST_S * beats.fs_hz
    return zip(starts[long].tolist(), stops[long].tolist(), strict=True)


def _pulseless_within(
    abp: Signal, start: int, stop: int, onsets: IntArray, profile: Profile
) -> list[Span]:
    pressure, stride = abp.read(start, stop), abp.fs_hz / OUTLINE_HZ
    if np.isnan(pressure).all():
        return []
    mmhg = averaged(pressure, abp.fs_hz) / profile.pressure_scale
    pulseless = ~pulsating(mmhg) & ~in_long_runs(np.isnan(mmhg), steps(_LONGEST_DROPOUT_S))

    inside = onsets[onsets.searchsorted(start) : onsets.searchsorted(stop)]
    feet = ((inside - start) / stride).astype(np.int64)
    feet = feet[feet < len(mmhg)]
    first, last = (max(steps(each / profile.speed), 1) for each in _LONE_PULSE_TOP_S)
    tops = mmhg.take(feet[:, None] + np.arange(first, last + 1), mode="clip")
    # Blood that is ejected holds the pressure up for a while. A knock swings it both ways.
    for foot in feet[row_quantile(tops) - mmhg[feet] >= _LONE_PULSE_MMHG]:
        pulseless[foot : foot + steps(_PULSE_S / profile.speed)] = False
    return [
        (start + round(first * stride), min(start + round(last * stride), stop))
        for first, last in zip(*runs_of(pulseless), strict=True)
    ]


def _levels_mmhg(span: Span, abp: Signal) -> tuple[float, float]:
    """The pressure where a span begins, and its usual level in the second half."""
    (start, stop), width = span, round(_LEVEL_S * abp.fs_hz)
    firsts = np.linspace((start + stop) // 2, stop - width, 3).astype(int)
    later = np.concatenate([abp.read(first, first + width) for first in firsts])
    return median(abp.read(start, start + width // 4)), median(later)


def pressure_holds(span: Span, abp: Signal, profile: Profile) -> bool:
    """A clot can smother the pulse and still pass the mean. In an arrest the mean drains away."""
    first_mmhg, later_mmhg = (each / profile.pressure_scale for each in _levels_mmhg(span, abp))
    return first_mmhg - later_mmhg < _NOTABLE_FALL_MMHG and later_mmhg > _DRAINED_MMHG


def no_pulse_event(span: Span, abp: Signal, ecg: Sequence[Signal], profile: Profile) -> LineEvent:
    start_s, end_s = (edge / abp.fs_hz for edge in span)
    first_mmhg, later_mmhg = _levels_mmhg(span, abp)
    course = (
        f"falls from {first_mmhg:.0f} to {later_mmhg:.0f} mmHg"
        if first_mmhg - later_mmhg >= _NOTABLE_FALL_MMHG * profile.pressure_scale
        else f"stays near {round(later_mmhg)} mmHg"
    )
    rhythm = rhythm_between(ecg, start_s, end_s, profile.speed)
    heart = _of_the_heart(rhythm, pressure_holds(span, abp, profile))
    evidence = f"No pulse for {duration(end_s - start_s)}, and the pressure {course}; {heart}."
    return LineEvent(*span, NO_PULSE, evidence, _CHANCE)


def _of_the_heart(rhythm: Rhythm, holds: bool) -> str:
    if rhythm.state == "beating":
        return (
            f"the ECG beats on at {rhythm.rate_bpm:.0f} a minute, so it may be the line, "
            "a cuff on that arm, or a heart that ejects nothing"
        )
    if rhythm.state == "no beats":
        cause = "a cardiac arrest" + (", or a closed line and a loose lead" if holds else "")
        return f"the ECG shows no organised beats, so this may be {cause}"
    return "there is no ECG here to tell a cardiac arrest from a closed line"
