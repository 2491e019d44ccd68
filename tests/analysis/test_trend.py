from dataclasses import replace

import numpy as np
import pytest
from numpy.testing import assert_allclose, assert_array_equal

from coviewer.analysis.beats.table import Beats
from coviewer.analysis.estimators import ESTIMATORS
from coviewer.analysis.estimators.combined import COMBINED_OFFSET_L_MIN, COMBINED_WEIGHTS
from coviewer.analysis.estimators.registry import Estimator, NoEstimate
from coviewer.analysis.pairs import constant_control
from coviewer.analysis.settings import Settings
from coviewer.analysis.trend import compute_trend
from coviewer.analysis.windows import JudgedBeats


def judged(pulse_mmhg=40.0, periods_s=(1.0,) * 180, bad=slice(0)):
    edges = np.rint(100 * np.r_[0, np.cumsum(periods_s)]).astype(np.int64)
    ones = np.ones(len(periods_s), np.float32)
    columns = dict.fromkeys(Beats.column_names(), 0.3 * ones) | {
        "onset": edges[:-1],
        "end": edges[1:],
        "diastolic_mmhg": 80 * ones,
        "mean_mmhg": (80 + pulse_mmhg / 4) * ones,
        "systolic_mmhg": (80 + pulse_mmhg) * ones,
    }
    good = np.ones(len(ones), bool)
    good[bad] = False
    return JudgedBeats(Beats(fs_hz=100, **columns), good, read_pressure=None)


def trend_of(beats, references=(), earlier=None, **changes):
    settings = Settings().changed(**{"estimator": "pulse-pressure"} | changes)
    times_s, l_min = np.array(references, float).reshape(-1, 2).T
    return compute_trend(beats, settings, 180, times_s, l_min, earlier)


def at(trend, time_s):
    return trend.uncalibrated[trend.row_at(time_s)]


@pytest.fixture
def slow_calls(monkeypatch):
    """Registers a slow estimator, and lists the windows that it was run on."""
    calls = []

    def count_good(window):
        calls.append(window.beats.onset_s[0])
        if window.good.sum() < 30:
            raise NoEstimate("too short")
        return float(window.good.sum())

    monkeypatch.setitem(ESTIMATORS, "slow", Estimator("slow", "Slow", "", of_window=count_good))
    return calls


def test_a_point_is_stroke_volume_times_rate_in_the_minute_before():
    trend = trend_of(judged(np.repeat([40.0, 20, 20], 60)), [(60, 6)])
    assert [at(trend, time_s) for time_s in (60, 90, 120)] == [2400, 1800, 1200]
    assert trend.co_l_min[trend.row_at(120)] == pytest.approx(3)


def test_an_irregular_rhythm_conserves_volume():
    assert at(trend_of(judged(periods_s=(0.5, 1.5) * 90)), 60) == pytest.approx(2400)


def test_rejected_beats_count_only_in_the_ungated_trend():
    trend = trend_of(judged(np.repeat([10.0, 40] * 3, 30), bad=slice(30)))
    assert (at(trend, 60), trend.ungated_uncalibrated[trend.row_at(60)]) == (2400, 1500)


@pytest.mark.parametrize(
    ("changes", "pulse_mmhg"),
    [({}, 50), ({"average": "median"}, 40), ({"last_beats": 8}, 70), ({"window_s": 40}, 55)],
)
def test_the_settings_choose_the_beats_and_their_average(changes, pulse_mmhg):
    beats = judged(np.repeat([40.0, 40, 70] * 3, 20))
    assert at(trend_of(beats, **changes), 60) == pytest.approx(60 * pulse_mmhg)


@pytest.mark.parametrize(
    ("changes", "most_bad"),
    [({"min_good_share": 0}, 52), ({"max_bad_share": 0.4}, 24), ({"max_bad_share": 0.7}, 42)],
)
def test_too_few_good_beats_give_no_value_and_say_so(changes, most_bad):
    assert at(trend_of(judged(bad=slice(most_bad)), **changes), 60) == 2400
    trend = trend_of(judged(bad=slice(most_bad + 1)), [(60, 5)], **changes)
    assert np.isnan(at(trend, 60))
    assert trend.why_uncalibrated.endswith(f"only {59 - most_bad} of 60 beats good")


def test_good_beats_must_cover_a_quarter_of_the_window():
    trend = trend_of(judged(bad=slice(45)))
    assert (at(trend, 60), trend.windows.good_share[trend.row_at(60)]) == (2400, 0.25)
    trend = trend_of(judged(bad=slice(46)))
    assert np.isnan(at(trend, 60))
    assert trend.why_none(trend.row_at(60)) == "good beats cover only 23% of the window"


def test_a_window_that_starts_before_the_recording_counts_only_its_time_within():
    trend = trend_of(judged())
    assert (at(trend, 10), trend.windows.good_share[0]) == (2400, 1)


def test_no_value_outlives_its_newest_good_beat_by_15_s():
    assert at(trend_of(judged(bad=slice(106, 180))), 120) == 2400
    trend = trend_of(judged(bad=slice(105, 180)), [(120, 5)])
    row = trend.row_at(120)
    assert np.isnan(
        [at(trend, 120), trend.windows.rate_bpm[row], trend.windows.mean_mmhg[row]]
    ).all()
    assert trend.why_uncalibrated.endswith("no good beat for 16 s")


@pytest.mark.parametrize("preset", ["sun2009", "chen2009", "jansen2001"])
def test_the_papers_presets_keep_their_own_rules(preset):
    beats = judged(periods_s=(1.0,) * 12)
    assert at(trend_of(beats, preset=preset), 30) == 2400
    assert np.isnan(at(trend_of(beats), 30))


def test_a_series_of_injections_is_one_pair_and_is_flagged_if_unstable():
    references = [(30, 4), (50, 5), (60, 6), (120, 3), (180, 4)]
    pairs = trend_of(judged(np.repeat([40.0, 40, 100], 60)), references, series_s=70).pairs
    assert (list(pairs.time_s), list(pairs.reference_l_min)) == ([60, 180], [5, 3.5])
    assert (list(pairs.injections), list(pairs.unstable)) == ([3, 2], [False, True])


def jansen_trend(references, **changes):
    """The pulse, and with it the mean pressure, steps up at 40 s."""
    beats = judged(np.repeat([40.0, 100], [40, 140]))
    return trend_of(beats, references, **{"preset": "jansen2001", "series_s": 45} | changes)


@pytest.mark.parametrize("calibration", ["first", "least-squares", "online"])
def test_under_jansen_an_unstable_series_neither_sets_the_factor_nor_tests_it(calibration):
    trend = jansen_trend([(30, 9), (70, 9), (120, 6), (170, 6)], calibration=calibration)
    assert list(trend.pairs.unstable) == [True, False, False]
    assert not trend.pairs.sets_factor[0]
    assert trend.co_l_min[-1] == pytest.approx(6)
    assert (trend.pairs.fitted.rms_l_min, trend.pairs.held_out.rms_l_min) == pytest.approx((0, 0))
    assert constant_control(trend.pairs, trend.settings).held_out.rms_l_min == pytest.approx(0)


def test_under_jansen_unstable_series_alone_give_no_output_and_say_why():
    assert "unstable in every series" in jansen_trend([(30, 9), (70, 9)]).why_uncalibrated


def test_jansen_averages_thirty_seconds():
    assert at(jansen_trend([]), 60) == pytest.approx(60 * (10 * 40 + 20 * 100) / 30)


def test_under_chen_wesseling_takes_the_fused_rate_in_both_places():
    beats = replace(judged(), fused_rate_bpm=np.full(180, 90, np.float32))
    area = beats.beats.systolic_area_mmhg_s[0]
    trend = trend_of(beats, preset="chen2009", estimator="wesseling")
    assert at(trend, 60) == pytest.approx((163 + 90 - 0.48 * 90) * area * 90)


@pytest.mark.parametrize(
    ("calibration", "held_out"),
    [("least-squares", [7, 6, 5]), ("first", [np.nan, 4, 4]), ("population", [7, 6, 5])],
)
def test_the_constant_control_knows_the_references_that_the_estimator_does(calibration, held_out):
    beats = judged(np.repeat([40.0, 20, 70], 60))
    trend = trend_of(beats, [(60, 4), (120, 6), (180, 8)], calibration=calibration)
    assert_allclose(constant_control(trend.pairs, trend.settings).held_out_l_min, held_out)


def test_the_combined_estimate_weighs_parts_that_are_calibrated_on_their_own():
    trend = trend_of(judged(), [(60, 5)], estimator="combined")
    assert_allclose(trend.co_l_min, 5 * sum(COMBINED_WEIGHTS.values()) + COMBINED_OFFSET_L_MIN)


def test_a_slow_estimator_waits_and_then_reruns_only_the_windows_that_an_edit_touches(slow_calls):
    beats = judged()
    trend = trend_of(beats, estimator="slow")
    assert not trend.completed(lambda _share: False).is_complete
    assert slow_calls == []
    trend = trend.completed(lambda _share: True)
    edited = replace(beats, good=judged(bad=slice(70, 110)).good)
    trend = trend_of(edited, earlier=trend, estimator="slow").completed(lambda _share: True)
    assert slow_calls == [0, 60, 120, 60]
    assert_array_equal(trend.uncalibrated, [60, np.nan, 60])
    assert trend.windows.why_none(1) == "too short"
