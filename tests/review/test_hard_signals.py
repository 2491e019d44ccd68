"""Signals with holes, dead stretches and no pulse, and the bench rig with a known flow."""

import numpy as np
import pytest
from pandas.testing import assert_frame_equal

from coviewer import from_arrays, open_review
from tests.review.generated import FS_HZ, pulses


def beats_of(pressure):
    return open_review(from_arrays(pressure, FS_HZ)).beats


@pytest.mark.parametrize("detector", ["default", "slope-sum"])
def test_twenty_minutes_of_zeros_leave_the_clean_parts_as_they_are(detector):
    def good_onsets(pressure):
        review = open_review(from_arrays(pressure, FS_HZ))
        review.configure(detector=detector)
        return review.beats.query("good == 1").onset_sample.to_numpy()

    clean = pulses(300)
    alone = good_onsets(clean)
    joined = good_onsets(np.r_[clean, np.zeros(1200 * FS_HZ), clean])
    expected = np.r_[alone, alone + 1500 * FS_HZ]
    assert len(alone) > 370
    # The step at each end of the zeros may cost the beat beside it.
    differing_s = np.setxor1d(joined, expected) / FS_HZ
    assert all(297.5 < time_s < 300 or 1499.9 < time_s < 1502.5 for time_s in differing_s)


@pytest.mark.parametrize(
    "pressure",
    [
        np.random.default_rng(0).normal(80, 15, 120 * FS_HZ),
        np.full(120 * FS_HZ, 80.0),
        np.full(120 * FS_HZ, np.nan),
        pulses(0.5),
        pulses(1)[:1],
    ],
    ids=["noise", "constant", "missing", "half a second", "one sample"],
)
def test_no_pulse_gives_no_beats_and_a_notice_and_still_saves(pressure, path):
    recording = from_arrays(pressure, FS_HZ)
    with open_review(recording, path) as review:
        review.add_reference(0, 5)
        review.configure(min_abpsqi=0.5)
    with open_review(recording, path) as review:
        assert review.beats.empty
        assert review.pairs.empty
        assert review.trend.co_l_min.isna().all()
        assert "No beats were found" in review.summary["notices"][-1]


def test_a_start_and_an_end_in_mid_beat_give_only_whole_beats():
    whole, cut = beats_of(pulses(60)), beats_of(pulses(60)[520:7030])
    inside = whole.query("onset_sample > 520 and (onset_s + period_s) * 125 < 7020")
    assert list(cut.onset_sample + 520) == list(inside.onset_sample)
    np.testing.assert_allclose(cut.mean_mmhg, inside.mean_mmhg, rtol=1e-5)


@pytest.mark.parametrize("missing", [30 * FS_HZ, 1])
def test_nothing_spans_a_gap_and_the_rest_is_untouched(missing):
    pressure, start = pulses(120), 40 * FS_HZ + 50
    whole = beats_of(pressure)
    pressure[start : start + missing] = np.nan
    holed = beats_of(pressure)
    start_s, end_s = start / FS_HZ, (start + missing) / FS_HZ
    assert holed.query(f"onset_s < {end_s} and onset_s + period_s > {start_s}").empty
    away = f"onset_s < {start_s - 1.5} or onset_s > {end_s + 1.5}"
    assert_frame_equal(*(each.query(away).reset_index(drop=True) for each in (holed, whole)))


@pytest.mark.parametrize("shift", [-1, 0, 1])
def test_a_beat_at_the_seam_of_two_hours_is_found_once(shift):
    pressure = pulses(80)
    alone = beats_of(pressure).onset_sample
    offset = 3600 * FS_HZ - alone[50] + shift
    assert list(beats_of(np.r_[np.full(offset, np.nan), pressure]).onset_sample) == [
        *alone + offset
    ]


@pytest.mark.parametrize(
    ("start_s", "end_s", "paired"), [(40, 50, True), (90, 100, True), (39, 100, False)]
)
def test_a_pair_drops_out_visibly_when_its_minute_has_no_good_beats(review, start_s, end_s, paired):
    review.add_reference(100, 5)
    review.add_reference(290, 6)
    before = review.pairs
    review.set_quality(start_s, end_s, "bad")
    assert list(review.pairs.time_s) == [100, 290][not paired :]
    assert review.pairs.estimate_l_min.notna().all()
    unpaired = review.summary["calibration"]["unpaired"]
    assert [each["why"][:7] for each in unpaired] == ["none of"] * (not paired)
    review.undo()
    assert_frame_equal(review.pairs, before, check_exact=True)


@pytest.mark.parametrize(("name", "herd_error"), [("normal", 0.01), ("shock", 0.08)])
def test_the_mock_loop_pairs_every_reference(data, name, herd_error):
    review = open_review(data / "mock-loop" / name)
    review.load_references(data / "mock-loop" / f"{name}-reference.csv")
    review.configure(estimator="herd")
    pairs = review.pairs
    assert len(pairs) == len(review.references) > 5
    assert np.sqrt(np.mean((pairs.estimate_l_min / pairs.reference_l_min - 1) ** 2)) <= herd_error
