"""What an observer who knows nothing of the model can measure."""

import numpy as np

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.slope_sum import slope_sum_onsets


def samples(channel, start_s=0, end_s=None):
    stop = channel.sample_count if end_s is None else round(end_s * channel.fs_hz)
    return channel.read(round(start_s * channel.fs_hz), stop)


def beats_of(recording, start_s=0, end_s=None):
    pressure, fs_hz = samples(recording.abp, start_s, end_s), recording.abp.fs_hz
    return measure_beats(pressure, fs_hz, slope_sum_onsets(pressure, fs_hz))


def median_ratio(feature, beats, baseline):
    return np.median(getattr(beats, feature)) / np.median(getattr(baseline, feature))


def ringing(release_mmhg, fs_hz):
    """Natural frequency and damping of the decaying sine that, on a parabola, fits best."""
    time_s = np.arange(len(release_mmhg)) / fs_hz

    def misfit(natural_hz, damping):
        wave = np.exp(2 * np.pi * natural_hz * time_s * (1j * np.sqrt(1 - damping**2) - damping))
        terms = np.column_stack([wave.real, wave.imag, np.vander(time_s, 3)])
        return np.linalg.lstsq(terms, release_mmhg)[1].sum()

    best = (12.0, 0.25)
    for reach in (2.5, 1.3, 1.06):
        steps = np.geomspace(1 / reach, reach, 11)
        trials = [(best[0] * a, best[1] * b) for a in steps for b in steps]
        best = min(trials, key=lambda trial: misfit(*trial))
    return best
