"""The pressure at a low, fixed rate, beside what is usual for the patient at that time."""

from typing import NamedTuple

import numpy as np

from coviewer.analysis.line.windows import in_rows, row_quantile, running_quantile
from coviewer.arrays import FloatArray

OUTLINE_HZ = 25.0
ABSURD_MMHG = 1e4
"""Samples beyond this count as missing."""

_PIECE_S = 2.0
_PIECES_A_BLOCK = 5
_USUAL_REACH_BLOCKS = 6
_USUAL_QUANTILE = 0.3
"""Under the median, because a nurse may work on the line for most of a minute."""
_LOWEST_LIVE_MMHG = 25.0
_HIGH_MEAN_MMHG = 160.0
_LEAST_HIGH_SWING_MMHG = 20.0
"""A high pressure is the patient's only if it pulses."""

Span = tuple[int, int]


class Outline(NamedTuple):
    """Each value is the mean of 40 ms: that keeps a flush's edges and drops its ringing.

    The values are divided by `scale`, so that an adult's limits suit any body.
    """

    mmhg: FloatArray
    usual_mean_mmhg: FloatArray
    usual_systolic_mmhg: FloatArray
    scale: float

    def level_mmhg(self, span: Span, share: float = 0.5) -> float:
        """A quantile of the pressure in a span, as it was recorded."""
        return float(row_quantile(self.mmhg[slice(*span)], share)) * self.scale

    def usual_level_mmhg(self, span: Span) -> float:
        """The patient's mean around a span, as it was recorded. 0 if it is not known."""
        return float(self.usual_mean_mmhg[slice(*span)].min()) * self.scale


def steps(duration_s: float) -> int:
    """A duration in values of the outline."""
    return round(duration_s * OUTLINE_HZ)


def outline_of(pressure: FloatArray, fs_hz: float, scale: float = 1) -> Outline:
    mmhg = averaged(pressure, fs_hz) / np.float32(scale)
    firsts = np.arange(0, len(mmhg), steps(_PIECE_S))
    present = ~np.isnan(mmhg)
    count = np.add.reduceat(present.view(np.uint8), firsts, dtype=np.uint8)
    mean = np.add.reduceat(np.where(present, mmhg, 0), firsts) / np.maximum(count, 1)
    highest = np.fmax.reduceat(mmhg, firsts)
    pulsing = highest - mean > _LEAST_HIGH_SWING_MMHG
    live = (mean > _LOWEST_LIVE_MMHG) & ((mean < _HIGH_MEAN_MMHG) | pulsing)

    def usual(pieces: FloatArray) -> FloatArray:
        blocks = row_quantile(in_rows(np.where(live, pieces, np.nan), _PIECES_A_BLOCK))
        level = np.nan_to_num(running_quantile(blocks, _USUAL_REACH_BLOCKS, _USUAL_QUANTILE))
        return level.astype(np.float32).repeat(_PIECES_A_BLOCK * steps(_PIECE_S))[: len(mmhg)]

    return Outline(mmhg, usual(mean), usual(highest), scale)


def averaged(pressure: FloatArray, fs_hz: float) -> FloatArray:
    """Means over 40 ms. A missing sample or two costs nothing; longer gaps stay NaN."""
    stride = fs_hz / OUTLINE_HZ
    width, count = max(round(stride), 1), int(len(pressure) / stride)
    pressure = np.asarray(pressure, np.float32)
    if stride == width:
        phases = [pressure[phase::width][:count] for phase in range(width)]
    else:
        firsts = (np.arange(count) * stride + 0.5).astype(np.int64)
        phases = [pressure[phase:].take(firsts, mode="clip") for phase in range(width)]
    with np.errstate(invalid="ignore", over="ignore"):
        mmhg = sum(phases[1:], start=phases[0]) / np.float32(width)
    lost = np.flatnonzero(~(np.abs(mmhg) < ABSURD_MMHG))
    if len(lost):
        patch = np.fmax(phases[0][lost], phases[-1][lost])
        mmhg[lost] = np.where(np.abs(patch) < ABSURD_MMHG, patch, np.nan)
    return mmhg
