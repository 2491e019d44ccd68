"""The recordings with the databases' own beat annotations, and scores against them."""

from functools import cache

import numpy as np

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.onsets import DETECTORS
from coviewer.analysis.ecg import analyse_ecg
from coviewer.analysis.quality.indices import quality_indices
from coviewer.analysis.quality.jsqi import JsqiLimits, jsqi_flags
from coviewer.recording import open_recording

ANNOTATORS = {"1003": "atr", "mgh002": "ari"}
RUINS = ("noise", "flat", "missing", "false beats")
RUINED_S = (120, 180)


@cache
def annotated(data, name):
    """Pressure, ECG leads, their rate, and the annotated beats (s)."""
    import wfdb

    path = data / "beats-annotated" / name
    recording = open_recording(path)
    marks = wfdb.rdann(str(path), ANNOTATORS[name])
    beats_s = marks.sample[np.isin(marks.symbol, list("NLRBAaJSVrFejnE/fQ?"))] / marks.fs
    pressure, *leads = (each.read(0, each.sample_count) for each in (recording.abp, *recording.ecg))
    return pressure, leads, recording.abp.fs_hz, beats_s[beats_s < recording.duration_s]


def qrs_f1(data, name):
    """A mark matches an annotation within 150 ms, and each matches at most one."""
    _, leads, fs_hz, truth_s = annotated(data, name)
    found_s = analyse_ecg(leads, fs_hz).qrs / fs_hz
    apart_s = np.abs(found_s[:, None] - truth_s)
    matched = len(set(apart_s.argmin(axis=1)[apart_s.min(axis=1) <= 0.15]))
    return 2 * matched / (len(found_s) + len(truth_s))


def indices_of(pressure, leads, fs_hz):
    beats = measure_beats(pressure, fs_hz, DETECTORS["default"](pressure, fs_hz))
    ecg = analyse_ecg(leads, fs_hz)
    bad = jsqi_flags(beats, JsqiLimits()) != 0
    return beats, quality_indices(beats, bad, ecg.qrs / fs_hz, ecg.sqi)


def ruined(signal, fs_hz, ruin):
    span = slice(*(round(each * fs_hz) for each in RUINED_S))
    count, level, size = span.stop - span.start, np.median(signal), np.ptp(signal[span])
    spoilt = signal.copy()
    if ruin == "noise":
        spoilt[span] += size * np.random.default_rng(0).standard_normal(count)
    elif ruin == "false beats":
        knocks = np.random.default_rng(0).random(count) < 2.5 / fs_hz
        spoilt[span] += size * np.convolve(knocks, np.hanning(round(0.1 * fs_hz)), "same")
    else:
        spoilt[span] = level if ruin == "flat" else np.nan
    return spoilt


def worst_fused_error_bpm(data, name, signal, ruin):
    """At any beat in the ruin or the 30 s after it, against the last 8 annotated intervals."""
    pressure, leads, fs_hz, truth_s = annotated(data, name)
    keep = slice(0, round(240 * fs_hz))
    pressure, leads = pressure[keep], [lead[keep] for lead in leads]
    if signal == "pressure":
        pressure = ruined(pressure, fs_hz, ruin)
    else:
        leads = [ruined(lead, fs_hz, ruin) for lead in leads]
    beats, indices = indices_of(pressure, leads, fs_hz)
    end_s = beats.end / fs_hz
    scored = (end_s > RUINED_S[0]) & (end_s < RUINED_S[1] + 30)
    true_bpm = np.interp(end_s[scored], truth_s[8:], 8 * 60 / (truth_s[8:] - truth_s[:-8]))
    return float(np.abs(indices.fused_rate_bpm[scored] - true_bpm).max())
