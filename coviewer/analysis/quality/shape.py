"""What a beat's shape gives away: motion, noise, clipping, and waves that no heart makes."""

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.limits import JsqiLimits
from coviewer.analysis.quality.nearby import Nearby
from coviewer.analysis.quality.reasons import Reason
from coviewer.arrays import BoolArray, FloatArray

_ORDINARY_FALL_MMHG_S = 100.0
_LONGEST_FILLING_S = 1.5
"""A longer period changes the run-off, but hardly the pulse itself."""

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


def disturbances(
    beats: Beats, limits: JsqiLimits, nearby: Nearby, usual_pulse_mmhg: FloatArray
) -> dict[Reason, FloatArray]:
    """Whip, motion and noise, each as a share of what is allowed.

    They are measured against the usual pulse, so that a small beat is not suspect.
    """
    size = np.maximum(np.maximum(usual_pulse_mmhg, beats.pulse_mmhg), 1e-3)
    detour = beats.detour_mmhg
    extra_detour = detour - nearby.quantile(detour, 0.3)
    dip = np.minimum(beats.diastolic_mmhg, beats.end_mmhg) - beats.lowest_mmhg
    fall_hz = -beats.steepest_fall_mmhg_s / np.maximum(size, beats.height_mmhg)
    whip = fall_hz * np.sqrt(np.minimum(beats.period_s, _LONGEST_FILLING_S))
    # A tall, fast pulse falls steeply with no noise at all.
    haste = np.maximum(beats.pulse_mmhg / beats.period_s / _ORDINARY_FALL_MMHG_S, 1)
    return {
        Reason.NOISY: beats.noise_mmhg_s / (limits.min_noise_mmhg_s * haste),
        Reason.WHIP: whip / _WHIP_PER_ROOT_S,
        Reason.RAGGED: np.maximum(detour / _MOST_DETOUR, extra_detour / _MOST_EXTRA_DETOUR) / size,
        Reason.LATE_PEAK: (beats.highest_mmhg - beats.systolic_mmhg) / (_LATE_PEAK_SHARE * size),
        Reason.DIP: (dip - nearby.quantile(dip)) / (_DIP_SHARE * size),
    }


def unlike_a_pulse(beats: Beats, nearby: Nearby, has_qrs: BoolArray) -> dict[Reason, BoolArray]:
    height = np.maximum(beats.height_mmhg, 1e-3)
    shapeless = {Reason.SHAPELESS: _shapeless(beats, nearby, height) & ~nearby.mostly(has_qrs)}
    return _made_by_the_monitor(beats, nearby, height) | shapeless


def _shapeless(beats: Beats, nearby: Nearby, height: FloatArray) -> BoolArray:
    """Slow noise has no rhythm, and rises no faster than it falls. A pulse has one or the other."""
    is_rounded = beats.steepest_rise_mmhg_s < -_LEAST_ASYMMETRY * beats.steepest_fall_mmhg_s
    is_rounded &= beats.mean_mmhg - beats.lowest_mmhg > _ROUNDED_MEAN_SHARE * height
    is_shapeless = nearby.mostly(is_rounded & (beats.peak_s > _BRISK_PEAK_S))
    if not is_shapeless.any():
        return is_shapeless
    spread = nearby.quantile(beats.period_s, 0.8) / nearby.quantile(beats.period_s, 0.2)
    return is_shapeless & (spread > _RHYTHMLESS_SPREAD)


def _made_by_the_monitor(
    beats: Beats, nearby: Nearby, height: FloatArray
) -> dict[Reason, BoolArray]:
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
    longest_peak_s = _LONGEST_PEAK_S * np.sqrt(np.maximum(period / _LONGEST_FILLING_S, 1))
    flat_trough = bottom > _CLIPPED_TROUGH_SHARE * period
    return {
        Reason.TEST_PATTERN: is_pattern,
        Reason.CLIPPED_PEAK: flat_peak & ~is_pattern,
        Reason.PLATEAU: (beats.near_peak_s > longest_peak_s) & ~flat_peak & ~is_pattern,
        Reason.CLIPPED_TROUGH: flat_trough & nearby.mostly(flat_trough & level_floor) & ~is_pattern,
    }
