"""A result as named columns: what DataFrames, CSV files and the review file all hold."""

import math
from dataclasses import asdict
from typing import Any

import numpy as np

from coviewer.analysis.agreement import Agreement
from coviewer.analysis.haemodynamics import stroke_volume_ml
from coviewer.analysis.quality.reasons import Reason
from coviewer.recording.cuffs import CuffReading
from coviewer.review.result import Result
from coviewer.review.sign_off import sign_off_facts
from coviewer.review.timeline import FINAL_NAMES, SOURCE_NAMES
from coviewer.review.verdicts import VERDICT_NAMES
from coviewer.review.vocabulary import Spoils
from coviewer.version import __version__

Columns = dict[str, np.ndarray]
"""Text is in arrays of objects. A name ends with its unit."""

# The measures of a beat that leave the program, by their names in `Beats`.
_MEASURES = ("period_s", "systolic_mmhg", "diastolic_mmhg", "mean_mmhg", "pulse_mmhg")
_SHAPE_MEASURES = ("rise_time_s", "steepest_rise_mmhg_s", "noise_mmhg_s")
TABLE_MEASURES = (*_MEASURES, "end_systole_s", "systolic_area_mmhg_s")
DATASET_MEASURES = (*_MEASURES, "systole_s", "systolic_area_mmhg_s", *_SHAPE_MEASURES)


def beat_columns(result: Result) -> Columns:
    beats, verdicts = result.beats, result.verdicts
    columns = {
        "onset_s": beats.onset_s,
        **{name: getattr(beats, name) for name in TABLE_MEASURES},
        "good": verdicts.good.astype(np.int8),
        "automatic_good": result.automatic_good.astype(np.int8),
        "reasons": _reason_names(verdicts.flags),
        "in_episode": verdicts.in_episode.astype(np.int8),
        "reviewer_verdict": np.array(VERDICT_NAMES, object)[verdicts.reviewer],
        "reviewed": verdicts.reviewed.astype(np.int8),
        "onset_sample": beats.onset,
    }
    indices = result.analysis.indices
    return columns | (vars(indices) if indices and result.settings.needs_indices else {})


def episode_columns(result: Result, *, with_rejected: bool = False) -> Columns:
    rows = [row for row in result.episodes.rows if with_rejected or row.status != "rejected"]
    return {
        "kind": _text([row.kind for row in rows]),
        **_span_columns(rows, result),
        "source": _text([row.source for row in rows]),
        "status": _text([row.status for row in rows]),
        "note": _text([row.note for row in rows]),
        "evidence": _text([row.evidence for row in rows]),
        "chance": np.array([row.chance for row in rows], float),
        "suspected": np.array([row.suspected for row in rows], np.int8),
        "score": np.array([row.score for row in rows], float),
    }


def verdict_columns(result: Result) -> Columns:
    rows = result.decisions.verdicts
    return {
        "verdict": _text([row.verdict for row in rows]),
        **_span_columns(rows, result),
        "source": _text([row.source for row in rows]),
        "shown": np.array([row.shown for row in rows], np.int8),
    }


def timeline_columns(result: Result) -> Columns:
    timeline = result.timeline
    return {
        "verdict": np.array(FINAL_NAMES, object)[timeline.verdict],
        **_span_columns(np.column_stack([timeline.start, timeline.end]), result),
        "source": np.array(SOURCE_NAMES, object)[timeline.source],
        "spoils": _text([each.name.lower() for each in Spoils])[timeline.spoils],
        "artifact": timeline.is_artifact.astype(np.int8),
        "has_beats": timeline.has_beats.astype(np.int8),
        "shown": timeline.shown.astype(np.int8),
    }


def reviewed_columns(result: Result) -> Columns:
    rows = result.decisions.reviewed
    return _span_columns(rows, result) | {
        "blind": np.array([row.blind for row in rows], np.int8),
        "in_outline": np.array([row.in_outline for row in rows], np.int8),
    }


def spot_check_columns(result: Result) -> Columns:
    rows = result.decisions.spot_checks
    return _span_columns(rows, result) | {"verdict": _text([row.verdict for row in rows])}


def reference_columns(result: Result) -> Columns:
    time_s, co_l_min, enabled = np.array(result.decisions.references, float).reshape(-1, 3).T
    return {"time_s": time_s, "co_l_min": co_l_min, "enabled": enabled.astype(np.int8)}


def cuff_columns(result: Result) -> Columns:
    lines = result.cuff_comparisons
    cuff = np.array(result.decisions.cuffs, float).reshape(-1, 4).T
    line = np.array([each[:3] for each in lines], float).reshape(-1, 3).T
    return {
        **dict(zip(CuffReading._fields, cuff, strict=True)),
        **{f"line_{name}": each for name, each in zip(CuffReading._fields[1:], line, strict=True)},
        "suggests": _text([each.suggests for each in lines]),
    }


def dose_columns(result: Result) -> Columns:
    rows = result.decisions.doses
    return {
        "time_s": np.array([row.time_s for row in rows], float),
        "drug": _text([row.drug for row in rows]),
        "dose": np.array([row.dose for row in rows], float),
        "unit": _text([row.unit for row in rows]),
    }


def stored_period_columns(result: Result) -> Columns:
    rows = result.decisions.periods
    return {
        "name": _text([row.name for row in rows]),
        **_span_columns(rows, result),
        "is_baseline": np.array([row.is_baseline for row in rows], np.int8),
    }


def stored_event_columns(result: Result) -> Columns:
    rows = result.decisions.events
    samples = np.array([row.sample for row in rows], np.int64)
    return {"time_s": samples / result.beats.fs_hz, "text": _text([row.text for row in rows])}


def vocabulary_columns(result: Result) -> Columns:
    rows = result.decisions.kinds
    texts = ("name", "title", "colour", "key")
    columns = {name: _text([getattr(row, name) for row in rows]) for name in texts}
    return columns | {
        "rejects_beats": np.array([row.rejects_beats for row in rows], np.int8),
        "spoils": _text([row.spoiled.name.lower() for row in rows]),
    }


def trend_columns(result: Result) -> Columns:
    trend = result.trend
    return {
        "time_s": trend.time_s,
        "uncalibrated": trend.uncalibrated,
        "co_l_min": trend.co_l_min,
        "stroke_volume_ml": stroke_volume_ml(trend.co_l_min, trend.windows.rate_bpm),
        "rate_bpm": trend.windows.rate_bpm,
        "mean_mmhg": trend.windows.mean_mmhg,
        "beats": trend.windows.beats,
        "good_beats": trend.windows.good_beats,
        "good_share": trend.windows.good_share,
        "beat_age_s": trend.windows.age_s,
    }


def pair_columns(result: Result) -> Columns:
    pairs = result.trend.pairs
    return {
        "time_s": pairs.time_s,
        "reference_l_min": pairs.reference_l_min,
        "estimate_l_min": pairs.estimate_l_min,
        "held_out_l_min": pairs.held_out_l_min,
        "sets_factor": pairs.sets_factor.astype(np.int8),
        "uncalibrated": pairs.uncalibrated,
        "injections": pairs.injections,
        "unstable": pairs.unstable.astype(np.int8),
    }


def summary(result: Result) -> dict[str, Any]:
    """Ready for strict JSON: what is unknown is None."""
    recording, trend, pairs = result.recording, result.trend, result.trend.pairs
    windows = trend.reference_windows
    unpaired = np.flatnonzero(np.isnan(windows.value)).tolist()
    return {
        "version": __version__,
        "recording": recording.name,
        "simulated": recording.simulated,
        "duration_s": recording.duration_s,
        "beats": len(result.beats),
        "good_beats": int(result.verdicts.good.sum()),
        "settings": result.settings.flat(),
        "calibration": {
            "method": result.settings.calibration,
            "calibrated": trend.is_calibrated,
            "factor": _known(trend.factor_at(recording.duration_s)),
            "pairs": len(pairs),
            "unpaired": [
                {"time_s": float(windows.time_s[row]), "why": windows.why_none(row)}
                for row in unpaired
            ],
        },
        "agreement": {
            # A factor fits the one pair that set it exactly, and that says nothing.
            "all_pairs": _agreement(pairs.fitted) if pairs.held_out.pairs else None,
            "held_out": _agreement(pairs.held_out) if pairs.held_out.pairs else None,
        },
        "sign_off": sign_off_facts(result),
        "notices": [*recording.all_notices, *result.notices, *_output_notices(result)],
    }


def _output_notices(result: Result) -> list[str]:
    """What the window says beside the trend, and a table would keep silent about."""
    trend = result.trend
    if result.notices and np.isnan(trend.uncalibrated).all():
        return []
    if trend.is_complete and np.isnan(trend.uncalibrated).all():
        why = trend.windows.why_none(int(trend.windows.good_beats.argmax()))
        return [f"No window has an estimate. In the best of them: {why.rstrip('.')}."]
    if result.settings.calibration != "population":
        return []
    if trend.is_calibrated:
        return ["Cardiac output rests on a population's factor, not on this patient's."]
    return [
        f"There is no cardiac output: {trend.why_uncalibrated}. Choose another estimator, or "
        "calibrate with references."
    ]


def _agreement(agreement: Agreement) -> dict[str, float | None]:
    return {name: _known(value) for name, value in asdict(agreement).items()}


def _known(value: float) -> float | None:
    return value if math.isfinite(value) else None


def _span_columns(rows: Any, result: Result) -> Columns:
    spans = rows if isinstance(rows, np.ndarray) else [row[:2] for row in rows]
    start, end = np.array(spans, np.int64).reshape(-1, 2).T
    fs_hz = result.beats.fs_hz
    return {
        "start_s": start / fs_hz,
        "end_s": end / fs_hz,
        "start_sample": start,
        "end_sample": end,
    }


def _text(values: list[str]) -> np.ndarray:
    return np.array(values, object)


def _reason_names(flags: np.ndarray) -> np.ndarray:
    distinct = np.unique(flags)
    names = [" ".join(str(r.name).lower() for r in Reason if int(each) & r) for each in distinct]
    return _text(names)[distinct.searchsorted(flags)]
