"""The default verdict on each beat.

It keeps jSQI's limits, but spares the real beats that lie beyond them. In place of jSQI's
comparisons with the beat before, which reject the clean beats of an irregular rhythm, it asks what
the rhythm can explain, and it looks at the shape, the ECG and the company that a beat keeps.
The constants are ours.
"""

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.ecg.marks import NO_ECG, EcgMarks
from coviewer.analysis.quality.heartbeats import compare_with_ecg
from coviewer.analysis.quality.jsqi import Flags, flags_where
from coviewer.analysis.quality.limits import JsqiLimits
from coviewer.analysis.quality.nearby import Nearby
from coviewer.analysis.quality.plausibility import implausible, outliers
from coviewer.analysis.quality.reasons import Reason
from coviewer.analysis.quality.rhythm import rhythm_of
from coviewer.analysis.quality.shape import disturbances, unlike_a_pulse
from coviewer.arrays import BoolArray

_ARTIFACT = (
    Reason.NOISY
    | Reason.WHIP
    | Reason.RAGGED
    | Reason.LATE_PEAK
    | Reason.DIP
    | Reason.HEAVE
    | Reason.PLATEAU
    | Reason.SYSTOLIC_OUTLIER
    | Reason.DIASTOLIC_OUTLIER
    | Reason.NO_QRS
)
_NO_ARTERIAL_PULSE = Reason.LOW_PULSE | Reason.MEAN_OUT_OF_RANGE
_AMID_BEATS = 3
_BESIDE_BEATS = 2
_CALM_QUANTILE = 0.2
_MOST_CALM_SHARE = 0.5


def default_flags(beats: Beats, limits: JsqiLimits, ecg: EcgMarks = NO_ECG) -> Flags:
    """Each beat's reasons, 0 for a good beat. They depend only on the beats within a minute."""
    if not len(beats):
        return np.empty(0, np.uint32)
    heartbeats = compare_with_ecg(beats, ecg)
    beats, limits = beats.at_adult_speed, limits.slowed(beats.profile.speed)
    nearby = Nearby(beats)
    rhythm = rhythm_of(beats, nearby)
    shares_of_limit = outliers(beats, limits, nearby, rhythm)
    shares_of_limit |= disturbances(beats, limits, nearby, rhythm.usual_pulse_mmhg)
    flags = flags_where(
        {reason: share > 1 for reason, share in shares_of_limit.items()}
        | implausible(beats, limits, nearby, rhythm, heartbeats)
        | unlike_a_pulse(beats, nearby, heartbeats.has_qrs)
    )
    beside = Nearby(beats, _BESIDE_BEATS)
    # An ECG can miss a beat too, so the pressure must give some ground for doubt.
    is_doubtful = beside.any(_has(flags, _ARTIFACT)) | rhythm.is_split
    flags |= flags_where({Reason.NO_QRS: heartbeats.lacks_qrs & is_doubtful})

    is_artifact, is_clear = _has(flags, _ARTIFACT), flags == 0
    worst_share = np.maximum.reduce(list(shares_of_limit.values()))
    calm_share = np.minimum(nearby.quantile(worst_share, _CALM_QUANTILE), _MOST_CALM_SHARE)
    is_suspect = worst_share > (calm_share + 1) / 2
    is_beside = is_clear & is_suspect & beside.any(is_artifact)
    is_spoilt = is_artifact | is_beside | (_has(flags, _NO_ARTERIAL_PULSE) & ~rhythm.is_premature)
    is_amid = is_clear & ~is_beside & Nearby(beats, _AMID_BEATS).mostly(is_spoilt)
    return flags | flags_where({Reason.BESIDE_ARTIFACT: is_beside, Reason.AMID_ARTIFACT: is_amid})


def _has(flags: Flags, reasons: Reason) -> BoolArray:
    return (flags & np.uint32(reasons)) != 0
