"""Two QRS detectors that work on different principles, so that their agreement means something.

Both take a lead with no missing samples, in any unit.
"""

import numpy as np

from coviewer.arrays import FloatArray, IntArray

_REFRACTORY_S = 0.2
_T_WAVE_S = 0.36
_SMOOTHING_S = 0.012
_QRS_S = 0.1
_BLOCK_S = 2.0
_BLOCKS = 7
_THRESHOLD = 0.3
"""Of the way from the level between beats to that of a typical QRS."""


def curve_length_qrs(lead: FloatArray, fs_hz: float) -> IntArray:
    """Peaks of the trace's length over 100 ms, after Zong, Moody and Jiang (2003).

    Departure: the threshold comes from medians of the 14 s around each peak, not from the past,
    so that an artefact blinds it for no longer than the artefact lasts.
    """
    from scipy import ndimage, signal

    sigma = _SMOOTHING_S * fs_hz
    lag = np.arange(-round(2.5 * sigma), round(2.5 * sigma) + 1)
    slope = np.correlate(
        lead, (lag * np.exp(-0.5 * (lag / sigma) ** 2)).astype(lead.dtype), "valid"
    )
    length = ndimage.uniform_filter1d(np.abs(slope), round(_QRS_S * fs_hz) | 1)
    block = round(_BLOCK_S * fs_hz)
    starts = np.arange(0, max(1, len(length) - block // 2), block)
    top, floor = (
        ndimage.median_filter(extreme.reduceat(length, starts), _BLOCKS, mode="mirror")
        for extreme in (np.maximum, np.minimum)
    )
    threshold = np.repeat(floor + _THRESHOLD * (top - floor), np.diff(starts, append=len(length)))
    peaks, _ = signal.find_peaks(length, height=threshold, distance=round(_REFRACTORY_S * fs_hz))
    height = length[peaks]
    is_t_wave = np.zeros(len(peaks), bool)
    is_t_wave[1:] = (np.diff(peaks) < _T_WAVE_S * fs_hz) & (height[1:] < 0.6 * height[:-1])
    return _largest_deflection(lead, peaks[~is_t_wave] + lag[-1], fs_hz)


def pan_tompkins_qrs(lead: FloatArray, fs_hz: float) -> IntArray:
    """Pan and Tompkins (1985), as sleepecg has it."""
    from sleepecg import detect_heartbeats

    # sleepecg's table of intervals has no room for a lead that fires at the highest rate from end
    # to end, as a test tone does. A quiet tail makes the room.
    padded = np.pad(lead.astype(float), (0, round(5 * fs_hz)), mode="edge")
    marks = detect_heartbeats(padded, fs_hz)
    return marks[marks < len(lead)]


def _largest_deflection(lead: FloatArray, near: IntArray, fs_hz: float) -> IntArray:
    reach = round(0.6 * _QRS_S * fs_hz)
    around = np.clip(near[:, None] + np.arange(-reach, reach + 1), 0, len(lead) - 1)
    samples = lead[around]
    deflection = np.abs(samples - (samples[:, :1] + samples[:, -1:]) / 2)
    return around[np.arange(len(near)), deflection.argmax(axis=1)]
