"""Whether a beat's pressures and rate are possible, in themselves and among their neighbours.

Leaving out a real beat biases cardiac output as surely as counting a false one. So a limit gives
way where the beat shows that it is the heart's own, unless the user has made that limit stricter
than the profile's: then it is taken literally.
"""

import numpy as np

from coviewer.analysis.beats.neighbours import earlier
from coviewer.analysis.beats.table import Beats
from coviewer.analysis.quality.heartbeats import Heartbeats
from coviewer.analysis.quality.limits import JsqiLimits
from coviewer.analysis.quality.nearby import Nearby
from coviewer.analysis.quality.reasons import Reason
from coviewer.analysis.quality.rhythm import Rhythm
from coviewer.arrays import BoolArray, FloatArray

_PAUSE_PERIODS = 2.2
_RUNOFF_DETOUR_SHARE = 1.5
"""A hidden pulse would add twice its height. A large dicrotic wave and noise add less."""
_RUNOFF_END_SHARE = 0.2
_MOST_IDLE_QRS = 3
"""So many heartbeats in a row may eject nothing. With more, the line is as likely at fault."""
_HEAVE_SHARE = 0.7
_FASTEST_SHARE = 1.35
_FAST_RHYTHM_SHARE = 0.6

_LEAST_PREMATURE_SHARE = 0.25
_PREMATURE_DETOUR = 1.5
_LEAST_CRISP_SHARE = 0.75
_CRISP_NOTCH_SHARE = 0.35
_LEAST_NARROW_SHARE = 0.5
_BREATHING_SHARE = 0.75
_LEAST_PULSE_OVER_MEAN = 0.15
"""A closed or kinked line passes crisp pulses too, but they are a smaller part of the pressure."""
_BRISK_RISE_S = 0.095
_ROUNDED_MEAN_SHARE = 0.56


def implausible(
    beats: Beats, limits: JsqiLimits, nearby: Nearby, rhythm: Rhythm, heartbeats: Heartbeats
) -> dict[Reason, BoolArray]:
    """The beats are at an adult's speed, and so are the limits."""
    mean, rate, long_s = beats.mean_mmhg, beats.rate_bpm, rhythm.long_period_s
    slowest, fastest = (each / beats.profile.speed for each in beats.profile.possible_rate_bpm)
    is_real_pause = _only_runs_off(beats) & (heartbeats.idle_qrs <= _MOST_IDLE_QRS)
    is_real_haste = heartbeats.has_qrs | (60 / rhythm.usual_period_s > _FAST_RHYTHM_SHARE * fastest)
    is_real_haste &= rate < _FASTEST_SHARE * limits.max_rate_bpm
    too_slow = (rate < limits.min_rate_bpm) & ~(is_real_pause & (limits.min_rate_bpm <= slowest))
    too_fast = (rate > limits.max_rate_bpm) & ~(is_real_haste & (limits.max_rate_bpm >= fastest))
    # A premature beat that ejects nothing leaves two periods without a pulse.
    longest_s = np.maximum(_PAUSE_PERIODS * long_s, long_s + limits.max_period_jump_s)
    return {
        Reason.HIGH_SYSTOLIC: beats.systolic_mmhg > limits.max_systolic_mmhg,
        Reason.LOW_DIASTOLIC: beats.diastolic_mmhg < limits.min_diastolic_mmhg,
        Reason.MEAN_OUT_OF_RANGE: (mean < limits.min_mean_mmhg) | (mean > limits.max_mean_mmhg),
        Reason.RATE_OUT_OF_RANGE: too_slow | too_fast,
        Reason.LOW_PULSE: _low_pulse(
            beats, limits.min_pulse_mmhg, nearby, rhythm, heartbeats.lacks_qrs
        ),
        Reason.PAUSE: (beats.period_s > longest_s) & ~is_real_pause,
    }


def outliers(
    beats: Beats, limits: JsqiLimits, nearby: Nearby, rhythm: Rhythm
) -> dict[Reason, FloatArray]:
    """How far each pressure is from its neighbours', as a share of what is allowed."""
    systolic = np.abs(beats.systolic_mmhg - nearby.quantile(beats.systolic_mmhg))
    diastolic = beats.diastolic_mmhg - nearby.quantile(beats.diastolic_mmhg)
    # The arteries go on draining for as long as a pause lasts.
    has_drained = rhythm.follows_pause & earlier(_only_runs_off(beats), 1, False) & (diastolic < 0)
    diastolic_swing = rhythm.swing_mmhg * np.where(has_drained, 1, 0.25)
    # A beat that is cut short ends high.
    shortfall = np.maximum(1 - beats.period_s / rhythm.usual_period_s, 0)
    end_swing = np.maximum(rhythm.swing_mmhg, 2 * shortfall * rhythm.usual_pulse_mmhg)
    most_heave = _HEAVE_SHARE * (limits.max_diastolic_jump_mmhg + end_swing)
    return {
        Reason.HEAVE: _share(beats.end_mmhg - beats.onset_mmhg, most_heave),
        Reason.SYSTOLIC_OUTLIER: _share(
            systolic, limits.max_systolic_jump_mmhg + rhythm.swing_mmhg
        ),
        Reason.DIASTOLIC_OUTLIER: _share(
            np.abs(diastolic), limits.max_diastolic_jump_mmhg + diastolic_swing
        ),
    }


def _share(values: FloatArray, allowed: FloatArray) -> FloatArray:
    return values / np.maximum(allowed, 1e-3)


def _only_runs_off(beats: Beats) -> BoolArray:
    """One pulse, and then a fall to the very end: no second pulse hides in the beat."""
    height = beats.height_mmhg
    return (
        (beats.detour_mmhg < _RUNOFF_DETOUR_SHARE * beats.pulse_mmhg)
        & (beats.end_mmhg - beats.lowest_mmhg < _RUNOFF_END_SHARE * height)
        & (beats.mean_mmhg - beats.lowest_mmhg < height / 2)
    )


def _low_pulse(
    beats: Beats, limit_mmhg: float, nearby: Nearby, rhythm: Rhythm, lacks_qrs: BoolArray
) -> BoolArray:
    """A small pulse usually means a damped line. It is the heart's own if premature or crisp."""
    pulse = beats.pulse_mmhg
    is_low = pulse < limit_mmhg
    if limit_mmhg > beats.profile.min_pulse_mmhg or not is_low.any():
        return is_low
    is_narrow = _narrow_but_crisp(beats, limit_mmhg, nearby, rhythm.usual_pulse_mmhg)
    # A strong beat leaves little blood for the next, however long that one waits.
    after_strong = beats.follows_previous & (earlier(pulse, 1, 0) > rhythm.usual_pulse_mmhg)
    is_premature = rhythm.is_premature | after_strong
    is_premature &= (rhythm.usual_pulse_mmhg >= limit_mmhg) | is_narrow
    is_premature &= pulse >= _LEAST_PREMATURE_SHARE * limit_mmhg
    is_premature &= beats.end_mmhg < beats.onset_mmhg + pulse / 2
    is_premature &= (beats.detour_mmhg < _PREMATURE_DETOUR * pulse) & ~lacks_qrs
    has_notch = beats.notch_depth_mmhg > _CRISP_NOTCH_SHARE * pulse
    has_notch &= pulse >= np.maximum(
        _LEAST_CRISP_SHARE * limit_mmhg, _LEAST_PULSE_OVER_MEAN * beats.mean_mmhg
    )
    is_like_the_rest = is_narrow & (pulse >= _LEAST_NARROW_SHARE * rhythm.usual_pulse_mmhg)
    # Where each breath takes the pulse across the limit, its smaller beats are as real as the rest.
    is_like_the_rest |= (nearby.quantile(pulse) >= limit_mmhg) & (
        pulse >= _BREATHING_SHARE * rhythm.usual_pulse_mmhg
    )
    return is_low & ~is_premature & ~has_notch & ~is_like_the_rest


def _narrow_but_crisp(
    beats: Beats, limit_mmhg: float, nearby: Nearby, usual_pulse_mmhg: FloatArray
) -> BoolArray:
    """Shock and tachycardia narrow the pulse and leave its shape. Damping rounds it.

    The neighbours are judged together, or only the largest beats of each breath would count.
    """
    is_crisp = beats.rise_time_s < _BRISK_RISE_S
    is_crisp &= beats.mean_mmhg - beats.lowest_mmhg < _ROUNDED_MEAN_SHARE * beats.height_mmhg
    least = np.maximum(_LEAST_NARROW_SHARE * limit_mmhg, _LEAST_PULSE_OVER_MEAN * beats.mean_mmhg)
    return nearby.mostly(is_crisp) & (usual_pulse_mmhg >= least)
