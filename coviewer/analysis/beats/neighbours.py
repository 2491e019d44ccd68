"""Compares each item of a series with those around it, without a loop."""

from __future__ import annotations

from typing import TypeVar

import numpy as np
from numpy.typing import NDArray

from coviewer.analysis.beats.sliding_ranks import sliding_ranks
from coviewer.arrays import BoolArray, FloatArray, IntArray

_Item = TypeVar("_Item", bound=np.generic)


def earlier(values: NDArray[_Item], places: int, fill: float) -> NDArray[_Item]:
    """For each item, the one so many places before it, or `fill` if there is none."""
    return np.concatenate([np.full(places, fill, values.dtype), values])[: len(values)]


def later(values: NDArray[_Item], places: int, fill: float) -> NDArray[_Item]:
    """For each item, the one so many places after it, or `fill` if there is none."""
    return np.concatenate([values, np.full(places, fill, values.dtype)])[places:]


def mirrored_quantiles(
    values: FloatArray | IntArray, reach: int, *quantiles: float
) -> list[FloatArray]:
    """Each quantile of each item and `reach` items to each side, mirrored at the ends."""
    padded = _mirrored(values.astype(np.float32), reach)
    return sliding_ranks(padded, reach, *(round(2 * reach * each) for each in quantiles))


def _mirrored(values: NDArray[_Item], reach: int) -> NDArray[_Item]:
    if len(values) > reach:  # The usual case, and much quicker than np.pad.
        return np.concatenate([values[reach:0:-1], values, values[-2 : -reach - 2 : -1]])
    return np.pad(values, reach, "reflect")


def mirrored_quantile(
    values: FloatArray | IntArray, reach: int, quantile: float = 0.5
) -> FloatArray:
    """The quantile, by default the median, of each item and `reach` items to each side."""
    return mirrored_quantiles(values, reach, quantile)[0]


def median_by_blocks(values: FloatArray | IntArray, block: int, reach: int) -> FloatArray:
    """A quick running median over many items: of the medians of `reach` blocks to each side."""
    padded = np.pad(values, (0, -len(values) % block), "symmetric")
    medians = np.sort(padded.reshape(-1, block))[:, block // 2]
    return np.repeat(mirrored_quantile(medians, reach), block)[: len(values)]


def largest_in_each(group: IntArray, values: FloatArray, count: int) -> FloatArray:
    """Zero for a group that has no member."""
    largest = np.zeros(count, values.dtype)
    np.maximum.at(largest, group, values)
    return largest


def running_share(mask: BoolArray, reach: int) -> FloatArray:
    """The share that is True among each item and `reach` items to each side."""
    counts = np.cumsum(_mirrored(mask, reach + 1)[:-1])
    return np.divide(counts[2 * reach + 1 :] - counts[: len(mask)], 2 * reach + 1)
