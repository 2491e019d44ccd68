"""Minutes, periods and hypotension, against signals whose answers are known."""

import shutil
from dataclasses import replace
from datetime import time
from pathlib import Path

import numpy as np
import pytest
from hypothesis import given
from hypothesis import strategies as st
from pytest import approx

from coviewer import CoviewerError, from_arrays, open_review
from coviewer.analysis import steps
from coviewer.analysis.hypotension import hypotension_columns
from coviewer.recording import Channel
from tests.review.generated import FS_HZ, pulses
from tests.review.test_kills import start

TIME_S = np.arange(630 * FS_HZ) / FS_HZ
GAP_S, ZEROING_S = (70, 100), (480, 540)
SHAPE = pulses(0.8)[:98] - 75


def during(start_s, end_s):
    return (start_s <= TIME_S) & (end_s > TIME_S)


def true_mean_mmhg():
    """85 mmHg, but for a fall to 55 that lasts three minutes and is under 65 for 200 s."""
    return np.interp(TIME_S, [150, 180, 360, 390], [85, 55, 55, 85])


def known_pressure(zeroing_s=ZEROING_S):
    pressure = true_mean_mmhg() + np.resize(SHAPE - SHAPE.mean(), len(TIME_S))
    pressure[during(*GAP_S)] = np.nan
    pressure[during(*zeroing_s)] = 0
    return pressure


@pytest.fixture(scope="module")
def known_recording():
    recording = from_arrays(known_pressure(), FS_HZ)
    venous = np.where(np.arange(6300) < 300, np.nan, np.arange(0.5, 6300) / 100)
    cvp = Channel("CVP", "mmHg", 10, 6300, "other", lambda start, stop: venous[start:stop])
    return replace(recording, channels=(*recording.channels, cvp), start_time=time(23, 55, 30))


@pytest.fixture
def known(known_recording):
    return open_review(known_recording)


def test_each_minute_has_its_true_means_and_the_share_behind_them(known):
    minutes = known.minutes
    assert list(minutes.start_s) == list(range(0, 660, 60))
    assert list(minutes.clock[[0, 5]]) == ["23:55:30", "00:00:30"]
    counted = np.where(during(*GAP_S) | during(*ZEROING_S), np.nan, true_mean_mmhg())
    for row in minutes.drop(8).itertuples():
        truth = counted[during(row.start_s, row.start_s + 60)]
        assert row.mean_mmhg == approx(np.nanmean(truth), rel=0.01)
        assert row.systolic_mmhg == approx(row.mean_mmhg + SHAPE.max() - SHAPE.mean(), rel=0.01)
        assert row.diastolic_mmhg == approx(row.mean_mmhg - SHAPE.mean(), rel=0.01)
        assert row.rate_bpm == approx(60 * FS_HZ / len(SHAPE), rel=0.01)
        assert row.good_share == approx(np.isfinite(truth).mean(), abs=0.06)
    assert minutes.loc[8, "systolic_mmhg":"co_l_min"].isna().all()
    assert minutes.good_share[8] == 0
    assert list(minutes.cvp_mean_mmhg[:3]) == approx([4.5, 9, 15])
    assert list(minutes.cvp_share[:3]) == [0.5, 1, 1]


def test_hypotension_is_exact_and_the_zeroing_adds_none(known):
    known.add_period("fall", 120, 270)
    known.add_period("zeroing", 420, 600)
    whole, fall, zeroing = known.periods.itertuples()
    area_mmhg_s = 10 * 180 + 2 * 10 * 10 / 2
    assert (whole.name, whole.start_s, whole.end_s) == ("whole record", 0, 630)
    assert whole.hypotension_s == approx(200, rel=0.01)
    assert whole.hypotension_mmhg_min == approx(area_mmhg_s / 60, rel=0.01)
    assert whole.hypotension_twa_mmhg == approx(area_mmhg_s / (630 - 30 - 60), rel=0.01)
    assert known.minutes.hypotension_s.sum() == approx(whole.hypotension_s)
    assert fall.hypotension_s == approx(100, rel=0.01)
    assert fall.hypotension_twa_mmhg == approx(area_mmhg_s / 2 / 150, rel=0.01)
    assert (whole.hypotension_spells, fall.hypotension_spells) == (1, 1)
    assert (zeroing.hypotension_s, zeroing.hypotension_mmhg_min) == (0, 0)
    assert zeroing.hypotension_left_out_s == zeroing.raw_hypotension_s == approx(60, abs=1.5)
    assert zeroing.raw_mean_mmhg == approx(85 * 2 / 3, rel=0.01)
    known.configure(hypotension_mmhg=60)
    assert known.periods.hypotension_s[0] == approx(190, rel=0.01)


@pytest.mark.parametrize("zeroing_s", [(480, 483), (420, 600), (500, 630), (0, 65)])
def test_no_zeroing_adds_hypotension_whatever_its_length_or_place(zeroing_s):
    review = open_review(from_arrays(known_pressure(zeroing_s), FS_HZ))
    assert review.periods.hypotension_mmhg_min[0] == approx(1900 / 60, rel=0.01)


def test_a_spell_outlasts_a_breath_and_a_short_hole_but_not_a_recovery():
    mean_mmhg = 61 + 6 * np.sin(np.arange(400) * np.pi / 2)
    mean_mmhg[150:170] = mean_mmhg[225:300] = 80
    seconds = steps.Steps(np.arange(400.0), np.arange(1.0, 401), mean_mmhg)
    seconds = seconds.only((np.arange(400) // 10 != 7) & (np.arange(400) // 20 != 17))
    found = hypotension_columns(seconds, 65, np.array([0, 0, 100]), np.array([400, 75, 400]))
    assert list(found["hypotension_spells"]) == [1, 1, 0]


def test_the_three_ways_tell_what_the_review_changed(known):
    before = known.periods.iloc[0]
    known.set_quality(200, 320, "bad")
    known.delete_onset(known.beats.onset_s[10])
    after = known.periods.iloc[0]
    assert after.hypotension_s == approx(80, abs=1.5)
    assert after.hypotension_spells == 0
    assert after.hypotension_left_out_s == approx(180, abs=2)
    for name in ("hypotension_s", "mean_mmhg", "rate_bpm", "good_share"):
        assert after[f"rules_{name}"] == before[name] != after[name]
        assert after[f"raw_{name}"] == before[f"raw_{name}"]


def test_damping_keeps_its_mean_and_loses_its_pulse(review):
    review.add_period("damped", 140, 190)
    row = review.periods.iloc[1]
    assert (row.mean_mmhg, row.mean_share) == (approx(92, abs=1), 1)
    assert (row.pulse_share, row.good_share) == (0, 0)
    assert np.isnan([row.systolic_mmhg, row.rate_bpm, row.uncalibrated]).all()


def test_an_arrest_counts_as_hypotension(data):
    review = open_review(data / "challenge2015" / "f543l")
    whole = review.periods.iloc[0]
    assert whole.hypotension_s == approx(120, abs=3)
    assert whole.hypotension_spells == 1
    assert review.minutes.mean_mmhg[4] == approx(20, abs=2)


@pytest.mark.parametrize("estimator", ["liljestrand", "map", "combined", "parlikar"])
def test_a_minutes_output_is_the_trends(review, estimator):
    review.add_reference(100, 5.0)
    review.configure(estimator=estimator)
    trend = review.trend.set_index("time_s").co_l_min
    assert list(review.minutes.co_l_min[:2]) == approx([trend[60], trend[120]], rel=0.002)


def test_each_period_is_compared_with_the_baseline_before_it(known):
    known.add_event(150, "Propofol BOLUS")
    known.add_event(165, "incision")
    known.add_event(390, "Propofol BOLUS")
    known.add_periods_around("bolus", 30, 300)
    periods = known.periods.set_index("name")
    first, second = (periods.loc[f"after Propofol BOLUS ({number})"] for number in (1, 2))
    assert (first.baseline, second.end_s) == ("before Propofol BOLUS (1)", 630)
    assert first.change_mean_mmhg == approx(true_mean_mmhg()[during(150, 450)].mean() - 85, abs=0.3)
    assert second.change_mean_mmhg == approx(15, abs=0.3)
    assert second.change_co_percent < 0 < first.change_co_percent
    assert periods.change_mean_mmhg.isna().sum() == 3
    known.add_period("late", 600, 630)
    known.add_period("Baseline at rest", 0, 60)
    assert list(known.periods.baseline[-2:]) == ["before Propofol BOLUS (2)", "Baseline at rest"]
    assert known.undo() and known.undo() and known.undo()
    assert len(known.periods) == 1


def test_events_are_loaded_from_a_table_by_the_clock(known, tmp_path):
    table = tmp_path / "chart.csv"
    table.write_text("Time;Event\n00:01;größer\n23:56:00;'=1+1\n;\n", encoding="utf-8")
    known.load_events(table)
    known.load_events(table)
    assert known.events.values.tolist() == [[30, "=1+1", "23:56:00"], [330, "größer", "00:01:00"]]
    known.remove_event(30.2)
    assert list(known.events.text) == ["größer"]


@pytest.mark.parametrize(
    ("edit", "words"),
    [
        (lambda review: review.add_period(" ", 0, 10), "name is empty"),
        (lambda review: review.add_period("late", 400, 500), "holds no sample"),
        (lambda review: review.add_event(301, "late"), "outside the recording"),
        (lambda review: review.add_event(1, float("nan")), "text is empty"),
        (lambda review: review.add_periods_around("bolus"), "no events"),
        (lambda review: review.add_periods_around("", -1), "less than 0"),
        (lambda review: review.remove_period("a"), "No period is named"),
        (lambda review: review.remove_event(5), "No event lies"),
    ],
)
def test_bad_input_is_refused_in_words(review, edit, words):
    with pytest.raises(CoviewerError, match=words):
        edit(review)
    assert not review.undo()


def test_periods_and_events_survive_a_kill_and_reopening_and_can_still_be_undone(recording, path):
    script = """
review.add_period("baseline", 0, 60); review.add_event(61, "=1+1")
review.add_period("slip", 5, 6); review.undo()
print(flush=True); threading.Event().wait()
"""
    with start(script, path) as child:
        child.stdout.readline()
        child.kill()
    for _opening in range(2):
        with open_review(recording, path) as review:
            assert list(review.periods.name) == ["whole record", "baseline"]
            assert review.events[["time_s", "text"]].values.tolist() == [[61, "=1+1"]]
    with open_review(recording, path) as review:
        assert review.undo() and review.undo()
        assert (len(review.periods), len(review.events)) == (1, 0)


def test_the_first_formats_bookmarks_open_as_events(recording, path):
    shutil.copy(Path(__file__).parent / "fixtures" / "version-1.h5", path)
    with open_review(recording, path) as review:
        assert review.events[["time_s", "text"]].values.tolist() == [[40, "look"]]
        review.add_event(50, "new")
    with open_review(recording, path) as review:
        assert list(review.events.text) == ["look", "new"]


@given(st.sets(st.integers(0, 999), max_size=12), st.sampled_from([0.3, 7.0, 24.945]), st.randoms())
def test_means_of_seconds_add_up_to_the_samples(monkeypatch, edges, fs_hz, random):
    monkeypatch.setattr(steps, "BLOCK_SAMPLES", 90)
    spans = np.array(sorted(edges)[: len(edges) // 2 * 2], int).reshape(-1, 2)
    samples = np.array([random.choice([np.nan, 1, 5, 9]) for _ in range(50)]).repeat(20)
    chosen = np.concatenate([[], *(samples[start:end] for start, end in spans)])
    found = steps.means_of_seconds(lambda start, stop: samples[start:stop], fs_hz, spans)
    everywhere = np.array([0.0]), np.array([1e4])
    assert found.time_s(*everywhere) == approx(np.isfinite(chosen).sum() / fs_hz)
    assert found.integral(*everywhere) == approx(np.nansum(chosen) / fs_hz)
