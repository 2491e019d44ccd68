"""Seeded trials: damping, true falls and flushes imposed on clean real pressure."""

from functools import cache
from itertools import pairwise
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import minimum_filter1d, uniform_filter1d
from scipy.signal import lfilter, lfiltic, resample_poly

from coviewer.analysis.beats.onsets import DETECTORS
from coviewer.recording import open_recording

FS_HZ = 125.0

# The stretches that expected/events.csv calls free of line trouble, in seconds.
_STEADY = "a109l a288s a822s t383l t417l v140s v518s v629l v676s v759l v833l"
CLEAN = [
    ("mimic4/83404654_0018", 7200, 10800),
    ("mimic4/83404654_0006", 0, 585),
    ("mimic/3975656_0015", 20, 240),
    *((f"challenge2015/{name}", 0, 300) for name in _STEADY.split()),
]


class Trial(NamedTuple):
    pressure: np.ndarray
    undamped: np.ndarray
    """What a sound line would have shown."""
    flush_s: float
    lost_s: float
    """When the line had taken 15% off the pulse pressure. NaN if it never did."""
    label: str


@cache
def clean_pressure(data: Path, source: int):
    """Whole beats at 125 Hz, so that the stretch can be repeated, and their onsets."""
    name, start_s, end_s = CLEAN[source]
    abp = open_recording(data / name).abp
    pressure = abp.read(round(start_s * abp.fs_hz), round(end_s * abp.fs_hz))
    present = np.flatnonzero(np.isfinite(pressure))
    pressure = np.interp(np.arange(len(pressure)), present, pressure[present])
    pressure = resample_poly(pressure, 1, round(abp.fs_hz / FS_HZ), padtype="line")
    onsets = DETECTORS["slope-sum"](pressure, FS_HZ)
    return pressure[onsets[1] : onsets[-1]], onsets[1:-1] - onsets[1]


class _Plan:
    """Sound for 3 to 10 min, a change over 2 to 60, held for up to 3, a flush, 2 to 6 more."""

    def __init__(self, data: Path, seed: int, longest_min: float):
        self.rng = rng = np.random.default_rng(seed)
        source = seed % len(CLEAN)
        clean, onsets = clean_pressure(data, source)
        self.heart_hz = FS_HZ / np.median(np.diff(onsets))
        lead_s, ramp_s, hold_s, tail_s = 60 * rng.uniform([3, 2, 0, 2], [10, longest_min, 3, 6])
        self.flush_s = lead_s + ramp_s + hold_s
        self.time_s = np.arange(round((self.flush_s + tail_s) * FS_HZ)) / FS_HZ
        self.grown = ((self.time_s - lead_s) / ramp_s).clip(0, 1)
        played = (rng.integers(len(clean)) + np.arange(len(self.time_s))) % len(clean)
        self.clean, self.onsets = clean[played], np.flatnonzero(np.isin(played, onsets))
        self.label = f"{Path(CLEAN[source][0]).name}, {ramp_s / 60:.0f} min"

    def trial(self, recorded, undamped, lost_s=np.nan, label=""):
        pressure = recorded.copy()
        start_s = self.flush_s
        for _ in range(self.rng.integers(1, 4)):
            end_s = start_s + self.rng.uniform(0.6, 5)
            pressure[round(start_s * FS_HZ) : round(end_s * FS_HZ)] = self.rng.uniform(220, 300)
            start_s = end_s + self.rng.uniform(1, 6)
        pressure += self.rng.normal(0, 0.2, len(pressure))
        as_stored = pressure.astype(np.float32), undamped.astype(np.float32)
        return Trial(*as_stored, self.flush_s, lost_s, self.label + label)


def damping_trial(data: Path, seed: int, longest_min: float = 60) -> Trial:
    """A low-pass of the first or second order tightens from 20 Hz to below the heart rate."""
    plan = _Plan(data, seed, longest_min)
    zeta = plan.rng.choice([np.inf, 1.0, 0.707])
    last_hz = plan.heart_hz * plan.rng.uniform(0.4, 0.8)
    course = plan.rng.choice(["geometric", "linear lag"])
    if course == "geometric":
        corner_hz = 20 * (last_hz / 20) ** plan.grown
    else:
        corner_hz = 1 / (1 / 20 + plan.grown * (1 / last_hz - 1 / 20))
    span = slice(int(np.argmax(plan.grown > 0)), round(plan.flush_s * FS_HZ))
    damped = _low_passed(plan.clean, corner_hz, zeta, span)
    kept = _pulse_mmhg(damped, plan.onsets) / _pulse_mmhg(plan.clean, plan.onsets)
    lost_s = plan.onsets[np.argmax(kept < 0.85)] / FS_HZ if (kept < 0.85).any() else np.nan
    return plan.trial(damped, plan.clean, lost_s, f", ζ {zeta}, {course}")


def fall_trial(data: Path, seed: int, longest_min: float = 60) -> Trial:
    """The pulse shrinks by 25 to 60% and the mean by 5 to 35%, and a flush restores nothing."""
    plan = _Plan(data, seed, longest_min)
    mean = uniform_filter1d(plan.clean, round(10 * FS_HZ))
    mean_loss, pulse_loss = plan.rng.uniform([0.05, 0.25], [0.35, 0.6])
    fallen = mean * (1 - mean_loss * plan.grown)
    fallen += (plan.clean - mean) * (1 - pulse_loss * plan.grown)
    return plan.trial(fallen, fallen)


def flush_trial(data: Path, seed: int, longest_min: float = 10) -> Trial:
    """A routine flush of a sound line."""
    plan = _Plan(data, seed, longest_min)
    return plan.trial(plan.clean, plan.clean)


def response_trial(data: Path, seed: int) -> np.ndarray:
    """A drug or a bleed: in 20 s to 3 min the pulse widens or narrows 1.6 to 2.8 times.

    The mean moves by at most 8%, so that it does not give the change away.
    """
    plan = _Plan(data, seed, 3)
    ramp_s, factor, mean_change = plan.rng.uniform([20, 1.6, 0], [180, 2.8, 0.08])
    grown = ((plan.time_s - plan.time_s[-1] / 2) / ramp_s).clip(0, 1)
    narrow = grown if seed % 2 else 1 - grown
    mean = uniform_filter1d(plan.clean, round(10 * FS_HZ))
    return mean * (1 - mean_change * narrow) + (plan.clean - mean) * factor**-narrow


def brief_trial(data: Path, seed: int) -> tuple[np.ndarray, float, float]:
    """The line is damped for 6 to 18 s. Also gives when."""
    plan = _Plan(data, seed, 2)
    start_s, length_s = plan.rng.uniform([60, 6], [180, 18])
    return _suddenly_damped(plan, start_s, start_s + length_s), start_s, start_s + length_s


def bubble_trial(data: Path, seed: int) -> tuple[np.ndarray, float, float]:
    """The line is damped from a flush to the end, heavily or mildly."""
    plan = _Plan(data, seed, 2)
    damped = _suddenly_damped(plan, plan.flush_s, plan.time_s[-1], mildest=2.0)
    return plan.trial(damped, plan.clean).pressure, plan.flush_s, plan.time_s[-1]


def _suddenly_damped(plan, start_s, end_s, mildest=0.8):
    corner_hz = np.full(len(plan.clean), plan.heart_hz * plan.rng.uniform(0.4, mildest))
    span = slice(round(start_s * FS_HZ), round(end_s * FS_HZ))
    return _low_passed(plan.clean, corner_hz, np.inf, span)


def _low_passed(pressure, corner_hz, zeta, span):
    """The filter is set anew 200 times, and each time carries on from its last outputs."""
    damped = pressure.copy()
    edges = np.linspace(span.start, span.stop, 201).astype(int)
    roots = np.array([-1.0]) if np.isinf(zeta) else np.roots([1, 2 * zeta, 1])
    for start, stop in pairwise(edges):
        radians = 2 * np.pi * corner_hz[(start + stop) // 2] / FS_HZ
        poles = np.poly(np.exp(radians * roots)).real
        state = lfiltic([poles.sum()], poles, damped[start - 2 : start][::-1])
        damped[start:stop] = lfilter([poles.sum()], poles, pressure[start:stop], zi=state)[0]
    return damped


def _pulse_mmhg(pressure, onsets):
    """Each beat's peak over its foot, averaged over 41 beats. A filter delays the foot."""
    foot = minimum_filter1d(pressure, round(0.3 * FS_HZ))[onsets]
    return uniform_filter1d(np.maximum.reduceat(pressure, onsets) - foot, 41)
