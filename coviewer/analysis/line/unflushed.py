"""Damping that no flush ends, found by comparing the pulse with the patient's own nearby."""

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.line.extent import Extent, damped_extent
from coviewer.analysis.line.fidelity import FidelitySettings
from coviewer.analysis.line.signs import WIDEST_PLAINLY_DAMPED, as_adult, plainly_damped
from coviewer.analysis.line.track import Pulse, Track, bins_in
from coviewer.analysis.line.windows import leading, row_quantile
from coviewer.analysis.profiles import Profile
from coviewer.arrays import BoolArray, FloatArray, IntArray, blocks, runs_of

_REFERENCE_STEP_S = 30.0
_REFERENCE_S, _LEAST_REFERENCE_S, _LARGEST_SPREAD = 120.0, 45.0, 0.6
"""The spread is between the quartiles of the pulse, over its median. Motion is no reference."""
_BRIEF_S, _LEAST_BRIEF_S, _LARGEST_BRIEF_SPREAD = 50.0, 25.0, 0.2
_BINS_AT_ONCE = 4096
_REFERENCES_BEFORE = 150
_REFERENCES_AFTER = 10
_SHORTEST_S = 20.0
_LONGEST_DOUBT_S = 600.0
_LONGEST_REACH_S = 12 * 3600.0


class Narrowed(NamedTuple):
    """A span of bins in which the pulse looks damped."""

    first: int
    stop: int
    plain: slice
    """The bins in which it plainly does."""
    sound: Pulse
    was_sound: bool
    """False if the pulse was this narrow from where the signal begins."""


def unflushed_damping(
    track: Track, explained: BoolArray, settings: FidelitySettings, profile: Profile
) -> Iterator[Narrowed]:
    """Starts from the plainly damped bins that are not `explained` already."""
    references, smooth = _references(track), as_adult(track.smoothed(settings.window_s), profile)
    witness = _witnesses(smooth, as_adult(references, profile), ~explained)
    reached = 0
    for start, stop in zip(*runs_of(witness >= 0), strict=True):
        if stop - start >= bins_in(_SHORTEST_S) and stop > reached:
            plain = slice(int(max(start, reached)), int(stop))
            middle = (plain.start + plain.stop) // 2
            sound = Pulse._make(float(column[witness[middle]]) for column in references)
            earlier = track.part(slice(max(middle - bins_in(_LONGEST_REACH_S), 0), middle))
            back = _extent(earlier.part(slice(None, None, -1)), sound, settings)
            still = plainly_damped(smooth.part(slice(middle, None)), as_adult(sound, profile))
            later = track.part(slice(middle, middle + _before_doubt(still)))
            first = middle - back.bin_count
            reached = middle + _extent(later, back.baseline, settings).bin_count
            if reached - first >= bins_in(_SHORTEST_S):
                yield Narrowed(first, reached, plain, sound, back.bounded)


def _references(track: Track) -> Track:
    """The typical pulse at each half minute. A brief stretch will do if it is very steady."""
    long = _steady(track, _REFERENCE_S, _LEAST_REFERENCE_S, _LARGEST_SPREAD)
    brief = _steady(track, _BRIEF_S, _LEAST_BRIEF_S, _LARGEST_BRIEF_SPREAD)
    return Track._make(np.where(np.isnan(brief.pulse_mmhg), long, brief))


def _steady(track: Track, width_s: float, least_s: float, largest_spread: float) -> Track:
    width, step = bins_in(width_s), bins_in(_REFERENCE_STEP_S)

    def windows(column: FloatArray) -> FloatArray:
        return sliding_window_view(np.pad(column, width // 2, constant_values=np.nan), width)[
            ::step
        ]

    pulses = windows(track.pulse_mmhg)
    spread = (row_quantile(pulses, 0.75) - row_quantile(pulses, 0.25)) / row_quantile(pulses)
    enough = np.count_nonzero(~np.isnan(pulses), axis=1) >= bins_in(least_s)
    steady = enough & (spread < largest_spread)
    return Track._make(np.where(steady, row_quantile(windows(each)), np.nan) for each in track)


def _witnesses(smooth: Track, references: Track, wanted: BoolArray) -> IntArray:
    """For each bin, the sharpest reference beside which it looks damped, or -1."""
    offsets = np.arange(-_REFERENCES_BEFORE, _REFERENCES_AFTER + 1)
    nearby = (np.arange(references.bin_count)[:, None] + offsets).clip(0, references.bin_count - 1)
    slot = np.arange(smooth.bin_count) // bins_in(_REFERENCE_STEP_S)
    widest = np.fmax.reduce(references.pulse_mmhg[nearby], axis=1)
    narrow = smooth.pulse_mmhg <= WIDEST_PLAINLY_DAMPED * widest[slot]
    doubted, witness = np.flatnonzero(wanted & narrow), np.full(smooth.bin_count, -1)
    for first, stop in blocks(len(doubted), _BINS_AT_ONCE):
        bins = doubted[first:stop]
        rivals = nearby[slot[bins]]
        sound = references.part(rivals)
        damped = plainly_damped(smooth.part(bins[:, None]), sound)
        best = np.where(damped, np.nan_to_num(sound.sharpness_hz), -1).argmax(axis=1)
        witness[bins] = np.where(damped.any(axis=1), rivals[np.arange(len(bins)), best], -1)
    return witness


def _extent(outwards: Track, sound: Pulse, settings: FidelitySettings) -> Extent:
    return damped_extent(outwards, sound, _REFERENCE_S, settings.window_s, settings.tolerated_loss)


def _before_doubt(plainly: BoolArray) -> int:
    """A patient who changes for good must not stay "damped" for the rest of the record."""
    plain, doubt = np.flatnonzero(plainly), bins_in(_LONGEST_DOUBT_S)
    return int(plain[leading(np.diff(plain) <= doubt)]) + doubt
