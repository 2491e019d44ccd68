"""Whether a narrow pulse is the line's doing or the patient's.

A damped line takes more off the upstroke than off the pulse, and leaves mean pressure and heart
rate alone. When stroke volume truly falls, the mean sinks by a third or more of what the pulse
loses, the shape stays, and the heart often speeds up.
"""

from typing import Any

import numpy as np

from coviewer.analysis.line.track import Pulse, Track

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
_LARGEST_MEAN_RISE_MMHG = 35.0
_LARGEST_RATE_RISE = 1.3
_COLLAPSED = 0.25


def mean_holds(now: Pulse | Track, sound: Pulse | Track) -> Any:
    fall = sound.mean_mmhg - now.mean_mmhg
    blunt = now.sharpness_hz < _PLAINLY_BLUNT * sound.sharpness_hz
    allowed = np.maximum(
        _MEAN_FALL_PER_PULSE_LOST * (sound.pulse_mmhg - now.pulse_mmhg),
        _BLUNT_MEAN_FALL_SHARE * sound.mean_mmhg * blunt,
    )
    return (fall <= allowed) & (fall > -_LARGEST_MEAN_RISE_MMHG)


def damped_across_flush(before: Pulse, after: Pulse) -> bool:
    return bool(_looks_damped(before, after, _ACROSS_A_FLUSH))


def plainly_damped(now: Pulse | Track, sound: Pulse | Track) -> Any:
    """Without a flush to bear witness. One answer for two pulses, an array for tracks."""
    # Beside a line that rang, a sound pulse looks narrow and blunt, but it is still brisk.
    brisk = np.logical_and(
        now.sharpness_hz > _BRISK_HZ, now.pulse_mmhg > _NARROWEST_BRISK * sound.pulse_mmhg
    )
    return _looks_damped(now, sound, _WITHOUT_A_FLUSH) & ~brisk


def _looks_damped(
    now: Pulse | Track, sound: Pulse | Track, limits: tuple[tuple[float, float], ...]
) -> Any:
    kept = now.pulse_mmhg / sound.pulse_mmhg
    # A pulse too weak to be detected has no shape, and only its size can speak.
    sharpness = np.nan_to_num(now.sharpness_hz / sound.sharpness_hz, nan=0.9)
    narrowed = np.logical_or.reduce(
        [(kept <= size) & (sharpness <= shape) for size, shape in limits]
    )
    racing = np.logical_and(now.rate_bpm > _LARGEST_RATE_RISE * sound.rate_bpm, kept > _COLLAPSED)
    return narrowed & ~racing & mean_holds(now, sound) & (sound.pulse_mmhg >= _NARROWEST_SOUND_MMHG)
