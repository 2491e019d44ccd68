"""Whether a narrow pulse is the line's doing or the patient's.

A damped line takes more off the upstroke than off the pulse, and leaves mean pressure and heart
rate alone. When stroke volume truly falls, the mean sinks by a third or more of what the pulse
loses, the shape stays, and the heart often speeds up.

The limits are an adult's: pass the pulses of another body through `as_adult` first.
"""

from typing import Any, TypeVar

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.line.track import Pulse, Track
from coviewer.analysis.line.windows import median
from coviewer.analysis.profiles import Profile

# Each pair: the pulse keeps at most this share of its size, and at most that of its sharpness.
_ACROSS_A_FLUSH = ((0.55, np.inf), (0.78, 0.88), (0.87, 0.75))
_WITHOUT_A_FLUSH = ((0.25, np.inf), (0.4, 0.92), (0.6, 0.8), (0.7, 0.6))
"""Stricter, since no sudden recovery bears witness and the patient has had time to change."""

WIDEST_PLAINLY_DAMPED = _WITHOUT_A_FLUSH[-1][0]

_BRISK_HZ = 14.0
_NARROWEST_BRISK = 0.5
_NARROWEST_SOUND_MMHG = 15.0
_MEAN_FALL_PER_PULSE_LOST = 0.25
_PLAINLY_BLUNT = 0.75
_BLUNT_MEAN_FALL_SHARE = 0.15
_CLOT_MEAN_FALL_MMHG = 15.0
_LARGEST_MEAN_RISE_MMHG = 35.0
_LARGEST_RATE_RISE = 1.3
_COLLAPSED = 0.25
_CRISP_RISE_S = 0.08
_CRISP_FULLNESS = 0.55
_SLOWER_RISE = 1.5
_MORE_FULLNESS = 0.12

_Pulses = TypeVar("_Pulses", Pulse, Track)


def as_adult(pulse: _Pulses, profile: Profile) -> _Pulses:
    size, speed = profile.pressure_scale, profile.speed
    scales = Pulse(size, size, size, sharpness_hz=speed, rate_bpm=speed)
    return type(pulse)(*(each / scale for each, scale in zip(pulse, scales, strict=True)))


def is_crisp(beats: Beats) -> bool:
    """A quick upstroke to a pointed peak, which a damped line cannot pass."""
    rise_s = median(beats.rise_time_s) * beats.profile.speed
    return rise_s <= _CRISP_RISE_S and _fullness(beats) <= _CRISP_FULLNESS


def is_rounder(beats: Beats, sound: Beats) -> bool:
    slower = median(beats.rise_time_s) >= _SLOWER_RISE * median(sound.rise_time_s)
    return not is_crisp(beats) and (slower or _fullness(beats) >= _fullness(sound) + _MORE_FULLNESS)


def _fullness(beats: Beats) -> float:
    """Where the mean lies from diastolic to systolic: about 0.4 when sound, 0.5 for a sine."""
    return median((beats.mean_mmhg - beats.diastolic_mmhg) / np.maximum(beats.pulse_mmhg, 0.5))


def keeps_mean_and_rate(now: Pulse, sound: Pulse, profile: Profile, *, rounder: bool) -> bool:
    """A run of ectopic or paced beats narrows the pulse as briefly, but not with these kept."""
    now, sound = as_adult(now, profile), as_adult(sound, profile)
    same_rate = 1 / _LARGEST_RATE_RISE < now.rate_bpm / sound.rate_bpm < _LARGEST_RATE_RISE
    holds = bool(mean_holds(now, sound, _BLUNT_MEAN_FALL_SHARE * sound.mean_mmhg * rounder))
    return same_rate and holds and sound.pulse_mmhg >= _NARROWEST_SOUND_MMHG


def mean_holds(now: Pulse | Track, sound: Pulse | Track, slack_mmhg: float = 0) -> Any:
    fall = sound.mean_mmhg - now.mean_mmhg
    blunt = now.sharpness_hz < _PLAINLY_BLUNT * sound.sharpness_hz
    allowed = np.maximum(
        _MEAN_FALL_PER_PULSE_LOST * (sound.pulse_mmhg - now.pulse_mmhg),
        _BLUNT_MEAN_FALL_SHARE * sound.mean_mmhg * blunt,
    )
    return (fall <= np.maximum(allowed, slack_mmhg)) & (fall > -_LARGEST_MEAN_RISE_MMHG)


def damped_across_flush(before: Pulse, after: Pulse) -> bool:
    return bool(_narrowed(before, after, _ACROSS_A_FLUSH)) and mean_holds_across_flush(
        before, after
    )


def damped_by_flush(before: Pulse, after: Pulse) -> bool:
    """A flush can push a bubble into the line. It can also clear one that made the line ring."""
    return damped_across_flush(after, before) and not _is_brisk(after, before)


def mean_holds_across_flush(before: Pulse, after: Pulse) -> bool:
    """No patient doubles the pulse in the time of a flush, so the mean may then move further."""
    doubled = before.pulse_mmhg <= after.pulse_mmhg / 2
    return bool(mean_holds(before, after, _CLOT_MEAN_FALL_MMHG * doubled))


def plainly_damped(now: Pulse | Track, sound: Pulse | Track) -> Any:
    """Without a flush to bear witness. One answer for two pulses, an array for tracks."""
    narrowed = _narrowed(now, sound, _WITHOUT_A_FLUSH)
    return narrowed & mean_holds(now, sound) & ~_is_brisk(now, sound)


def _is_brisk(now: Pulse | Track, sound: Pulse | Track) -> Any:
    """Beside a line that rang, a sound pulse looks narrow and blunt, but it is still brisk."""
    return np.logical_and(
        now.sharpness_hz > _BRISK_HZ, now.pulse_mmhg > _NARROWEST_BRISK * sound.pulse_mmhg
    )


def _narrowed(
    now: Pulse | Track, sound: Pulse | Track, limits: tuple[tuple[float, float], ...]
) -> Any:
    kept = now.pulse_mmhg / sound.pulse_mmhg
    # A pulse too weak to be detected has no shape, and only its size can speak.
    sharpness = np.nan_to_num(now.sharpness_hz / sound.sharpness_hz, nan=0.9)
    narrowed = np.logical_or.reduce(
        [(kept <= size) & (sharpness <= shape) for size, shape in limits]
    )
    racing = np.logical_and(now.rate_bpm > _LARGEST_RATE_RISE * sound.rate_bpm, kept > _COLLAPSED)
    return narrowed & ~racing & (sound.pulse_mmhg >= _NARROWEST_SOUND_MMHG)
