"""What a page of answers on fixed windows does to a real recording's labels."""

import numpy as np
import pytest

from coviewer import open_review
from coviewer.review.blind import masked
from coviewer.review.review import state_of
from coviewer.study.labels.fixed_windows import (
    WindowAnswers,
    artifact_share,
    label_windows,
    unreviewed,
    windows_of,
)
from tests.study.records import pulses, result_of, review_of


@pytest.mark.parametrize("blind", [False, True])
def test_each_window_ends_as_it_was_answered_whatever_was_there(data, blind):
    state, rng = state_of(open_review(data / "labelled/a272s")), np.random.default_rng(0)
    windows = np.array(windows_of(state.current_result, 2500))

    def shares():
        shown = masked(state.current_result) if blind else state.current_result
        return np.array([artifact_share(shown, each) for each in windows.tolist()])

    for kind in ["", "flush", "damping", "", "zeroing"] * 2:
        before, said = shares(), rng.integers(0, 3, len(windows))
        answers = WindowAnswers(*(windows[said == each].tolist() for each in range(3)), kind)
        state.apply("Label", label_windows(state.current_result, answers, blind=blind))
        after = shares()
        assert after[said == 0] == pytest.approx(before[said == 0])
        assert (after[said == 1] == 0).all() and (after[said == 2] == 1).all()
        assert not len(unreviewed(state.current_result))


@pytest.mark.parametrize(("seconds", "last"), [(20.2, [1250, 2525]), (23, [2500, 2875])])
def test_a_sliver_at_the_end_is_no_window_of_its_own(seconds, last):
    assert windows_of(result_of(review_of(pulses(seconds))), 1250)[-1].tolist() == last
