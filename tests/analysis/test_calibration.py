import numpy as np
import pytest
from numpy import nan
from numpy.testing import assert_allclose

from coviewer.analysis.calibration import CALIBRATIONS, calibrate

TIMES_S = np.array([10.0, 20, 30])
REFERENCE = np.array([4.0, 6, 5])
UNCALIBRATED = np.array([1.0, 2, 4])


@pytest.mark.parametrize(
    ("method", "in_time", "of_pair", "held_out", "sets_factor"),
    [
        ("least-squares", 36 / 21, 36 / 21, [32 / 20, 24 / 17, 16 / 5], [1, 1, 1]),
        ("mean", 15 / 7, 15 / 7, [11 / 6, 9 / 5, 10 / 3], [1, 1, 1]),
        ("first", 4, 4, [nan, 4, 4], [1, 0, 0]),
        ("online", [nan, 4, 16 / 5, 36 / 21], [nan, 4, 16 / 5], [nan, 4, 16 / 5], [0, 0, 0]),
        ("previous", [nan, 4, 3, 5 / 4], [nan, 4, 3], [nan, 4, 3], [0, 0, 0]),
        ("population", 7, 7, 7, [0, 0, 0]),
    ],
)
def test_each_method_gives_its_closed_form(method, in_time, of_pair, held_out, sets_factor):
    calibration = calibrate(method, TIMES_S, REFERENCE, UNCALIBRATED, population_k=7.0)
    assert_allclose(calibration.factor_at(np.array([5, 15, 25, 35])), in_time)
    assert_allclose(calibration.of_pair, of_pair)
    assert_allclose(calibration.held_out, held_out)
    assert list(calibration.sets_factor) == sets_factor


@pytest.mark.parametrize("method", CALIBRATIONS)
def test_no_pairs_and_no_published_factor_give_no_factor(method):
    nothing = np.empty(0)
    assert np.isnan(calibrate(method, nothing, nothing, nothing).factor_at(TIMES_S)).all()


@pytest.mark.parametrize("method", [name for name in CALIBRATIONS if name != "population"])
def test_one_pair_sets_the_factor_and_cannot_test_it(method):
    calibration = calibrate(method, TIMES_S[:1], REFERENCE[:1], UNCALIBRATED[:1])
    assert_allclose(calibration.factor_at(TIMES_S), 4)
    assert np.isnan(calibration.held_out).all()
