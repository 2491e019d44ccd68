import math

import numpy as np
import pytest

from coviewer.analysis.agreement import (
    agreement,
    concordance,
    follows_largest_change,
    own_error,
    repeated_measures_limits,
    trend_score,
)


def test_repeated_measures_give_the_limits_that_bland_and_altman_print(data):
    table = np.genfromtxt(data / "expected/bland-altman-1999.csv", delimiter=",", names=True)
    limits = repeated_measures_limits(table["ic"], table["rv"], table["subject"])
    found = limits.bias_l_min, limits.lower_l_min, limits.upper_l_min
    assert found == pytest.approx((0.6022, -1.3395, 2.5438), abs=2e-4)


def test_the_toolbox_pairs_give_its_bias_and_sd(data):
    table = np.genfromtxt(data / "expected/toolbox-pairs.csv", delimiter=",", names=True)
    found = agreement(table["reference_l_min"], table["estimate_l_min"])
    assert found.pairs == 1351
    assert (found.bias_l_min, found.sd_l_min) == pytest.approx((-0.0873, 0.9826), abs=1e-4)


def test_errors_by_hand_leave_out_incomplete_pairs():
    found = agreement([4, 5, np.nan, 6], [5, 4, 3, np.nan], sds=2)
    assert (found.pairs, found.bias_l_min, found.rms_l_min) == (2, 0, 1)
    assert found.upper_l_min == pytest.approx(2 * math.sqrt(2))
    assert found.rms_percent == pytest.approx(math.sqrt((25**2 + 20**2) / 2))
    assert found.sd_percent == pytest.approx(45 / math.sqrt(2))
    assert found.percentage_error == pytest.approx(196 * math.sqrt(2) / 4.5)


@pytest.mark.parametrize("values", [[], [5.0]])
def test_too_few_pairs_have_no_limits(values):
    assert math.isnan(agreement(values, values).upper_l_min)
    assert math.isnan(repeated_measures_limits(values, values, values).upper_l_min)
    assert math.isnan(concordance(values, values).percent)
    assert follows_largest_change(values, values) is None


@pytest.mark.parametrize("subjects", ["aaa", "abc"])
def test_without_repeats_in_several_subjects_the_limits_are_the_ordinary_ones(subjects):
    pairs = [4, 5, 6], [4.2, 4.7, 6.9]
    assert repeated_measures_limits(*pairs, list(subjects)).sd_l_min == agreement(*pairs).sd_l_min


def test_changes_stay_within_a_subject_and_small_ones_are_not_counted():
    found = concordance([4.1, 9, 4.6, 8, 4.7], [4, 5, 4.2, 6, 4.1], list("ababa"))
    assert found.later_pair.tolist() == [2, 4, 3]
    assert found.counted.tolist() == [True, False, True]
    assert found.percent == 50


def test_trend_scores_count_all_changes_or_the_large_ones():
    pairs = [4, 5, 5, 5.1, 3], [4, 4.5, 4.6, 4.5, 4]
    assert (trend_score(*pairs).changes, trend_score(*pairs).followed) == (3, 2)
    assert trend_score(*pairs, min_change_l_min=0.5).percent == 100


def test_the_largest_change_may_span_several_pairs():
    assert follows_largest_change([3, 4, 5, 4], [3, 2, 3.1, 9])
    assert not follows_largest_change([3, 4, 5, 4], [3, 4, 2.9, 2])


def test_a_method_owns_the_error_that_the_reference_does_not_explain():
    assert own_error(5, 3) == 4
    assert math.isnan(own_error(3, 5))
