"""Jansen's figure 3: whether the difference drifts with the time since a single calibration."""

import math
from collections.abc import Iterator, Mapping
from typing import Any

import numpy as np
from pandas import DataFrame

from coviewer.arrays import BoolArray
from coviewer.study.evaluate import plots
from coviewer.study.evaluate.content import Item, Picture, Table, table
from coviewer.study.evaluate.errors import HELD_OUT
from coviewer.study.evaluate.headings import title_of
from coviewer.study.evaluate.intervals import by_subject
from coviewer.study.evaluate.rules import MIN_SUBJECTS_TO_TEST

_BIN_H = 0.5
_FEWEST_DRAWN = 3


def drift_items(stable_series: Mapping[str, DataFrame]) -> list[Item]:
    """Each estimator's stable series, with each record's first as its calibration."""
    timed = {name: _after_calibration(series) for name, series in stable_series.items()}
    timed = {name: series for name, series in timed.items() if len(series)}
    if not timed:
        return []
    bins = DataFrame(row for name, series in timed.items() for row in _half_hours(name, series))
    slopes = table(
        "jansen-drift-slopes",
        "Drift: the change of the difference in an hour, within records. Only a 95% interval "
        f"that excludes 0 shows a drift, and it takes {MIN_SUBJECTS_TO_TEST} subjects or more. "
        "The paper found none.",
        (_slope(name, series) for name, series in timed.items()),
    )
    return [slopes, *_pictures(bins), Table("jansen-drift", "Each half hour.", bins, ())]


def _after_calibration(series: DataFrame) -> DataFrame:
    calibrated_s = series.groupby("record").time_s.transform("first")
    return series.assign(
        since_h=(series.time_s - calibrated_s) / 3600,
        difference_l_min=series[HELD_OUT] - series.reference_l_min,
    ).dropna(subset="difference_l_min")


def _half_hours(name: str, series: DataFrame) -> Iterator[dict[str, Any]]:
    for number, own in series.groupby(series.since_h // _BIN_H):
        yield {
            "estimator": name,
            "from_h": number * _BIN_H,
            "pairs": len(own),
            "subjects": own.subject.nunique(),
            "output_l_min": (own[HELD_OUT] + own.reference_l_min).mean() / 2,
            "bias_l_min": own.difference_l_min.mean(),
            "sd_l_min": own.difference_l_min.std(),
        }


def _slope(name: str, series: DataFrame) -> dict[str, Any]:
    """Times are taken from their record's mean, so a long record's bias does not pass for drift."""
    series = series[series.record.duplicated(keep=False)]
    hours = (series.since_h - series.groupby("record").since_h.transform("mean")).to_numpy()
    difference = series.difference_l_min.to_numpy()

    def slope(kept: BoolArray) -> float:
        spread = np.sum(hours[kept] ** 2)
        return hours[kept] @ difference[kept] / spread if spread else math.nan

    drift = by_subject(slope, series.subject)
    return {
        "estimator": name,
        "pairs": len(series),
        "subjects": series.subject.nunique(),
        "drift_l_min_per_h": drift.value,
        "interval_from_l_min_per_h": drift.low,
        "interval_to_l_min_per_h": drift.high,
    }


def _pictures(bins: DataFrame) -> list[Picture]:
    drawn = bins[bins.pairs >= _FEWEST_DRAWN]
    if drawn.from_h.nunique() < 2:
        return []
    lines = {title_of(name): own for name, own in drawn.groupby("estimator", sort=False)}
    figure, (output, bias) = plots.panels(2)
    plots.curves(output, lines, "from_h", "output_l_min")
    plots.label(output, "Hours since the calibration", "Mean of estimate and reference (L/min)")
    plots.curves(bias, lines, "from_h", "bias_l_min")
    bias.axhline(0, color=plots.GREY, lw=0.8)
    plots.label(bias, "Hours since the calibration", "Estimate − reference (L/min)")
    caption = f"Each half hour that has {_FEWEST_DRAWN} series or more, drawn at its start."
    return [Picture(caption, figure)]
