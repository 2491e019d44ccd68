"""Adult pressure rescaled to other bodies, and the beats that each profile keeps of it."""

import numpy as np

import coviewer

BODIES = {
    "child": (120, 65, 250),
    "neonate": (160, 33, 250),
    "pig": (95, 80, 250),
    "rat": (380, 100, 1000),
    "mouse": (600, 100, 2000),
}
"""A usual rate (a minute), mean pressure (mmHg) and sampling rate (Hz). The newborn is preterm."""


def good_onsets_s(pressure, fs_hz, profile="adult"):
    """After the whole analysis, episodes included."""
    review = coviewer.open_review(coviewer.from_arrays(pressure, fs_hz))
    review.configure(profile=profile)
    return review.beats.query("good == 1").onset_s.to_numpy()


def rescaled(pressure, fs_hz, rate_bpm, profile):
    """The pressure of a body of this profile, its sampling rate, and how much faster it runs."""
    new_bpm, mean_mmhg, new_hz = BODIES[profile]
    faster = new_bpm / rate_bpm
    positions = np.arange(0, len(pressure) - 1, faster * fs_hz / new_hz)
    resampled = np.interp(positions, np.arange(len(pressure)), pressure)
    return resampled * mean_mmhg / np.nanmedian(pressure), new_hz, faster


def kept_counts(pressure, fs_hz):
    """The adult's good beats, and for each profile how many of them are good after rescaling."""
    adult_s, counts = good_onsets_s(pressure, fs_hz), {}
    for profile in BODIES if len(adult_s) > 1 else ():
        *signal, faster = rescaled(pressure, fs_hz, 60 / np.median(np.diff(adult_s)), profile)
        kept_s = np.r_[faster * good_onsets_s(*signal, profile), np.inf]
        counts[profile] = int(np.sum(kept_s[kept_s.searchsorted(adult_s - 0.05)] <= adult_s + 0.05))
    return len(adult_s), counts
