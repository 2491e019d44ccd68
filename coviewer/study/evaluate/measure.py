"""All that the evaluation needs from one record, as plain values that JSON can carry."""

from collections.abc import Iterator, Mapping
from dataclasses import asdict, replace
from functools import partial
from typing import Any

import numpy as np

from coviewer.analysis.calibration import CALIBRATIONS
from coviewer.analysis.drug_response import DoseChange, dose_changes, generic_name
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.haemodynamics import resistance_pru, running_median
from coviewer.analysis.pairs import CONSTANT, Pairs, constant_control
from coviewer.analysis.settings import Settings
from coviewer.analysis.trend import Trend, compute_trend
from coviewer.analysis.windows import Estimates
from coviewer.progress import unreported
from coviewer.recording import read_doses
from coviewer.review import editing
from coviewer.review.decisions import Decisions
from coviewer.review.result import Result, compute_result
from coviewer.review.verdicts import judge
from coviewer.study.batch.load_review import open_entry
from coviewer.study.evaluate.sweeps import SWEEPS, SWEPT_SETTINGS, THESIS_ESTIMATORS
from coviewer.study.worklist.cohort import CohortEntry

Row = dict[str, Any]

SUN_ESTIMATORS = (*THESIS_ESTIMATORS, "kouchoukos", "diastolic-decay", "ac-power")
SUN_BAD_SHARES = {"sun2009 any quality": 1.0, "sun2009 cleanest": 0.05}
DRUG_ESTIMATORS = ("liljestrand", "combined")


def measure(
    entry: CohortEntry, reading: Mapping[str, Any], settings: Mapping[str, Any]
) -> dict[str, Any]:
    """`about` describes the record; `pairs`, `sweeps` and `dose_changes` are lists of rows.

    A row of `pairs` holds all the pairs of one protocol, estimator and calibration.
    """
    state = open_entry(entry, reading, settings)
    # Review files may differ in these two, and the cohort's headline needs one method.
    run = Settings().changed(**settings)
    method = {"estimator": run.estimator, "calibration": run.calibration}
    state.apply("Set the method", editing.configure(state.decisions, **method))
    chosen = state.current_result
    trends = {name: _at_references(chosen, estimator=name) for name in ESTIMATORS}
    pairs = [*_chosen_pairs(trends, run)]
    about = _about(chosen, trends)
    if entry.review:
        automatic = state.job(_without_review(state.decisions))(unreported)
        pairs.append(_pairs("automatic", _at_references(automatic)))
        about["automatic_good_beats"] = int(automatic.verdicts.good.sum())
    # The thesis's preset goes first: the others then reuse its beats.
    under_preset = partial(state.what_if, **_kept_under_presets(chosen.settings, settings))
    thesis = under_preset(preset="chen2009")
    pairs += _papers_pairs(
        thesis, under_preset(preset="sun2009"), under_preset(preset="jansen2001")
    )
    changes, notices = _dose_changes(thesis, entry)
    about["notices"] += notices
    return {"about": about, "pairs": pairs, "sweeps": [*_sweeps(thesis)], "dose_changes": changes}


def _at_references(result: Result, **changes: Any) -> Trend:
    """The estimates at the references alone, under settings that leave the beats as they are."""
    decisions, trend = editing.configure(result.decisions, **changes), result.trend
    judged = trend.judged
    if "min_abpsqi" in changes or "min_hrsqi" in changes:
        judged = replace(judged, good=judge(result.analysis, result.episodes, decisions).good)
    times_s = trend.reference_windows.time_s
    found = compute_trend(judged, decisions.settings, 0.0, times_s, trend.reference_l_min)
    return found.completed(lambda _share: True)


def _calibrated(trend: Trend, calibration: str) -> Trend:
    return replace(trend, settings=replace(trend.settings, calibration=calibration))


def _pairs(protocol: str, trend: Trend) -> Row:
    return _row(protocol, trend.settings.estimator, trend.settings.calibration, trend.pairs)


def _constant_pairs(protocol: str, trend: Trend) -> Row:
    """The control that ignores the waveform, on the references for which `trend` has a value."""
    control = constant_control(trend.pairs, trend.settings)
    return _row(protocol, CONSTANT, trend.settings.calibration, control)


def _row(protocol: str, estimator: str, calibration: str, pairs: Pairs) -> Row:
    columns = {name: values.tolist() for name, values in asdict(pairs).items()}
    return {"protocol": protocol, "estimator": estimator, "calibration": calibration, **columns}


def _chosen_pairs(trends: Mapping[str, Trend], run: Settings) -> Iterator[Row]:
    for trend in trends.values():
        yield _pairs("chosen", trend)
    headline = trends[run.estimator]
    yield _constant_pairs("chosen", headline if len(headline.pairs) else trends["map"])
    for calibration in CALIBRATIONS:
        if calibration != run.calibration:
            yield _pairs("chosen", _calibrated(headline, calibration))


def _papers_pairs(thesis: Result, sun: Result, jansen: Result) -> Iterator[Row]:
    for result, names, second_calibration in (
        (thesis, (*THESIS_ESTIMATORS, "combined"), "online"),
        (sun, SUN_ESTIMATORS, "first"),
    ):
        for name in names:
            trend = _at_references(result, estimator=name)
            yield _pairs(result.settings.preset, trend)
            yield _pairs(result.settings.preset, _calibrated(trend, second_calibration))
    yield _constant_pairs("chen2009", _at_references(thesis, calibration="online"))
    for protocol, share in SUN_BAD_SHARES.items():
        yield _pairs(protocol, _at_references(sun, max_bad_share=share))
    for name in ("modelflow", "liljestrand", "map"):
        yield _pairs("jansen2001", _at_references(jansen, estimator=name))


def _kept_under_presets(own: Settings, given: Mapping[str, Any]) -> dict[str, Any]:
    """The limits that suit these subjects, and the end of systole if someone has chosen it."""
    kept = asdict(own.limits) | {"estimator": "liljestrand"}
    if "end_systole" in given or own.end_systole != Settings().end_systole:
        kept["end_systole"] = own.end_systole
    return kept


def _without_review(decisions: Decisions) -> Decisions:
    return replace(
        decisions,
        verdicts=(),
        episodes=(),
        settled=(),
        reviewed=(),
        onset_edits=(),
        systole_marks=(),
        given_onsets=(),
    )


def _about(result: Result, trends: Mapping[str, Trend]) -> Row:
    episodes, references = result.episodes, len(result.trend.reference_l_min)
    headline = trends[result.settings.estimator]
    return {
        "simulated": result.recording.simulated,
        "duration_s": result.recording.duration_s,
        "beats": len(result.beats),
        "good_beats": int(result.verdicts.good.sum()),
        "references": references,
        "pairs": len(headline.pairs),
        "known_kinds": [kind.name for kind in result.decisions.vocabulary],
        "accepted_kinds": sorted(set(episodes.kind[episodes.status == "accepted"].tolist())),
        "no_estimate": {
            name: _why_none(trend.reference_windows)
            for name, trend in trends.items()
            if references and not len(trend.pairs)
        },
        "notices": [*result.recording.all_notices, *(result.notices or _why_unpaired(headline))],
    }


def _why_unpaired(trend: Trend) -> list[str]:
    if not len(trend.reference_l_min):
        return ["It has no references. Name a file of them in the column reference."]
    why = _why_none(trend.reference_windows).rstrip(".")
    return [] if len(trend.pairs) else [f"No reference has an estimate: {why}."]


def _why_none(windows: Estimates) -> str:
    """The estimator's own reason, if it was ever asked, says more than a count of good beats."""
    return next(filter(None, windows.refusal), None) or windows.why_none(0)


def _sweeps(thesis: Result) -> Iterator[Row]:
    for sweep, grid in SWEEPS.items():
        for changes in grid:
            trend = _at_references(thesis, **changes)
            errors = trend.pairs.fitted
            yield {
                "sweep": sweep,
                **{name: getattr(trend.settings, name) for name in SWEPT_SETTINGS},
                "pairs": errors.pairs,
                "rms_l_min": errors.rms_l_min,
                "rms_percent": errors.rms_percent,
            }


def _dose_changes(thesis: Result, entry: CohortEntry) -> tuple[list[Row], list[str]]:
    """The events by each of the thesis's two estimators, and what the user should know."""
    doses: list[tuple[float, str, float, str]] = [*thesis.decisions.doses]
    if entry.medications:
        doses = [*read_doses(entry.medications, thesis.recording)]
    if not doses:
        return [], []
    units: dict[str, set[str]] = {}
    for _, drug, dose, unit in doses:
        units.setdefault(generic_name(drug), set()).update([unit] if unit and dose else [])
    mixed = sorted(drug for drug, own in units.items() if len(own) > 1)
    rows = [
        {"estimator": name, "unit": "".join(units[change.drug]), **_measures_of(change)}
        for name in DRUG_ESTIMATORS
        for change in dose_changes([dose[:3] for dose in doses], *_resistance(thesis, name))
        if change.drug not in mixed
    ]
    notices = [f"{drug} is given in several units and gives no events. Use one." for drug in mixed]
    if not rows and not mixed:
        notices.append("No change of dose meets the thesis's selection rules.")
    return rows, notices


def _resistance(thesis: Result, estimator: str) -> tuple[np.ndarray, np.ndarray]:
    """Times and resistance of each whole minute, by the population's factor."""
    decisions = editing.configure(thesis.decisions, estimator=estimator, calibration="population")
    trend = compute_result(thesis.recording, decisions, thesis.analysis, thesis).trend
    minutes = trend.time_s % 60 == 0
    raw_pru = resistance_pru(trend.windows.mean_mmhg, trend.co_l_min)[minutes]
    return trend.time_s[minutes], running_median(raw_pru)


def _measures_of(change: DoseChange) -> Row:
    derived = "dose_percent resistance_percent dose_per_min resistance_pru_per_min as_expected"
    return asdict(change) | {name: getattr(change, name) for name in derived.split()}
