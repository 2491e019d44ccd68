import numpy as np
import pytest

import coviewer
from coviewer.analysis.profiles import PROFILES, suggest_profile
from tests.analysis import other_bodies
from tests.analysis.beat_scores import pressure_of
from tests.analysis.pulse_trains import FS_HZ, pulse_train, rhythm

ADULT = pulse_train(rhythm(0.8, repeats=400))


def review_of(profile):
    pressure, fs_hz, _ = other_bodies.rescaled(ADULT, FS_HZ, 75, profile)
    return coviewer.open_review(coviewer.from_arrays(pressure, fs_hz))


def test_each_profile_keeps_the_beats_of_rescaled_adult_pressure(data):
    adult, kept = other_bodies.kept_counts(*pressure_of(data / "mimic/3975656_0015"))
    assert {*kept, "adult"} == {*PROFILES}
    assert min(kept.values()) >= 0.95 * adult > 250


@pytest.mark.parametrize("profile", ["neonate", "rat", "mouse"])
def test_the_notice_names_the_profile_that_fits_until_it_is_chosen(profile):
    review = review_of(profile)
    (notice,) = review.summary["notices"]
    assert f"--profile {profile}" in notice
    review.configure(profile=profile)
    assert review.summary["notices"] == []
    assert review.beats.good.mean() > 0.95


@pytest.mark.parametrize(
    ("chosen", "rate_bpm", "mean_mmhg", "age_years", "suggested"),
    [
        ("adult", 180, 65, None, None),
        ("adult", 60, 40, None, None),
        ("adult", 0, 0, None, None),
        ("adult", 100, 70, 6, "child"),
        ("adult", 140, 55, 0.1, "neonate"),
        ("neonate", 280, 40, None, None),
        ("rat", 700, 100, None, "mouse"),
        ("mouse", 70, 90, None, "adult"),
        ("mouse", 0, 0, None, None),
    ],
)
def test_only_a_plain_misfit_brings_a_suggestion(chosen, rate_bpm, mean_mmhg, age_years, suggested):
    found = suggest_profile(PROFILES[chosen], rate_bpm, mean_mmhg, age_years)
    assert (found and found.profile.name) == suggested


def test_too_few_samples_for_the_body_bring_a_warning():
    review = coviewer.open_review(coviewer.from_arrays(ADULT[::2], 5 * FS_HZ / 2))
    review.configure(profile="rat")
    assert "needs 500 samples a second" in review.summary["notices"][0]


@pytest.mark.parametrize(
    "settings",
    [{"estimator": "wesseling"}, {"estimator": "combined"}, {"calibration": "population"}],
    ids=str,
)
def test_what_was_fitted_to_adults_is_refused(settings):
    review = review_of("pig")
    review.configure(profile="pig", **settings)
    assert np.isnan(review.trend.co_l_min).all()
    assert "adults" in " ".join(review.summary["notices"])
