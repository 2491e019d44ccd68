import numpy as np
import pytest
from numpy.lib.stride_tricks import sliding_window_view

from coviewer.analysis.beats.sliding_ranks import sliding_ranks


@pytest.mark.parametrize("count", [40, 1200])
def test_every_rank_is_that_of_the_sorted_window_with_ties_and_gaps(count):
    values = np.random.default_rng(0).random(count).round(2)
    values[::17] = np.nan
    for reach in range(15):
        found = sliding_ranks(values, reach, *range(2 * reach + 1))
        expected = np.sort(sliding_window_view(values, 2 * reach + 1))
        np.testing.assert_array_equal(np.transpose(found), expected)
