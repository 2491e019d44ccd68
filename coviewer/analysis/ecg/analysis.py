"""From ECG leads to one list of QRS marks and one quality index for each 10 s."""

import math
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np

from coviewer.analysis.ecg.qrs import curve_length_qrs, pan_tompkins_qrs
from coviewer.analysis.ecg.sqi import (
    SQI_WINDOW_S,
    SqiParts,
    shape_of_windows,
    share_agreed,
    window_of,
)
from coviewer.arrays import BoolArray, FloatArray, IntArray

_LOWEST_WORKING_HZ = 100.0
_SHORTEST_S = 2.0
_FLAT_S = 1.0
"""A lead that holds one value for this long is off, and counts as missing."""
_SAME_BEAT_S = 0.15
_WORTH_A_SWITCH = 0.05
"""Another lead takes over from the best overall only where its ECGSQI is higher by this much."""


@dataclass(frozen=True, eq=False)
class EcgAnalysis:
    qrs: IntArray
    """Samples, from the best lead of each 10 s."""
    sqi: FloatArray
    """ECGSQI of that lead for each 10 s from the first sample. 0 where the ECG is missing."""


def analyse_ecg(leads: Sequence[FloatArray], fs_hz: float, speed: float = 1) -> EcgAnalysis:
    """Leads are of one length, in any unit, with NaN where samples are missing.

    A heart that is `speed` times as fast as an adult's is analysed in slow motion.
    """
    if not leads or not len(leads[0]):
        return EcgAnalysis(np.empty(0, np.int64), np.empty(0, np.float32))
    if speed != 1:
        slow = analyse_ecg(leads, fs_hz / speed)
        return EcgAnalysis(slow.qrs, _in_real_time(slow.sqi, speed))
    marks_s, parts = _analyse_leads(leads, fs_hz)
    sqi = np.array([each.ecgsqi for each in parts])
    usual = sqi.sum(axis=1).argmax()
    best = np.where(sqi.max(axis=0) > sqi[usual] + _WORTH_A_SWITCH, sqi.argmax(axis=0), usual)
    qrs = np.round(_from_best_leads(marks_s, best) * fs_hz).astype(np.int64)
    return EcgAnalysis(qrs, sqi.max(axis=0).astype(np.float32))


def _in_real_time(sqi: FloatArray, speed: float) -> FloatArray:
    """The mean over each real 10 s of an index that has a value for each 10 s of slow motion."""
    window = (np.arange(len(sqi)) / speed).astype(np.int64)
    return (np.bincount(window, sqi) / np.bincount(window)).astype(np.float32)


def ecgsqi_parts(leads: Sequence[FloatArray], fs_hz: float) -> list[SqiParts]:
    """What each lead's ECGSQI is made of."""
    return _analyse_leads(leads, fs_hz)[1]


@dataclass(frozen=True, eq=False)
class _Lead:
    marks_s: FloatArray
    bsqi: FloatArray
    kurtosis: FloatArray
    qrs_power: FloatArray
    present: FloatArray


def _analyse_leads(
    leads: Sequence[FloatArray], fs_hz: float
) -> tuple[list[FloatArray], list[SqiParts]]:
    windows = math.ceil(len(leads[0]) / fs_hz / SQI_WINDOW_S - 1e-9)
    analysed = [_analyse_lead(lead, fs_hz, windows) for lead in leads]
    parts = []
    for lead in analysed:
        isqi = np.zeros(windows)
        for other in analysed:
            if other is not lead:
                isqi = np.maximum(isqi, share_agreed(lead.marks_s, other.marks_s, windows))
        parts.append(SqiParts(lead.bsqi, isqi, lead.kurtosis, lead.qrs_power, lead.present))
    return [lead.marks_s for lead in analysed], parts


def _analyse_lead(samples: FloatArray, fs_hz: float, windows: int) -> _Lead:
    lead, working_hz, delay_s = _at_working_rate(samples, fs_hz)
    missing = ~np.isfinite(lead) | _flat(lead, working_hz)
    if np.count_nonzero(~missing) < _SHORTEST_S * working_hz:
        return _Lead(np.empty(0), *np.zeros((4, windows)))
    lead = _bridged(lead, missing)
    ours_s, theirs_s = (
        marks[~missing[marks]] / working_hz + delay_s
        for marks in (curve_length_qrs(lead, working_hz), pan_tompkins_qrs(lead, working_hz))
    )
    return _Lead(
        ours_s,
        share_agreed(ours_s, theirs_s, windows),
        *shape_of_windows(lead, working_hz, windows),
        _share_present(missing, working_hz, windows),
    )


def _at_working_rate(samples: FloatArray, fs_hz: float) -> tuple[FloatArray, float, float]:
    """The lead at 100 to 200 Hz, that rate, and the time of its first sample."""
    lead = np.asarray(samples, np.float32)
    if fs_hz < _LOWEST_WORKING_HZ:
        factor = math.ceil(_LOWEST_WORKING_HZ / fs_hz)
        between = np.arange((len(lead) - 1) * factor + 1) / factor
        return np.interp(between, np.arange(len(lead)), lead).astype(np.float32), fs_hz * factor, 0
    factor = int(fs_hz // _LOWEST_WORKING_HZ)
    if factor == 1:
        return lead, fs_hz, 0
    blocks = lead[: len(lead) // factor * factor].reshape(-1, factor)
    return np.einsum("ij->i", blocks) / factor, fs_hz / factor, (factor - 1) / 2 / fs_hz


def _flat(lead: FloatArray, fs_hz: float) -> BoolArray:
    size = round(_FLAT_S * fs_hz)
    blocks = lead[: len(lead) // size * size].reshape(-1, size)
    is_flat = (blocks == blocks[:, :1]).all(axis=1)
    return np.pad(np.repeat(is_flat, size), (0, len(lead) % size))


def _bridged(lead: FloatArray, missing: BoolArray) -> FloatArray:
    """Straight lines in place of missing samples: they hold nothing that looks like a QRS."""
    if not missing.any():
        return lead
    change = np.flatnonzero(missing[1:] != missing[:-1])
    edges = change + missing[change]
    bridged = lead.copy()
    bridged[missing] = np.interp(np.flatnonzero(missing), edges, lead[edges])
    return bridged


def _share_present(missing: BoolArray, fs_hz: float, windows: int) -> FloatArray:
    edges = np.minimum(np.ceil(np.arange(windows + 1) * SQI_WINDOW_S * fs_hz), len(missing))
    sizes = np.diff(edges)
    return (sizes - np.diff(np.flatnonzero(missing).searchsorted(edges))) / np.maximum(sizes, 1)


def _from_best_leads(marks_s: list[FloatArray], best: IntArray) -> FloatArray:
    """Each lead reaches a little into its neighbour's windows, so no beat falls between them."""
    chosen = []
    for lead, times_s in enumerate(marks_s):
        early, late = (
            best.take(window_of(times_s + shift_s), mode="clip")
            for shift_s in (-_SAME_BEAT_S, _SAME_BEAT_S)
        )
        chosen.append(times_s[(early == lead) | (late == lead)])
    merged_s = np.sort(np.concatenate(chosen))
    return merged_s[np.diff(merged_s, prepend=-np.inf) > _SAME_BEAT_S]
