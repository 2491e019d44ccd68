"""Seeded trials: trouble that keeps the pulse, imposed on the real pressure of many patients."""

from collections.abc import Iterable
from pathlib import Path
from typing import NamedTuple

import numpy as np
from scipy.ndimage import maximum_filter1d, minimum_filter1d, uniform_filter1d
from scipy.signal import resample_poly
from scipy.signal.windows import tukey

import coviewer
from coviewer.recording import open_recording
from tests.analysis.line.lines import FS_HZ, span, through

NARROWINGS = ("diastolic-rise", "systolic-fall", "to-mean", "to-maximum", "to-minimum")


class Trial(NamedTuple):
    pressure: np.ndarray
    mild_s: float
    """From here to `start_s` the fault is too slight to count either way."""
    start_s: float
    end_s: float


def quiet_patients(records: Iterable[Path]) -> dict[str, np.ndarray]:
    """Whole beats of each record that has no episode, and of which 95% counts."""
    patients = {}
    for path in records:
        with coviewer.open_review(path) as review:
            beats, has_episodes = review.beats, len(review.episodes)
        abp = open_recording(path).abp
        pressure = abp.read(0, abp.sample_count)
        good_s = beats.period_s[beats.good == 1].sum()
        if has_episodes or np.isnan(pressure).any() or good_s < 0.95 * len(pressure) / abp.fs_hz:
            continue
        early, late = beats.iloc[1:20], beats.iloc[-20:]
        unlike = np.abs(early.diastolic_mmhg.values[:, None] - late.diastolic_mmhg.values)
        first, last = np.unravel_index(unlike.argmin(), unlike.shape)
        pressure = resample_poly(pressure, 1, round(abp.fs_hz / FS_HZ), padtype="line")
        patients[path.stem] = pressure[span(early.onset_s.iloc[first], late.onset_s.iloc[last])]
    return patients


def fault_trial(clean: np.ndarray, fault: str, seed: int, is_long: bool) -> Trial:
    """For 6 to 20 minutes of a looped hour, or for 2 to 3 minutes of the record as it is."""
    rng = np.random.default_rng(seed)
    pressure = np.resize(clean, round(3600 * FS_HZ)) if is_long else clean.copy()
    limits_s = ([900, 360], [1800, 1200]) if is_long else ([50, 120], [80, 180])
    start_s, length_s = rng.uniform(*limits_s)
    part = pressure[span(start_s, start_s + length_s)]
    ramp_s = rng.uniform(0.2, 1) * length_s * (fault in NARROWINGS)
    if fault == "level-shift":
        part += rng.choice([-1, 1]) * rng.uniform(12, 30)
    elif fault == "ringing":
        part[:] = through(part, rng.uniform(6, 14), rng.uniform(0.08, 0.2))
    else:
        grown = np.minimum(np.arange(len(part)) / FS_HZ / ramp_s, 1)
        part += grown * rng.uniform(0.4, 0.7) * (_drawn_towards(part, fault) - part)
    return Trial(pressure, start_s, start_s + 0.7 * ramp_s, start_s + length_s)


def _drawn_towards(part, fault):
    top, bottom = (
        uniform_filter1d(extreme(part, round(2 * FS_HZ)), round(10 * FS_HZ))
        for extreme in (maximum_filter1d, minimum_filter1d)
    )
    levels = top, bottom, part.mean(), top.max() + 20, bottom.min() - 15
    return levels[NARROWINGS.index(fault)]


def true_change_trial(clean: np.ndarray, seed: int) -> Trial:
    """Mean and pulse rise or fall together for 6 to 20 minutes, and the rate answers."""
    rng = np.random.default_rng(seed)
    start_s, length_s = rng.uniform([900, 360], [1800, 1200])
    bump, during = np.zeros(round(3600 * FS_HZ)), span(start_s, start_s + length_s)
    bump[during] = rng.choice([-1, 1]) * tukey(len(bump[during]), rng.uniform(0.2, 0.8))
    mean, pulse, rate = 1 + rng.uniform([0.1, 0.15, -0.2], [0.3, 0.5, -0.03])[:, None] * bump
    looped = np.interp(np.cumsum(rate) % len(clean), np.arange(len(clean)), clean)
    pressure = clean.mean() * mean + (looped - clean.mean()) * pulse
    return Trial(pressure, start_s, start_s, start_s + length_s)
