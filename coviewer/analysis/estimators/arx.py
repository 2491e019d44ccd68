"""Fits pressure as the response to a train of impulses, with past pressures and impulses (ARX)."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass, replace
from itertools import product
from typing import TYPE_CHECKING, NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.arrays import BoolArray, FloatArray, IntArray

if TYPE_CHECKING:
    from scipy.sparse import csr_array

_PRESSURE_TERMS = 6
"""At most. More would model the slow swings of the reflexes, and take them for the arteries'."""
_WITHOUT_DRIFT = (1.0, 0.0, -1.0)
"""Errors count by their change over 50 ms: resistance drifts, and no response explains that."""
_RESTRAINT = 1e-3
"""Holds still the impulse of a beat that no row shows."""


class Model(NamedTuple):
    feedback: FloatArray
    drive: FloatArray
    error_mmhg: float
    """The RMS error of the whole simulated pressure."""


@dataclass(frozen=True, eq=False)
class Signals:
    """Pressure at the working rate, NaN outside the good beats, and the impulses behind it."""

    pressure: FloatArray
    shapes: csr_array
    """Two columns a beat: its smoothed impulse, and what a small delay adds to that."""
    sizes: FloatArray

    @classmethod
    def smoothed(
        cls, pressure: FloatArray, onsets: IntArray, sizes: FloatArray, step: int
    ) -> Signals:
        """Every `step`th sample. One filter for both leaves the response between them as it was."""
        from scipy.sparse import csr_array, hstack

        taper = np.hanning(4 * step + 1)
        taper /= taper.sum()
        slow = sliding_window_view(pressure, len(taper))[::step] @ taper
        rows = onsets[:, None] // step - np.arange(5)
        taps = onsets[:, None] - rows * step
        seen = (rows >= 0) & (rows < len(slow)) & (taps < len(taper))
        places, size = (rows[seen], np.nonzero(seen)[0]), (len(slow), len(onsets))
        kernels = step * taper, step**2 * np.gradient(taper)
        shapes = hstack([csr_array((each[taps[seen]], places), size) for each in kernels], "csr")
        return cls(slow, shapes, np.r_[sizes, np.zeros(len(sizes))])

    def whole_rows(self, impulse_terms: int) -> BoolArray:
        """Which samples, from the first with a full past, reach into no rejected beat or gap."""
        return np.isfinite(_past(self.pressure, impulse_terms).sum(axis=1))

    def best_model(self, most_terms: int, fewest_terms: int) -> Model:
        """The least-squares model whose description is shortest (MDL)."""
        pressure_terms = range(1, _PRESSURE_TERMS + 1)
        return self._best(most_terms, product(pressure_terms, range(fewest_terms, most_terms + 1)))

    def fullest_model(self, *impulse_terms: int) -> Model:
        """With every pressure term, and the best of these numbers of impulse terms."""
        return self._best(max(impulse_terms), product([_PRESSURE_TERMS], set(impulse_terms)))

    def refined(self, model: Model) -> Signals:
        """With the size and the time of each impulse that best suit a model."""
        from scipy.sparse import diags_array, eye_array
        from scipy.sparse.linalg import spsolve

        count, terms = len(self.pressure), len(model.drive)
        responses = diags_array(model.drive, offsets=-np.arange(terms), shape=(count, count))
        responses = responses.tocsr() @ self.shapes
        residual = np.convolve(self.pressure, model.feedback)[:count] - responses @ self.sizes
        whole = self.whole_rows(terms)
        rows = count - len(whole) + np.flatnonzero(whole)
        shown = responses[rows]
        gram = shown.T @ shown
        gram += eye_array(len(self.sizes)) * (_RESTRAINT * gram.diagonal().mean() + 1e-9)
        return replace(self, sizes=self.sizes + spsolve(gram.tocsc(), shown.T @ residual[rows]))

    def _best(self, impulse_terms: int, orders: Iterable[tuple[int, int]]) -> Model:
        from scipy.signal import lfilter

        orders, whole, first = list(orders), self.whole_rows(impulse_terms), _PRESSURE_TERMS + 1
        impulses = _past(self.shapes @ self.sizes, impulse_terms)[:, :impulse_terms]
        lagged = np.hstack([_past(self.pressure, impulse_terms)[:, :first], impulses])
        lagged[~whole] = 0
        gram, rows = lagged.T @ lagged, int(whole.sum())
        # A trace of noise, lest a perfectly periodic signal leave the equations singular.
        gram[np.diag_indices_from(gram)] = gram.diagonal() * (1 + 1e-12) + 1e-9
        weights = np.zeros((len(orders), len(gram)))
        weights[:, 0] = 1
        for each, (m, n) in zip(weights, orders, strict=True):
            terms = np.r_[1 : m + 1, first : first + n]
            each[terms] = -np.linalg.solve(gram[np.ix_(terms, terms)], gram[terms, 0])
        models, lengths = [], []
        with np.errstate(all="ignore"):  # An unstable model's error overflows, and so it loses.
            for each, (m, n), residual in zip(weights, orders, weights @ lagged.T, strict=True):
                error = lfilter(_WITHOUT_DRIFT, each[: m + 1], residual)
                rms = np.sqrt(error @ error / rows)
                models.append(Model(each[: m + 1], -each[first : first + n], float(rms)))
                lengths.append(2 * rows * np.log(rms) + (m + n) * np.log(rows))
        return models[int(np.nan_to_num(lengths, nan=np.inf).argmin())]


def _past(signal: FloatArray, impulse_terms: int) -> FloatArray:
    """A row a sample: the signal at lags from 0."""
    return sliding_window_view(signal, max(_PRESSURE_TERMS + 1, impulse_terms))[:, ::-1]
