"""The ordinary analysis, run on the last seconds of the sandbox's patient."""

import math
from dataclasses import dataclass
from functools import lru_cache
from typing import NamedTuple

import numpy as np

from coviewer.analysis.episode_kinds import FLUSH
from coviewer.analysis.line.flush_test import FlushTest, fast_flush_test
from coviewer.analysis.line.line_event import LineEvent
from coviewer.arrays import FloatArray
from coviewer.recording import from_arrays
from coviewer.review import editing
from coviewer.review.open_review import open_state
from coviewer.review.result import Result

ANALYSED_S = 20.0
_METHOD = {"window_s": 10.0, "min_good_beats": 3}
"""Shorter than a review's minute, so that the estimate follows a slider."""
_RINGING_S = 1.0
_SHOWN_BEATS, _RECENT_BEATS = 5, 12
"""Pressures come from good beats if any is recent, so that a flush does not disturb them."""


@dataclass(frozen=True, eq=False)
class Sample:
    """The last `ANALYSED_S` of pressure, and the true output at its end."""

    abp_mmhg: FloatArray
    fs_hz: float
    true_co_l_min: float


class Reading(NamedTuple):
    """A number is NaN where there is none. Pressures and rate are those of the last beats."""

    true_co_l_min: float
    co_l_min: float
    ungated_co_l_min: float
    why_none: str
    systolic_mmhg: float
    diastolic_mmhg: float
    mean_mmhg: float
    rate_bpm: float
    flush_test: FlushTest | None


def read_patient(now: Sample, calibrated_on: Sample, estimator: str) -> Reading:
    """The estimator is scaled to be exact on `calibrated_on`."""
    factor, result = _factor(calibrated_on, estimator), _analyse(now, estimator)
    trend, beats = result.trend, result.beats
    why_none = "" if np.isfinite(trend.uncalibrated[-1]) else trend.why_none(len(trend.time_s) - 1)
    vitals = (beats.systolic_mmhg, beats.diastolic_mmhg, beats.mean_mmhg)
    rate_bpm = 60 * beats.fs_hz / (beats.end - beats.onset)
    recent = np.arange(len(beats))[-_RECENT_BEATS:]
    good = recent[result.verdicts.good[recent]]
    shown = (good if len(good) else recent)[-_SHOWN_BEATS:]
    systolic, diastolic, mean, rate = (
        float(np.median(values[shown])) if len(beats) else math.nan
        for values in (*vitals, rate_bpm)
    )
    return Reading(
        true_co_l_min=now.true_co_l_min,
        co_l_min=float(factor * trend.uncalibrated[-1]),
        ungated_co_l_min=float(factor * trend.ungated_uncalibrated[-1]),
        why_none=why_none if np.isfinite(factor) else "calibrate on good beats",
        systolic_mmhg=systolic,
        diastolic_mmhg=diastolic,
        mean_mmhg=mean,
        rate_bpm=rate,
        flush_test=_last_flush_test(result),
    )


@lru_cache(maxsize=1)
def _factor(sample: Sample, estimator: str) -> float:
    return float(sample.true_co_l_min / _analyse(sample, estimator).trend.uncalibrated[-1])


def _analyse(sample: Sample, estimator: str) -> Result:
    state = open_state(from_arrays(sample.abp_mmhg, sample.fs_hz, simulated=True), None, "sandbox")
    state.start_with("", editing.configure(state.decisions, estimator=estimator, **_METHOD))
    return state.result


def _last_flush_test(result: Result) -> FlushTest | None:
    abp = result.recording.abp
    latest = abp.sample_count - _RINGING_S * abp.fs_hz
    flushes = [
        LineEvent(*episode[:3])
        for episode in result.episodes.rows
        if episode.kind == FLUSH and latest / 2 < episode.end < latest
    ]
    return fast_flush_test(flushes[-1], abp.read, abp.fs_hz) if flushes else None
