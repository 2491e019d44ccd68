"""From judged beats and references to calibrated cardiac output."""

from __future__ import annotations

import math
from collections.abc import Callable, Mapping
from dataclasses import dataclass, replace
from functools import cached_property

import numpy as np

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.calibration import Calibration, calibrate
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.estimators.combined import COMBINED_OFFSET_L_MIN, COMBINED_WEIGHTS
from coviewer.analysis.pairs import Pairs, Series
from coviewer.analysis.settings import Settings
from coviewer.analysis.windows import (
    EVERYWHERE,
    Estimates,
    JudgedBeats,
    TimeSpan,
    estimate,
    run_pending,
)
from coviewer.arrays import BoolArray, FloatArray

_STEP_S = 10.0
_SLOW_STEP_S = 60.0
_WINDOW_SETTINGS = (
    "estimator",
    "end_systole",
    "window_s",
    "average",
    "formula_on",
    "rate_source",
    "min_good_beats",
    "max_bad_share",
    "min_good_share",
    "max_beat_age_s",
    "last_beats",
    "age",
    "sex",
)

ByEstimator = Mapping[str, Estimates]


@dataclass(frozen=True, eq=False)
class Trend:
    """An estimate is a sum of parts, each calibrated on its own. Only `combined` has several."""

    settings: Settings
    judged: JudgedBeats
    reference_l_min: FloatArray
    gated: ByEstimator
    ungated: ByEstimator
    """From every beat, good or not. Empty for a slow estimator."""
    at_references: ByEstimator

    @property
    def windows(self) -> Estimates:
        """The counts of beats, the rate and the mean pressure behind each point."""
        return next(iter(self.gated.values()))

    @property
    def reference_windows(self) -> Estimates:
        return next(iter(self.at_references.values()))

    @property
    def time_s(self) -> FloatArray:
        return self.windows.time_s

    @property
    def is_complete(self) -> bool:
        return not (self.windows.pending.any() or self.reference_windows.pending.any())

    @property
    def is_calibrated(self) -> bool:
        return all(np.isfinite(each.factors).any() for each in self._calibrations.values())

    @cached_property
    def uncalibrated(self) -> FloatArray:
        return _uncalibrated(_values(self.gated))

    @cached_property
    def ungated_uncalibrated(self) -> FloatArray:
        return _uncalibrated(self._ungated_values)

    @cached_property
    def co_l_min(self) -> FloatArray:
        return self._calibrated(_values(self.gated), lambda each: each.factor_at(self.time_s))

    @cached_property
    def ungated_co_l_min(self) -> FloatArray:
        return self._calibrated(self._ungated_values, lambda each: each.factor_at(self.time_s))

    def factor_at(self, time_s: float, part: str | None = None) -> float:
        """NaN if there is none. `combined` has one for each `part`, and none of its own."""
        calibration = self._calibrations.get(part or self.settings.estimator)
        return float(calibration.factor_at(np.array([time_s]))[0]) if calibration else math.nan

    def output_of_beats(self, beats: Beats, *, raw: bool = False) -> tuple[FloatArray, FloatArray]:
        """Each beat's flow, uncalibrated and in L/min. Its mean over time is the output.

        A slow estimator has no value for one beat, so the beat takes its window's, unless `raw`.
        """
        rows = self.time_s.searchsorted(beats.end / beats.fs_hz).clip(max=len(self.time_s) - 1)
        parts = {}
        for name, windows in self.gated.items():
            estimator = ESTIMATORS[name]
            if self.settings.refusal or (raw and estimator.of_beats is None):
                parts[name] = np.full(len(beats), np.nan)
            elif estimator.of_beats is None:
                parts[name] = windows.value[rows]
            else:
                rate_bpm = beats.rate_bpm if estimator.times_rate else 1.0
                parts[name] = estimator.of_beats(beats).astype(float) * rate_bpm
        return _uncalibrated(parts), self._calibrated(parts, lambda k: k.factor_at(beats.onset_s))

    def row_at(self, time_s: float) -> int:
        """The first point whose window ends at or after this time."""
        return min(int(self.time_s.searchsorted(time_s)), len(self.time_s) - 1)

    def is_paired(self, reference_times_s: FloatArray) -> BoolArray:
        """Whether the reference at each time has an estimate to go with it."""
        windows = self.reference_windows
        return np.isin(reference_times_s, windows.time_s[np.isfinite(windows.value)])

    def why_none(self, row: int) -> str:
        """For a point that has no value to show."""
        if np.isfinite(self.uncalibrated[row]):
            return "before the first reference"
        return self.windows.why_none(row)

    @cached_property
    def pairs(self) -> Pairs:
        series, windows = self._series, self.reference_windows
        parts = {name: series.mean(values) for name, values in _values(self.at_references).items()}
        return Pairs(
            time_s=series.time_s,
            reference_l_min=series.mean(self.reference_l_min),
            uncalibrated=_uncalibrated(parts),
            estimate_l_min=self._calibrated(parts, lambda each: each.of_pair),
            held_out_l_min=self._calibrated(parts, lambda each: each.held_out),
            sets_factor=next(iter(self._calibrations.values())).sets_factor,
            injections=series.injections,
            unstable=self._unstable,
            mean_mmhg=series.mean(windows.mean_mmhg),
            rate_bpm=series.mean(windows.rate_bpm),
        )

    @property
    def why_uncalibrated(self) -> str:
        """Empty if the trend is in L/min."""
        if self.is_calibrated:
            return ""
        if self.settings.calibration == "population":
            if not self.settings.body.is_adult:
                return f"population factors are for human adults, not {self.settings.body.body}"
            title = ESTIMATORS[self.settings.estimator].title
            return f"no population factor is published for {title}"
        if not len(self.reference_l_min):
            return "add a reference CO for L/min"
        if len(self._unstable):
            return "pressure or rate was unstable in every series of references"
        return f"no reference has an estimate: {self.reference_windows.why_none(0)}"

    def completed(self, go_on: Callable[[float], bool]) -> Trend:
        """Run the slow estimator while `go_on` allows, at the references first."""
        if self.is_complete:
            return self

        def run(tables: ByEstimator, go_on: Callable[[float], bool]) -> ByEstimator:
            return {
                name: run_pending(table, ESTIMATORS[name], self.judged, self.settings, go_on)
                for name, table in tables.items()
            }

        at_references = run(self.at_references, lambda _share: go_on(0.0))
        return replace(self, at_references=at_references, gated=run(self.gated, go_on))

    @property
    def _ungated_values(self) -> dict[str, FloatArray]:
        return _values(self.ungated) or {self.settings.estimator: self.time_s * np.nan}

    @cached_property
    def _series(self) -> Series:
        usable = np.isfinite(_uncalibrated(_values(self.at_references)))
        return Series(self.reference_windows.time_s, usable, self.settings.series_s)

    @cached_property
    def _unstable(self) -> BoolArray:
        series, windows = self._series, self.reference_windows
        return series.unstable(windows.mean_mmhg) | series.unstable(windows.rate_bpm)

    @cached_property
    def _calibrations(self) -> dict[str, Calibration]:
        series = self._series
        return {
            name: calibrate(
                self.settings.calibration,
                series.time_s,
                series.mean(self.reference_l_min),
                series.mean(values),
                ESTIMATORS[name].population_k if self.settings.body.is_adult else None,
                counted=~self._unstable if self.settings.drops_unstable_series else None,
            )
            for name, values in _values(self.at_references).items()
        }

    def _calibrated(
        self, parts: Mapping[str, FloatArray], factor: Callable[[Calibration], FloatArray]
    ) -> FloatArray:
        return _sum({name: parts[name] * factor(k) for name, k in self._calibrations.items()})


def compute_trend(
    judged: JudgedBeats,
    settings: Settings,
    duration_s: float,
    reference_times_s: FloatArray,
    reference_l_min: FloatArray,
    earlier: Trend | None = None,
) -> Trend:
    """Only windows that differ from `earlier` are computed. Slow ones wait for `completed`.

    Pass `earlier` only if its beats were measured on the same samples.
    """
    names = list(COMBINED_WEIGHTS) if settings.estimator == "combined" else [settings.estimator]
    is_slow = ESTIMATORS[names[0]].of_beats is None
    step_s = _SLOW_STEP_S if is_slow else _STEP_S
    steps = np.arange(1, max(math.ceil(duration_s / step_s), 1) + 1)
    times_s = np.minimum(steps * step_s, duration_s)
    if earlier and any(
        getattr(earlier.settings, n) != getattr(settings, n) for n in _WINDOW_SETTINGS
    ):
        earlier = None
    changed = judged.changes_since(earlier.judged) if earlier else EVERYWHERE
    every_beat = judged.ungated
    remeasured = every_beat.changes_since(earlier.judged.ungated) if earlier else EVERYWHERE

    def tables(
        field: str, beats: JudgedBeats, times_s: FloatArray, changed: TimeSpan
    ) -> ByEstimator:
        before = getattr(earlier, field, {})
        return {
            name: estimate(ESTIMATORS[name], beats, settings, times_s, before.get(name), changed)
            for name in names
        }

    return Trend(
        settings,
        judged,
        reference_l_min,
        gated=tables("gated", judged, times_s, changed),
        ungated={} if is_slow else tables("ungated", every_beat, times_s, remeasured),
        at_references=tables("at_references", judged, reference_times_s, changed),
    )


def percent_from_median(values: FloatArray, basis: FloatArray | None = None) -> FloatArray:
    """The median is that of `basis`, or else the values' own."""
    basis = values if basis is None else basis
    known = basis[np.isfinite(basis)]
    return 100 * (values / (np.median(known) if len(known) else np.nan) - 1)


def _values(tables: ByEstimator) -> dict[str, FloatArray]:
    return {name: table.value for name, table in tables.items()}


def _uncalibrated(parts: Mapping[str, FloatArray]) -> FloatArray:
    """Parts in different units cannot be added as they are: population factors bring them close."""
    if len(parts) > 1:
        parts = {name: each * (ESTIMATORS[name].population_k or 1) for name, each in parts.items()}
    return _sum(parts)


def _sum(parts: Mapping[str, FloatArray]) -> FloatArray:
    if len(parts) == 1:
        return next(iter(parts.values()))
    weighted = [COMBINED_WEIGHTS[name] * values for name, values in parts.items()]
    return np.sum(weighted, axis=0) + COMBINED_OFFSET_L_MIN
