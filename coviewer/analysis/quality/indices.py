"""The thesis's quality indices for each beat (Chen 2009, 1.5 and 1.6), all from 0 to 1."""

from dataclasses import dataclass

import numpy as np

from coviewer.analysis.beats.table import MAX_PERIOD_S, Beats
from coviewer.analysis.ecg import SQI_WINDOW_S
from coviewer.analysis.quality.fusion import RateSource, fused_rate_bpm
from coviewer.analysis.quality.wsqi import wsqi
from coviewer.arrays import BoolArray, FloatArray

_JSQI_PENALTY = 0.7
_ECG_LEAD_IN_S = 60.0


@dataclass(frozen=True, eq=False)
class QualityIndices:
    """One float32 a beat."""

    wsqi: FloatArray
    abpsqi: FloatArray
    ecgsqi: FloatArray
    """NaN if the recording has no ECG."""
    hrsqi: FloatArray
    fused_rate_bpm: FloatArray


def quality_indices(
    beats: Beats, jsqi_bad: BoolArray, qrs_s: FloatArray, ecgsqi: FloatArray
) -> QualityIndices:
    """`qrs_s` and `ecgsqi` cover the whole record, or are empty. `beats` may be any part of it."""
    fuzzy = wsqi(beats.at_adult_speed, jsqi_bad)
    abpsqi = np.where(jsqi_bad, _JSQI_PENALTY * fuzzy, fuzzy)
    end_s = beats.end / beats.fs_hz
    sources = [RateSource(end_s, beats.period_s, abpsqi)]
    if len(beats) and len(ecgsqi):
        first, stop = qrs_s.searchsorted([end_s[0] - _ECG_LEAD_IN_S, end_s[-1]], side="right")
        sources.append(_ecg_source(qrs_s[first:stop], ecgsqi))
    of_beat = _ecgsqi_at(beats.onset_s, ecgsqi)
    rate_bpm = fused_rate_bpm(sources, end_s).astype(np.float32)
    return QualityIndices(fuzzy, abpsqi, of_beat, np.fmax(abpsqi, of_beat), rate_bpm)


def _ecg_source(qrs_s: FloatArray, ecgsqi: FloatArray) -> RateSource:
    interval_s = np.diff(qrs_s)
    is_beat = (interval_s > 0) & (interval_s <= MAX_PERIOD_S)
    end_s = qrs_s[1:][is_beat]
    return RateSource(end_s, interval_s[is_beat], _ecgsqi_at(end_s, ecgsqi))


def _ecgsqi_at(times_s: FloatArray, ecgsqi: FloatArray) -> FloatArray:
    if not len(ecgsqi):
        return np.full(len(times_s), np.nan, np.float32)
    window = (times_s // SQI_WINDOW_S).astype(np.int64)
    return np.where(window < len(ecgsqi), ecgsqi.take(window, mode="clip"), 0).astype(np.float32)
