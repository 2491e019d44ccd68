"""ECGSQI and its four parts (Li, Mark and Clifford 2008). How they are combined is ours."""

from dataclasses import dataclass

import numpy as np

from coviewer.arrays import BoolArray, FloatArray, IntArray

SQI_WINDOW_S = 10.0
_MATCH_S = 0.15
_KURTOSIS_PENALTY = 0.7


@dataclass(frozen=True, eq=False)
class SqiParts:
    """One lead's parts, one value for each 10 s."""

    bsqi: FloatArray
    """The share of beats on which two detectors agree."""
    isqi: FloatArray
    """The share of beats on which this lead agrees with another. 0 with one lead."""
    kurtosis: FloatArray
    """kSQI holds above 5."""
    qrs_power: FloatArray
    """Power in 5 to 14 Hz over power in 5 to 50 Hz. sSQI holds from 0.5 to 0.8."""
    present: FloatArray
    """The share of samples that are not missing."""

    @property
    def ecgsqi(self) -> FloatArray:
        spectrum_holds = (self.qrs_power >= 0.5) & (self.qrs_power <= 0.8)
        agreed = np.where(spectrum_holds, np.maximum(self.bsqi, self.isqi), self.bsqi)
        return agreed * np.where(self.kurtosis > 5, 1, _KURTOSIS_PENALTY) * self.present


def window_of(times_s: FloatArray) -> IntArray:
    return (times_s // SQI_WINDOW_S).astype(np.int64)


def share_agreed(ours_s: FloatArray, theirs_s: FloatArray, windows: int) -> FloatArray:
    """For each window, the beats that both lists have over those that either has."""

    def count(times_s: FloatArray) -> IntArray:
        return np.bincount(window_of(times_s), minlength=windows)[:windows]

    def is_matched(these_s: FloatArray, those_s: FloatArray) -> BoolArray:
        after = those_s.searchsorted(these_s + _MATCH_S, side="right")
        return after > those_s.searchsorted(these_s - _MATCH_S)

    either = count(ours_s) + count(theirs_s[~is_matched(theirs_s, ours_s)])
    return count(ours_s[is_matched(ours_s, theirs_s)]) / np.maximum(either, 1)


def shape_of_windows(lead: FloatArray, fs_hz: float, windows: int) -> tuple[FloatArray, FloatArray]:
    """The kurtosis and the share of QRS power of each window. A last, short one reaches back."""
    from scipy import fft

    size = min(int(SQI_WINDOW_S * fs_hz), len(lead))
    starts = np.minimum((np.arange(windows) * SQI_WINDOW_S * fs_hz).astype(int), len(lead) - size)
    rows = np.lib.stride_tricks.sliding_window_view(lead, size)[starts]
    rows -= rows.mean(axis=1, keepdims=True)
    # Scaled, so that fourth powers fit float32 in any unit.
    rows /= np.maximum(np.sqrt(np.einsum("ij,ij->i", rows, rows) / size), 1e-20)[:, None]
    spectrum = fft.rfft(rows)
    low, middle, high = (round(hz * size / fs_hz) for hz in (5, 14, 50))
    in_qrs, above = (
        np.einsum("ij,ij->i", band, band)
        for band in (
            spectrum[:, low:middle].view(rows.dtype),
            spectrum[:, middle:high].view(rows.dtype),
        )
    )
    rows *= rows
    return np.einsum("ij,ij->i", rows, rows) / size, in_qrs / np.maximum(in_qrs + above, 1e-20)
