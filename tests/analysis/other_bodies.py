"""Adult pressure rescaled to other bodies, and the beats that each profile keeps of it."""

import numpy as np

import coviewer

BODIES = {
    "child": (120, (55, 95), 250),
    "neonate": (160, (26, 43), 250),
    "pig": (95, (65, 110), 250),
    "rat": (380, (85, 125), 1000),
    "mouse": (600, (90, 120), 2000),
}
"""A usual rate (a minute), pressure (mmHg) and sampling rate (Hz). The newborn is preterm."""


def good_onsets_s(pressure, fs_hz, profile="adult"):
    """After the whole analysis, episodes included."""
    review = coviewer.open_review(coviewer.from_arrays(pressure, fs_hz))
    review.configure(profile=profile)
    return review.beats.query("good == 1").onset_s.to_numpy()


def rescaled(pressure, fs_hz, rate_bpm, profile):
    """The pressure of a body of this profile, its sampling rate, and how much faster it runs."""
    new_bpm, (diastolic, systolic), new_hz = BODIES[profile]
    faster = new_bpm / rate_bpm
    positions = np.arange(0, len(pressure) - 1, faster * fs_hz / new_hz)
    resampled = np.interp(positions, np.arange(len(pressure)), pressure)
    length = round(3 * fs_hz)
    windows = pressure[: len(pressure) // length * length].reshape(-1, length)
    low, high = np.nanmedian(windows.min(axis=1)), np.nanmedian(windows.max(axis=1))
    return diastolic + (resampled - low) * (systolic - diastolic) / (high - low), new_hz, faster


def kept_counts(pressure, fs_hz):
    """The adult's good beats, and for each profile how many of them are good after rescaling."""
    adult_s, counts = good_onsets_s(pressure, fs_hz), {}
    for profile in BODIES if len(adult_s) > 1 else ():
        *signal, faster = rescaled(pressure, fs_hz, 60 / np.median(np.diff(adult_s)), profile)
        kept_s = np.r_[faster * good_onsets_s(*signal, profile), np.inf]
        counts[profile] = int(np.sum(kept_s[kept_s.searchsorted(adult_s - 0.05)] <= adult_s + 0.05))
    return len(adult_s), counts
