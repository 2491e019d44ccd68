"""Scores of beat detection and quality on real recordings, for the tests and the benchmark."""

from collections import Counter, defaultdict
from csv import DictReader
from fractions import Fraction
from functools import cache

import numpy as np

from coviewer.analysis.beats.features import measure_beats
from coviewer.analysis.beats.onsets import DETECTORS
from coviewer.analysis.ecg import analyse_ecg
from coviewer.analysis.estimators.closed_form import herd
from coviewer.analysis.quality.jsqi import JsqiLimits, jsqi_flags
from coviewer.analysis.quality.verdict import default_flags
from coviewer.recording import open_recording
from tests.analysis.ecg.annotated import annotated

IRREGULAR = "mimic4/83404654_0018"
RESAMPLED = ("mimic/3975656_0015", "mimic4/83404654_0006", "challenge2015/v133l")
TOOLBOX = {"03700181": "formats", "3975656_0013": "mimic", "3975656_0015": "mimic"}

_MATCH_S = 0.1
_WINDOW_S = 10


@cache
def pressure_of(path):
    abp = open_recording(path).abp
    pressure = abp.read(0, abp.sample_count)
    pressure.flags.writeable = False
    return pressure, abp.fs_hz


def judged(pressure, fs_hz):
    """The beats and their flags, with every default."""
    beats = measure_beats(pressure, fs_hz, DETECTORS["default"](pressure, fs_hz))
    return beats, default_flags(beats, JsqiLimits())


def match_counts(onsets_s, qrs_s):
    """Hits, misses and extras in the 10 s windows that have QRS times, at the best delay."""
    windows = np.unique(qrs_s // _WINDOW_S)

    def matches(pulses_s):
        first = pulses_s.searchsorted(qrs_s - _MATCH_S)
        return first[pulses_s.searchsorted(qrs_s + _MATCH_S) > first]

    pulses_s = max(
        (onsets_s - each for each in np.arange(0, 0.9, 0.02)), key=lambda each: len(matches(each))
    )
    matched = matches(pulses_s)
    edges_s = np.delete(pulses_s, matched)[:, None] + [-_MATCH_S, _MATCH_S]
    extra = np.isin(edges_s // _WINDOW_S, windows).all(axis=1).sum()
    return Counter(hit=len(matched), missed=len(qrs_s) - len(matched), extra=int(extra))


def f1(counts):
    return 2 * counts["hit"] / (2 * counts["hit"] + counts["missed"] + counts["extra"])


def qrs_counts(data, detector, only=None):
    qrs_s = defaultdict(list)
    with (data / "expected/qrs.csv").open(encoding="utf-8-sig") as file:
        for row in DictReader(file):
            qrs_s[row["record"]].append(float(row["time_s"]))
    total = Counter()
    for name in only or qrs_s:
        pressure, fs_hz = pressure_of(data / "challenge2015" / name)
        total += match_counts(DETECTORS[detector](pressure, fs_hz) / fs_hz, np.array(qrs_s[name]))
    return total


def annotated_counts(data, name):
    pressure, _, fs_hz, beats_s = annotated(data, name)
    return match_counts(DETECTORS["default"](pressure, fs_hz) / fs_hz, beats_s)


def toolbox_table(data, name):
    return np.genfromtxt(data / f"expected/toolbox-{name}.csv", delimiter=",", names=True)


def distance_to_nearest(values, others):
    return np.abs(values[:, None] - others).min(axis=1)


def toolbox_onsets_found(data, name):
    onsets = DETECTORS["slope-sum"](*pressure_of(data / TOOLBOX[name] / name))
    return distance_to_nearest(toolbox_table(data, name)["onset"], onsets) <= 1


def good_beats_a_minute(pressure, fs_hz):
    beats, flags = judged(pressure, fs_hz)
    minutes = int(len(pressure) / fs_hz // 60)
    return np.bincount((beats.onset_s[flags == 0] // 60).astype(int), minlength=minutes)[:minutes]


def clean_irregular_shares(data):
    """The share of beats that each verdict keeps in an hour with no trouble on the line."""
    pressure, fs_hz = pressure_of(data / IRREGULAR)
    beats, flags = judged(pressure[round(7200 * fs_hz) : round(10800 * fs_hz)], fs_hz)
    return {"default": np.mean(flags == 0), "jSQI": np.mean(jsqi_flags(beats, JsqiLimits()) == 0)}


def herd_error(data):
    """The normalised RMS error of each minute's median, with one least-squares factor."""
    beats, flags = judged(*pressure_of(data / "mock-loop/normal"))
    times_s, flow = np.loadtxt(data / "mock-loop/normal-reference.csv", delimiter=",", skiprows=1).T
    minutes = [beats[(flags == 0) & (np.abs(beats.onset_s - end_s + 30) < 30)] for end_s in times_s]
    estimate = np.array([np.median(herd(each)) * np.median(each.rate_bpm) for each in minutes])
    error = estimate * (flow @ estimate) / (estimate @ estimate) - flow
    return np.sqrt(np.mean((error / flow) ** 2))


def same_beats_share(path, new_hz):
    """The share of beats that resampling leaves within 20 ms and with the same verdict."""
    from scipy.signal import resample_poly

    pressure, fs_hz = pressure_of(path)
    known = np.flatnonzero(np.isfinite(pressure))
    pressure = np.interp(np.arange(len(pressure)), known, pressure[known]).astype(np.float32)
    ratio = Fraction(new_hz, round(fs_hz))
    resampled = resample_poly(pressure, ratio.numerator, ratio.denominator, padtype="mean")
    (old, old_flags), (new, new_flags) = judged(pressure, fs_hz), judged(resampled, fs_hz * ratio)
    apart_s = np.abs(old.onset_s[:, None] - new.onset_s)
    same = (apart_s.min(axis=1) <= 0.02) & (
        (old_flags == 0) == (new_flags == 0)[apart_s.argmin(axis=1)]
    )
    return same.sum() / max(len(old), len(new))


def notch_errors_s(path, every=1):
    """By rule, how far each good beat's end of systole lies from its visible notch.

    That is the most prominent dip of 1 mmHg or more after the peak, from 0.15 to 0.5 s after the
    onset and in the first three quarters of the beat. Beats without one are not scored.
    """
    from scipy.ndimage import gaussian_filter1d
    from scipy.signal import find_peaks

    pressure, fs_hz = pressure_of(path)
    beats, flags = judged(pressure, fs_hz)
    beats, smooth = beats[flags == 0][::every], gaussian_filter1d(pressure, 0.008 * fs_hz)
    notch_s = np.full(len(beats), np.nan)
    for row, (onset, end) in enumerate(zip(beats.onset, beats.end, strict=True)):
        dips, found = find_peaks(-smooth[onset:end], prominence=1)
        dips_s, latest_s = dips / fs_hz, min(0.5, 0.75 * (end - onset) / fs_hz)
        fits = (dips_s > max(beats.peak_s[row], 0.15)) & (dips_s < latest_s)
        if fits.any():
            notch_s[row] = dips_s[fits][found["prominences"][fits].argmax()]
    return {
        rule: (getattr(beats, f"systole_{rule}_s") - notch_s)[np.isfinite(notch_s)]
        for rule in ("notch", "slope", "sqrt")
    }


def agreed_qrs_s(path):
    """QRS times in the 10 s windows where two detectors agree and an arterial pressure pulsates."""
    from sleepecg import detect_heartbeats

    leads, (pressure, fs_hz) = open_recording(path).ecg, pressure_of(path)
    samples = [lead.read(0, lead.sample_count) for lead in leads]
    ours_s = analyse_ecg(samples, leads[0].fs_hz).qrs / leads[0].fs_hz
    theirs_s = detect_heartbeats(np.nan_to_num(samples[0]), leads[0].fs_hz) / leads[0].fs_hz
    if not (len(ours_s) and len(theirs_s)):
        return np.empty(0)
    disputed_s = np.r_[
        ours_s[distance_to_nearest(ours_s, theirs_s) > 0.15],
        theirs_s[distance_to_nearest(theirs_s, ours_s) > 0.15],
    ]
    length = round(_WINDOW_S * fs_hz)
    fifths = pressure[: len(pressure) // length * length].reshape(-1, 5, length // 5)
    pulsates = (np.ptp(fifths, axis=2) >= 10).all(axis=1) & (fifths.mean(axis=(1, 2)) >= 40)
    scored = np.setdiff1d(np.flatnonzero(pulsates), disputed_s // _WINDOW_S)
    return ours_s[np.isin(ours_s // _WINDOW_S, scored)]
