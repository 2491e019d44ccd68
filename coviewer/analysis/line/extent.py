"""How far damping reaches from a point where it is certain."""

from typing import NamedTuple

import numpy as np

from coviewer.analysis.line.track import Pulse, Track, bins_in
from coviewer.analysis.line.windows import in_rows, leading, row_quantile, running_quantile
from coviewer.arrays import BoolArray, FloatArray, IntArray, runs_of

_LONGEST_GAP_S = 300.0
_TELLING_BLUNTNESS = 0.9
_SOUND_SHARPNESS = 0.97
_NARROWEST_SOUND_SHARE = 0.55
_SHAPE_WINDOW_S = 120.0
_OWN_BASELINE_S = 420.0
_OWN_BASELINE_REACH_S = 1500.0
_LONGEST_AVERAGE_S = 420.0
_OUTLIER_SHARE = 0.25
_RELAPSE = 2.3
"""Losing this many times the tolerated share again marks another episode."""


class Extent(NamedTuple):
    bin_count: int
    baseline: Pulse
    """The sound pulse that the loss was measured against."""
    bounded: bool
    """False if the recording ran out before the pulse was sound."""


def damped_extent(
    outwards: Track, baseline: Pulse, baseline_s: float, window_s: float, loss: float
) -> Extent:
    """Follow a track that starts in damping until the pulse is within `loss` of its baseline."""
    bins = _unbroken(outwards)
    if not len(bins):
        return Extent(0, baseline, False)
    track = outwards.part(bins)
    window = bins_in(window_s)
    kept = running_quantile(track.pulse_mmhg, window // 2) / baseline.pulse_mmhg
    sharpness = running_quantile(track.sharpness_hz, window // 2) / baseline.sharpness_hz
    sound = kept > 1 - loss
    rough = _first_window(sound, window)
    # Noise passes for sharpness in the weakest pulses, so the bluntest minute counts.
    minutes = row_quantile(in_rows(sharpness[:rough], bins_in(60)))
    shape_tells = (minutes < _TELLING_BLUNTNESS).any()
    if shape_tells:
        # The patient's own pulse may have been narrower then: a sharp one is not damped.
        sound |= (sharpness > _SOUND_SHARPNESS) & (kept > _NARROWEST_SOUND_SHARE)
        rough = _first_window(sound, window)
    if rough == len(bins):
        return Extent(int(bins[-1]) + 1, baseline, False)
    # Whatever lies beyond another episode says nothing about this one.
    track = track.part(slice(rough + leading((sound | (kept > 1 - _RELAPSE * loss))[rough:])))
    stop = rough + max(2 * window, rough // 2)
    if shape_tells:
        own = _sharpest_bins(track.sharpness_hz / baseline.sharpness_hz, rough)
        baseline = _pooled(baseline, bins_in(baseline_s), track.part(own))
        stop = max(stop, int(own[len(own) // 2]) if len(own) else 0)
    count = _crossing(track.pulse_mmhg[:stop] / baseline.pulse_mmhg, window, loss)
    return Extent(int(bins[count - 1]) + 1 if count else 0, baseline, True)


def _unbroken(track: Track) -> IntArray:
    """The bins that have a value, up to the first long gap."""
    bins = np.flatnonzero(~np.isnan(track.pulse_mmhg))
    return bins[: leading(np.diff(bins, prepend=0) <= bins_in(_LONGEST_GAP_S))]


def _first_window(sound: BoolArray, window: int) -> int:
    """Where the first run of `window` sound bins starts. The track's end may cut it short."""
    starts, stops = runs_of(sound)
    whole = (stops - starts >= window) | (stops == len(sound))
    return int(starts[whole][0]) if whole.any() else len(sound)


def _sharpest_bins(sharpness: FloatArray, first: int) -> IntArray:
    """The nearest minutes beyond `first` in which the line had not begun to blunt the pulse."""
    beyond = sharpness[first : first + bins_in(_OWN_BASELINE_REACH_S)]
    level = np.nan_to_num(running_quantile(beyond, bins_in(_SHAPE_WINDOW_S) // 2))
    sharp = level >= _SOUND_SHARPNESS * min(float(np.quantile(level, 0.9)), 1)
    return first + np.flatnonzero(sharp)[: bins_in(_OWN_BASELINE_S)]


def _pooled(baseline: Pulse, weight: int, own: Track) -> Pulse:
    """The baseline, moved towards the pulse beside the damping, each weighed by its length."""
    if not own.bin_count:
        return baseline
    share, typical = own.bin_count / (own.bin_count + weight), own.typical()
    pulse = float(_tamed(own.pulse_mmhg, typical.pulse_mmhg).mean())
    target = np.array(typical._replace(pulse_mmhg=pulse))
    return Pulse._make((baseline + share * np.nan_to_num(target - baseline)).tolist())


def _tamed(values: FloatArray, typical: FloatArray | float) -> FloatArray:
    return values.clip(typical * (1 - _OUTLIER_SHARE), typical * (1 + _OUTLIER_SHARE))


def _crossing(kept: FloatArray, window: int, loss: float) -> int:
    """Where the pulse passes `1 - loss`. The slower it does, the longer it is averaged."""
    kept = _tamed(kept, running_quantile(kept, window // 2))
    point = _split(kept, 1 - loss)
    reach = min(point - _split(kept[:point], 1 - 2 * loss), bins_in(_LONGEST_AVERAGE_S))
    reach = min(reach, len(kept) - point)
    if reach < 2:
        return point
    weights = np.bartlett(2 * reach + 1)
    total, count = (np.convolve(each, weights)[reach:-reach] for each in (kept, np.ones_like(kept)))
    return _split(total / count, 1 - loss)


def _split(kept: FloatArray, level: float) -> int:
    """The count of leading values that best parts those under `level` from those over it."""
    return int(np.argmin(np.r_[0, np.cumsum(np.minimum(kept - level, 1 - level))]))
