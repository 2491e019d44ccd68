"""The opening sentences and their intervals, on cohorts whose truth is known."""

import numpy as np
import pytest
from scipy import stats

from coviewer.study.evaluate.conclusions import conclude
from coviewer.study.evaluate.intervals import by_subject, percent_by_subject, rms, size_by_subject
from tests.study.evaluate.made_up import findings_of, pairs

REFERENCE = np.array([3.0, 5, 4, 7, 6, 8, 3.5, 6.5])


def concluded(subjects, own, control):
    """`own` and `control` give a subject's estimates, from its number."""
    blocks = [
        pairs(f"chosen {name} least-squares", f"r{number}", REFERENCE, estimates(number))
        for number in range(subjects)
        for name, estimates in (("liljestrand", own), ("map", control))
    ]
    return conclude(findings_of(blocks))


def off_by(*shares):
    return lambda number: REFERENCE * (1 + shares[number % len(shares)])


@pytest.mark.parametrize(
    ("subjects", "own", "control", "outcome"),
    [
        (8, off_by(0.05, -0.06), off_by(0.2), "did better than the mean-pressure control."),
        (8, off_by(0.3, -0.35), off_by(0.2), "did worse than the mean-pressure control."),
        (
            6,
            off_by(0.05, 0.35),
            off_by(0.2),
            "did not clearly differ from the mean-pressure control.",
        ),
        (
            5,
            off_by(0.05),
            off_by(0.2),
            "better than the mean-pressure control in these 5 subjects.",
        ),
        (1, off_by(0.21), off_by(0.2), "as well as the mean-pressure control in this one subject."),
    ],
)
def test_the_first_sentence_sets_the_estimator_against_the_control(subjects, own, control, outcome):
    found = concluded(subjects, own, control)
    assert found[0].finding.endswith(outcome)
    assert ("95% interval" in found[0].evidence) == (subjects >= 6)
    assert ("withheld" in found[-1].evidence) == (subjects < 6)


def test_both_are_judged_on_the_pairs_that_both_have():
    def skips_the_hard_ones(_number):
        return np.where(REFERENCE < 5, np.nan, 1.2 * REFERENCE)

    def poor_on_them(_number):
        return np.where(REFERENCE < 5, 2, 1.1) * REFERENCE

    first = concluded(1, skips_the_hard_ones, poor_on_them)[0]
    assert "did worse" in first.finding
    assert "20.0%, against 10.0% on the same 5 pairs" in first.evidence


@pytest.mark.parametrize(
    ("subjects", "estimates", "finding"),
    [
        (2, lambda _number: 11 - REFERENCE, "trended backwards"),
        (2, lambda _number: REFERENCE, "followed changes well"),
        (6, lambda number: REFERENCE if number % 2 else 11 - REFERENCE, "better than chance"),
        (6, lambda _number: REFERENCE, "more often than not."),
    ],
)
def test_it_says_how_the_estimate_followed_changes(subjects, estimates, finding):
    assert finding in concluded(subjects, estimates, off_by(0.2))[1].finding


def test_the_interval_of_a_mean_is_students_on_the_subjects_however_many_pairs_each_has():
    means = np.array([1.0, 4, 2, 8, 5, 7])
    values, subject = np.repeat(means, 50), np.repeat(np.arange(6), 50)
    found = by_subject(lambda kept: values[kept].mean(), subject)
    assert found[1:] == pytest.approx(stats.ttest_1samp(means, 0).confidence_interval())


def test_intervals_hold_the_truth_in_most_cohorts_of_ten():
    random, subject, held = np.random.default_rng(0), np.repeat(np.arange(10), 8), []
    for _ in range(200):
        errors = random.normal(0, 3, 10)[subject] + random.normal(0, 4, len(subject))
        size = size_by_subject(lambda kept, errors=errors: rms(errors[kept]), subject)
        share = percent_by_subject(errors > 0, subject)
        held.append((size.low <= 5 <= size.high, share.low <= 50 <= share.high))
    assert np.all(np.mean(held, axis=0) >= 0.9)
