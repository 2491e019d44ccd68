"""The comparison of Sun et al. (2009), with its tests against mean pressure."""

import math
import warnings
from dataclasses import replace
from typing import Any

import numpy as np
from pandas import DataFrame
from scipy import stats

from coviewer.analysis.agreement import follows_largest_change
from coviewer.analysis.haemodynamics import resistance_pru
from coviewer.study.evaluate import plots
from coviewer.study.evaluate.content import Item, Picture, Section, Table, published, table
from coviewer.study.evaluate.errors import FITTED, HELD_OUT, errors_by_subject, errors_of, limits_of
from coviewer.study.evaluate.findings import Findings
from coviewer.study.evaluate.rules import MIN_SUBJECTS_TO_TEST

# Table 3: the limits with the best factor and with the first pair's, and the directions followed.
_PUBLISHED = {
    "liljestrand": (-1.76, 1.41, -2.81, 2.04, 78),
    "wesseling": (-1.91, 1.57, -3.39, 2.28, 78),
    "pulse-pressure": (-2.07, 1.73, -3.05, 2.76, 74),
    "systolic-area": (-2.07, 1.73, -2.85, 3.05, 77),
    "kouchoukos": (-2.08, 1.71, -3.20, 2.89, 78),
    "ac-power": (-2.09, 1.73, -3.12, 2.78, 79),
    "diastolic-decay": (-2.23, 1.77, -3.22, 2.57, 78),
    "map": (-2.20, 1.82, -3.19, 3.42, 56),
    "herd": (-2.66, 1.89, -3.65, 3.16, 78),
}
_LIMITS = ("lower_l_min", "upper_l_min", "first_pair_lower_l_min", "first_pair_upper_l_min")
_PUBLISHED_KS = {"liljestrand": "0.0001", "wesseling": "< 0.01"}
_PUBLISHED_T = {"liljestrand": "< 0.01", "herd": "0.04"}
_PUBLISHED_BY_QUALITY = {
    "sun2009 any quality": (100, -1.88, 1.57, 100),
    "sun2009": (40, -1.76, 1.41, 86.3),
    "sun2009 cleanest": (5, -1.48, 1.29, 60),
}
_CONDITIONS = {
    "resistance_pru": "Resistance (mmHg·s/mL)",
    "mean_mmhg": "Mean pressure (mmHg)",
    "rate_bpm": "Heart rate (/min)",
    "reference_l_min": "Reference (L/min)",
}
_MOST_BINS = 5
_PAIRS_A_BIN = 5


def section(findings: Findings) -> Section | None:
    pairs = {name: findings.pairs_of("sun2009", name, "least-squares") for name in _PUBLISHED}
    if pairs["map"].empty:
        return None
    limits = (
        _limits(name, own, findings.pairs_of("sun2009", name, "first"))
        for name, own in pairs.items()
    )
    items: list[Item] = [
        "The sun2009 preset. The paper had 1,164 pairs from 120 intensive care patients.",
        table(
            "sun-limits",
            "95% limits with the best single factor (fitted), and with the first pair's factor "
            "on the later pairs.",
            limits,
        ),
        _tests_table(pairs),
        table(
            "sun-quality",
            "Liljestrand-Zander by the largest share of bad beats that a minute may have.",
            (_by_quality(findings, protocol) for protocol in _PUBLISHED_BY_QUALITY),
        ),
        *_by_condition(pairs["liljestrand"]),
    ]
    return Section("Sun 2009", items)


def _limits(name: str, best: DataFrame, first: DataFrame) -> dict[str, Any]:
    errors = errors_of(best)
    return {
        "estimator": name,
        "pairs": errors.pairs,
        "rms_percent": errors.rms_percent,
        **limits_of(errors),
        **limits_of(errors_of(first, HELD_OUT), "first_pair_"),
        **published(**dict(zip(_LIMITS, _PUBLISHED[name], strict=False))),
    }


def _tests_table(pairs: dict[str, DataFrame]) -> Table:
    rows = [_tests(name, own, pairs["map"]) for name, own in pairs.items()]
    caption = "How often the estimate followed the direction of a record's largest change. "
    if (subjects := pairs["map"].subject.nunique()) < MIN_SUBJECTS_TO_TEST:
        caption += (
            f"The tests against mean pressure are withheld: they take {MIN_SUBJECTS_TO_TEST} "
            f"subjects or more, and this cohort has {subjects}."
        )
        shown = ["estimator", "direction_percent", "paper_direction_percent"]
        return replace(table("sun-tests", caption, rows), shown=shown)
    caption += (
        "The tests are against mean pressure: McNemar's exact test on that direction, a paired t "
        "test on each subject's RMS error, and Kolmogorov-Smirnov on the errors. The last takes "
        "a subject's pairs as independent, as the paper does, so trust the t test more. None "
        "allows for the number of estimators tried."
    )
    return table("sun-tests", caption, rows)


def _tests(name: str, pairs: DataFrame, control: DataFrame) -> dict[str, Any]:
    followed = _directions(pairs)
    row = {
        "estimator": name,
        "direction_percent": 100 * np.mean([*followed.values()]) if followed else math.nan,
    } | published(direction_percent=_PUBLISHED[name][-1])
    if name == "map" or pairs.empty:
        return row
    differences = [each[FITTED] - each.reference_l_min for each in (pairs, control)]
    ours, theirs = errors_by_subject(pairs).rms_l_min.align(
        errors_by_subject(control).rms_l_min, join="inner"
    )
    row |= dict.fromkeys(["ks_p", "t_p", "mcnemar_p"], math.nan)
    if len(ours) >= MIN_SUBJECTS_TO_TEST:
        with warnings.catch_warnings():
            # Identical values give NaN or an approximate p, which is answer enough.
            warnings.simplefilter("ignore")
            row["ks_p"] = stats.ks_2samp(*differences).pvalue
            row["t_p"] = stats.ttest_rel(ours, theirs).pvalue
        row["mcnemar_p"] = _mcnemar_p(followed, _directions(control))
    return row | published(
        ks_p=_PUBLISHED_KS.get(name, "> 0.05"), t_p=_PUBLISHED_T.get(name, "> 0.05")
    )


def _directions(pairs: DataFrame) -> dict[str, bool]:
    return {
        record: followed
        for record, own in pairs.groupby("record")
        if (followed := follows_largest_change(own.reference_l_min, own[FITTED])) is not None
    }


def _mcnemar_p(ours: dict[str, bool], control: dict[str, bool]) -> float:
    shared = ours.keys() & control.keys()
    if not shared:
        return math.nan
    wins = [ours[record] for record in shared if ours[record] != control[record]]
    return stats.binomtest(sum(wins), len(wins)).pvalue if wins else 1.0


def _by_quality(findings: Findings, protocol: str) -> dict[str, Any]:
    bad_percent, lower, upper, kept_percent = _PUBLISHED_BY_QUALITY[protocol]
    errors = errors_of(findings.pairs_of(protocol, "liljestrand", "least-squares"))
    return {
        "bad_beats_percent": bad_percent,
        "pairs": errors.pairs,
        "available_percent": 100 * errors.pairs / findings.references,
        **limits_of(errors),
        **published(available_percent=kept_percent, lower_l_min=lower, upper_l_min=upper),
    }


def _by_condition(pairs: DataFrame) -> list[Item]:
    """Bins of equal counts, as in the paper's figure 3."""
    if pairs.empty:
        return []
    pairs = pairs.assign(resistance_pru=resistance_pru(pairs.mean_mmhg, pairs.reference_l_min))
    count = min(_MOST_BINS, max(1, len(pairs) // _PAIRS_A_BIN))
    figure, panels = plots.panels(len(_CONDITIONS), share_y=True)
    rows: list[dict[str, Any]] = []
    for axes, (column, title) in zip(panels, _CONDITIONS.items(), strict=True):
        bins = [
            pairs.iloc[part] for part in np.array_split(pairs[column].to_numpy().argsort(), count)
        ]
        own = [
            {"condition": column, "from": part[column].min(), "to": part[column].max()}
            | vars(errors_of(part))
            for part in bins
        ]
        plots.dots(axes, pairs[column], pairs[FITTED] - pairs.reference_l_min)
        plots.limit_bars(axes, [part[column].median() for part in bins], DataFrame(own))
        plots.label(axes, title, "" if rows else "Estimate − reference (L/min)")
        rows += own
    caption = (
        "Liljestrand-Zander's error, with the bias and 95% limits of bins of equal counts. "
        "The paper's error grew as resistance fell."
    )
    return [Picture(caption, figure), Table("sun-conditions", "The bins.", DataFrame(rows), ())]
