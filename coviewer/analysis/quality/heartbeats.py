"""Pairs each beat of the pressure with the QRS that caused it, wherever the ECG is sound.

Monitors delay their channels by unequal amounts, so the delay from a QRS to its pulse is learnt
from the recording: it is the one that most onsets of each half minute share.
"""

from dataclasses import dataclass

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.ecg.marks import EcgMarks
from coviewer.arrays import BoolArray, FloatArray, IntArray

_BLOCK_S = 30.0
_SHORTEST_DELAY_S = -0.12
_BIN_S = 0.03
_BINS = 36
_QRS_TRIED = 3
_FEWEST_VOTES = 6
_LEAST_SHARE_OF_VOTES = 0.5
_EARLY_S, _LATE_S = 0.09, 0.17
"""How far a pulse may stray from the usual delay. A feeble beat opens the valve late."""


@dataclass(frozen=True, eq=False)
class Heartbeats:
    """One value a beat. Where the ECG cannot tell, they are False and 0."""

    has_qrs: BoolArray
    """A QRS accounts for its onset, and another for its end."""
    lacks_qrs: BoolArray
    idle_qrs: IntArray
    """How many further heartbeats within it gave no pulse."""


def compare_with_ecg(beats: Beats, ecg: EcgMarks) -> Heartbeats:
    if not len(ecg.qrs_s):
        nowhere = np.zeros(len(beats), bool)
        return Heartbeats(nowhere, nowhere, np.zeros(len(beats), np.int64))
    speed, onset_s, end_s = beats.profile.speed, beats.onset_s, beats.end / beats.fs_hz
    first, stop = ecg.qrs_s.searchsorted([onset_s[0] - _BLOCK_S, end_s[-1] + _BLOCK_S])
    qrs_s = speed * np.r_[-np.inf, ecg.qrs_s[first:stop]]
    delay_s, is_known = _usual_delay_s(speed * onset_s, qrs_s)
    is_known &= ecg.is_sound(onset_s - delay_s / speed) & ecg.is_sound(end_s - delay_s / speed)

    def latest_qrs(times_s: FloatArray) -> tuple[IntArray, BoolArray]:
        due_s = speed * times_s - delay_s
        row = qrs_s.searchsorted(due_s + _EARLY_S) - 1
        return row, qrs_s[row] > due_s - _LATE_S

    (opening, opens), (closing, closes) = latest_qrs(onset_s), latest_qrs(end_s)
    has_qrs = opens & closes & (closing > opening)
    idle_qrs = np.maximum(closing - opening - 1, 0)
    return Heartbeats(is_known & has_qrs, is_known & ~has_qrs, np.where(is_known, idle_qrs, 0))


def _usual_delay_s(onset_s: FloatArray, qrs_s: FloatArray) -> tuple[FloatArray, BoolArray]:
    """For each onset, the commonest delay in its block, and whether enough onsets share it."""
    block = (onset_s // _BLOCK_S).astype(np.int64)
    block -= block[0]
    rows = qrs_s.searchsorted(onset_s - _SHORTEST_DELAY_S) - 1 - np.arange(_QRS_TRIED)[:, None]
    bins = (onset_s - qrs_s[rows.clip(min=0)] - _SHORTEST_DELAY_S) / _BIN_S
    cells = (block * _BINS + bins)[bins < _BINS].astype(np.int64)
    votes = np.bincount(cells, minlength=(block[-1] + 1) * _BINS).reshape(-1, _BINS)
    in_threes = votes[:, :-2] + votes[:, 1:-1] + votes[:, 2:]
    # Of several that hold the same votes, the one that is centred on them.
    best = (4 * in_threes + votes[:, 1:-1]).argmax(axis=1)
    needed = np.maximum(_LEAST_SHARE_OF_VOTES * np.bincount(block), _FEWEST_VOTES)
    delay_s = _SHORTEST_DELAY_S + (best + 1.5) * _BIN_S
    return delay_s[block], (in_threes.max(axis=1) >= needed)[block]
