"""What the beats about each beat are like."""

from __future__ import annotations

import numpy as np

from coviewer.analysis.beats.neighbours import mirrored_quantiles, running_share
from coviewer.analysis.beats.table import Beats
from coviewer.arrays import BoolArray, FloatArray

_REACH_S_A_BEAT = 20 / 7
"""So every round of comparisons together stays within the minute that a verdict may depend on."""


class Nearby:
    """Quantiles over each beat and `reach` beats to each side.

    A neighbour that is missing or too far away is replaced by the one opposite it, or else by the
    beat itself. So the end of the table and a long gap look alike, and a table can be cut up.
    """

    def __init__(self, beats: Beats, reach: int = 7) -> None:
        self._reach = reach
        onset = np.pad(beats.onset.astype(float), reach, constant_values=np.inf)
        own, limit = beats.onset, reach * _REACH_S_A_BEAT * beats.fs_hz
        farthest = np.maximum(np.abs(onset[: len(own)] - own), onset[2 * reach :] - own)
        self._edge_rows = np.flatnonzero(farthest > limit)
        rows, offsets = self._edge_rows[:, None], np.arange(-reach, reach + 1)
        near = np.abs(onset[rows + offsets + reach] - own[rows]) <= limit
        self._edge_neighbours = rows + np.where(near, offsets, -offsets * near[:, ::-1])

    def quantile(self, values: FloatArray, quantile: float = 0.5) -> FloatArray:
        return self.quantiles(values, quantile)[0]

    def quantiles(self, values: FloatArray, *quantiles: float) -> list[FloatArray]:
        found = mirrored_quantiles(values, self._reach, *quantiles)
        at_edges = np.sort(values[self._edge_neighbours])
        for column, quantile in zip(found, quantiles, strict=True):
            column[self._edge_rows] = at_edges[:, round(2 * self._reach * quantile)]
        return found

    def mostly(self, mask: BoolArray) -> BoolArray:
        return self._share(mask) > 0.5 if mask.any() else mask

    def any(self, mask: BoolArray) -> BoolArray:
        return self._share(mask) > 0 if mask.any() else mask

    def _share(self, mask: BoolArray) -> FloatArray:
        share = running_share(mask, self._reach)
        share[self._edge_rows] = mask[self._edge_neighbours].mean(axis=1)
        return share
