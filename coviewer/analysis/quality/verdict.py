"""The default verdict on each beat.

It keeps jSQI's limits on pressure and rate. In place of jSQI's comparisons with the beat before,
which reject the clean beats of an irregular rhythm, it asks what the rhythm can explain, and it
looks at the shape. The constants are ours.
"""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from coviewer.analysis.beats.neighbours import earlier
from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.jsqi import Flags, JsqiLimits, flags_where, jsqi_flags
from coviewer.analysis.quality.nearby import Nearby
from coviewer.analysis.quality.reasons import Reason
from coviewer.arrays import BoolArray, FloatArray

_Tests = dict[Reason, BoolArray]

_KEPT_FROM_JSQI = (
    Reason.HIGH_SYSTOLIC
    | Reason.LOW_DIASTOLIC
    | Reason.MEAN_OUT_OF_RANGE
    | Reason.RATE_OUT_OF_RANGE
)
_ARTIFACT = (
    Reason.NOISY
    | Reason.RAGGED
    | Reason.LATE_PEAK
    | Reason.DIP
    | Reason.SYSTOLIC_OUTLIER
    | Reason.DIASTOLIC_OUTLIER
)
_ARTIFACT_REACH = 3

_ORDINARY_FALL_MMHG_S = 100.0
_PREMATURE_SHARE = 0.9
_SWING_PER_IRREGULARITY = 4.0
_LEAST_PREMATURE_SHARE = 0.25
_LEAST_CRISP_SHARE = 0.75
_CRISP_NOTCH_SHARE = 0.35

_LONGEST_PEAK_S = 0.4
_SHORTEST_CLIP_S = 0.048
_CLIPPED_PEAK_SHARE = 0.65
"""Of the time near the peak. A rounded peak spends a third of that in the top hundredth."""
_CLIPPED_TROUGH_SHARE = 0.3
_SQUARE_SHARE = 0.8
_SYMMETRY = 0.03
_SAME_LEVEL_MMHG = 0.5

_WHIP_PER_ROOT_S = 15.0
_MOST_DETOUR = 2.2
_MOST_EXTRA_DETOUR = 0.7
_LATE_PEAK_SHARE = 0.25
_DIP_SHARE = 0.25

_LEAST_ASYMMETRY = 1.5
_ROUNDED_MEAN_SHARE = 0.42
_BRISK_PEAK_S = 0.13
_RHYTHMLESS_SPREAD = 1.35


def default_flags(beats: Beats, limits: JsqiLimits) -> Flags:
    """Each beat's reasons, 0 for a good beat. They depend only on the beats within a minute."""
    if not len(beats):
        return np.empty(0, np.uint32)
    flags = jsqi_flags(beats, limits) & np.uint32(_KEPT_FROM_JSQI)
    beats, limits = beats.at_adult_speed, _at_adult_speed(limits, beats.profile.speed)
    nearby = Nearby(beats)
    height = np.maximum(beats.highest_mmhg - beats.lowest_mmhg, 1e-3)
    # The upper quartile, since many beats of an irregular rhythm are small.
    usual_pulse = nearby.quantile(beats.pulse_mmhg, 0.75)
    flags |= flags_where(
        _unlike_the_rhythm(beats, limits, nearby, usual_pulse)
        | _disturbed(beats, limits, nearby, height, np.maximum(usual_pulse, beats.pulse_mmhg))
        | _made_by_the_monitor(beats, nearby, height)
        | {Reason.SHAPELESS: _shapeless(beats, nearby, height)}
    )
    is_artifact = (flags & np.uint32(_ARTIFACT)) != 0
    amid = Nearby(beats, _ARTIFACT_REACH).mostly(is_artifact)
    return flags | flags_where({Reason.AMID_ARTIFACT: amid & (flags == 0)})


def _at_adult_speed(limits: JsqiLimits, speed: float) -> JsqiLimits:
    return replace(
        limits,
        min_noise_mmhg_s=limits.min_noise_mmhg_s / speed,
        max_period_jump_s=limits.max_period_jump_s * speed,
    )


def _unlike_the_rhythm(
    beats: Beats, limits: JsqiLimits, nearby: Nearby, usual_pulse: FloatArray
) -> _Tests:
    """A beat's size follows the time that the heart had to fill, before it and the beat before."""
    period = beats.period_s
    usual_period, long_period = nearby.quantile(period), nearby.quantile(period, 0.8)
    follows = beats.follows_previous
    filling = np.where(follows, earlier(period, 1, 0), usual_period)
    off_beat = np.abs(filling / usual_period - 1)
    irregularity = np.maximum(off_beat, follows * earlier(off_beat, 1, 0))
    irregularity = np.maximum(irregularity, long_period / usual_period - 1)
    swing = usual_pulse * np.minimum(_SWING_PER_IRREGULARITY * irregularity, 1)

    def strays(values: FloatArray, limit: FloatArray) -> BoolArray:
        return np.abs(values - nearby.quantile(values)) > limit

    # A feeble beat opens the valve late: its pulse may be on time, but the pause after it tells.
    before_pause = (filling < usual_period) & (filling < _PREMATURE_SHARE * period)
    is_premature = follows & ((filling < _PREMATURE_SHARE * long_period) | before_pause)
    swing[is_premature] = usual_pulse[is_premature]
    return {
        Reason.LOW_PULSE: _low_pulse(beats, limits, usual_pulse, is_premature),
        Reason.SYSTOLIC_OUTLIER: strays(beats.systolic_mmhg, limits.max_systolic_jump_mmhg + swing),
        Reason.DIASTOLIC_OUTLIER: strays(
            beats.diastolic_mmhg, limits.max_diastolic_jump_mmhg + swing / 4
        ),
        # A premature beat that ejects nothing leaves two periods without a pulse.
        Reason.PAUSE: period
        > np.maximum(2.2 * long_period, long_period + limits.max_period_jump_s),
    }


def _low_pulse(
    beats: Beats, limits: JsqiLimits, usual_pulse: FloatArray, is_premature: BoolArray
) -> BoolArray:
    """A small pulse usually means a damped line. It is the heart's own if premature or crisp.

    A limit that the user has raised is taken literally.
    """
    pulse, limit = beats.pulse_mmhg, limits.min_pulse_mmhg
    if limit > beats.profile.min_pulse_mmhg:
        return pulse < limit
    is_premature = is_premature & (usual_pulse >= limit) & (pulse >= _LEAST_PREMATURE_SHARE * limit)
    is_premature &= beats.end_mmhg < beats.onset_mmhg + pulse / 2
    is_crisp = beats.notch_depth_mmhg > _CRISP_NOTCH_SHARE * pulse
    is_crisp &= pulse >= _LEAST_CRISP_SHARE * limit
    return (pulse < limit) & ~is_premature & ~is_crisp


def _disturbed(
    beats: Beats, limits: JsqiLimits, nearby: Nearby, height: FloatArray, size: FloatArray
) -> _Tests:
    """Whip, motion and noise, measured against `size`, so that a small beat is not suspect."""
    detour = beats.travel_mmhg - 2 * height + np.abs(beats.end_mmhg - beats.onset_mmhg)
    extra_detour = detour - nearby.quantile(detour, 0.3)
    dip = np.minimum(beats.diastolic_mmhg, beats.end_mmhg) - beats.lowest_mmhg
    fall_per_root_s = (
        -beats.steepest_fall_mmhg_s / np.maximum(size, height) * np.sqrt(beats.period_s)
    )
    # A tall, fast pulse falls steeply with no noise at all.
    haste = np.maximum(beats.pulse_mmhg / beats.period_s / _ORDINARY_FALL_MMHG_S, 1)
    return {
        Reason.NOISY: beats.noise_mmhg_s < limits.min_noise_mmhg_s * haste,
        Reason.WHIP: fall_per_root_s > _WHIP_PER_ROOT_S,
        Reason.RAGGED: (detour > _MOST_DETOUR * size) | (extra_detour > _MOST_EXTRA_DETOUR * size),
        Reason.LATE_PEAK: beats.highest_mmhg - beats.systolic_mmhg > _LATE_PEAK_SHARE * size,
        Reason.DIP: dip - nearby.quantile(dip) > _DIP_SHARE * size,
    }


def _shapeless(beats: Beats, nearby: Nearby, height: FloatArray) -> BoolArray:
    """Slow noise has no rhythm, and rises no faster than it falls. A pulse has one or the other."""
    is_rounded = beats.steepest_rise_mmhg_s < -_LEAST_ASYMMETRY * beats.steepest_fall_mmhg_s
    is_rounded &= beats.mean_mmhg - beats.lowest_mmhg > _ROUNDED_MEAN_SHARE * height
    is_shapeless = nearby.mostly(is_rounded & (beats.peak_s > _BRISK_PEAK_S))
    if not is_shapeless.any():
        return is_shapeless
    spread = nearby.quantile(beats.period_s, 0.8) / nearby.quantile(beats.period_s, 0.2)
    return is_shapeless & (spread > _RHYTHMLESS_SPREAD)


def _made_by_the_monitor(beats: Beats, nearby: Nearby, height: FloatArray) -> _Tests:
    """Clipping, and square, sine or triangle waves. A steady pulse is none of these."""
    period, top, bottom = beats.period_s, beats.flat_top_s, beats.flat_bottom_s
    level_floor = np.abs(np.diff(beats.lowest_mmhg, prepend=np.inf)) < _SAME_LEVEL_MMHG
    level_floor &= beats.follows_previous
    is_symmetric = (np.abs((beats.mean_mmhg - beats.lowest_mmhg) / height - 0.5) < _SYMMETRY) & (
        np.abs(beats.steepest_rise_mmhg_s + beats.steepest_fall_mmhg_s)
        < 4 * _SYMMETRY * beats.steepest_rise_mmhg_s
    )
    is_square = (top + bottom > _SQUARE_SHARE * period) & (top > _SHORTEST_CLIP_S)

    is_pattern = is_square | (is_symmetric & nearby.mostly(is_symmetric & level_floor))
    flat_peak = (top >= _SHORTEST_CLIP_S) & (top > _CLIPPED_PEAK_SHARE * beats.near_peak_s)
    flat_trough = bottom > _CLIPPED_TROUGH_SHARE * period
    return {
        Reason.TEST_PATTERN: is_pattern,
        Reason.CLIPPED_PEAK: flat_peak & ~is_pattern,
        Reason.PLATEAU: (beats.near_peak_s > _LONGEST_PEAK_S) & ~flat_peak & ~is_pattern,
        Reason.CLIPPED_TROUGH: flat_trough & nearby.mostly(flat_trough & level_floor) & ~is_pattern,
    }
