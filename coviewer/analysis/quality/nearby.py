"""What the beats about each beat are like."""

from __future__ import annotations

import numpy as np

from coviewer.analysis.beats.neighbours import mirrored_quantile, running_share
from coviewer.analysis.beats.table import Beats
from coviewer.arrays import BoolArray, FloatArray

_REACH_S = 20.0
"""Two rounds of this, and two beats more, stay within the minute that a verdict may depend on."""


class Nearby:
    """Quantiles over each beat and `reach` beats to each side.

    A neighbour that is missing or too far away is replaced by the one opposite it, or else by the
    beat itself. So the end of the table and a long gap look alike, and a table can be cut up.
    """

    def __init__(self, beats: Beats, reach: int = 7) -> None:
        self._reach = reach
        onset = np.pad(beats.onset.astype(float), reach, constant_values=np.inf)
        own, limit = beats.onset, _REACH_S * beats.fs_hz
        farthest = np.maximum(np.abs(onset[: len(own)] - own), onset[2 * reach :] - own)
        self._edge_rows = np.flatnonzero(farthest > limit)
        rows, offsets = self._edge_rows[:, None], np.arange(-reach, reach + 1)
        near = np.abs(onset[rows + offsets + reach] - own[rows]) <= limit
        self._edge_neighbours = rows + np.where(near, offsets, -offsets * near[:, ::-1])

    def quantile(self, values: FloatArray, quantile: float = 0.5) -> FloatArray:
        result = mirrored_quantile(values, self._reach, quantile).copy()
        at_edges = np.sort(values[self._edge_neighbours])
        result[self._edge_rows] = at_edges[:, round(2 * self._reach * quantile)]
        return result

    def mostly(self, mask: BoolArray) -> BoolArray:
        if not mask.any():
            return mask
        result = running_share(mask, self._reach) > 0.5
        result[self._edge_rows] = mask[self._edge_neighbours].sum(axis=1) > self._reach
        return result
