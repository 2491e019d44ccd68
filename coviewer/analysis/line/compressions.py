"""Finds chest compressions: fast, tall waves that fall back to almost nothing."""

from collections.abc import Iterator, Sequence

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.episode_kinds import COMPRESSIONS
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.line.rhythm import Signal, rhythm_between
from coviewer.analysis.line.windows import joined_runs, median
from coviewer.arrays import runs_of

_RATE_BPM = (80.0, 200.0)
"""Rescuers aim at 100 to 120, and often go faster."""
_HIGHEST_TROUGH_MMHG = 35.0
_LEAST_HEIGHT_MMHG = 25.0
_HEIGHT_PER_TROUGH = 1.3
_LEAST_FALL_PER_RISE = 0.55
"""The chest recoils about as fast as it is pressed. A heartbeat's pressure runs off slowly."""
_VOTERS = 5
_LEAST_WAVES = 10
_LARGEST_SCATTER = 0.15
_LONGEST_PAUSE_S = 6.0
"""For two breaths, or a shock."""
_SAME_RATE_SHARE = 0.1
_DRAINED_MMHG = 25.0
_SLOWEST_UNCONFIRMED_BPM = 95.0
_FASTEST_BODY = 1.5
"""A newborn's or a rodent's own pulse in shock looks the same."""


def find_compressions(beats: Beats, ecg: Sequence[Signal]) -> list[LineEvent]:
    if beats.profile.speed > _FASTEST_BODY:
        return []
    found = (_judged(beats[beats.starting_in(*span)], ecg) for span in _bouts(beats))
    return [event for event in found if event]


def _bouts(beats: Beats) -> Iterator[tuple[int, int]]:
    scale, height = beats.profile.pressure_scale, beats.highest_mmhg - beats.lowest_mmhg
    alike = beats.lowest_mmhg < _HIGHEST_TROUGH_MMHG * scale
    if np.count_nonzero(alike) < _LEAST_WAVES:
        return
    alike &= height > np.maximum(_LEAST_HEIGHT_MMHG * scale, _HEIGHT_PER_TROUGH * beats.lowest_mmhg)
    alike &= (beats.rate_bpm > _RATE_BPM[0]) & (beats.rate_bpm < _RATE_BPM[1])
    alike &= -beats.steepest_fall_mmhg_s > _LEAST_FALL_PER_RISE * beats.steepest_rise_mmhg_s
    mostly = np.convolve(alike, np.ones(_VOTERS), "same") > _VOTERS / 2
    firsts, stops = runs_of(mostly)
    pause = _LONGEST_PAUSE_S * beats.fs_hz
    for span in joined_runs(beats.onset[firsts], beats.end[stops - 1], pause):
        rows = beats.starting_in(*span)
        periods = beats.end[rows] - beats.onset[rows]
        steady = np.abs(periods / np.median(periods) - 1) < _LARGEST_SCATTER
        if np.count_nonzero(steady & alike[rows]) >= max(_LEAST_WAVES, len(periods) / 3):
            yield span


def _judged(waves: Beats, ecg: Sequence[Signal]) -> LineEvent | None:
    """A heart in deep shock can look like this. Its ECG then keeps time with the waves."""
    start, end = int(waves.onset[0]), int(waves.end[-1])
    rate_bpm, trough = median(waves.rate_bpm), median(waves.lowest_mmhg)
    rhythm = rhythm_between(ecg, start / waves.fs_hz, end / waves.fs_hz, waves.profile.speed)
    drained = trough < _DRAINED_MMHG * waves.profile.pressure_scale
    drained &= rate_bpm >= _SLOWEST_UNCONFIRMED_BPM
    if rhythm.state == "no beats":
        heart, chance = "the ECG shows no organised beats", 0.9
    elif rhythm.state == "unknown":
        if not drained:
            return None
        heart, chance = "there is no ECG to confirm it", 0.6
    elif abs(rhythm.rate_bpm / rate_bpm - 1) > _SAME_RATE_SHARE:
        heart, chance = f"the ECG beats at {rhythm.rate_bpm:.0f}", 0.5
    elif drained:
        heart, chance = "the ECG keeps time, with the heart or with the hands", 0.5
    else:
        return None
    evidence = (
        f"Waves at {rate_bpm:.0f} a minute fall back to {round(trough)} mmHg as fast as they rise, "
        f"like chest compressions, and {heart}."
    )
    return LineEvent(start, end, COMPRESSIONS, evidence, chance, rhythm.state != "no beats")
