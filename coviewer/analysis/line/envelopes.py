"""The thesis's two envelopes that need no beats (Chen 2009, 4.2.2).

Each takes stretches of pressure as the rows of a matrix, and gives how far the upper and the
lower envelope lie from the mean. For a sine wave both give its amplitude.
"""

from collections.abc import Callable

import numpy as np

from coviewer.arrays import FloatArray


def _swing(rows: FloatArray) -> FloatArray:
    return rows - rows.mean(axis=1, keepdims=True)


def rms_amplitude(rows: FloatArray) -> FloatArray:
    return np.sqrt(2 * np.mean(_swing(rows) ** 2, axis=1))


def hilbert_amplitude(rows: FloatArray) -> FloatArray:
    """The mean magnitude of the analytic signal."""
    swing = _swing(rows)
    quadrature = np.fft.irfft(-1j * np.fft.rfft(swing), swing.shape[1])
    return np.sqrt(swing**2 + quadrature**2).mean(axis=1)


WAVEFORM_ENVELOPES: dict[str, Callable[[FloatArray], FloatArray]] = {
    "rms": rms_amplitude,
    "hilbert": hilbert_amplitude,
}
