"""What the window's panels show, as named columns: haemodynamics, indices and flush tests."""

import numpy as np

from coviewer.analysis import haemodynamics
from coviewer.analysis.line.flush_test import fast_flush_test
from coviewer.analysis.line.line_event import LineEvent
from coviewer.analysis.quality.jsqi import jsqi_flags
from coviewer.review.result import Result
from coviewer.review.tables import Columns

VARIATION_WINDOW_S = 60.0


def haemodynamic_columns(result: Result) -> Columns:
    """The trend's points at the end of each minute, and at the end of the record."""
    trend, settings = result.trend, result.settings
    rows = (trend.time_s % VARIATION_WINDOW_S == 0) | (trend.time_s == trend.time_s[-1])
    time_s, co_l_min = trend.time_s[rows], trend.co_l_min[rows]
    rate_bpm, mean_mmhg = trend.windows.rate_bpm[rows], trend.windows.mean_mmhg[rows]
    body = settings.height_cm or 0, settings.weight_kg or 0
    return {
        "time_s": time_s,
        "co_l_min": co_l_min,
        "stroke_volume_ml": haemodynamics.stroke_volume_ml(co_l_min, rate_bpm),
        "resistance_dyn_s_cm5": haemodynamics.resistance_dyn_s_cm5(mean_mmhg, co_l_min),
        "cardiac_index_l_min_m2": haemodynamics.cardiac_index_l_min_m2(co_l_min, *body),
        "pulse_pressure_variation_percent": haemodynamics.pulse_pressure_variation(
            result.beats, result.verdicts.good, time_s, VARIATION_WINDOW_S
        ),
        "good_share": trend.windows.good_share[rows],
    }


def index_columns(result: Result) -> Columns:
    """The result must have been computed with its indices."""
    assert result.analysis.indices
    passes = jsqi_flags(result.beats, result.settings.limits) == 0
    first = {"onset_s": result.beats.onset_s, "jsqi_good": passes.astype(np.int8)}
    return first | vars(result.analysis.indices)


def flush_test_columns(result: Result) -> Columns:
    """A row for each flush that is accepted or proposed."""
    abp = result.recording.abp
    flushes = [
        LineEvent(*row[:3])
        for row in result.episodes.rows
        if row.kind == "flush" and row.status != "rejected"
    ]
    tests = [fast_flush_test(flush, abp.read, abp.fs_hz) for flush in flushes]
    return {
        "start_s": np.array([flush.start for flush in flushes], float) / abp.fs_hz,
        "end_s": np.array([flush.end for flush in flushes], float) / abp.fs_hz,
        "natural_hz": np.array([test.natural_hz for test in tests], float),
        "damping_coefficient": np.array([test.damping_coefficient for test in tests], float),
        "verdict": np.array([test.verdict for test in tests], object),
        "reason": np.array([test.reason for test in tests], object),
    }
