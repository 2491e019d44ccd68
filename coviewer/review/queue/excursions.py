"""Large swings of the trend, whatever their cause: a fault that no detector knows shows there."""

from weakref import WeakKeyDictionary

import numpy as np

from coviewer.analysis.beats.neighbours import median_by_blocks
from coviewer.arrays import BoolArray, FloatArray, merged_runs, runs_of
from coviewer.review.analysed import Analysis
from coviewer.review.queue.effect import beat_volumes
from coviewer.review.queue.place import EXCURSION, Place
from coviewer.review.result import Result
from coviewer.review.verdicts import touched_by
from coviewer.wording import duration

_STEP_S = 10.0
_SMOOTHED_STEPS = 3
_BASELINE_STEPS = 6
"""The baseline is the median of minutes, so many to either side:"""
_BASELINE_REACH = 45
_LEAST_SWING = 0.15
_USUAL_SPREADS = 4.0
_EDGE_SHARE = 0.5
_FEWEST_STEPS = 2
_BRIDGED_STEPS = 6
_FEWEST_ASKED = 3
_ABRUPT_STEPS = 4
_ABRUPT_SHARE = 0.6
"""A swing is abrupt if so much of it comes or goes within so many steps. Faults tend to be."""
_CHANCE = {True: 0.3, False: 0.1}
_found: WeakKeyDictionary[Analysis, tuple[object, list[Place]]] = WeakKeyDictionary()


def excursions(result: Result) -> list[Place]:
    """The largest, about one an hour at most. No verdict moves them, so an answer holds."""
    key = result.decisions.choices, result.decisions.vocabulary
    if (known := _found.get(result.analysis)) is None or known[0] != key:
        known = _found[result.analysis] = key, _find(result)
    return known[1]


def _find(result: Result) -> list[Place]:
    beats, sample_count = result.beats, result.recording.abp.sample_count
    suspected = [each[:2] for each in result.analysis.detection.events if each.suspected]
    is_asked_anyway = touched_by(beats, *np.array(suspected, np.int64).reshape(-1, 2).T)
    volumes = beat_volumes(result)
    rows = np.flatnonzero(result.automatic_good & ~is_asked_anyway & (volumes > 0))
    step = round(_STEP_S * beats.fs_hz)
    steps, period_s = beats.onset[rows] // step, beats.period_s[rows]

    def smoothed(weights: FloatArray) -> FloatArray:
        sums = np.bincount(steps, weights, sample_count // step + _SMOOTHED_STEPS)
        return np.convolve(sums, np.ones(_SMOOTHED_STEPS), "same")

    covered_s = smoothed(period_s)
    known = np.flatnonzero(covered_s >= _STEP_S)
    if len(known) < 2 * _BASELINE_STEPS:
        return []
    found: list[tuple[float, Place]] = []
    # Mean pressure wanders in any patient, so only its abrupt swings are in doubt.
    for name, amounts, only_abrupt in (
        ("Cardiac output", volumes[rows], False),
        ("Mean pressure", beats.mean_mmhg[rows] * period_s, True),
    ):
        swing = np.zeros(len(covered_s))
        swing[known] = _against_baseline(smoothed(amounts)[known] / covered_s[known])
        limit = max(_LEAST_SWING, _USUAL_SPREADS * 1.48 * float(np.median(np.abs(swing[known]))))
        for sign, way in ((1, "above"), (-1, "below")):
            for first, stop in _swings(sign * swing > limit, sign * swing > _EDGE_SHARE * limit):
                peak = float(np.abs(swing[first:stop]).max())
                near = swing[
                    known[(known >= first - _ABRUPT_STEPS) & (known < stop + _ABRUPT_STEPS)]
                ]
                jump = np.abs(near[_ABRUPT_STEPS:] - near[:-_ABRUPT_STEPS]).max(initial=0)
                is_abrupt = bool(jump >= _ABRUPT_SHARE * peak)
                if is_abrupt or not only_abrupt:
                    span = first * step, min(stop * step, sample_count)
                    evidence = (
                        f"{name} lies up to {peak:.0%} {way} its level around here, "
                        f"for {duration((span[1] - span[0]) / beats.fs_hz)}."
                    )
                    evidence += _left_out_in_words(result, span)
                    place = Place(*span, EXCURSION, True, None, evidence, _CHANCE[is_abrupt])
                    found.append((peak / limit, place))
    return _largest_apart(found, max(round(len(known) * _STEP_S / 3600), _FEWEST_ASKED))


def _left_out_in_words(result: Result, span: tuple[int, int]) -> str:
    """Artifact between the beats that count speaks against them too."""
    good = result.automatic_good[result.beats.starting_in(*span)]
    return f" The rules left out {(~good).sum():,} of its {len(good):,} beats." * (not good.all())


def _against_baseline(values: FloatArray) -> FloatArray:
    baseline = median_by_blocks(values, _BASELINE_STEPS, _BASELINE_REACH)
    return values / np.where(baseline > 0, baseline, values + 1e-9) - 1


def _swings(is_large: BoolArray, is_raised: BoolArray) -> list[tuple[int, int]]:
    """Each reaches out to where it has fallen to half of the limit for a minute."""
    firsts, stops = merged_runs(*runs_of(is_raised), _BRIDGED_STEPS)
    large = np.r_[0, np.cumsum(is_large)]
    is_kept = large[stops] - large[firsts] >= _FEWEST_STEPS
    return list(zip(firsts[is_kept].tolist(), stops[is_kept].tolist(), strict=True))


def _largest_apart(found: list[tuple[float, Place]], count: int) -> list[Place]:
    kept: list[Place] = []
    for _size, place in sorted(found, key=lambda each: -each[0]):
        if len(kept) < count and all(place.end <= k.start or k.end <= place.start for k in kept):
            kept.append(place)
    return kept
