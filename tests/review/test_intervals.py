import numpy as np
from hypothesis import given
from hypothesis import strategies as st

from coviewer.review import intervals

spans = st.lists(st.tuples(st.integers(0, 30), st.integers(0, 30)), max_size=6)


def members(found):
    return set(np.flatnonzero(intervals.holds(found, np.arange(32))).tolist())


@given(spans, spans)
def test_intervals_behave_as_sets_of_samples(ones, others):
    one, other = ({n for span in each for n in range(*span)} for each in (ones, others))
    first, second = intervals.union(ones), intervals.union(others)
    assert (members(first), intervals.size(first)) == (one, len(one))
    assert members(intervals.intersection(first, second)) == one & other
    assert members(intervals.difference(first, second)) == one - other
