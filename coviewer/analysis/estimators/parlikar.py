"""The beat-averaged Windkessel of Parlikar et al. (2007).

Departure: one time constant is fitted to the whole window, not to a window around each beat.
"""

import numpy as np

from coviewer.analysis.estimators.registry import NoEstimate, Window, window_estimator


@window_estimator("parlikar", title="Parlikar")
def parlikar(window: Window) -> float:
    """What the arteries store plus what runs off, with a time constant fitted over many beats."""
    beats = window.beats[window.good]
    if not len(beats):
        raise NoEstimate("The window has no good beat.")
    mean_mmhg = beats.mean_mmhg.astype(float)
    stored_mmhg_s = (beats.end_mmhg - beats.onset_mmhg) / beats.period_s
    ejected_mmhg_s = 2 * (mean_mmhg - beats.diastolic_mmhg) / beats.period_s
    product = mean_mmhg @ (ejected_mmhg_s - stored_mmhg_s)
    if not product > 0:
        raise NoEstimate("The pressure does not decay between these beats.")
    per_tau = product / (mean_mmhg @ mean_mmhg)
    return float(np.average(stored_mmhg_s + mean_mmhg * per_tau, weights=beats.period_s))
